//! The time by which a query has to end. Every wait below `resolve` is held against it.

use crate::client::error::Error;
use std::time::{Duration, Instant};

#[derive(Clone, Copy, Default)]
pub(in crate::client) struct Deadline {
    end: Option<Instant>,
    length: Duration,
}

impl Deadline {
    /// Starts the clock, if there is a limit.
    pub(in crate::client) fn after(length: Option<Duration>) -> Self {
        let end = length.and_then(|length| Instant::now().checked_add(length));
        Self { end, length: length.unwrap_or_default() }
    }

    pub(in crate::client) fn end(self) -> Option<Instant> {
        self.end
    }

    pub(in crate::client) fn left(self) -> Duration {
        self.end.map_or(Duration::MAX, |end| end.saturating_duration_since(Instant::now()))
    }

    pub(in crate::client) fn is_mostly_left(self) -> bool {
        self.left() >= self.length / 2
    }

    /// Sleeps and says so, unless no time would be left afterwards.
    #[must_use]
    pub(in crate::client) fn sleep(self, time: Duration) -> bool {
        let has_time = time < self.left();
        if has_time {
            std::thread::sleep(time);
        }
        has_time
    }

    pub(in crate::client) fn missed(self, server: String, was_asked: bool) -> Error {
        Error::Deadline { server, after: self.length, was_asked }
    }
}
