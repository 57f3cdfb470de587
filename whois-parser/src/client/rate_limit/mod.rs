//! The rate limiter. It makes each lookup wait for a slot, which is the time at which one request
//! may be sent to a server.
//!
//! Before a lookup waits in a server's queue, it estimates the length of the wait. If the reply
//! would arrive after the lookup's deadline, the lookup fails immediately (load shedding). This
//! keeps the queue short for lookups that can still succeed.

mod failures;
mod queue;
mod rate_cap;
mod rates;
#[cfg(feature = "redis")]
mod redis_store;
mod schedule;
mod store;

use super::config::Config;
use super::error::Error;
use super::transport::endpoint::Endpoint;
use super::transport::{Deadline, RedisPool};
use queue::Queues;
use rates::Rates;
use schedule::micros;
use std::sync::Arc;
use std::time::Duration;
use store::{LocalSchedules, ScheduleStore};

pub(super) use failures::LookupFailures;
#[cfg(test)]
pub(super) use schedule::Schedule;
pub(super) use schedule::{Feedback, Micros, Signal, Slot, Ticket};

/// The longest configured time between requests for which `lookup_many` extends deadlines.
///
/// `lookup_many` normally extends a lookup's deadline by the time spent waiting for the rate
/// limiter. If the configured rate is below one request a minute, the deadline is not extended,
/// because a lookup could wait for hours.
const MAX_UNTIMED_GAP: Micros = 60_000_000;
/// If a server is still down after its `Retry-After`, a lookup waits again only for a pause of up
/// to this length. For a longer pause, the lookup uses its fallback, such as WHOIS instead of RDAP.
const SHORT_PAUSE: Duration = Duration::from_secs(5);

pub(super) struct RateLimiter {
    rates: Rates,
    queues: Queues,
    timeout: Duration,
    store: Box<dyn ScheduleStore>,
}

/// The permission to send one request. After the request, call `report` with the outcome.
#[must_use]
pub(super) struct Permit<'a> {
    limiter: &'a RateLimiter,
    deadline: &'a Deadline,
    server: String,
    gap: Micros,
    ticket: Ticket,
}

/// The reason why a lookup may not send its request.
pub(super) enum NoSlot {
    /// Requests are paused because the server sent a rate-limit response. The field is the time
    /// left in the pause.
    Paused(Duration),
    /// Requests are paused because the server sent errors, such as 503. The field is the time left
    /// in the pause.
    Down(Duration),
    /// The lookup would miss its deadline if it waited for the rate limiter. The field is the
    /// expected length of the wait.
    Late(Duration),
}

impl RateLimiter {
    pub(super) fn new(config: &Config, redis: Option<Arc<RedisPool>>) -> Result<Self, Error> {
        let store: Box<dyn ScheduleStore> = match redis {
            #[cfg(feature = "redis")]
            Some(redis_pool) => Box::new(redis_store::RedisSchedules::new(redis_pool)),
            _ => Box::new(LocalSchedules::new()),
        };
        Ok(Self {
            rates: Rates::new(config)?,
            queues: Queues::default(),
            timeout: config.timeout,
            store,
        })
    }

    pub(super) fn check_access(&self) -> Result<(), Error> {
        self.store.check_access()
    }

