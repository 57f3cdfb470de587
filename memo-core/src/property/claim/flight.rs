//! Those who wait for a claim.
//!
//! A flight ends once, and wakes all who wait. A waiter holds its place in the queue only as long as
//! it exists. Threads wait as tasks do, through a waker.

use super::deadlock;
use super::serial::Serial;
use crate::property::primitives::{Condvar, Mutex, MutexGuard};
use std::any::Any;
use std::collections::BTreeMap;
use std::mem;
use std::pin::Pin;
use std::sync::{Arc, PoisonError};
use std::task::{Context, Poll, Wake, Waker};

/// A value on its way to other threads.
pub type Parcel = Arc<dyn Any + Send + Sync>;

#[derive(Clone)]
pub enum Ending {
    /// The body gave a value. The table shows what came of it.
    Succeeded,
    /// The body gave an error, or panicked.
    Failed,
    /// The value is not to be stored, but those who waited may have it.
    HandedOver(Parcel),
    /// The body's future was dropped.
    Cancelled,
}

pub struct Flight {
    claim: Serial,
    queue: Mutex<Queue>,
}

#[derive(Default)]
struct Queue {
    /// By their places.
    wakers: BTreeMap<u64, Waker>,
    ending: Option<Ending>,
    /// The place of the waiter that should take over from a caller that was cancelled.
    ///
    /// Each takeover wakes all the others. Callers are mostly cancelled in the order they came in, or
    /// in its reverse, so one from the middle halves their number before the next.
    successor: Option<u64>,
}

impl Flight {
    pub(super) fn new(claim: Serial) -> Self {
        Self { claim, queue: Mutex::default() }
    }

    fn queue(&self) -> MutexGuard<'_, Queue> {
        self.queue.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn end(&self, ending: Ending) {
        let mut queue = self.queue();
        let wakers = mem::take(&mut queue.wakers);
        if let Ending::Cancelled = ending {
            queue.successor = wakers.keys().nth(wakers.len() / 2).copied();
        }
        queue.ending = Some(ending);
        drop(queue);
        wakers.into_values().for_each(Waker::wake);
    }

    /// Panics with `name` if the flight cannot end while this caller waits.
    pub(super) fn wait(&self, name: &str) -> Waiter<'_> {
        Waiter { flight: self, place: None, _waiting: deadlock::wait(self.claim, name) }
    }

    pub(super) fn block(&self, name: &str) -> Ending {
        let signal = Arc::new(Signal::default());
        let waker = Waker::from(Arc::clone(&signal));
        let mut waiter = self.wait(name);
        loop {
            match Pin::new(&mut waiter).poll(&mut Context::from_waker(&waker)) {
                Poll::Ready(ending) => return ending,
                Poll::Pending => signal.wait(),
            }
        }
    }
}

pub(super) struct Waiter<'a> {
    flight: &'a Flight,
    place: Option<u64>,
    _waiting: deadlock::Waiting,
}

// A waker is the executor's code, and may own a task, so none is cloned or dropped under the lock.
impl Future for Waiter<'_> {
    type Output = Ending;

    fn poll(mut self: Pin<&mut Self>, context: &mut Context<'_>) -> Poll<Ending> {
        let waker = context.waker().clone();
        let mut queue = self.flight.queue();
        let Some(ending) = queue.ending.clone() else {
            let next_place = queue.wakers.last_key_value().map_or(0, |(last, _)| last + 1);
            let place = *self.place.get_or_insert(next_place);
            let replaced = queue.wakers.insert(place, waker);
            drop(queue);
            drop(replaced);
            return Poll::Pending;
        };
        let successor = queue.successor;
        drop(queue);

        // The others give way only once, since the successor's future may never be polled.
        let gives_way = self.place.take().zip(successor).is_some_and(|(own, next)| own != next);
        if gives_way {
            waker.wake();
            return Poll::Pending;
        }
        Poll::Ready(ending)
    }
}

impl Drop for Waiter<'_> {
    fn drop(&mut self) {
        let Some(place) = self.place else { return };
        let waker = self.flight.queue().wakers.remove(&place);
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
