//! How `refresh_NAME` tells its getter to run the body although a value is cached.
//!
//! It calls the getter itself, so that the body and its attributes stand once. A getter has no
//! parameter for this, so the thread holds the wish from just before the call until the getter's
//! first statement takes it.

use crate::property::primitives::thread_local;
use std::cell::Cell;

/// Whom a wish is for. Another attribute's code may call other getters, or this one of another instance.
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
    static WISH: Cell<Option<Callee>> = const { Cell::new(None) };
}

pub struct Refresh {
    /// Another attribute's code may refresh something between a wish and its getter.
    outer: Option<Callee>,
}

impl Refresh {
    /// The next call of this getter on this thread is a refresh, for as long as this lives.
    #[inline]
    pub fn wish(getter: Callee) -> Self {
        Self { outer: WISH.with(|wish| wish.replace(Some(getter))) }
    }

    #[inline]
    pub fn take(getter: Callee) -> bool {
        WISH.with(|wish| wish.get() == Some(getter) && wish.take().is_some())
    }

    /// Awaits a call as a refresh. Its first poll reaches the getter's first statement.
    #[cfg(feature = "async")]
    pub fn awaiting<F: Future>(
        getter: Callee,
        mut call: std::pin::Pin<&mut F>,
    ) -> impl Future<Output = F::Output> {
        let mut getter = Some(getter);
        std::future::poll_fn(move |context| {
            let _refresh = getter.take().map(Self::wish);
            call.as_mut().poll(context)
        })
    }
}

impl Drop for Refresh {
    #[inline]
    fn drop(&mut self) {
        let untaken = WISH.with(|wish| wish.replace(self.outer));
        assert!(
            untaken.is_none() || std::thread::panicking(),
            "`refresh_..` did not reach its getter; put the attribute that defers the call above \
             `#[cached_property]`"
        );
    }
}
