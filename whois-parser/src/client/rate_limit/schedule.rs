//! Decides when the next request may be sent to one server.
//!
//! This module never reads a clock. The caller passes in the time, which can come from this
//! machine, from Redis or from a test.
//!
//! The minimum time between two requests is called the "gap". The rules are:
//!
//! - A rate-limit response, such as a 429, pauses all requests to the server. If the server still
//!   rejects requests after the pause, the next pause is twice as long.
//! - After the pause for a rate-limit response, the client sends only one request at a time (a
//!   "probe") until a request succeeds.
//! - The first rate-limit response since the last successful request doubles the gap, which halves
//!   the request rate. Each successful request shortens the gap by 5%.
//! - The client treats a server error with a `Retry-After` header like a rate-limit response.
//! - A single 503 without `Retry-After` does not cause a pause, because the server may be failing
//!   for only one domain. The client may still lower its request rate (see `rate_cap.rs`).
//! - If a server that has worked before fails every request for a second, and at least two
//!   lookups are affected, a 503 causes a pause. The pause is half as long as the outage so far.
//!   For example, 4 seconds of 503s cause a pause of 2 seconds.
//!
//! The client pauses after repeated 503s because some servers count rejected requests toward their
//! rate limit. If the client kept sending, it would stay over the limit forever.

use super::failures::{LookupFailures, ServerFailures};
use super::rate_cap::RateCap;
use serde::{Deserialize, Serialize};
use std::time::Duration;

/// A number of microseconds: either a duration, or a point in time counted from the Unix epoch. If
/// the schedule is kept in Redis, points in time come from Redis's clock.
pub(in crate::client) type Micros = u64;

pub(super) const SECOND: Micros = 1_000_000;
const FIRST_PAUSE: Micros = SECOND;
const MAX_PAUSE: Micros = 64 * SECOND;
/// The longest pause that a lookup waits for after a rate-limit response.
///
/// The first pause is one second, and each pause is twice as long as the previous one. A lookup
/// therefore waits for 1 + 2 + ... + 32 = 63 seconds in total. That is long enough for the many
/// servers that reset their rate limit every minute.
const MAX_WAITED_PAUSE: Micros = 32 * SECOND;
/// The longest pause that a lookup waits for if no request to the server has succeeded yet. The
/// pauses double, so the lookup waits for 1 + 2 + 4 + 8 = 15 seconds in total.
const MAX_WAITED_PAUSE_BEFORE_AN_ANSWER: Micros = 8 * SECOND;
/// The longest time that a lookup waits for a pause caused by a `Retry-After` header or by repeated
/// 503s. If the pause ends later than that, the lookup gives up immediately.
const MAX_WAITED_RETRY_AFTER: Micros = 30 * SECOND;
/// A longer `Retry-After` is cut to this length.
const MAX_RETRY_AFTER: Micros = 3600 * SECOND;
const MIN_SLOWED_GAP: Micros = SECOND / 20;
pub(super) const MAX_SLOWED_GAP: Micros = 15 * SECOND;
/// How often a waiting lookup checks whether a probe has ended.
const POLL: Micros = SECOND / 20;
/// A schedule is reset after this long without a request or a pause.
const RESET_AFTER: Micros = 600 * SECOND;

pub(super) fn micros(time: Duration) -> Micros {
    time.as_micros().try_into().unwrap_or(Micros::MAX)
}

fn is_default<T: Default + PartialEq>(value: &T) -> bool {
    *value == T::default()
}

/// The rate limiter's state for one server.
///
/// This struct is stored in Redis as JSON, so its field names are part of the stored format.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, rename_all = "camelCase")]
pub(in crate::client) struct Schedule {
    /// When the last request was sent.
    sent_at: Micros,
    /// The minimum time between two requests after a rate-limit response has slowed the client
    /// down. It is 0 if the client has returned to the configured rate.
    slowed_gap: Micros,
    /// When the last of the pauses that `streak` counts began.
    slowed_at: Micros,
    /// The number of pauses that the server has asked for since the last successful request. A
    /// server asks for a pause with a rate-limit response or a `Retry-After` header.
    streak: u32,
    paused_until: Micros,
    /// The time until which the pause is too long to wait for, so that lookups get
    /// `Slot::Throttled`. For example, `Retry-After: 100` sets this time 70 seconds ahead, because
    /// a lookup waits at most 30 seconds for a `Retry-After`.
    throttled_until: Micros,
    /// The time at which the current probe times out, or 0 if no probe is running. A probe is a
    /// single request that tests the server after a rate-limit response.
    probe_until: Micros,
    has_answered: bool,
    /// Release 807c92a stores the time of its last 503 here. This version keeps the value, so that
    /// the older version still notices repeated 503s if both versions share a Redis server.
    #[serde(skip_serializing_if = "is_default")]
    busy_at: Micros,
    /// True if a server error, such as a 503, caused the pause. False if a rate-limit response
    /// caused the pause.
    #[serde(skip_serializing_if = "is_default")]
    pub(super) is_down: bool,
    #[serde(skip_serializing_if = "is_default")]
    failures: ServerFailures,
    #[serde(skip_serializing_if = "is_default")]
    rate_cap: RateCap,
}

