//! Stores the rate limiter's state for each server (its [`Schedule`]). This module has the trait
//! for a store, and the implementation that keeps the state in memory.

use super::schedule::{Micros, Schedule, micros};
use crate::client::error::Error;
use crate::client::transport::Deadline;
use std::collections::HashMap;
use std::sync::{Mutex, PoisonError};
use std::time::{Instant, SystemTime};

/// A closure that modifies a server's schedule. Its second argument is the current time.
///
/// The closure may be called more than once, because the update is repeated if another process
/// changes the schedule at the same time.
pub(super) type Change<'a> = &'a mut dyn FnMut(&mut Schedule, Micros);

pub(super) trait ScheduleStore: Send + Sync {
    /// Applies `change` to the server's schedule atomically.
    fn update(&self, server: &str, deadline: &Deadline, change: Change<'_>);

    /// Returns this process's latest copy of the server's schedule, and the current time. This
    /// method never contacts Redis, so the copy may be out of date.
    fn last_seen(&self, server: &str) -> (Schedule, Micros);

    /// Checks that Redis permits every command that `update` uses, so that a missing permission is
    /// reported when the client is created. The check leaves no data behind.
    fn check_access(&self) -> Result<(), Error> {
        Ok(())
    }

    /// Returns a safety factor for the time between two requests. For example, 1.1 makes the client
    /// wait 10% longer than the rate limit requires.
    fn gap_factor(&self) -> f64 {
        1.0
    }
}

/// Schedules that are kept in memory and used by this process only.
pub(super) struct LocalSchedules(Mutex<Schedules>);

struct Schedules {
    by_server: HashMap<String, Schedule>,
    /// One point in time, recorded both as an `Instant` and as `Micros`. The current time is
    /// `epoch.1 + epoch.0.elapsed()`.
    epoch: (Instant, Micros),
}

impl LocalSchedules {
    pub(super) fn new() -> Self {
        let now = micros(SystemTime::UNIX_EPOCH.elapsed().unwrap_or_default());
        Self(Mutex::new(Schedules { by_server: HashMap::new(), epoch: (Instant::now(), now) }))
    }

    /// Stores a local copy of a schedule that was read from Redis. Also sets this store's clock to
    /// `now`, which is the current time on Redis's clock.
    #[cfg(feature = "redis")]
    pub(super) fn copy_from_shared(&self, server: &str, schedule: Schedule, now: Micros) {
        let mut schedules = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        schedules.epoch = (Instant::now(), now);
        schedules.by_server.insert(server.to_owned(), schedule);
    }
}

impl ScheduleStore for LocalSchedules {
    fn update(&self, server: &str, _: &Deadline, change: Change<'_>) {
        let mut schedules = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        let now = schedules.now();
        change(schedules.by_server.entry(server.to_owned()).or_default(), now);
    }

    fn last_seen(&self, server: &str) -> (Schedule, Micros) {
        let schedules = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        (schedules.by_server.get(server).cloned().unwrap_or_default(), schedules.now())
    }
}

impl Schedules {
    fn now(&self) -> Micros {
        let (instant, then) = self.epoch;
        then + micros(instant.elapsed())
    }
}
