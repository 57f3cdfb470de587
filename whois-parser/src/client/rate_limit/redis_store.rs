//! Lets several processes obey one rate limit together, by keeping each server's [`Schedule`] (the
//! rate limiter's state) in Redis.
//!
//! The current time is read from Redis too, because the clocks of the processes may differ.
//!
//! A process updates a schedule with compare-and-swap. If another process changed the schedule
//! first, the process reads the schedule again and repeats its update.

use super::schedule::{Micros, Schedule};
use super::store::{Change, LocalSchedules, ScheduleStore};
use crate::client::error::Error;
use crate::client::transport::Deadline;
use crate::client::transport::redis::{RedisPool, key, swap, token};
use std::sync::Arc;
use std::time::Duration;

/// How long Redis keeps a schedule. This is longer than any pause or any time between requests.
const KEPT_FOR: Duration = Duration::from_hours(48);

pub(super) struct RedisSchedules {
    redis_pool: Arc<RedisPool>,
    /// A local copy of each schedule in Redis. If Redis is unreachable, this process uses the
    /// copies instead.
    local: LocalSchedules,
}

impl RedisSchedules {
    pub(super) fn new(redis_pool: Arc<RedisPool>) -> Self {
        Self { redis_pool, local: LocalSchedules::new() }
    }

    /// Applies `change` to the server's schedule in Redis. Returns the changed schedule and the
    /// current time on Redis's clock, or `None` if Redis is unreachable.
    fn update_shared(
        &self,
        server: &str,
        deadline: &Deadline,
        change: Change<'_>,
    ) -> Option<(Schedule, Micros)> {
        let key = key("pace", server);
        loop {
            let (stored, (seconds, micros)): (Option<Vec<u8>>, (u64, u64)) = self
                .redis_pool
                .try_call(deadline, |redis| redis.query_all(redis::pipe().get(&key).cmd("TIME")))?;
            let (stored, now) = (stored.unwrap_or_default(), seconds * 1_000_000 + micros);
            let old: Schedule = serde_json::from_slice(&stored).unwrap_or_default();
            let mut new = old.clone();
            change(&mut new, now);
            let json = serde_json::to_vec(&new).expect("numbers serialize");
            if new == old
                || self.redis_pool.try_call(deadline, |redis| {
                    redis.query(&swap(&key, &stored, &json, KEPT_FOR))
                })?
            {
                return Some((new, now));
            }
        }
    }
}

impl ScheduleStore for RedisSchedules {
    fn update(&self, server: &str, deadline: &Deadline, change: Change<'_>) {
        match self.update_shared(server, deadline, change) {
            Some((schedule, now)) => self.local.copy_from_shared(server, schedule, now),
            None => self.local.update(server, deadline, change),
        }
    }

    fn last_seen(&self, server: &str) -> (Schedule, Micros) {
        self.local.last_seen(server)
    }

    fn check_access(&self) -> Result<(), Error> {
        let (key, life) = (key("pace", &token()), Duration::from_secs(1));
        self.redis_pool.call_or_fail(|redis| {
            redis.query_all::<()>(redis::pipe().get(&key).cmd("TIME"))?;
            redis.query::<()>(&swap(&key, b"", b"{}", life))?;
            redis.query(&swap(&key, b"{}", b"", life))
        })
    }

    /// Makes the time between requests 10% longer, as a safety margin.
    ///
    /// Redis decides when a process may send a request, but the process may send it slightly late.
    /// A late request and the next, punctual request would then reach the server too close
    /// together. The margin makes this unlikely.
    fn gap_factor(&self) -> f64 {
        1.1
    }
}
