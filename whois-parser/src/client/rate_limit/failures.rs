//! Estimates whether a retry can succeed, from the recent failures of all lookups at one server.
//!
//! A single failed request does not show its cause. There are three likely causes:
//!
//! - The server is restarting. More retries will help.
//! - The server fails at random. More retries will help.
//! - The server always fails for this one domain (a "bad domain"). More retries will not help.
//!
//! The tests in `exchange/simulation.rs` check the rules and the constants of this module together.

use super::rate_cap::RateCap;
use super::schedule::{Micros, SECOND};
use serde::{Deserialize, Serialize};
use std::time::Duration;

/// The maximum time for which lookups keep retrying while every request to a server fails.
const MAX_SILENCE: Micros = 8 * SECOND;
/// The maximum time for which a lookup keeps retrying if no other lookup is failing at the same
/// server. The limit is short because the server probably fails only for this lookup's domain.
const MAX_SILENCE_FOR_ONE_LOOKUP: Micros = 2 * SECOND;
/// The maximum time for which lookups keep retrying if a server returns 503 for every domain.
///
/// This limit is long because the server may have a quota, such as 20 requests in 30 seconds. When
/// the quota is used up, the server rejects every request until the 30 seconds are over.
const MAX_SILENCE_WITH_503: Micros = 32 * SECOND;
/// The maximum number of extra retries (retries beyond the `retries` setting) that may fail in a
/// row at one server. When this number is reached, the client stops making extra retries at that
/// server.
///
/// Some servers always fail for certain domains. Without this limit, the client would send eight
/// requests for each of those domains, instead of the default three.
const MAX_FUTILE_RETRIES: u32 = 13;

/// The failures of one lookup at one server.
#[derive(Clone, Copy, Default)]
pub(in crate::client) struct LookupFailures {
    count: u64,
    first_at: Micros,
    last_at: Micros,
    /// The time that this lookup has lost on requests that got a 503. For example, at two requests
    /// a second, each 503 adds 0.5 seconds.
    pub(super) wasted: Micros,
    /// True if this lookup has had a server error with a `Retry-After`.
    pub(super) has_caused_pause: bool,
}

/// The recent failures of all lookups at one server.
///
/// This struct is stored in Redis as JSON, so its field names are part of the stored format.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, rename_all = "camelCase")]
pub(super) struct ServerFailures {
    /// The time of the first failed request since the last successful request, or 0 if no request
    /// has failed since then.
    failing_since: Micros,
    /// The number of lookups that have failed since the last successful request.
    failing_lookups: u32,
    /// The number of lookups whose very first failure came after the last successful request.
    new_lookups: u32,
    futile_retries: u32,
    pub(super) rate_cap: RateCap,
}

/// Indicates that a failing server will probably answer again soon. A lookup may then retry more
/// often than the `retries` setting allows.
#[derive(Clone, Copy)]
pub(in crate::client) struct LikelyRecovery {
    /// How long the server has failed every request.
    pub(in crate::client) silence: Duration,
    /// True if no request to the server has succeeded since this lookup first failed.
    pub(in crate::client) is_one_outage: bool,
}

impl LookupFailures {
    /// Returns the minimum time between the previous request to the server and this lookup's next
    /// request. A lookup that keeps getting 503s has to wait longer than other lookups.
    ///
    /// - The `gap` argument is the time between requests at the configured rate.
    /// - The `slowed_gap` argument is the time between requests after the client has slowed down.
    ///   It is 0 if the client has not slowed down.
    ///
    /// The longer wait starts after three failures, of which at least one was a 503. It is two to
    /// four times the normal wait.
    ///
    /// Without the longer wait, the server could reject the same lookup every time. Suppose that
    /// lookups A and B send requests alternately, and the server rejects every second request. Then
    /// B is always rejected, unless B waits longer.
    pub(super) fn gap_before_retry(self, gap: Micros, slowed_gap: Micros) -> Micros {
        if self.count < 3 || self.wasted == 0 {
            return gap;
        }
        (2 * gap).max(slowed_gap * self.count.min(7).div_ceil(2))
    }
}

impl ServerFailures {
    pub(super) fn note_answer(
        &mut self,
        (sent_at, now): (Micros, Micros),
        gap: Micros,
        lookup: LookupFailures,
    ) {
        let silence = (self.failing_since > 0).then(|| now.saturating_sub(self.failing_since));
        // `rate_cap` uses `silence` to estimate the server's rate limit. Ignore a short silence if
        // this lookup had no 503 itself, because the one or two failed requests may have been for
        // bad domains.
        let silence = silence.filter(|time| lookup.wasted > 0 || *time > 2 * gap);
        self.rate_cap.note_answer(sent_at, gap, lookup.wasted, silence);
        self.failing_since = 0;
        if lookup.count > 0 {
            self.futile_retries = 0;
        }
    }

    /// Returns true if at least three lookups have failed since the last successful request. This
    /// suggests that the server fails for every domain.
    ///
    /// A working server may always fail for a few domains, and the retries for those domains would
    /// look like an outage. So if the server seems to have such domains (`futile_retries > 0`), a
    /// lookup counts only if its first failure came after the last successful request.
    pub(super) fn affects_all_domains(&self) -> bool {
        3 <= if self.futile_retries == 0 { self.failing_lookups } else { self.new_lookups }
    }

    /// Records a failed request. Returns `Some` if the server is likely to recover soon, so that
    /// extra retries are worthwhile.
    pub(super) fn note_failure(
        &mut self,
        now: Micros,
        gap: Micros,
        is_503: bool,
        lookup: &mut LookupFailures,
    ) -> Option<LikelyRecovery> {
        if self.failing_since == 0 {
            (self.failing_since, self.failing_lookups, self.new_lookups) = (now, 0, 0);
        }
        if lookup.count == 0 {
            (lookup.first_at, self.new_lookups) = (now, self.new_lookups + 1);
        }
        // Whether the lookup has already failed since the server's last answer.
        let is_repeat = lookup.last_at >= self.failing_since;
        (lookup.last_at, lookup.count) = (now, lookup.count + 1);
        self.failing_lookups += u32::from(!is_repeat);
        let is_alone = self.failing_lookups == 1;
        // A retry that fails while other lookups fail too says nothing about its domain.
        self.futile_retries += u32::from(lookup.count > 3 && (is_alone || !is_repeat));
        // Three new domains that fail in a row suggest an outage, even in a list with bad domains.
        let is_futile = self.futile_retries >= MAX_FUTILE_RETRIES && self.new_lookups < 3;

        let silence = now.saturating_sub(self.failing_since);
        // Add the time for two requests to the limit. At a very low rate, the limit could otherwise
        // expire before the lookup may send a retry.
        let limit = 2 * gap
            + match is_alone {
                true => MAX_SILENCE_FOR_ONE_LOOKUP,
                false if is_503 && self.affects_all_domains() => MAX_SILENCE_WITH_503,
                false => MAX_SILENCE,
            };
        (silence < limit && (lookup.count == 1 || !is_futile)).then(|| LikelyRecovery {
            silence: Duration::from_micros(silence),
            is_one_outage: lookup.first_at >= self.failing_since,
        })
    }
}
