//! How `refresh_NAME` tells its getter to run the body although a value is cached.
//!
//! It calls the getter itself, so that the body and its attributes stand once. A getter has no
//! parameter for this, so the thread holds the request from just before the call until the getter's
//! first statement takes it.

use crate::property::primitives::thread_local;
use std::cell::Cell;

/// Whom a request is for. Another attribute's code may call other getters, or this one of another instance.
#[derive(Clone, Copy, PartialEq)]
pub struct Callee {
    name_hash: u64,
    instance: usize,
}

impl Callee {
    #[inline]
    pub fn new<O: ?Sized>(name_hash: u64, instance: &O) -> Self {
        Self { name_hash, instance: std::ptr::from_ref(instance).addr() }
    }
}

thread_local! {
    static REQUEST: Cell<Option<Callee>> = const { Cell::new(None) };
}

pub struct Refresh {
    /// Another attribute's code may refresh something between a request and its getter.
    outer: Option<Callee>,
}

impl Refresh {
    /// The next call of this getter on this thread is a refresh, for as long as this lives.
    #[inline]
    pub fn request(getter: Callee) -> Self {
        Self { outer: REQUEST.with(|request| request.replace(Some(getter))) }
    }

    #[inline]
    pub fn take(getter: Callee) -> bool {
        REQUEST.with(|request| request.get() == Some(getter) && request.take().is_some())
    }

    /// Awaits a call as a refresh. Its first poll reaches the getter's first statement.
    #[cfg(feature = "async")]
    pub fn awaiting<F: Future>(
        getter: Callee,
        mut call: std::pin::Pin<&mut F>,
    ) -> impl Future<Output = F::Output> {
        let mut getter = Some(getter);
        std::future::poll_fn(move |context| {
            let _refresh = getter.take().map(Self::request);
            call.as_mut().poll(context)
        })
    }
}

impl Drop for Refresh {
    #[inline]
    fn drop(&mut self) {
        let untaken = REQUEST.with(|request| request.replace(self.outer));
        assert!(
            untaken.is_none() || std::thread::panicking(),
            "`refresh_..` did not reach its getter; put the attribute that defers the call above \
             `#[cached_property]`"
        );
    }
}
