//! The running claim of a slot: who runs its body, and who waits for it.
//!
//! A flight ends once, and wakes all who wait. A waiter holds its place in the list only as long as
//! it exists. Threads wait as tasks do, through a waker, so a flight that nobody waits for ends
//! without a system call.

use super::deadlock::{self, FlightId, Running};
use super::name::Name;
use super::primitives::{Condvar, Mutex, MutexGuard};
use std::collections::BTreeMap;
use std::mem;
use std::pin::Pin;
use std::sync::{Arc, PoisonError};
use std::task::{Context, Poll, Wake, Waker};

#[derive(Clone, Copy)]
pub enum Ending {
    /// The body gave a value or an error, or panicked. The store shows what came of it.
    Finished,
    /// The value is not to be stored, but is in the slot for those who waited.
    HandedOver,
    /// The body's future was dropped.
    Cancelled,
}

/// It begins with one caller, which runs the body.
pub trait Flight: Default + 'static {
    /// Marks this thread as inside the body of a flight that others can wait for. The flight is
    /// looked up only if it is of that kind.
    fn run<'a>(flight: impl FnOnce() -> &'a Self) -> Option<Running>;

    /// Adds a caller that runs the body too. It is refused if the flight is ending.
    fn join(&self) -> bool;

    /// Removes a caller that has no value, and says whether it was the last, and must end the flight.
    fn leave(&self) -> bool;

    fn end(&self, ending: Ending);

    /// Blocks until the flight ends.
    fn wait(&self, name: &'static Name) -> Ending;
}

/// On one thread, a call that finds a running claim is inside that claim's body, and has panicked
/// as a cycle. Should it get here all the same, it runs the body, since no wait could end.
#[derive(Default)]
pub struct NoWaiters;

impl Flight for NoWaiters {
    #[inline]
    fn run<'a>(_: impl FnOnce() -> &'a Self) -> Option<Running> {
        None
    }

    fn join(&self) -> bool {
        true
    }

    fn leave(&self) -> bool {
        true
    }

    #[inline]
    fn end(&self, _: Ending) {}

    fn wait(&self, _: &'static Name) -> Ending {
        Ending::Finished
    }
}

pub struct SharedFlight {
    id: FlightId,
    progress: Mutex<Progress>,
}

struct Progress {
    /// The callers that run the body, or have given a value.
    runners: u32,
    ending: Option<Ending>,
    /// By their places in the queue.
    wakers: BTreeMap<u64, Waker>,
}

impl Default for SharedFlight {
    #[inline]
    fn default() -> Self {
        let progress = Progress { runners: 1, ending: None, wakers: BTreeMap::new() };
        Self { id: FlightId::new(), progress: Mutex::new(progress) }
    }
}

impl SharedFlight {
    fn progress(&self) -> MutexGuard<'_, Progress> {
        self.progress.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Flight for SharedFlight {
    #[inline]
    fn run<'a>(flight: impl FnOnce() -> &'a Self) -> Option<Running> {
        Some(deadlock::run(flight().id))
    }

    fn join(&self) -> bool {
        let mut progress = self.progress();
        let is_open = progress.runners > 0 && progress.ending.is_none();
        if is_open {
            progress.runners += 1;
        }
        is_open
    }

    fn leave(&self) -> bool {
        let mut progress = self.progress();
        progress.runners -= 1;
        progress.runners == 0
    }

    fn end(&self, ending: Ending) {
        let mut progress = self.progress();
        progress.ending.get_or_insert(ending);
        if progress.wakers.is_empty() {
            return;
        }
        let wakers = mem::take(&mut progress.wakers);
        drop(progress);
        wakers.into_values().for_each(Waker::wake);
    }

    fn wait(&self, name: &'static Name) -> Ending {
        let signal = Arc::new(Signal::default());
        let waker = Waker::from(Arc::clone(&signal));
        let mut waiter = Waiter::new(self, name);
        loop {
            match Pin::new(&mut waiter).poll(&mut Context::from_waker(&waker)) {
                Poll::Ready(ending) => return ending,
                Poll::Pending => signal.wait(),
            }
        }
    }
}

/// Waits for a flight to end.
pub(super) struct Waiter<'a> {
    flight: &'a SharedFlight,
    place: Option<u64>,
    _waiting: deadlock::Waiting,
}

impl<'a> Waiter<'a> {
    /// Panics if the flight cannot end while this caller waits.
    pub(super) fn new(flight: &'a SharedFlight, name: &'static Name) -> Self {
        Self { flight, place: None, _waiting: deadlock::wait(flight.id, name) }
    }
}

// A waker is the executor's code, and may own a task, so none is cloned or dropped under the lock.
impl Future for Waiter<'_> {
    type Output = Ending;

    fn poll(mut self: Pin<&mut Self>, context: &mut Context<'_>) -> Poll<Ending> {
        let waker = context.waker().clone();
        let mut progress = self.flight.progress();
        if let Some(ending) = progress.ending {
            return Poll::Ready(ending);
        }
        let next_place = progress.wakers.last_key_value().map_or(0, |(last, _)| last + 1);
        let place = *self.place.get_or_insert(next_place);
        let replaced = progress.wakers.insert(place, waker);
        drop(progress);
        drop(replaced);
        Poll::Pending
    }
}

impl Drop for Waiter<'_> {
    fn drop(&mut self) {
        let Some(place) = self.place else { return };
        let waker = self.flight.progress().wakers.remove(&place);
        drop(waker);
    }
}

/// A waker for a thread. Parking would use up a token that the user's own `park` may wait for.
#[derive(Default)]
struct Signal {
    is_woken: Mutex<bool>,
    changed: Condvar,
}

impl Signal {
    fn wait(&self) {
        let is_woken = self.is_woken.lock().unwrap_or_else(PoisonError::into_inner);
        drop(self.changed.wait_while(is_woken, |is_woken| !*is_woken));
    }
}

impl Wake for Signal {
    fn wake(self: Arc<Self>) {
        *self.is_woken.lock().unwrap_or_else(PoisonError::into_inner) = true;
        self.changed.notify_one();
    }
}