/// The schedule's response to a lookup that wants to send a request.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(in crate::client) enum Slot {
    /// Send the request now, and pass the ticket to `Schedule::report` afterwards.
    Go(Ticket),
    Wait(Duration),
    /// Do not send the request. The server's pause is too long to wait for.
    Throttled,
}

/// The state of the schedule at the time when a request was sent.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(in crate::client) struct Ticket {
    sent_at: Micros,
    capped_gap: Micros,
}

/// What the outcome of a request means for the rate limiter.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(in crate::client) enum Signal {
    Answer,
    /// A rate-limit response, with its `Retry-After` if it had one.
    SlowDown(Option<Duration>),
    /// A server error with this `Retry-After`.
    Down(Duration),
    /// HTTP status 503 without a `Retry-After`.
    Busy,
    /// A failure that may mean that the server is restarting, such as a refused connection. A 503
    /// is reported as `Busy` instead.
    Failure,
    /// An outcome that does not affect the rate.
    Nothing,
}

/// What the retry rules need to know about a server after a request.
#[derive(Clone, Copy, Default)]
pub(in crate::client) struct Feedback {
    /// The time until the server's pause ends.
    pub(in crate::client) pause: Duration,
    /// True if the server has just asked for a pause, but seems to be working, so that the client
    /// only needs to slow down. That is the case if the server has asked for only one pause since
    /// the last successful request.
    pub(in crate::client) is_settling: bool,
    /// The time to wait before a retry, if the request failed but a retry is likely to succeed. The
    /// lookup then retries even if it has used up the `retries` setting (see `failures.rs`).
    pub(in crate::client) extra_retry: Option<Duration>,
}

impl Schedule {
    /// Decides whether a request may be sent at the time `now`. If so, records the request as sent.
    ///
    /// The `gap` argument is the minimum time since the previous request. The `timeout` argument is
    /// the longest time that a request can take.
    pub(in crate::client) fn take_slot(
        &mut self,
        now: Micros,
        gap: Micros,
        timeout: Micros,
    ) -> Slot {
        let idle_since = self.sent_at.saturating_add(gap).max(self.paused_until);
        if now > idle_since.saturating_add(RESET_AFTER) {
            *self = Self::default();
        }
        if now < self.throttled_until {
            return Slot::Throttled;
        }
        let wait = self.wait(now, gap, 0);
        if !wait.is_zero() {
            return Slot::Wait(wait);
        }
        if now < self.probe_until {
            return Slot::Wait(Duration::from_micros(POLL));
        }
        self.sent_at = now;
        if self.streak > 0 {
            self.probe_until = now + timeout;
        }
        Slot::Go(Ticket { sent_at: now, capped_gap: self.rate_cap.gap() })
    }

    /// Returns how long a request must wait. The `ahead` argument is the number of requests that
    /// are before it in the queue.
    pub(super) fn wait(&self, now: Micros, gap: Micros, ahead: usize) -> Duration {
        let gap = self.current_gap(gap);
        let next = self.sent_at.saturating_add(gap).max(self.paused_until).saturating_sub(now);
        Duration::from_micros(next.saturating_add(gap.saturating_mul(ahead as u64)))
    }

