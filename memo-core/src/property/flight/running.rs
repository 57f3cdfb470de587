//! The flights whose bodies this thread is inside.
//!
//! They end in the reverse of the order they began in. A task can move between threads, so it is
//! inside a body only while it is polled. While a thread shuts down its list may be gone, and its
//! calls then go unchecked.

use super::dependency_check;
use super::id::Id;
use crate::property::primitives::thread_local;
use std::cell::RefCell;

thread_local! {
    static FLIGHTS: RefCell<Vec<Id>> = const { RefCell::new(Vec::new()) };
}

/// This thread is inside a flight's body for as long as this lives.
pub struct Running {
    is_listed: bool,
    _outside_check: dependency_check::Suspended,
}

/// A flight need not be listed if whoever meets it can only be inside its body.
#[inline]
pub fn enter(flight: Id, is_listed: bool) -> Running {
    if is_listed {
        let _ = FLIGHTS.try_with(|flights| flights.borrow_mut().push(flight));
    }
    Running { is_listed, _outside_check: dependency_check::suspend() }
}

impl Drop for Running {
    #[inline]
    fn drop(&mut self) {
        if self.is_listed {
            let _ = FLIGHTS.try_with(|flights| flights.borrow_mut().pop());
        }
    }
}

pub(super) fn is_inside(flight: Id) -> bool {
    FLIGHTS.try_with(|flights| flights.borrow().contains(&flight)).unwrap_or(false)
}

pub(super) fn all() -> Vec<Id> {
    FLIGHTS.try_with(|flights| flights.borrow().clone()).unwrap_or_default()
}

#[cold]
pub fn report_cycle(name: &str) -> ! {
    panic!(
        "cached property `{name}` needs its own value, directly or through other getters \
         (if its body uses rayon, call it once before the parallel loop)"
    )
}
