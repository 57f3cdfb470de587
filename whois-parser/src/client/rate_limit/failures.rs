//! Decides when a lookup gets "extra retries", which are retries beyond the `retries` setting.
//!
//! A single failed request does not show its cause. There are three likely causes:
//!
//! - The server is restarting. Extra retries will help.
//! - The server fails at random, or has a rate limit. Extra retries will help.
//! - The server always fails for this one domain (a "bad domain"). Extra retries will not help.
//!
//! This module tells the causes apart by looking at the other lookups. If they fail too, the server
//! is "silent", and lookups keep retrying for a limited time. If the other lookups succeed, the
//! failing lookup gets a limited number of retries.
//!
//! The tests in `exchange/simulation.rs` check the rules and the constants of this module together.

use super::schedule::{Micros, SECOND};
use serde::{Deserialize, Serialize};

/// When extra retries end, for one kind of failure.
struct Limits {
    /// The number of retries while the server answers other lookups.
    retries: u32,
    /// How many seconds the server may be silent, indexed by `ServerFailures::failing_lookups`. The
    /// limit is short if few lookups are failing, because those lookups probably have bad domains.
    silence: [u64; 4],
}

/// The limits for a lookup that has had a 503.
///
/// The last limit is long because the server may have a quota, such as 20 requests in 30 seconds.
/// When the quota is used up, the server answers 503 until the 30 seconds are over.
const LIMITS_FOR_503: Limits = Limits { retries: 7, silence: [2, 8, 8, 32] };
const OTHER_LIMITS: Limits = Limits { retries: 2, silence: [2, 2, 8, 8] };
/// After this number of lookups have used up their extra retries in vain, other lookups get extra
/// retries only during an outage. Otherwise each bad domain would cost eight requests, not three.
const MAX_BAD_DOMAINS: u32 = 3;

/// The failures of one lookup at one server.
#[derive(Clone, Copy, Default)]
pub(in crate::client) struct LookupFailures {
    /// True if the user has turned retries off.
    cannot_retry: bool,
    count: u32,
    /// The number of failures that came directly after the server had answered another lookup. Only
    /// these failures suggest a bad domain.
    after_answers: u32,
    last_at: Micros,
    /// The time that this lookup has lost on requests that got a 503. For example, at two requests
    /// a second, each 503 adds 0.5 seconds.
    pub(super) wasted: Micros,
    /// True if this lookup has had a server error with a `Retry-After`.
    pub(super) has_caused_pause: bool,
}

impl LookupFailures {
    /// The `setting` argument is the number of retries that the user configured.
    pub(in crate::client) fn new(setting: u8) -> Self {
        Self { cannot_retry: setting == 0, ..Self::default() }
    }

    /// Returns the minimum time between the previous request to the server and this lookup's next
    /// request. That is normally `gap`.
    ///
    /// If a lookup keeps getting 503s, other lookups may be using up the server's rate limit just
    /// before each of its retries. So after five failures, the lookup waits at the front of the
    /// queue for twice the gap, and at least until the requests in flight have been answered.
    pub(in crate::client) fn gap_before_retry(self, gap: Micros, reply_time: Micros) -> Micros {
        if self.count >= 5 && self.wasted > 0 { reply_time.max(2 * gap) } else { gap }
    }
}

/// The recent failures of all lookups at one server.
///
/// This struct is stored in Redis as JSON, so its field names are part of the stored format.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, rename_all = "camelCase")]
pub(super) struct ServerFailures {
    /// The time of the first failure since the last successful request, or 0 if there was none.
    failing_since: Micros,
    /// The number of lookups that have failed since the last successful request. Lookups that seem
    /// to have a bad domain are not counted, because their retries would look like an outage.
    failing_lookups: usize,
    /// How often a lookup has used up its extra retries since a retry last succeeded.
    bad_domains: u32,
}

impl ServerFailures {
    /// Returns how long every request to the server has been failing.
    pub(super) fn silence(&self, now: Micros) -> Micros {
        if self.failing_since == 0 { 0 } else { now.saturating_sub(self.failing_since) }
    }

    /// Returns how long to pause all requests after a 503, if the server fails for several domains.
    /// If retries are off, the pause is earlier and longer, because every 503 loses an answer.
    pub(super) fn pause_after_503(&self, now: Micros, lookup: LookupFailures) -> Option<Micros> {
        match self.silence(now) {
            _ if self.failing_lookups < 2 => None,
            silence if lookup.cannot_retry => Some(silence.max(SECOND)),
            silence => (silence >= SECOND).then_some(silence / 2),
        }
    }

    /// Adds the `cost` of a 503 to the lookup's wasted time. If the 503 should also lower the rate
    /// cap immediately, returns the amount to pass to `RateCap::lower`.
    pub(super) fn charge_503(&self, cost: Micros, lookup: &mut LookupFailures) -> Option<Micros> {
        let (is_first, is_after_answer) = (lookup.wasted == 0, self.failing_since == 0);
        // A lookup's 503s during one outage count once, because they say little about the rate.
        if is_first || is_after_answer || lookup.last_at < self.failing_since {
            lookup.wasted += cost;
        }
        // If retries are off, every 503 loses an answer, so the client slows down much more.
        let extra = if lookup.cannot_retry { cost } else { cost / 5 };
        let may_be_a_limit = self.bad_domains == 0 || lookup.cannot_retry;
        (is_first && is_after_answer && may_be_a_limit).then_some(extra)
    }

    pub(super) fn note_answer(&mut self, lookup: LookupFailures) {
        let bad_domains = if lookup.count > 0 { 0 } else { self.bad_domains };
        *self = Self { bad_domains, ..Self::default() };
    }

    /// Records a failed request. If the lookup should retry, whatever the `retries` setting says,
    /// returns the time to wait first.
    pub(super) fn note_failure(
        &mut self,
        now: Micros,
        gap: Micros,
        lookup: &mut LookupFailures,
    ) -> Option<Micros> {
        let is_after_answer = self.failing_since == 0;
        if is_after_answer {
            (self.failing_since, lookup.after_answers) = (now, lookup.after_answers + 1);
        }
        let seems_bad = lookup.after_answers >= 2 || lookup.count > 0 && self.bad_domains > 0;
        self.failing_lookups += usize::from(lookup.last_at < self.failing_since && !seems_bad);
        (lookup.last_at, lookup.count) = (now, lookup.count + 1);

        let limits = if lookup.wasted > 0 { LIMITS_FOR_503 } else { OTHER_LIMITS };
        // Add the time for two requests to the limit. At a very low rate, the limit could otherwise
        // expire before the lookup may send a retry.
        let max_silence = limits.silence[self.failing_lookups.min(3)] * SECOND + 2 * gap;
        let silence = self.silence(now);
        if silence >= max_silence || is_after_answer && lookup.after_answers > limits.retries {
            self.bad_domains = self.bad_domains.saturating_add(1);
            return None;
        }
        // The wait doubles during a silence, up to two seconds. A lookup that keeps failing also
        // lets more and more lookups overtake it. Otherwise it would keep its place in the queue,
        // and a server that fails every second request would always fail for the same lookups.
        let back_off = silence.clamp(SECOND / 4, 2 * SECOND);
        let back_off = back_off.max(gap * u64::from(lookup.count.clamp(4, 9) - 4));
        let is_futile = self.bad_domains >= MAX_BAD_DOMAINS && self.failing_lookups < 3;
        (lookup.count == 1 || !is_futile).then_some(back_off)
    }
}
