//! Notices getters that wait for each other from different threads or tasks.
//!
//! A caller that waits from inside some bodies holds up their flights, and records that in one
//! graph for the process. The graph never has a cycle: the wait that would close one panics
//! instead. A caller that is inside no body holds nothing up, and does not touch the graph.

use super::cycle;
use super::name::Name;
use super::primitives::thread_local;
use std::cell::{Cell, RefCell};
use std::collections::{BTreeMap, BTreeSet};
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::{Mutex, MutexGuard, PoisonError};

/// Counted for each thread, so that threads that miss share no counter. An address would not do:
/// a wait can outlive the flights that it held up.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct FlightId {
    thread: usize,
    serial: u64,
}

thread_local! {
    static LAST_ID: Cell<Option<FlightId>> = const { Cell::new(None) };
    /// The flights whose bodies this thread is inside.
    static RUNNING: RefCell<Vec<FlightId>> = const { RefCell::new(Vec::new()) };
}

impl FlightId {
    #[inline]
    pub(super) fn new() -> Self {
        static THREADS: AtomicUsize = AtomicUsize::new(0);

        LAST_ID.with(|last| {
            let id = match last.get() {
                Some(Self { thread, serial }) => Self { thread, serial: serial + 1 },
                None => Self { thread: THREADS.fetch_add(1, Relaxed), serial: 0 },
            };
            last.set(Some(id));
            id
        })
    }
}

/// This thread is inside a flight's body for as long as this lives.
pub struct Running(());

// While a thread shuts down its list may be gone. Its waits then go unchecked.
#[inline]
pub(super) fn run(flight: FlightId) -> Running {
    let _ = RUNNING.try_with(|running| running.borrow_mut().push(flight));
    Running(())
}

impl Drop for Running {
    #[inline]
    fn drop(&mut self) {
        let _ = RUNNING.try_with(|running| running.borrow_mut().pop());
    }
}

/// For each flight that is held up, the flights that it waits for, and through how many callers.
struct WaitGraph(BTreeMap<FlightId, BTreeMap<FlightId, usize>>);

fn graph() -> MutexGuard<'static, WaitGraph> {
    static GRAPH: Mutex<WaitGraph> = Mutex::new(WaitGraph(BTreeMap::new()));
    GRAPH.lock().unwrap_or_else(PoisonError::into_inner)
}

impl WaitGraph {
    /// `start`, and all that it waits for, directly or not.
    fn reachable(&self, start: FlightId) -> BTreeSet<FlightId> {
        let mut reached = BTreeSet::new();
        let mut pending = vec![start];
        while let Some(flight) = pending.pop() {
            if reached.insert(flight) {
                pending.extend(self.0.get(&flight).into_iter().flat_map(BTreeMap::keys));
            }
        }
        reached
    }

    fn add(&mut self, held_up: FlightId, awaited: FlightId) {
        *self.0.entry(held_up).or_default().entry(awaited).or_default() += 1;
    }

    fn remove(&mut self, held_up: FlightId, awaited: FlightId) {
        let Some(waits) = self.0.get_mut(&held_up) else { return };
        let Some(callers) = waits.get_mut(&awaited) else { return };
        *callers -= 1;
        if *callers == 0 {
            waits.remove(&awaited);
        }
        if waits.is_empty() {
            self.0.remove(&held_up);
        }
    }
}

/// A wait that stands in the graph for as long as this lives.
pub(super) struct Waiting {
    held_up: Vec<FlightId>,
    awaited: FlightId,
}

/// Records a wait for the property `name`, and panics if it could never end.
pub(super) fn wait(awaited: FlightId, name: &Name) -> Waiting {
    let held_up = RUNNING.try_with(|running| running.borrow().clone()).unwrap_or_default();
    if !held_up.is_empty() {
        let mut graph = graph();
        let needed = graph.reachable(awaited);
        if held_up.iter().any(|flight| needed.contains(flight)) {
            drop(graph);
            cycle::report(name);
        }
        held_up.iter().for_each(|flight| graph.add(*flight, awaited));
    }
    Waiting { held_up, awaited }
}

impl Drop for Waiting {
    fn drop(&mut self) {
        if !self.held_up.is_empty() {
            let mut graph = graph();
            self.held_up.iter().for_each(|flight| graph.remove(*flight, self.awaited));
        }
    }
}
