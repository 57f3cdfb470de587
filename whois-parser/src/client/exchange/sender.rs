//! Sends a query to one server, with the circuit breaker, the rate limit, redirects and retries.

use super::attempt::Origin;
use super::breaker::{Breaker, Health};
use super::outcome::Class;
use super::redirects::{redirect_target, reject_unrelated_404};
use super::retries::Retries;
use crate::client::answer::Delivery;
use crate::client::config::Config;
use crate::client::error::Error;
use crate::client::notices::Notices;
use crate::client::rate_limit::{LookupFailures, NoSlot, Permit, RateLimiter, Signal};
use crate::client::transport::endpoint::Endpoint;
use crate::client::transport::{Access, Deadline, Reply, Transport};
use std::sync::Arc;
use std::time::{Duration, Instant};

const MAX_REDIRECTS: usize = 5;
/// A socket's timeout can expire up to this much too early.
const CLOCK_SLACK: Duration = Duration::from_millis(10);

pub(super) struct Sender {
    transport: Transport,
    rate_limiter: RateLimiter,
    breaker: Breaker,
    /// The hosts and ports in the user's settings. They may be private addresses.
    named: Vec<(String, u16)>,
    allows_private: bool,
    timeout: Duration,
}

/// The reason why `Sender::send` gave up on a request. The caller does not retry in these cases.
enum Stopped {
    /// The rate limiter has paused requests to the server, and the lookup will not wait for the
    /// pause to end.
    ///
    /// The first field is the time left in the pause. The second field is the cause:
    /// `Class::RateLimited` for a rate limit, or `Class::Maintenance` for server errors.
    Paused(Duration, Class),
    /// The lookup has too little time left before its deadline. This does not count as a failure of
    /// the server.
    Late(Error),
    BadRedirect(Error),
}

impl Sender {
    pub(super) fn new(
        config: &Config,
        rate_limiter: RateLimiter,
        named: Vec<(String, u16)>,
        notices: Arc<Notices>,
    ) -> Result<Self, Error> {
        let (transport, breaker) = (Transport::new(config)?, Breaker::new(notices));
        let (allows_private, timeout) = (config.allow_private_referrals, config.timeout);
        Ok(Self { transport, rate_limiter, breaker, named, allows_private, timeout })
    }

    /// Sends a request, and retries it if [`Class::policy`] allows a retry for the result.
    ///
    /// The `setting` argument is the number of retries that the user configured. The `judge`
    /// closure parses a reply, and returns the parsed value and the reply's [`Class`].
    ///
    /// Returns the parsed value and the class of the last reply, and the earliest time at which the
    /// client may contact the server again.
    pub(super) fn ask<T>(
        &self,
        (endpoint, origin): (&Endpoint, Origin),
        setting: u8,
        deadline: &Deadline,
        judge: impl Fn(Reply) -> Result<(T, Class), Error>,
    ) -> Result<(T, Class, Instant), Error> {
        let admission = self.breaker.admit(endpoint, origin, deadline)?;
        let (mut retries, mut failures) = (Retries::default(), LookupFailures::new(setting));
        let mut last = None;
        let (outcome, pause) = loop {
            let (permit, reply) = match self.send(endpoint, origin, deadline, failures) {
                Ok(sent) => sent,
                Err(Stopped::Paused(pause, class)) => {
                    let unsent = || Ok((judge(Reply::unsent())?.0, class));
                    break (last.unwrap_or_else(unsent), pause);
                }
                Err(Stopped::Late(error)) => break (last.ok_or(error)?, Duration::ZERO),
                Err(Stopped::BadRedirect(error)) => return Err(error),
            };
            let retry_after = reply.as_ref().map_or_else(Error::retry_after, |r| r.retry_after);
            // Some healthy servers end every answer with a TCP reset. So a server that sent text
            // before the reset is not reported to the circuit breaker as failing.
            let sent_text = reply.as_ref().is_ok_and(|reply| reply.delivery != Delivery::Whole);
            let outcome = reply.and_then(&judge);
            let class = outcome.as_ref().map_or_else(Class::of_error, |(_, class)| *class);
            let policy = class.with_retry_after(retry_after).policy();
            let mut server = permit.report(policy.signal, &mut failures);
            // If a request breaks in a proxy's tunnel, the retry asks the proxy to forward the
            // request without a tunnel. This retry is made even if `retries` is 0, because some
            // proxies break every plain HTTP request in a tunnel.
            let is_first_reset = last.is_none() && matches!(outcome, Err(Error::Reset { .. }));
            if setting == 0 && is_first_reset && self.transport.may_forward(endpoint) {
                last = Some(outcome);
                continue;
            }
            // A lookup makes no extra retries in two cases:
            //
            // - The server is optional, such as a registrar's server, so the lookup can succeed
            //   without it. A 503 is an exception, because a 503 may be a rate limit.
            // - Half of the deadline has passed. The second half is kept for a fallback, such as
            //   WHOIS after RDAP.
            let is_optional = origin == Origin::Referral && class != Class::Overloaded;
            server.extra_retry.take_if(|_| is_optional || !deadline.is_half_left());
            // In `lookup_many`, the wait before a retry does not count toward the deadline if the
            // server is likely to recover. Otherwise the first lookups to hit a strict rate limit
            // would miss their deadlines before the client has found the right rate.
            let _queue_wait = server.extra_retry.map(|_| deadline.start_queue_wait());
            let back_off = retries.next(setting, policy.is_retried, server);
            if !back_off.is_some_and(|time| deadline.sleep(time.min(deadline.left() / 2))) {
                let health = if sent_text { Health::Healthy } else { policy.health };
                admission.report(health, outcome.as_ref().err());
                break (outcome, server.pause);
            }
            last = Some(outcome);
        };
        let (value, class) = outcome.map_err(|error| error.with_pause(pause))?;
        Ok((value, class, Instant::now() + pause))
    }

