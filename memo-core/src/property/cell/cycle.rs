//! Notices a cell's getter that is called again inside its own body.
//!
//! A cell has no room for a flight, so each thread keeps its calls in progress. They end in the
//! reverse of the order they began in.

use crate::property::flight::dependency_check;
use crate::property::flight::running::report_cycle;
use crate::property::primitives::thread_local;
use foldhash::HashSet;
use std::cell::{Cell, RefCell};

/// Calls up to this depth are kept with no allocation.
const SHALLOW: usize = 32;

/// A cell's address, and its getter's name.
type Call = (usize, &'static str);

struct ShallowCalls {
    depth: Cell<usize>,
    calls: [Cell<Call>; SHALLOW],
}

thread_local! {
    static SHALLOW_CALLS: ShallowCalls = const {
        ShallowCalls { depth: Cell::new(0), calls: [const { Cell::new((0, "")) }; SHALLOW] }
    };
    // While a thread shuts down this may be gone. Such calls then run unchecked.
    static DEEP_CALLS: RefCell<HashSet<Call>> = RefCell::default();
}

/// A call is in progress on this thread for as long as this lives.
pub(super) struct InProgress {
    call: Call,
    _outside_check: dependency_check::Suspended,
}

/// Records a call, and panics if the same one is in progress.
#[inline]
pub(super) fn enter(cell: &impl Sized, name: &'static str) -> InProgress {
    let call = (std::ptr::from_ref(cell).addr(), name);
    if !push(call) {
        report_cycle(name);
    }
    InProgress { call, _outside_check: dependency_check::suspend() }
}

/// Says whether the call is new.
fn push(call: Call) -> bool {
    SHALLOW_CALLS.with(|shallow| {
        let depth = shallow.depth.get();
        if shallow.calls.iter().take(depth).any(|other| other.get() == call) {
            return false;
        }
        if let Some(place) = shallow.calls.get(depth) {
            place.set(call);
        } else if DEEP_CALLS.try_with(|deep| deep.borrow_mut().insert(call)) == Ok(false) {
            return false;
        }
        shallow.depth.set(depth + 1);
        true
    })
}

impl Drop for InProgress {
    fn drop(&mut self) {
        let depth = SHALLOW_CALLS.with(|shallow| shallow.depth.replace(shallow.depth.get() - 1));
        if depth > SHALLOW {
            let _ = DEEP_CALLS.try_with(|deep| deep.borrow_mut().remove(&self.call));
        }
    }
}