    /// Waits until the rate limit allows a request to `endpoint`.
    ///
    /// Fails if the wait would leave too little time to receive the reply before the deadline. Also
    /// fails if requests to the server are paused for too long, for example by `Retry-After: 3600`.
    pub(super) fn wait<'a>(
        &'a self,
        endpoint: &Endpoint,
        deadline: &'a Deadline,
        failures: LookupFailures,
    ) -> Result<Permit<'a>, NoSlot> {
        let server = endpoint.server();
        let gap = micros(self.rates.gap(endpoint).mul_f64(self.store.gap_factor()));
        let position = self.queues.join(&server);
        let forecast = || {
            let (schedule, now) = self.store.last_seen(&server);
            (schedule.wait(now, gap, position.ahead), schedule.pause_left(now), schedule.is_down)
        };
        let no_slot = || match forecast() {
            (wait, Duration::ZERO, _) => NoSlot::Late(wait),
            (_, pause, true) => NoSlot::Down(pause),
            (_, pause, false) => NoSlot::Paused(pause),
        };
        // A lookup waits only if it will still have time for the reply afterwards. It needs as long
        // as the server's recent replies took, plus the deadline's margin.
        //
        // In `lookup_many`, a lookup needs only the margin. A lookup that fails early is replaced
        // immediately by the next domain's lookup, which would fail early too. One short pause
        // would then fail all the user's domains.
        let reply_time =
            || if deadline.is_in_a_list() { Duration::ZERO } else { position.reply_time() };
        let reserve = || reply_time() + deadline.margin();
        let can_wait = |time: Duration| time.is_zero() || time + reserve() < deadline.left();
        // A lookup waits through a server's first `Retry-After`, and through the client's own
        // back-off after 503s. The server may be back in seconds, and WHOIS may be throttled or
        // return less data.
        let can_fall_back = |pause: Duration| pause > SHORT_PAUSE && deadline.has_fallback();
        let is_untimed = deadline.is_in_a_list() && gap <= MAX_UNTIMED_GAP;

        // If an async lookup has already waited for a thread, it must have time left for the reply
        // as well as the margin. Otherwise an overloaded client would use all its threads for
        // requests whose replies arrive too late.
        let needed = if deadline.has_waited_for_thread() { reserve() } else { deadline.margin() };
        if deadline.left() <= needed || !(is_untimed || can_wait(forecast().0)) {
            return Err(no_slot());
        }
        let queue_wait = deadline.start_queue_wait();
        if !position.reach_front(|| queue_wait.left(reserve())) {
            return Err(no_slot());
        }
        drop(queue_wait);
        let slow_reply = micros(position.reply_time());
        while !deadline.is_abandoned() {
            let (mut slot, mut pause, mut is_still_down) = (Slot::Throttled, Duration::ZERO, false);
            let mut is_paused_by_server = false;
            self.store.update(&server, deadline, &mut |schedule, now| {
                let gap = failures.gap_before_retry(schedule.current_gap(gap), slow_reply);
                slot = schedule.take_slot(now, gap, micros(self.timeout));
                (pause, is_still_down) = (schedule.pause_left(now), schedule.is_still_down());
                is_paused_by_server = schedule.is_paused_by_server(now);
            });
            match slot {
                Slot::Go(ticket) => {
                    deadline.note_request();
                    let server = server.clone();
                    return Ok(Permit { limiter: self, deadline, server, gap, ticket });
                }
                _ if is_still_down && can_fall_back(pause) => break,
                Slot::Wait(time) if is_untimed && !is_paused_by_server => {
                    let _queue_wait = deadline.start_queue_wait();
                    std::thread::sleep(time);
                }
                Slot::Wait(time) if can_wait(time) => std::thread::sleep(time),
                Slot::Wait(_) | Slot::Throttled => break,
            }
        }
        Err(no_slot())
    }
}

impl Permit<'_> {
    /// Records how long the server took to reply, so that later lookups can estimate whether they
    /// have time for a request.
    ///
    /// Do not call this after a timeout, because no reply arrived that could be measured.
    pub(super) fn note_reply_time(&self, time: Duration) {
        self.limiter.queues.note_reply(&self.server, time);
    }

    pub(super) fn report(self, signal: Signal, failures: &mut LookupFailures) -> Feedback {
        let (mut feedback, before) = (Feedback::default(), *failures);
        self.limiter.store.update(&self.server, self.deadline, &mut |schedule, now| {
            // A shared store runs this closure again if another process changed the schedule.
            *failures = before;
            feedback = schedule.report(now, self.gap, self.ticket, signal, failures);
        });
        feedback
    }
}
