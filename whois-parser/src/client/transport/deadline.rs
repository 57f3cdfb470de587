//! The time by which a lookup must end. Every wait in the layers below `resolve` must respect it.
//!
//! In `Client::lookup_many`, the time that a lookup waits behind other lookups does not count
//! toward its deadline. Otherwise, with a low rate limit, lookups would miss their deadlines before
//! they could send a request.

use crate::client::error::Error;
use memo_core::TtlCache;
use std::cell::{Cell, RefCell};
use std::hash::Hash;
use std::rc::Rc;
use std::sync::Weak;
use std::time::{Duration, Instant};

/// The deadline of one lookup. Clones share their end time, so extending one clone extends them
/// all.
#[derive(Clone, Default)]
pub(in crate::client) struct Deadline {
    clock: Option<Rc<Clock>>,
    length: Duration,
    is_in_a_list: bool,
    has_fallback: bool,
    /// Detects that the caller has cancelled `lookup_async`. The caller's future owns the `Arc`
    /// that this `Weak` points to, so dropping the future makes the strong count 0.
    ///
    /// The `Option` becomes `None` when the lookup sends its first request, because the caller
    /// cannot cancel the lookup after that.
    caller: Rc<RefCell<Option<Weak<()>>>>,
}

struct Clock {
    end: Cell<Instant>,
    /// How much time this lookup may still spend on calls to Redis. This budget starts at a third
    /// of the lookup's total time. So even if Redis is slow, the lookup has time to ask the RDAP or
    /// WHOIS server.
    for_store: Cell<Duration>,
}

/// A timer for the time that a lookup waits behind other lookups. Create the timer when the wait
/// begins, and drop it when the wait ends.
///
/// In `Client::lookup_many`, dropping the timer extends the lookup's deadline by the length of the
/// wait.
pub(in crate::client) struct QueueWait<'a> {
    deadline: &'a Deadline,
    since: Instant,
}

impl Deadline {
    /// Starts the clock. `None` means that there is no deadline.
    pub(in crate::client) fn after(length: Option<Duration>) -> Self {
        Self::counted_from(Instant::now(), length)
    }

    pub(in crate::client) fn counted_from(start: Instant, length: Option<Duration>) -> Self {
        let end = length.and_then(|length| start.checked_add(length));
        let length = length.unwrap_or_default();
        let clock =
            end.map(|end| Rc::new(Clock { end: end.into(), for_store: (length / 3).into() }));
        Self { clock, length, ..Self::default() }
    }

    pub(in crate::client) fn in_a_list(self, is_in_a_list: bool) -> Self {
        Self { is_in_a_list, ..self }
    }

    pub(in crate::client) fn is_in_a_list(&self) -> bool {
        self.is_in_a_list
    }

    pub(in crate::client) fn with_fallback(self, has_fallback: bool) -> Self {
        Self { has_fallback, ..self }
    }

    /// Returns true if the lookup can still switch from RDAP to WHOIS, or from WHOIS to RDAP. Such
    /// a lookup stops waiting if a server's maintenance outlasts its `Retry-After`.
    pub(in crate::client) fn has_fallback(&self) -> bool {
        self.has_fallback
    }

    #[cfg(feature = "async")]
    pub(in crate::client) fn for_caller(self, caller: Weak<()>) -> Self {
        Self { caller: Rc::new(Some(caller).into()), ..self }
    }

    /// Returns true if an async caller dropped its future before the lookup sent a request.
    pub(in crate::client) fn is_abandoned(&self) -> bool {
        self.caller.borrow().as_ref().is_some_and(|caller| caller.strong_count() == 0)
    }

    /// Returns true if an async lookup is still waiting to send its first request, and has already
    /// waited for longer than [`margin`](Self::margin). This usually means that all threads were
    /// busy.
    pub(in crate::client) fn has_waited_for_thread(&self) -> bool {
        self.caller.borrow().is_some() && self.length.saturating_sub(self.left()) > self.margin()
    }

