//! Decides whether a failed request is sent again, and after what back-off.

use crate::client::rate_limit::Feedback;
use std::time::Duration;

/// How many rate-limit responses, such as a 429, do not count toward the `retries` setting.
///
/// The client finds a server's rate limit by trial and error, so the server rejects some requests
/// at first. By chance, several of those requests can belong to the same lookup. Without free
/// retries, that lookup would fail.
const FREE_RETRIES: u32 = 5;
/// The wait before the first retry. The wait doubles with each retry.
const FIRST_BACK_OFF: Duration = Duration::from_millis(250);

/// The retries that one lookup has made at one server.
#[derive(Default)]
pub(super) struct Retries {
    /// The retries that the `retries` setting allowed.
    counted: u32,
    /// See `FREE_RETRIES`.
    free: u32,
    /// The retries that `rate_limit/failures.rs` granted.
    extra: u32,
}

impl Retries {
    /// Returns how long to wait before the next retry, or `None` if the lookup must not retry.
    ///
    /// The `setting` argument is the number of retries that the user configured. The `is_retried`
    /// argument comes from the `Policy` for the last outcome.
    pub(super) fn next(
        &mut self,
        setting: u8,
        is_retried: bool,
        server: Feedback,
    ) -> Option<Duration> {
        if setting > 0 && server.is_settling && self.free < FREE_RETRIES {
            self.free += 1;
            return Some(Duration::ZERO);
        }
        // Extra retries count toward the setting too, so that a bad domain does not get both kinds.
        // They are not counted during a pause, so that a lookup can still retry after a 429.
        let used = self.counted + if server.pause.is_zero() { self.extra } else { 0 };
        let back_off = match server.extra_retry {
            Some(back_off) if setting > 0 => {
                self.extra += 1;
                back_off
            }
            _ if is_retried && used < setting.into() => {
                self.counted += 1;
                FIRST_BACK_OFF * (1 << used.min(7))
            }
            _ => return None,
        };
        // If the server is paused, the rate limiter does the waiting.
        Some(if server.pause.is_zero() { back_off } else { Duration::ZERO })
    }
}
