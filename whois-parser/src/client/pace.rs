//! How fast each server is asked.

use governor::clock::Clock;
use governor::{DefaultKeyedRateLimiter, Quota, RateLimiter};
use std::collections::HashMap;
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

/// A server that wants a longer pause is not waited for. Until the pause is over, its queries are
/// throttled without being sent.
const MAX_WAIT: Duration = Duration::from_secs(30);
const MAX_PAUSE: Duration = Duration::from_hours(1);
const FIRST_BACK_OFF: Duration = Duration::from_millis(250);

pub(super) struct Pace {
    limiter: DefaultKeyedRateLimiter<String>,
    paused_until: Mutex<HashMap<String, Instant>>,
}

impl Pace {
    pub(super) fn new(rate: f64) -> Self {
        let period = Duration::from_secs_f64(1.0 / rate).max(Duration::from_nanos(1));
        let quota = Quota::with_period(period).expect("the period is not zero");
        Self { limiter: RateLimiter::keyed(quota), paused_until: Mutex::default() }
    }

    fn pauses(&self) -> MutexGuard<'_, HashMap<String, Instant>> {
        self.paused_until.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Waits for a turn. Gives false at once if the server is paused for too long.
    pub(super) fn wait(&self, server: &String) -> bool {
        loop {
            let pause = self
                .pauses()
                .get(server)
                .and_then(|until| until.checked_duration_since(Instant::now()));
            match pause.or_else(|| {
                Some(
                    self.limiter
                        .check_key(server)
                        .err()?
                        .wait_time_from(self.limiter.clock().now()),
                )
            }) {
                None => return true,
                Some(_) if pause.is_some_and(|pause| pause > MAX_WAIT) => return false,
                Some(wait) => std::thread::sleep(wait),
            }
        }
    }

    /// Holds back every request to `server`, for as long as it asked or else for a time that
    /// doubles with each failed attempt.
    pub(super) fn back_off(&self, server: &str, attempt: u8, asked: Option<Duration>) {
        let pause =
            asked.unwrap_or((FIRST_BACK_OFF * (1 << attempt.min(7))).min(MAX_WAIT)).min(MAX_PAUSE);
        let (now, mut pauses) = (Instant::now(), self.pauses());
        pauses.retain(|_, until| *until > now);
        let until = pauses.entry(server.to_owned()).or_insert(now);
        *until = (*until).max(now + pause);
    }
}
