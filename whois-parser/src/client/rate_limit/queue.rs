//! A first-in, first-out queue for each server, so that no lookup waits for ever while others
//! overtake it. The queues belong to this process, and are not shared through Redis.

use std::collections::{HashMap, VecDeque};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::thread::{self, Thread};
use std::time::Duration;

const REPLY_TIMES_KEPT: usize = 16;

#[derive(Default)]
pub(super) struct Queues(Mutex<HashMap<String, Queue>>);

#[derive(Default)]
struct Queue {
    waiters: VecDeque<Thread>,
    reply_times: VecDeque<Duration>,
}

/// A thread's position in a server's queue. Dropping this value removes the thread from the queue,
/// and wakes the next thread.
pub(super) struct QueuePosition<'a> {
    queues: &'a Queues,
    server: &'a str,
    /// The number of threads that were already waiting when this thread joined.
    pub(super) ahead: usize,
}

impl Queues {
    pub(super) fn join<'a>(&'a self, server: &'a str) -> QueuePosition<'a> {
        let mut queues = self.lock();
        let waiters = &mut queues.entry(server.to_owned()).or_default().waiters;
        waiters.push_back(thread::current());
        QueuePosition { queues: self, server, ahead: waiters.len() - 1 }
    }

    pub(super) fn note_reply(&self, server: &str, time: Duration) {
        if let Some(queue) = self.lock().get_mut(server) {
            queue.reply_times.push_front(time);
            queue.reply_times.truncate(REPLY_TIMES_KEPT);
        }
    }

    fn lock(&self) -> MutexGuard<'_, HashMap<String, Queue>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl QueuePosition<'_> {
    /// Estimates how long the server's next reply will take.
    ///
    /// The estimate is the second longest of the recent reply times. Using the longest would be too
    /// pessimistic: after one very slow reply, later lookups would expect to miss their deadlines,
    /// and would fail without sending a request.
    pub(super) fn reply_time(&self) -> Duration {
        let mut times = Vec::from(self.queues.lock()[self.server].reply_times.clone());
        times.sort_unstable();
        times.get(times.len().saturating_sub(2)).copied().unwrap_or_default()
    }

    /// Waits until this thread is first in the queue. Returns false if `time_left` reaches zero
    /// before that.
    pub(super) fn reach_front(&self, time_left: impl Fn() -> Duration) -> bool {
        while self.queues.lock()[self.server].waiters[0].id() != thread::current().id() {
            match time_left() {
                Duration::ZERO => return false,
                time => thread::park_timeout(time),
            }
        }
        true
    }
}

impl Drop for QueuePosition<'_> {
    fn drop(&mut self) {
        let (mut queues, me) = (self.queues.lock(), thread::current().id());
        let Some(Queue { waiters, .. }) = queues.get_mut(self.server) else { return };
        waiters.retain(|waiter| waiter.id() != me);
        waiters.front().into_iter().for_each(Thread::unpark);
    }
}