    /// Updates the schedule with the outcome of a request.
    pub(in crate::client) fn report(
        &mut self,
        now: Micros,
        gap: Micros,
        ticket: Ticket,
        signal: Signal,
        lookup: &mut LookupFailures,
    ) -> Feedback {
        let mut back_off = None;
        match signal {
            Signal::Answer => {
                let silence = self.failures.silence(now);
                self.rate_cap.note_answer(ticket.sent_at, gap, lookup.wasted, silence);
                self.failures.note_answer(*lookup);
            }
            Signal::Busy | Signal::Failure if self.has_answered => {
                let is_503 = signal == Signal::Busy;
                if is_503 {
                    self.rate_cap.note_503(now, ticket.capped_gap);
                    let cost = gap.max(ticket.capped_gap).max(1);
                    if let Some(extra) = self.failures.charge_503(cost, lookup) {
                        self.rate_cap.lower(gap, extra);
                    }
                }
                back_off = self.failures.note_failure(now, self.current_gap(gap), lookup);
                let pause = self.failures.pause_after_503(now, *lookup);
                if let Some(pause) = pause.filter(|_| is_503 && back_off.is_some()) {
                    self.pause_for(now, pause, signal);
                }
            }
            Signal::SlowDown(Some(asked)) | Signal::Down(asked) => {
                self.pause_for(now, micros(asked).min(MAX_RETRY_AFTER), signal)
            }
            _ => {}
        }
        self.has_answered |= signal == Signal::Answer;
        // If eight requests are in flight and all get a 429, only the first reply starts a pause.
        if ticket.sent_at > self.slowed_at {
            self.probe_until = 0;
            match signal {
                Signal::Answer => self.speed_up(gap),
                Signal::SlowDown(_) | Signal::Down(_) => self.slow_down(now, gap, signal, lookup),
                _ => {}
            }
        }
        let asks_for_pause = matches!(signal, Signal::SlowDown(_) | Signal::Down(_));
        let is_settling = asks_for_pause && self.has_answered && self.streak == 1;
        let extra_retry = back_off.map(Duration::from_micros);
        Feedback { pause: self.pause_left(now), is_settling, extra_retry }
    }

    /// Returns the minimum time between two requests, given the time at the configured rate.
    pub(in crate::client) fn current_gap(&self, gap: Micros) -> Micros {
        gap.max(self.slowed_gap).max(self.rate_cap.gap())
    }

    pub(super) fn pause_left(&self, now: Micros) -> Duration {
        Duration::from_micros(self.paused_until.saturating_sub(now))
    }

    /// Returns true during a pause that the server asked for, with a rate-limit response or a
    /// `Retry-After` header. Returns false if the client itself chose to pause after repeated 503s.
    pub(super) fn is_paused_by_server(&self, now: Micros) -> bool {
        now < self.paused_until && !(self.is_down && self.streak == 0)
    }

    /// Returns true if the server sent an error with `Retry-After`, and sent another such error
    /// when the client retried after the pause.
    pub(super) fn is_still_down(&self) -> bool {
        self.is_down && self.streak >= 2
    }

    fn speed_up(&mut self, gap: Micros) {
        let shortened = self.slowed_gap - self.slowed_gap.div_ceil(20);
        (self.streak, self.slowed_gap) = (0, if shortened > gap { shortened } else { 0 });
    }

    fn slow_down(&mut self, now: Micros, gap: Micros, signal: Signal, lookup: &mut LookupFailures) {
        self.is_down = matches!(signal, Signal::Down(_));
        // A server may send an error with `Retry-After` to every request for one domain. So the
        // errors of one lookup halve the rate only once.
        let is_repeat = self.is_down && std::mem::replace(&mut lookup.has_caused_pause, true);
        if self.streak == 0 && !is_repeat {
            let doubled = gap.max(self.slowed_gap).saturating_mul(2);
            self.slowed_gap = doubled.clamp(MIN_SLOWED_GAP, MAX_SLOWED_GAP);
        }
        let pause = (FIRST_PAUSE << self.streak.min(16)).min(MAX_PAUSE);
        let limit =
            if self.has_answered { MAX_WAITED_PAUSE } else { MAX_WAITED_PAUSE_BEFORE_AN_ANSWER };
        self.pause(now + pause, if pause > limit { now + pause } else { 0 });
        (self.streak, self.slowed_at) = (self.streak.saturating_add(1), now);
    }

    fn pause_for(&mut self, now: Micros, length: Micros, cause: Signal) {
        let until = now + length;
        if until > self.paused_until {
            self.is_down = !matches!(cause, Signal::SlowDown(_));
        }
        self.pause(until, until.saturating_sub(MAX_WAITED_RETRY_AFTER));
    }

