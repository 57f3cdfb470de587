//! Those who wait for a flight.
//!
//! A flight ends once, and wakes all who wait. A waiter holds its place in the queue only as long as
//! it exists. Threads wait as tasks do, through a waker.

use super::id::Id;
use super::{State, deadlock};
use crate::property::primitives::{Condvar, Mutex, lock};
use std::any::Any;
use std::collections::BTreeMap;
use std::mem;
use std::pin::Pin;
use std::sync::Arc;
use std::task::{Context, Poll, Wake, Waker};

/// A value on its way to other threads.
pub type SharedValue = Arc<dyn Any + Send + Sync>;

/// How a body ended.
#[derive(Clone)]
pub enum Outcome<V> {
    Value(V),
    /// It gave an error, or panicked.
    Failed,
    /// Its future was dropped.
    Cancelled,
}

impl<V> Outcome<V> {
    pub fn map<W>(self, change: fn(V) -> W) -> Outcome<W> {
        match self {
            Self::Value(value) => Outcome::Value(change(value)),
            Self::Failed => Outcome::Failed,
            Self::Cancelled => Outcome::Cancelled,
        }
    }
}

pub struct WaitQueue {
    flight: Id,
    queue: Mutex<Queue>,
}

#[derive(Default)]
struct Queue {
    /// By their places.
    wakers: BTreeMap<u64, Waker>,
    outcome: Option<(Outcome<SharedValue>, State)>,
    /// The place of the waiter that should take over from a caller that was cancelled.
    ///
    /// Each takeover wakes all the others. Callers are mostly cancelled in the order they came in, or
    /// in its reverse, so one from the middle halves their number before the next.
    successor: Option<u64>,
}

impl WaitQueue {
    pub(super) fn new(flight: Id) -> Self {
        Self { flight, queue: Mutex::default() }
    }

    pub fn end(&self, outcome: Outcome<SharedValue>, state: State) {
        let mut queue = lock(&self.queue);
        let wakers = mem::take(&mut queue.wakers);
        if let Outcome::Cancelled = outcome {
            queue.successor = wakers.keys().nth(wakers.len() / 2).copied();
        }
        queue.outcome = Some((outcome, state));
        drop(queue);
        wakers.into_values().for_each(Waker::wake);
    }

    /// Panics with `name` if the flight cannot end while this caller waits.
    pub fn wait(&self, name: &str) -> Waiter<'_> {
        Waiter { queue: &self.queue, place: None, _waiting: deadlock::wait(self.flight, name) }
    }

    pub fn block(&self, name: &str) -> (Outcome<SharedValue>, State) {
        let signal = Arc::new(Signal::default());
        let waker = Waker::from(Arc::clone(&signal));
        let mut waiter = self.wait(name);
        loop {
            match Pin::new(&mut waiter).poll(&mut Context::from_waker(&waker)) {
                Poll::Ready(outcome) => return outcome,
                Poll::Pending => signal.wait(),
            }
        }
    }
}

pub struct Waiter<'a> {
    queue: &'a Mutex<Queue>,
    place: Option<u64>,
    _waiting: deadlock::Waiting,
}

// A waker is the executor's code, and may own a task, so none is cloned or dropped under the lock.
impl Future for Waiter<'_> {
    type Output = (Outcome<SharedValue>, State);

    fn poll(mut self: Pin<&mut Self>, context: &mut Context<'_>) -> Poll<Self::Output> {
        let waker = context.waker().clone();
        let mut queue = lock(self.queue);
        let Some(outcome) = queue.outcome.clone() else {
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
        Poll::Ready(outcome)
    }
}

impl Drop for Waiter<'_> {
    fn drop(&mut self) {
        let Some(place) = self.place else { return };
        let waker = lock(self.queue).wakers.remove(&place);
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
        let is_woken = lock(&self.is_woken);
        drop(self.changed.wait_while(is_woken, |is_woken| !*is_woken));
    }
}

impl Wake for Signal {
    fn wake(self: Arc<Self>) {
        *lock(&self.is_woken) = true;
        self.changed.notify_one();
    }
}
