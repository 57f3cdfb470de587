//! A circuit breaker, which skips a server that keeps failing, and tries the server again later.
//!
//! After three lookups in a row have failed at a server, the client stops contacting that server
//! for a while (a "pause"). When the pause ends, one lookup is sent as a test (a "probe"). If the
//! probe fails too, the next pause is twice as long.
//!
//! During a pause, a lookup normally skips the server immediately. The lookup waits for the pause
//! to end only if all of these are true:
//!
//! - The server is the lookup's main server. A lookup does not wait for a second server that only
//!   adds details, such as the server of the domain's registrar.
//! - The server has been reachable before.
//! - The pause is at most eight seconds long.
//!
//! A lookup waits during a short pause because a lookup that skips the server fails instantly.
//! Without the wait, thousands of lookups could fail during an outage of one second.
//!
//! Each process has its own circuit breaker, even if the processes share a Redis server. The reason
//! is that one process may have a network fault that the other processes do not have.

use super::attempt::Origin;
use crate::client::config::Protocol;
use crate::client::error::Error;
use crate::client::notices::{Notice, Notices};
use crate::client::transport::Deadline;
use crate::client::transport::endpoint::Endpoint;
use std::collections::HashMap;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

/// The number of failed lookups in a row after which the client skips a server.
const MAX_FAILURES: u32 = 3;
/// If a server has worked before and now returns HTTP status 500, the client skips it after this
/// number of failed lookups in a row, instead of after `MAX_FAILURES`.
///
/// The limit is high because some working servers always return 500 for certain domains. The user's
/// list may have many of those domains next to each other.
const MAX_INTERNAL_ERRORS: u32 = 32;
const FIRST_PAUSE: Duration = Duration::from_secs(1);
/// The longest pause that a lookup waits for. During a longer pause, the lookup skips the server.
///
/// If the client has never reached a server, that server's first pause has this length too, instead
/// of `FIRST_PAUSE`.
const MAX_WAITED_PAUSE: Duration = Duration::from_secs(8);
const MAX_PAUSE: Duration = Duration::from_secs(64);
const POLL: Duration = Duration::from_millis(25);

/// What the final outcome of a lookup, after its retries, says about the server.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Health {
    Healthy,
    /// The server returned HTTP status 500.
    InternalErrors,
    /// The server is reachable, but it broke the connection, refused the query or is unavailable.
    Failing,
    /// The server cannot be reached, or does not reply.
    Dead,
    /// The server was not contacted.
    Unknown,
}

type Key = (Protocol, String);

pub(super) struct Breaker {
    servers: Mutex<HashMap<Key, Circuit>>,
    notices: Arc<Notices>,
}

/// The breaker's state for one server.
#[derive(Default)]
pub(super) struct Circuit {
    failures: u32,
    last_cause: String,
    in_flight: u32,
    has_answered: bool,
    is_reachable: bool,
    was_reported: bool,
    outage: Option<Outage>,
}

struct Outage {
    since: Instant,
    pause: Duration,
    has_probe: bool,
}

#[derive(Debug, PartialEq)]
pub(super) enum Decision {
    Send,
    Probe,
    Wait,
    Skip(String),
}

/// The circuit breaker's permission for one lookup to contact a server. The breaker counts the
/// lookup as in flight until the `Admission` is dropped.
pub(super) struct Admission<'a> {
    breaker: &'a Breaker,
    key: Key,
    is_probe: bool,
}

impl Breaker {
    pub(super) fn new(notices: Arc<Notices>) -> Self {
        Self { servers: Mutex::default(), notices }
    }

    pub(super) fn admit(
        &self,
        endpoint: &Endpoint,
        origin: Origin,
        deadline: &Deadline,
    ) -> Result<Admission<'_>, Error> {
        let key = (endpoint.protocol(), endpoint.server());
        // In `lookup_many`, the wait for a paused server does not count toward the deadline. Any
        // other lookup waits only during the first half of its deadline, to leave time for the
        // other protocol (RDAP or WHOIS).
        let can_wait = || deadline.is_in_a_list() || deadline.is_half_left();
        let _queue_wait = deadline.start_queue_wait();
        loop {
            let (decision, retry_after) = {
                let (mut servers, now) = (self.lock(), Instant::now());
                let circuit = servers.entry(key.clone()).or_default();
                (circuit.enter(now, origin), circuit.pause_left(now))
            };
            match decision {
                Decision::Wait if can_wait() => std::thread::sleep(POLL),
                Decision::Wait => return Err(deadline.too_short(key.1, retry_after)),
                Decision::Skip(cause) => {
                    return Err(Error::Skipped { server: key.1, cause, retry_after });
                }
                _ => {
                    return Ok(Admission {
                        breaker: self,
                        key,
                        is_probe: decision == Decision::Probe,
                    });
                }
            }
        }
    }

    fn lock(&self) -> MutexGuard<'_, HashMap<Key, Circuit>> {
        self.servers.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Admission<'_> {
    pub(super) fn report(self, health: Health, error: Option<&Error>) {
        let cause = error.map_or("it refuses to answer".to_owned(), Error::to_string);
        let mut servers = self.breaker.lock();
        let circuit = servers.entry(self.key.clone()).or_default();
        circuit.note(Instant::now(), health, cause, self.is_probe);
        if circuit.outage.is_some() && !std::mem::replace(&mut circuit.was_reported, true) {
            let (server, cause) = (self.key.1.clone(), circuit.last_cause.clone());
            self.breaker.notices.add(Notice::ServerDown { server, cause });
        }
    }
}

