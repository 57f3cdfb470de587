//! Finds the highest request rate that a server accepts. This module is for servers that reject
//! excess requests with HTTP status 503 instead of 429, as nginx does by default.
//!
//! The client limits its request rate to about 1.25 times the recent rate of successful requests.
//! This limit is called the cap. A lookup's first 503 lowers the cap immediately. Its later 503s
//! lower the cap only if the lookup finally succeeds. So a domain that always gets a 503 counts
//! only once, and hardly slows down the lookups of other domains.
//!
//! Random 503s would lower the cap until the client nearly stops. For example, suppose that a
//! server fails half of all requests, however slowly they are sent. At 10 requests a second, 5
//! succeed, so the cap becomes 6.25. Then about 3 succeed, so the cap becomes 3.9, and so on.
//!
//! So if the server sends a 503 at a rate that it has accepted before, the client treats the 503s
//! as random and removes the cap. For example, if the server has sustained 5 successful requests a
//! second, a 503 at 3 requests a second cannot be a rate limit.

use super::schedule::{MAX_SLOWED_GAP, Micros};
use serde::{Deserialize, Serialize};

/// After the client has found that 503s are random, it ignores them for this number of answers.
///
/// The client does not ignore them forever, because a rate limit that has just become stricter also
/// looks like random errors.
const ANSWERS_WITHOUT_CAP: u32 = 50;

/// The cap for one server. A rate is stored as the time between two requests, called a "gap". For
/// example, 5 requests a second is a gap of 0.2 seconds.
///
/// This struct is stored in Redis as JSON, so its field names are part of the stored format.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, rename_all = "camelCase")]
pub(super) struct RateCap {
    /// The moving average of the time that one successful request costs, including the rejected
    /// requests before it. For example, at one request a second, a lookup that gets two 503s and
    /// then succeeds costs three seconds. It is 0 if there have been no 503s recently.
    answer_gap: Micros,
    /// The `silence` argument of the last call to `note_answer`.
    last_silence: Micros,
    /// When the measurement of `allowed_gap` began.
    measured_since: Micros,
    /// The number of successful requests since `measured_since`.
    answers: u64,
    /// The shortest average gap between successful requests that the server has sustained.
    allowed_gap: Option<Micros>,
    /// Counts down from `ANSWERS_WITHOUT_CAP`.
    answers_without_cap: u32,
}

impl RateCap {
    /// Returns the minimum time between two requests, or 0 if there is no cap.
    pub(super) fn gap(&self) -> Micros {
        (self.answer_gap * 4 / 5).min(MAX_SLOWED_GAP)
    }

    /// Records a successful request.
    ///
    /// - The `sent_at` argument is when the request was sent.
    /// - The `configured_gap` argument is the time between requests at the configured rate.
    /// - The `wasted` argument is the time that this lookup lost on requests that got a 503.
    /// - The `silence` argument is how long every request had been failing before this one.
    pub(super) fn note_answer(
        &mut self,
        sent_at: Micros,
        configured_gap: Micros,
        wasted: Micros,
        silence: Micros,
    ) {
        let configured_gap = configured_gap.min(MAX_SLOWED_GAP);
        let silence = if wasted > 0 { silence } else { 0 };
        let wasted = if self.answers_without_cap > 0 { 0 } else { wasted };
        let cost = self.gap().max(configured_gap) + wasted;
        let average = (7 * self.answer_gap.max(configured_gap) + cost) / 8;
        // One long silence may be an outage, so it is ignored. Two long silences in a row mean that
        // the server's limit is far below our rate. Slow down immediately in that case, because the
        // waiting lookups would run out of retries before the average adapted.
        let gap = average.max(silence.min(self.last_silence));
        // The average never quite reaches `configured_gap`, so round it down when it is close.
        self.answer_gap = if gap > configured_gap + configured_gap / 40 { gap } else { 0 };
        self.last_silence = silence;
        self.answers += u64::from(self.answer_gap > 0 && sent_at > self.measured_since);
        self.answers_without_cap = self.answers_without_cap.saturating_sub(1);
    }

    /// Lowers the cap after a lookup's first 503, by adding `extra` to `answer_gap`.
    pub(super) fn lower(&mut self, configured_gap: Micros, extra: Micros) {
        if self.answers_without_cap == 0 {
            self.answer_gap = (self.answer_gap.max(configured_gap) + extra).min(2 * MAX_SLOWED_GAP);
        }
    }

    /// Records a 503. The `gap_when_sent` argument is the cap at the time of the rejected request.
    pub(super) fn note_503(&mut self, now: Micros, gap_when_sent: Micros) {
        if self.allowed_gap.is_some_and(|allowed| gap_when_sent > allowed) {
            (self.answer_gap, self.answers_without_cap) = (0, ANSWERS_WITHOUT_CAP);
        }
        if self.answer_gap == 0 {
            (self.measured_since, self.answers, self.allowed_gap) = (now, 0, None);
        }
        // Model the server's rate limit as a token bucket. The measurement began with a 503, so the
        // bucket then held less than one token. All later answers, except perhaps one, therefore
        // used newly added tokens, and their rate is a rate that the server allows.
        let elapsed = now.saturating_sub(self.measured_since);
        let average = elapsed.checked_div(self.answers.saturating_sub(1));
        self.allowed_gap = self.allowed_gap.into_iter().chain(average).min();
    }
}