    fn pause(&mut self, until: Micros, throttled_until: Micros) {
        self.paused_until = self.paused_until.max(until);
        self.throttled_until = self.throttled_until.max(throttled_until);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const START: Micros = 1_000_000 * SECOND;
    const LATENCY: Micros = SECOND / 100;

    /// Simulates eight parallel lookups, and returns the time in seconds at which each request is
    /// sent. `reply(n)` is the server's reaction to request number `n`.
    ///
    /// The simulation stops after `count` requests, or when the schedule returns `Slot::Throttled`.
    fn sent(gap: Micros, count: usize, reply: impl Fn(usize) -> Signal) -> Vec<f64> {
        let (mut schedule, mut sent, mut in_flight) = (Schedule::default(), Vec::new(), Vec::new());
        for now in (START..).step_by(1000) {
            for (ticket, signal) in in_flight
                .extract_if(.., |(ticket, _): &mut (Ticket, Signal)| {
                    now >= ticket.sent_at + LATENCY
                })
            {
                schedule.report(now, gap, ticket, signal, &mut LookupFailures::default());
            }
            if in_flight.len() == 8 {
                continue;
            }
            match schedule.take_slot(now, gap, 15 * SECOND) {
                Slot::Go(ticket) if sent.len() < count => {
                    in_flight.push((ticket, reply(sent.len())));
                    sent.push((now - START) as f64 / SECOND as f64);
                }
                Slot::Wait(_) => {}
                _ => break,
            }
        }
        sent
    }

    fn gaps(sent: &[f64]) -> Vec<f64> {
        sent.windows(2).map(|pair| ((pair[1] - pair[0]) * 10.0).round() / 10.0).collect()
    }

    #[test]
    fn lookups_wait_fifteen_seconds_for_a_server_that_only_throttles() {
        assert_eq!(gaps(&sent(SECOND / 2, 99, |_| Signal::SlowDown(None))), [1.0, 2.0, 4.0, 8.0]);
    }

    #[test]
    fn requests_that_were_in_flight_together_cause_one_pause() {
        let sent = sent(1000, 99, |_| Signal::SlowDown(None));
        assert_eq!((sent.len(), gaps(&sent[7..])), (12, vec![1.0, 2.0, 4.0, 8.0]));
    }

    #[test]
    fn lookups_wait_a_minute_for_a_server_that_has_answered() {
        let sent =
            sent(SECOND / 2, 99, |n| if n == 0 { Signal::Answer } else { Signal::SlowDown(None) });
        assert_eq!(gaps(&sent), [0.5, 1.0, 2.0, 4.0, 8.0, 16.0, 32.0]);
    }

    #[test]
    fn the_503s_of_single_lookups_pause_nothing() {
        let busy_at = |busy: fn(usize) -> bool| {
            gaps(&sent(SECOND / 2, 8, |n| if busy(n) { Signal::Busy } else { Signal::Answer }))
        };
        assert_eq!(busy_at(|n| n == 1), [0.5; 7]);
        assert_eq!(busy_at(|_| true), [0.5; 7]);
        assert_eq!(busy_at(|n| n == 1 || n == 3), [0.5; 7]);
    }

    #[test]
    fn a_server_that_turns_to_answering_only_503_is_asked_less_and_less_often() {
        let sent = sent(SECOND / 2, 9, |n| if n == 0 { Signal::Answer } else { Signal::Busy });
        assert_eq!(gaps(&sent), [0.5, 0.5, 0.5, 0.5, 0.8, 1.1, 1.7, 2.6]);
    }

    #[test]
    fn a_schedule_keeps_the_field_that_only_an_older_version_uses() {
        let schedule: Schedule = serde_json::from_str(r#"{"busyAt": 7}"#).unwrap();
        assert_eq!(serde_json::to_value(schedule).unwrap()["busyAt"], 7);
    }

    #[test]
    fn the_rate_recovers_slowly() {
        let sent =
            sent(SECOND / 2, 20, |n| if n == 0 { Signal::SlowDown(None) } else { Signal::Answer });
        let gaps = gaps(&sent);
        assert_eq!([gaps[0], gaps[5], gaps[10], gaps[15]], [1.0, 0.8, 0.6, 0.5]);
    }

    #[test]
    fn a_pause_lasts_for_the_longer_of_retry_after_and_the_back_off() {
        let asked = |n: usize| Signal::SlowDown(Some(Duration::from_secs([5, 0, 31][n])));
        assert_eq!(gaps(&sent(SECOND / 2, 99, asked)), [5.0, 2.0]);
    }
}
