//! One pass over the getters that a `depends_on` reaches.
//!
//! A pass begins with the outermost `depends_on` that is evaluated, and ends with it. Within it, a
//! value that was found to hold is not checked again, or getters that name each other would take
//! exponential time. A body may change what others depend on, so it runs outside the pass, and each
//! call that it makes begins a new one.

use super::serial::Serial;
use crate::property::primitives::thread_local;
use foldhash::HashSet;
use std::cell::{Cell, RefCell};

/// The room for values that a thread keeps between passes, if the last one needed no more.
const SPARE: usize = 64;

/// A stored value, and the address of the instance on which it was checked. Instances can share a cache.
pub type Checked = (Serial, usize);

thread_local! {
    /// How many `depends_on` are being evaluated in the innermost pass.
    static DEPTH: Cell<u32> = const { Cell::new(0) };
    /// How many passes are open, the suspended ones too.
    static OPEN: Cell<usize> = const { Cell::new(0) };
    /// No pass further in than this one has records.
    static LAST_WITH_RECORDS: Cell<usize> = const { Cell::new(0) };
    /// For each pass that is open, what it has checked.
    static RECORDS: RefCell<Vec<HashSet<Checked>>> = const { RefCell::new(Vec::new()) };
}

/// A `depends_on` is being evaluated for as long as this lives.
pub struct Pass(());

impl Pass {
    /// Joins the pass that is going on, or begins one.
    #[inline]
    pub fn enter() -> Self {
        if DEPTH.with(|depth| depth.replace(depth.get() + 1)) == 0 {
            OPEN.with(|open| open.set(open.get() + 1));
        }
        Self(())
    }
}

impl Drop for Pass {
    #[inline]
    fn drop(&mut self) {
        if DEPTH.with(|depth| depth.replace(depth.get() - 1)) > 1 {
            return;
        }
        let ended = OPEN.with(|open| open.replace(open.get() - 1));
        if LAST_WITH_RECORDS.with(Cell::get) == ended {
            forget_records(ended);
        }
    }
}

/// Whether another getter's `depends_on` has led here. The outermost is only checked once anyway.
#[inline]
pub fn is_nested() -> bool {
    DEPTH.with(Cell::get) > 1
}

pub fn has_checked(value: Checked) -> bool {
    with_records(OPEN.with(Cell::get), |records| records.contains(&value)).unwrap_or(false)
}

pub fn record(value: Checked) {
    let pass = OPEN.with(Cell::get);
    LAST_WITH_RECORDS.with(|last| last.set(pass));
    with_records(pass, |records| records.insert(value));
}

fn forget_records(pass: usize) {
    LAST_WITH_RECORDS.with(|last| last.set(pass - 1));
    with_records(pass, |records| {
        let used = records.len();
        records.clear();
        records.shrink_to(used.max(SPARE));
    });
}

fn with_records<R>(pass: usize, work: impl FnOnce(&mut HashSet<Checked>) -> R) -> Option<R> {
    let of_pass = |records: &RefCell<Vec<HashSet<Checked>>>| {
        let mut records = records.borrow_mut();
        if records.len() < pass {
            records.resize_with(pass, HashSet::default);
        }
        work(&mut records[pass - 1])
    };
    RECORDS.try_with(of_pass).ok()
}

/// This thread is in no pass for as long as this lives.
pub struct Suspended {
    depth: u32,
}

#[inline]
pub fn suspend() -> Suspended {
    Suspended { depth: DEPTH.with(|depth| depth.replace(0)) }
}

impl Drop for Suspended {
    #[inline]
    fn drop(&mut self) {
        DEPTH.with(|depth| depth.set(self.depth));
    }
}
