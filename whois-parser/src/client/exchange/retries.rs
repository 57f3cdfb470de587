//! Decides whether a failed request is sent again, and after what back-off.

use super::outcome::Retry;
use crate::client::rate_limit::Feedback;
use std::time::Duration;

/// How many retries a lookup can get beyond the `retries` setting.
///
/// The client finds a server's rate limit by trial and error, so the server rejects some requests
/// at first. By chance, several of those requests can belong to the same lookup. Without extra
/// retries, that lookup would fail.
const EXTRA_RETRIES: u32 = 5;
const FIRST_BACK_OFF: Duration = Duration::from_millis(250);
const MAX_BACK_OFF_IN_OUTAGE: Duration = Duration::from_secs(2);

/// The retries that one lookup has made at one server.
#[derive(Default)]
pub(super) struct Retries {
    counted: u32,
    /// The number of retries that this lookup has made while every request to the server was
    /// failing. These retries do not count toward the `retries` setting.
    in_outage: u32,
    /// The number of retries that this lookup has made while the client was slowing down to the
    /// server's rate limit. These retries do not count toward the `retries` setting.
    free: u32,
}

impl Retries {
    /// Returns how long to wait before the next retry, or `None` if the lookup must not retry. The
    /// `setting` argument is the number of retries that the user configured.
    pub(super) fn next(&mut self, setting: u8, retry: Retry, server: Feedback) -> Option<Duration> {
        let extra = if setting > 0 && retry != Retry::ThroughOutage { EXTRA_RETRIES } else { 0 };
        if retry == Retry::AfterPause && server.is_settling && self.free < extra {
            self.free += 1;
            return Some(Duration::ZERO);
        }
        let (limit, back_off) = match (retry, server.recovery) {
            (Retry::Extended | Retry::IfRecovering | Retry::ThroughOutage, Some(recovery)) => {
                // During an outage, the limit is on the time and not on the number of retries. Each
                // wait equals the length of the outage so far, so the waits double, up to
                // `MAX_BACK_OFF_IN_OUTAGE`.
                self.in_outage = if recovery.is_one_outage { self.counted } else { self.in_outage };
                let back_off = recovery.silence.clamp(FIRST_BACK_OFF, MAX_BACK_OFF_IN_OUTAGE);
                (u32::from(setting) + extra + self.in_outage, back_off)
            }
            (Retry::Never | Retry::IfRecovering, _) => return None,
            _ => (setting.into(), FIRST_BACK_OFF * (1 << self.counted.min(7))),
        };
        self.counted += 1;
        // If the server is paused, the rate limiter does the waiting.
        let back_off = if server.pause.is_zero() { back_off } else { Duration::ZERO };
        (self.counted <= limit).then_some(back_off)
    }
}