    /// Sends one request, and follows its redirects.
    ///
    /// Waiting for the rate limiter does not use up the request's timeout, but it does use up the
    /// lookup's deadline. (`lookup_many` usually extends the deadline by the length of the wait.)
    fn send<'a>(
        &'a self,
        first: &Endpoint,
        origin: Origin,
        deadline: &'a Deadline,
        failures: LookupFailures,
    ) -> Result<(Permit<'a>, Result<Reply, Error>), Stopped> {
        let (mut endpoint, mut left, mut redirects) = (first.clone(), self.timeout, 0);
        while redirects <= MAX_REDIRECTS {
            let permit = self.rate_limiter.wait(&endpoint, deadline, failures);
            let permit = permit.map_err(|no_slot| match no_slot {
                NoSlot::Paused(pause) => Stopped::Paused(pause, Class::RateLimited(None)),
                NoSlot::Down(pause) => Stopped::Paused(pause, Class::Maintenance(pause)),
                NoSlot::Late(wait) => {
                    Stopped::Late(deadline.too_short(endpoint.server(), Some(wait)))
                }
            })?;
            let (start, had_enough_time) = (Instant::now(), deadline.is_half_left());
            let access = self.access(&endpoint, first, origin);
            let mut reply = self.transport.send(&endpoint, access, left.min(deadline.left()));
            if matches!(reply, Err(Error::Exhausted { .. }))
                && self.transport.wait_for_descriptors(deadline)
            {
                permit.report(Signal::Nothing, &mut LookupFailures::default());
                continue;
            }
            left = left.saturating_sub(start.elapsed());
            if reply.is_ok() {
                permit.note_reply_time(start.elapsed());
            } else if deadline.left() < CLOCK_SLACK {
                // A missed deadline counts as a failure of the server only if the server had at
                // least half of the deadline to reply.
                if !had_enough_time {
                    permit.report(Signal::Nothing, &mut LookupFailures::default());
                    return Err(Stopped::Late(deadline.missed(endpoint.server())));
                }
                reply = Err(deadline.missed(endpoint.server()));
            }
            let Some(location) = reply.as_ref().ok().and_then(Reply::redirect) else {
                let reply = reply.and_then(|reply| reject_unrelated_404(reply, &endpoint, first));
                return Ok((permit, reply));
            };
            permit.report(Signal::Answer, &mut LookupFailures::default());
            endpoint = redirect_target(first, &endpoint, location).map_err(Stopped::BadRedirect)?;
            redirects += 1;
        }
        let what = format!("more than {MAX_REDIRECTS} redirects");
        Err(Stopped::BadRedirect(Error::bad_reply(&first.server(), what)))
    }

    /// Decides whether `endpoint` may have a private IP address.
    ///
    /// By default, a server may have a private address only if the user chose that server. Without
    /// this rule, a remote server could redirect or refer the client to a service in the user's own
    /// network (SSRF).
    fn access(&self, endpoint: &Endpoint, first: &Endpoint, origin: Origin) -> Access {
        let address = endpoint.host_and_port();
        let is_named = self.named.iter().any(|(host, port)| (host.as_str(), *port) == address);
        let is_users_choice = origin == Origin::User && address == first.host_and_port();
        if self.allows_private || is_named || is_users_choice {
            Access::Any
        } else {
            Access::PublicOnly
        }
    }
}
