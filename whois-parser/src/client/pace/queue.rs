//! Gives each server's turns in this process in the order of arrival, so that none starves.

use crate::client::transport::Deadline;
use std::collections::{HashMap, VecDeque};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::thread::{self, Thread};

#[derive(Default)]
pub(super) struct Queues(Mutex<HashMap<String, VecDeque<Thread>>>);

/// A thread's place in a server's queue, until it is dropped.
pub(super) struct Place<'a> {
    queues: &'a Queues,
    server: &'a str,
}

impl Queues {
    /// Waits until this thread is the first in the server's queue, or time is up.
    pub(super) fn wait_for_front<'a>(&'a self, server: &'a str, deadline: Deadline) -> Place<'a> {
        self.lock().entry(server.to_owned()).or_default().push_back(thread::current());
        while self.lock()[server][0].id() != thread::current().id() && !deadline.left().is_zero() {
            thread::park_timeout(deadline.left());
        }
        Place { queues: self, server }
    }

    fn lock(&self) -> MutexGuard<'_, HashMap<String, VecDeque<Thread>>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Drop for Place<'_> {
    fn drop(&mut self) {
        let (mut queues, me) = (self.queues.lock(), thread::current().id());
        let Some(queue) = queues.get_mut(self.server) else { return };
        queue.retain(|waiter| waiter.id() != me);
        queue.front().into_iter().for_each(Thread::unpark);
    }
}
