//! The claims whose bodies this thread is inside.
//!
//! They end in the reverse of the order they began in. A task can move between threads, so it is
//! inside a body only while it is polled. While a thread shuts down its list may be gone, and its
//! calls then go unchecked.

use super::pass;
use super::serial::Serial;
use crate::property::primitives::thread_local;
use std::cell::RefCell;

thread_local! {
    static CLAIMS: RefCell<Vec<Serial>> = const { RefCell::new(Vec::new()) };
}

/// This thread is inside a claim's body for as long as this lives.
pub struct Running {
    is_listed: bool,
    _outside_pass: pass::Suspended,
}

/// A claim need not be listed if whoever meets it can only be inside its body.
#[inline]
pub fn enter(claim: Serial, is_listed: bool) -> Running {
    if is_listed {
        let _ = CLAIMS.try_with(|claims| claims.borrow_mut().push(claim));
    }
    Running { is_listed, _outside_pass: pass::suspend() }
}

impl Drop for Running {
    #[inline]
    fn drop(&mut self) {
        if self.is_listed {
            let _ = CLAIMS.try_with(|claims| claims.borrow_mut().pop());
        }
    }
}

pub(super) fn is_inside(claim: Serial) -> bool {
    CLAIMS.try_with(|claims| claims.borrow().contains(&claim)).unwrap_or(false)
}

pub(super) fn all() -> Vec<Serial> {
    CLAIMS.try_with(|claims| claims.borrow().clone()).unwrap_or_default()
}

#[cold]
pub fn report_cycle(name: &str) -> ! {
    panic!(
        "cached property `{name}` needs its own value, directly or through other getters \
         (if its body uses rayon, call it once before the parallel loop)"
    )
}