    pub(in crate::client) fn note_request(&self) {
        self.caller.take();
    }

    pub(in crate::client) fn left(&self) -> Duration {
        self.end().map_or(Duration::MAX, |end| end.saturating_duration_since(Instant::now()))
    }

    /// Returns a safety margin: the client does not start a request if less time than this is left.
    /// The margin is a tenth of the lookup's total time, but at most one second.
    pub(in crate::client) fn margin(&self) -> Duration {
        (self.length / 10).min(Duration::from_secs(1))
    }

    pub(in crate::client) fn is_half_left(&self) -> bool {
        self.left() >= self.length / 2
    }

    /// Runs a closure that talks to Redis, and subtracts the closure's running time from this
    /// lookup's time budget for Redis. The closure's argument is the remaining budget.
    #[cfg(feature = "redis")]
    pub(in crate::client) fn call_store<T>(&self, call: impl FnOnce(Duration) -> T) -> T {
        let Some(clock) = &self.clock else { return call(Duration::MAX) };
        let start = Instant::now();
        let outcome = call(clock.for_store.get());
        clock.for_store.update(|left| left.saturating_sub(start.elapsed()));
        outcome
    }

    /// Sleeps for the given time and returns true. If the sleep would leave too little time for a
    /// request (see [`margin`](Self::margin)), returns false immediately instead.
    #[must_use]
    pub(in crate::client) fn sleep(&self, time: Duration) -> bool {
        let has_time = time + self.margin() < self.left();
        if has_time {
            std::thread::sleep(time);
        }
        has_time
    }

    pub(in crate::client) fn start_queue_wait(&self) -> QueueWait<'_> {
        QueueWait { deadline: self, since: Instant::now() }
    }

    /// Returns the cached value for `key`. If the value is missing, calls the `load` closure. If
    /// another lookup is already loading the value, this method waits for that lookup's result
    /// instead (single-flight).
    pub(in crate::client) fn load_once<K: Hash + Eq + Clone, V: Clone>(
        &self,
        cache: &TtlCache<K, V>,
        key: K,
        load: impl FnOnce(&K) -> Result<(V, Duration), Error>,
    ) -> Result<V, Error> {
        let mut wait = Some(self.start_queue_wait());
        cache.resolve_until(key, self.end().filter(|_| !self.is_in_a_list), |key| {
            drop(wait.take());
            load(key)
        })
    }

    /// Returns the error for a server that was asked and did not reply before the deadline.
    pub(in crate::client) fn missed(&self, server: String) -> Error {
        Error::Deadline { server, after: self.length, was_asked: true, retry_after: None }
    }

    /// Returns the error for a lookup that has too little time left to contact the server. The
    /// `wait` argument is how long the lookup would have to wait for the server, if that is known.
    pub(in crate::client) fn too_short(&self, server: String, wait: Option<Duration>) -> Error {
        Error::Deadline { server, after: self.length, was_asked: false, retry_after: wait }
    }

    fn end(&self) -> Option<Instant> {
        Some(self.clock.as_ref()?.end.get())
    }
}

impl QueueWait<'_> {
    /// Returns how much longer the lookup may wait. This is the time until the deadline, minus the
    /// `reserve` argument, which is the time that the lookup needs after the wait.
    ///
    /// In `Client::lookup_many`, a lookup may wait without limit, because waiting extends its
    /// deadline.
    pub(in crate::client) fn left(&self, reserve: Duration) -> Duration {
        if self.deadline.is_in_a_list {
            Duration::MAX
        } else {
            self.deadline.left().saturating_sub(reserve)
        }
    }
}

impl Drop for QueueWait<'_> {
    fn drop(&mut self) {
        if let Some(clock) = self.deadline.clock.as_ref().filter(|_| self.deadline.is_in_a_list) {
            let waited = self.since.elapsed();
            clock.end.update(|end| end.checked_add(waited).unwrap_or(end));
            clock.for_store.update(|left| left + waited / 3);
        }
    }
}
