//! Finds the highest request rate that a server accepts. This module is for servers that reject
//! excess requests with HTTP status 503 instead of 429, as nginx does by default.
//!
//! After each 503, the client limits its request rate to 1.25 times the recent rate of successful
//! requests. This limit is called the cap.
//!
//! Random 503s, which are not caused by a rate limit, would lower the cap until the client nearly
//! stops. For example, suppose that a server fails half of all requests, however slowly they are
//! sent. At 10 requests a second, 5 succeed, so the cap becomes 6.25. At 6.25 requests a second,
//! about 3 succeed, so the cap becomes 3.9, and so on.
//!
//! So if the server sends a 503 at a rate well below one that it has accepted before, the client
//! treats the 503s as random and removes the cap. For example, if the server has sustained 5
//! successful requests a second, a 503 at 3 requests a second cannot be a rate limit.

use super::schedule::Micros;
use serde::{Deserialize, Serialize};

/// The number of recent requests over which the percentage of 503s is averaged.
const WINDOW: u64 = 12;
/// The percentage of 503s at which the client starts to measure a server's rate limit. If the
/// client has already slowed down, it measures at any percentage.
///
/// The first few 503s do not start the measurement, because many servers allow an initial burst of
/// requests. A rate measured during that burst would be too high.
const FREQUENT_PERCENT: u64 = 35;
/// The maximum rise in the percentage of 503s that the client treats as chance. A larger rise, such
/// as from 10% to 60%, suggests a stricter rate limit, so the client measures the server's limit
/// again.
const SHARP_RISE: u64 = 45;

/// The measurements from which the client estimates one server's rate limit. A rate is stored as
/// the average time between two successful requests, called a "gap". For example, 5 requests a
/// second is a gap of 0.2 seconds.
///
/// This struct is stored in Redis as JSON, so its field names are part of the stored format.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, rename_all = "camelCase")]
pub(super) struct RateCap {
    /// The moving average of the time that one successful request costs, including the rejected
    /// requests before it. For example, at one request a second, a lookup that gets two 503s and
    /// then succeeds costs three seconds.
    answer_gap: Micros,
    /// How long every request had been failing before the last successful request.
    last_wait: Micros,
    /// When the measurement of `allowed_gap` began.
    measured_since: Micros,
    /// The number of successful requests since `measured_since`.
    answers: u64,
    /// The shortest average gap between successful requests that the server has sustained.
    allowed_gap: Option<Micros>,
    /// The moving average of the percentage of requests that get a 503.
    rejected_percent: u64,
    /// The value of `rejected_percent` when `allowed_gap` was measured.
    usual_percent: u64,
    is_random: bool,
}

impl RateCap {
    /// Records a successful request.
    ///
    /// - The `gap` argument is the current minimum time between two requests.
    /// - The `wasted` argument is the time that this lookup lost on requests that got a 503.
    /// - The `silence` argument is the length of the outage that this request ended, if any.
    ///
    /// A lookup's lost time is recorded only if the lookup finally succeeds. Otherwise a domain
    /// that always gets a 503 would slow down the lookups of all other domains.
    pub(super) fn note_answer(
        &mut self,
        sent_at: Micros,
        gap: Micros,
        wasted: Micros,
        silence: Option<Micros>,
    ) {
        let wait = silence.map_or(0, |silence| silence + gap);
        let average = (7 * self.answer_gap + gap + wasted) / 8;
        // One long wait for an answer may be an outage, so it is ignored. Two long waits in a row
        // mean that the server's limit is far below our rate. Use that wait immediately, because
        // the waiting lookups would run out of retries before the average adapted.
        self.answer_gap = average.max(wait.min(self.last_wait));
        self.last_wait = wait;
        self.answers += u64::from(sent_at > self.measured_since);
        self.rejected_percent -= self.rejected_percent.div_ceil(WINDOW);
    }

    /// Records a 503 reply. Returns the new minimum time between two requests, or 0 if the client
    /// need not slow down.
    ///
    /// - The `slowed_gap` argument is the minimum time between two requests that the client uses
    ///   after slowing down. It is 0 if the client has not slowed down.
    /// - The `gap_when_sent` argument is what `slowed_gap` was when the rejected request was sent.
    pub(super) fn note_503(
        &mut self,
        now: Micros,
        gap_when_sent: Micros,
        slowed_gap: Micros,
    ) -> Micros {
        self.rejected_percent += 100_u64.saturating_sub(self.rejected_percent).div_ceil(WINDOW);
        if self.answers < WINDOW {
            // The moving average is still rising toward the true percentage.
            self.usual_percent = self.usual_percent.max(self.rejected_percent);
        }
        let has_tightened =
            self.allowed_gap.is_some() && self.rejected_percent > self.usual_percent + SHARP_RISE;
        if self.is_random && !has_tightened {
            return slowed_gap;
        }
        if has_tightened || slowed_gap == 0 && self.rejected_percent < FREQUENT_PERCENT {
            (self.measured_since, self.answers, self.allowed_gap) = (now, 0, None);
        }
        // Model the server's rate limit as a token bucket. The measurement began with a 503, so the
        // bucket then held less than one token. All later answers, except perhaps one, therefore
        // used newly added tokens, and their rate is a rate that the server allows.
        let elapsed = now.saturating_sub(self.measured_since);
        let average = elapsed.checked_div(self.answers.saturating_sub(1));
        if average.is_some_and(|average| self.allowed_gap.is_none_or(|gap| average < gap)) {
            (self.allowed_gap, self.usual_percent) = (average, self.rejected_percent);
        }
        self.is_random = self.allowed_gap.is_some_and(|gap| gap_when_sent > gap + gap / 5);
        if self.is_random { 0 } else { slowed_gap.max(self.answer_gap * 4 / 5) }
    }
}