impl Drop for Admission<'_> {
    fn drop(&mut self) {
        self.breaker.lock().entry(self.key.clone()).or_default().leave(self.is_probe);
    }
}

impl Circuit {
    pub(super) fn enter(&mut self, now: Instant, origin: Origin) -> Decision {
        // If the server has never been reachable and one lookup has failed, the lookups in flight
        // will probably time out too. Count them as failures now, so that new lookups skip the
        // server instead of waiting for a timeout as well.
        let seems_dead = !self.is_reachable
            && self.failures > 0
            && self.failures.saturating_add(self.in_flight) >= MAX_FAILURES;
        let is_worth_waiting_for = origin != Origin::Referral && self.is_reachable;
        let decision = match &mut self.outage {
            None if !seems_dead => Decision::Send,
            Some(outage) if now >= outage.since + outage.pause && !outage.has_probe => {
                outage.has_probe = true;
                Decision::Probe
            }
            Some(outage) if is_worth_waiting_for && outage.pause <= MAX_WAITED_PAUSE => {
                return Decision::Wait;
            }
            _ => return Decision::Skip(self.last_cause.clone()),
        };
        self.in_flight += 1;
        decision
    }

    fn pause_left(&self, now: Instant) -> Option<Duration> {
        let outage = self.outage.as_ref()?;
        (outage.since + outage.pause).checked_duration_since(now)
    }

    pub(super) fn leave(&mut self, is_probe: bool) {
        self.in_flight -= 1;
        if let Some(outage) = self.outage.as_mut().filter(|_| is_probe) {
            outage.has_probe = false;
        }
    }

    pub(super) fn note(&mut self, now: Instant, health: Health, cause: String, is_probe: bool) {
        self.has_answered |= health == Health::Healthy;
        self.is_reachable |= !matches!(health, Health::Dead | Health::Unknown);
        let limit = match health {
            Health::Unknown => return,
            Health::Healthy => {
                (self.failures, self.outage) = (0, None);
                return;
            }
            Health::InternalErrors if self.has_answered => MAX_INTERNAL_ERRORS,
            _ => MAX_FAILURES,
        };
        self.failures = self.failures.saturating_add(1);
        self.last_cause = cause;
        let pause = match &self.outage {
            Some(outage) if is_probe => (outage.pause * 2).min(MAX_PAUSE),
            // This lookup was already in flight when the outage began, so it does not extend the
            // pause.
            Some(_) => return,
            None if self.failures < limit => return,
            None if self.is_reachable => FIRST_PAUSE,
            None => MAX_WAITED_PAUSE,
        };
        self.outage = Some(Outage { since: now, pause, has_probe: is_probe });
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Simulates one lookup each second for a minute. The `health` closure returns the server's
    /// health at a given second.
    ///
    /// Returns a list of the seconds at which a lookup contacted the server. Also returns the first
    /// second at which a lookup skipped the server.
    fn asked(origin: Origin, health: impl Fn(u64) -> Health) -> (Vec<u64>, Option<u64>) {
        let (mut circuit, start) = (Circuit::default(), Instant::now());
        let (mut asked, mut refused) = (Vec::new(), None);
        for second in 0..60 {
            let now = start + Duration::from_secs(second);
            match circuit.enter(now, origin) {
                Decision::Wait => {}
                Decision::Skip(_) => refused = refused.or(Some(second)),
                decision => {
                    asked.push(second);
                    circuit.note(now, health(second), String::new(), decision == Decision::Probe);
                    circuit.leave(decision == Decision::Probe);
                }
            }
        }
        (asked, refused)
    }

    #[test]
    fn a_dead_server_is_probed_ever_less_often() {
        let dead = |_| Health::Dead;
        assert_eq!(asked(Origin::Directory, dead), (vec![0, 1, 2, 10, 26, 58], Some(3)));
    }

    #[test]
    fn only_a_registry_that_is_reachable_is_waited_for() {
        let failing = |_| Health::Failing;
        assert_eq!(asked(Origin::Directory, failing), (vec![0, 1, 2, 3, 5, 9, 17, 33], Some(18)));
        assert_eq!(asked(Origin::Referral, failing).1, Some(4));
    }

    #[test]
    fn adjacent_domains_with_status_500_do_not_fail_the_others() {
        let some = |second| {
            if (1..30).contains(&second) { Health::InternalErrors } else { Health::Healthy }
        };
        assert_eq!(asked(Origin::Directory, some), ((0..60).collect(), None));
    }

    #[test]
    fn new_lookups_skip_a_hanging_server_after_its_first_timeout() {
        let (mut circuit, now) = (Circuit::default(), Instant::now());
        assert!((0..3).all(|_| circuit.enter(now, Origin::Referral) == Decision::Send));
        circuit.note(now, Health::Dead, "silent".to_owned(), false);
        circuit.leave(false);
        assert_eq!(circuit.enter(now, Origin::Referral), Decision::Skip("silent".to_owned()));
    }

    #[test]
    fn an_answer_ends_the_outage() {
        let back = |second| if second < 5 { Health::Dead } else { Health::Healthy };
        assert_eq!(asked(Origin::Referral, back).0[..6], [0, 1, 2, 10, 11, 12]);
    }
}
