//! Tests the rate limiter, the retry rules and the circuit breaker together, by simulating lookups
//! of a list of domains.
//!
//! The servers and the clock are simulated, so the tests do not sleep. Random behaviour comes from
//! a fixed seed, so the results are repeatable.

use super::attempt::Origin;
use super::breaker::{Circuit, Decision};
use super::outcome::Class;
use super::retries::Retries;
use crate::client::rate_limit::{LookupFailures, Micros, Schedule, Slot, Ticket};
use std::collections::VecDeque;
use std::ops::Range;
use std::time::{Duration, Instant};

const SECOND: f64 = 1e6;
const EPOCH: Micros = 1 << 40;
const DOMAINS: usize = 300;

#[derive(Clone, Debug)]
struct Setup {
    jobs: usize,
    retries: u8,
    rate: f64,
    latency: Range<Micros>,
    /// A token bucket, as in nginx's `limit_req`: its rate and its size.
    limit: Option<(f64, f64)>,
    limit_reply: Class,
    /// If true, the server queues a burst of requests and answers them at the allowed rate, like
    /// nginx without `nodelay`.
    delays_bursts: bool,
    /// How many tokens a rejected request removes from the token bucket in `limit`. The number of
    /// tokens can become negative, down to -3.
    penalty: f64,
    /// A rate limit with a fixed window. For example, `(30.0, 20)` allows 20 requests in each
    /// period of 30 seconds.
    quota: Option<(f64, usize)>,
    /// How much stricter the rate limit becomes after 150 requests. For example, 2.0 halves the
    /// allowed rate. This simulates other clients that start to share the rate limit.
    tightening: f64,
    error_share: f64,
    /// If true, every second request gets a 503. This simulates a load balancer in front of two
    /// machines, one of which is broken.
    alternates: bool,
    /// With `Some(n)`, every `n`th domain is a "bad domain", for which the server always sends
    /// `bad_reply`.
    bad_every: Option<usize>,
    /// These adjacent domains always get `bad_reply` too.
    bad_run: Range<usize>,
    bad_reply: Class,
    /// When the server is down, in seconds from the start of the simulation.
    outage: Range<f64>,
    outage_reply: Class,
}

const HEALTHY: Setup = Setup {
    jobs: 8,
    retries: 2,
    rate: 10.0,
    latency: 5_000..40_000,
    limit: None,
    limit_reply: Class::Overloaded,
    delays_bursts: false,
    penalty: 0.0,
    quota: None,
    tightening: 1.0,
    error_share: 0.0,
    alternates: false,
    bad_every: None,
    bad_run: 0..0,
    bad_reply: Class::Overloaded,
    outage: 0.0..0.0,
    outage_reply: Class::Overloaded,
};

impl Setup {
    fn is_bad(&self, domain: usize) -> bool {
        self.bad_run.contains(&domain)
            || self.bad_every.is_some_and(|every| domain % every == every / 2)
    }

    fn ideal_seconds(&self) -> f64 {
        let allowed = self.limit.map_or(self.rate, |(rate, _)| rate.min(self.rate));
        let allowed = self.quota.map_or(allowed, |(seconds, count)| count as f64 / seconds);
        DOMAINS as f64 / allowed / (1.0 - self.error_share) + self.outage.end - self.outage.start
    }
}

struct Server<'a> {
    setup: &'a Setup,
    random: fastrand::Rng,
    tokens: f64,
    filled_at: f64,
    requests: usize,
    rejected: usize,
    /// The index of the current window of `Setup::quota`, and the number of requests in that
    /// window.
    window: (u64, usize),
}

impl Server<'_> {
    /// Returns how long the server takes to send `reply`.
    fn latency(&mut self, reply: Class) -> Micros {
        let limit = self.setup.limit.filter(|_| self.setup.delays_bursts && reply == Class::Answer);
        let delay = limit.map_or(0.0, |(rate, size)| (size - 1.0 - self.tokens) / rate);
        self.random.u64(self.setup.latency.clone()) + (delay * SECOND) as Micros
    }

    fn reply(&mut self, now: Micros, domain: usize) -> Class {
        let now = (now - EPOCH) as f64 / SECOND;
        self.requests += 1;
        if self.setup.outage.contains(&now) {
            return self.setup.outage_reply;
        }
        if let Some((seconds, count)) = self.setup.quota {
            let number = (now / seconds) as u64;
            self.window = (number, if self.window.0 == number { self.window.1 + 1 } else { 1 });
            if self.window.1 > count {
                return self.setup.limit_reply;
            }
        }
        if let Some((rate, size)) = self.setup.limit {
            let rate = if self.requests > 150 { rate / self.setup.tightening } else { rate };
            self.tokens = size.min(self.tokens + (now - self.filled_at) * rate);
            self.filled_at = now;
            if self.tokens < 1.0 {
                self.tokens = (self.tokens - self.setup.penalty).max(-3.0);
                self.rejected += 1;
                return self.setup.limit_reply;
            }
            self.tokens -= 1.0;
        }
        if self.setup.is_bad(domain) {
            return self.setup.bad_reply;
        }
        let fails = match self.setup.alternates {
            true => self.requests.is_multiple_of(2),
            false => self.random.f64() < self.setup.error_share,
        };
        if fails { Class::Overloaded } else { Class::Answer }
    }
}

#[derive(Default)]
struct Lookup {
    domain: usize,
    is_probe: bool,
    retries: Retries,
    failures: LookupFailures,
    /// When the reply arrives, or the back-off ends.
    wakes_at: Micros,
    in_flight: Option<(Ticket, Class)>,
}

#[derive(Debug)]
struct Report {
    /// The number of domains that got no answer. Domains that always get `bad_reply` are not
    /// counted.
    lost: usize,
    /// The time taken, as a multiple of the ideal time.
    slowdown: f64,
    rejected_share: f64,
    requests: usize,
}

fn run(setup: &Setup, seed: u64) -> Report {
    let random = fastrand::Rng::with_seed(seed);
    let mut server = Server {
        setup,
        random,
        tokens: 1e9,
        filled_at: 0.0,
        requests: 0,
        rejected: 0,
        window: (0, 0),
    };
    let (mut schedule, mut circuit) = (Schedule::default(), Circuit::default());
    let (mut queue, mut asleep) = (VecDeque::<Lookup>::new(), Vec::<Lookup>::new());
    let (gap, start) = ((SECOND / setup.rate) as Micros, Instant::now());
    let (mut now, mut started, mut answered, mut reply_time) = (EPOCH, 0, 0, 0);
    while started < DOMAINS || !queue.is_empty() || !asleep.is_empty() {
        let instant = start + Duration::from_micros(now - EPOCH);
        for mut lookup in asleep.extract_if(.., |l| l.wakes_at <= now).collect::<Vec<_>>() {
            let Some((ticket, class)) = lookup.in_flight.take() else {
                queue.push_back(lookup);
                continue;
            };
            let policy = class.policy();
            let feedback = schedule.report(now, gap, ticket, policy.signal, &mut lookup.failures);
            if let Some(back_off) = lookup.retries.next(setup.retries, policy.is_retried, feedback)
            {
                asleep.push(Lookup { wakes_at: now + back_off.as_micros() as Micros, ..lookup });
                continue;
            }
            circuit.note(instant, policy.health, String::new(), lookup.is_probe);
            circuit.leave(lookup.is_probe);
            answered += usize::from(class == Class::Answer);
        }
        while started < DOMAINS && queue.len() + asleep.len() < setup.jobs {
            match circuit.enter(instant, Origin::Directory) {
                Decision::Wait => break,
                Decision::Skip(_) => {}
                decision => {
                    let is_probe = decision == Decision::Probe;
                    let failures = LookupFailures::new(setup.retries);
                    queue.push_back(Lookup {
                        domain: started,
                        is_probe,
                        failures,
                        ..Lookup::default()
                    });
                }
            }
            started += 1;
        }
        let mut next = now + 100_000;
        if let Some(mut lookup) = queue.pop_front() {
            let gap = lookup.failures.gap_before_retry(schedule.current_gap(gap), reply_time);
            match schedule.take_slot(now, gap, 15_000_000) {
                Slot::Go(ticket) => {
                    let reply = server.reply(now, lookup.domain);
                    lookup.in_flight = Some((ticket, reply));
                    lookup.wakes_at = now + server.latency(reply);
                    if reply == Class::Answer {
                        reply_time = lookup.wakes_at - now;
                    }
                    asleep.push(lookup);
                    next = now;
                }
                Slot::Wait(time) => {
                    queue.push_front(lookup);
                    next = now + time.as_micros() as Micros;
                }
                Slot::Throttled => circuit.leave(lookup.is_probe),
            }
        }
        now = asleep.iter().map(|lookup| lookup.wakes_at).fold(next, Micros::min);
    }
    Report {
        lost: (0..DOMAINS).filter(|domain| !setup.is_bad(*domain)).count() - answered,
        slowdown: (now - EPOCH) as f64 / SECOND / setup.ideal_seconds(),
        rejected_share: server.rejected as f64 / server.requests as f64,
        requests: server.requests,
    }
}

fn assert_all_answered(setup: &Setup, seed: u64, max_slowdown: f64) -> Report {
    let report = run(setup, seed);
    assert_eq!(report.lost, 0, "seed {seed}: {report:?} from {setup:?}");
    assert!(report.slowdown <= max_slowdown, "seed {seed}: {report:?} from {setup:?}");
    report
}

#[test]
fn random_errors_do_not_collapse_the_rate() {
    for seed in 0..20 {
        assert_all_answered(&Setup { error_share: 1.0 / 8.0, ..HEALTHY }, seed, 1.3);
    }
}

#[test]
fn bad_domains_cost_only_their_own_requests() {
    for seed in 0..20 {
        assert_all_answered(&Setup { bad_every: Some(60), ..HEALTHY }, seed, 1.3);
    }
}

#[test]
fn a_rate_limit_with_a_burst_is_found_and_used_in_full() {
    for (seed, limit) in (0..20).zip([(5.0, 3.0), (1.0, 20.0)].into_iter().cycle()) {
        let report = assert_all_answered(&Setup { limit: Some(limit), ..HEALTHY }, seed, 1.1);
        assert!(report.rejected_share <= 1.0 / 3.0, "seed {seed}: {report:?}");
    }
}

/// If a server allows no bursts, it rejects any request that arrives slightly early. The client
/// must then send more slowly than the limit allows. So this test lets the lookups take 60% longer
/// than they would at exactly the allowed rate.
#[test]
fn a_rate_limit_without_a_burst_costs_no_domain() {
    for (seed, rate) in (0..20).zip([5.0, 1.0, 0.5, 1.0 / 6.0].into_iter().cycle()) {
        assert_all_answered(&Setup { limit: Some((rate, 1.0)), ..HEALTHY }, seed, 1.6);
    }
}

#[test]
fn a_rate_limit_that_tightens_is_not_taken_for_random_errors() {
    for (seed, tightening) in (0..20).zip([2.0, 4.0].into_iter().cycle()) {
        let setup = Setup { limit: Some((5.0, 3.0)), tightening, ..HEALTHY };
        assert_all_answered(&setup, seed, tightening);
    }
}

#[test]
fn late_rejections_of_earlier_requests_do_not_make_a_rate_limit_look_random() {
    let limit = Some((5.0, 11.0));
    let setup = Setup { jobs: 32, rate: 100.0, latency: 1_000..1_000_000, limit, ..HEALTHY };
    for seed in 0..20 {
        assert_all_answered(&setup, seed, 1.2);
    }
}

#[test]
fn one_job_finds_a_rate_limit_too() {
    for (seed, rate) in [(0, 5.0), (1, 1.0), (2, 0.5)] {
        assert_all_answered(&Setup { jobs: 1, limit: Some((rate, 1.0)), ..HEALTHY }, seed, 1.6);
    }
}

#[test]
fn a_short_outage_costs_no_domain_and_no_more_time_than_it_lasts() {
    for outage_reply in [Class::Overloaded, Class::Interrupted, Class::Unreachable] {
        for (jobs, seconds) in [(1, 1.0), (8, 1.0), (8, 7.0), (64, 7.0)] {
            let setup = Setup { jobs, outage: 3.0..3.0 + seconds, outage_reply, ..HEALTHY };
            assert_all_answered(&setup, 0, 1.1);
        }
    }
}

#[test]
fn a_list_gives_up_on_a_dead_server() {
    let limits =
        [(Class::Overloaded, 75.0), (Class::Interrupted, 32.0), (Class::Unreachable, 32.0)];
    for (outage_reply, seconds) in limits {
        for jobs in [1, 8, 32] {
            let setup = Setup { jobs, outage: 3.0..1e6, outage_reply, ..HEALTHY };
            let stall = run(&setup, 0).slowdown * setup.ideal_seconds() - 3.0;
            assert!(stall < seconds, "{stall} s from {setup:?}");
        }
    }
}

#[test]
fn errors_that_go_on_at_a_lower_rate_are_not_taken_for_a_rate_limit() {
    for (error_share, limit) in [(0.25, 1.2), (0.3, 1.2), (0.4, 1.4), (0.5, 1.6)] {
        let setup = Setup { error_share, ..HEALTHY };
        let mean = (0..20).map(|seed| run(&setup, seed).slowdown).sum::<f64>() / 20.0;
        assert!(mean < limit, "{mean} from {setup:?}");
    }
}

/// Quick replies keep the queue in a fixed order, so the same lookups could fail again and again.
#[test]
fn a_server_that_fails_every_second_request_does_not_always_fail_the_same_lookups() {
    for (rate, limit) in [(2.0, 2.0), (10.0, 1.2)] {
        let setup =
            Setup { rate, error_share: 0.5, alternates: true, latency: 500..3_000, ..HEALTHY };
        let report = run(&setup, 0);
        assert!(report.lost <= 2, "{report:?} from {setup:?}");
        assert!(report.slowdown < limit, "{report:?} from {setup:?}");
    }
}

#[test]
fn many_bad_domains_do_not_each_get_extra_retries() {
    for bad_reply in [Class::Overloaded, Class::Interrupted] {
        for (jobs, every) in [(1, 5), (8, 5), (8, 2)] {
            let setup = Setup { jobs, bad_every: Some(every), bad_reply, ..HEALTHY };
            // A class that never gets extra retries.
            let plain = run(&Setup { bad_reply: Class::InternalError, ..setup.clone() }, 0);
            // If every job has a bad domain, the 503s can be taken for an outage, but only once.
            let outage =
                if bad_reply == Class::Overloaded { 45.0 / setup.ideal_seconds() } else { 0.0 };
            let report = assert_all_answered(&setup, 0, 1.45 * plain.slowdown + outage);
            assert!(report.requests < plain.requests * 5 / 4, "{report:?} from {setup:?}");
        }
    }
}

#[test]
fn a_domain_that_always_gets_a_502_among_answers_has_only_the_configured_retries() {
    let setup = Setup { bad_every: Some(10), bad_reply: Class::Interrupted, ..HEALTHY };
    // Three requests for every tenth domain make 1.2 times the ideal time.
    assert_all_answered(&setup, 0, 1.22);
}

#[test]
fn a_rate_limit_that_delays_bursts_costs_no_domain() {
    for (seed, (jobs, rate, limit)) in (0..20).zip(
        [
            (8, 20.0, (1.0, 4.0)),
            (8, 2.0, (1.0, 7.0)),
            (16, 10.0, (1.0, 11.0)),
            (64, 100.0, (10.0, 21.0)),
        ]
        .into_iter()
        .cycle(),
    ) {
        let setup = Setup { jobs, rate, limit: Some(limit), delays_bursts: true, ..HEALTHY };
        assert_all_answered(&setup, seed, 1.1);
    }
}

/// The server holds all lookups but one. Each time that it answers, a new lookup could take the
/// free place before the rejected lookup retries.
#[test]
fn a_rejected_lookup_is_not_starved_by_new_lookups() {
    for (seed, rate) in (0..20).zip([0.2, 0.8, 1.6, 6.0].into_iter().cycle()) {
        let setup = Setup { limit: Some((rate, 7.0)), delays_bursts: true, ..HEALTHY };
        assert_all_answered(&setup, seed, 1.1);
    }
}

#[test]
fn a_rate_limit_far_below_the_configured_rate_costs_no_domain() {
    for (seed, (rate, limit)) in (0..20).zip([(1000.0, 10.0), (2.0, 0.1)].into_iter().cycle()) {
        assert_all_answered(&Setup { rate, limit: Some((limit, 5.0)), ..HEALTHY }, seed, 1.2);
    }
}

#[test]
fn a_rate_limit_slows_the_client_even_if_retries_are_off() {
    for (seed, rate) in (0..20).zip([2.0, 5.0].into_iter().cycle()) {
        let report = run(&Setup { retries: 0, limit: Some((rate, 1.0)), ..HEALTHY }, seed);
        assert!(report.lost < DOMAINS / 10, "seed {seed}: {report:?}");
    }
}

#[test]
fn an_outage_loses_few_domains_even_if_retries_are_off() {
    let report = run(&Setup { retries: 0, outage: 2.0..7.0, ..HEALTHY }, 0);
    assert!(report.lost <= 5, "{report:?}");
}

#[test]
fn a_quota_for_each_second_costs_no_domain() {
    for seed in 0..40 {
        let quota = Some((1.0, 2 + seed as usize % 7));
        assert_all_answered(&Setup { quota, ..HEALTHY }, seed, 1.2);
    }
}

#[test]
fn a_rate_limit_that_counts_rejected_requests_costs_no_domain() {
    for (seed, penalty) in (0..20).zip([0.5, 1.0].into_iter().cycle()) {
        let setup = Setup { rate: 2.0, limit: Some((1.0, 1.0)), penalty, ..HEALTHY };
        assert_all_answered(&setup, seed, 2.4);
    }
}

#[test]
fn a_quota_or_an_outage_with_503s_for_half_a_minute_costs_no_domain() {
    assert_all_answered(&Setup { rate: 2.0, quota: Some((30.0, 20)), ..HEALTHY }, 0, 1.1);
    for jobs in [4, 8, 64] {
        assert_all_answered(&Setup { jobs, outage: 3.0..33.0, ..HEALTHY }, 0, 1.3);
    }
}

#[test]
fn a_bad_domain_with_a_retry_after_halves_the_rate_only_once() {
    let bad_reply = Class::Maintenance(Duration::from_secs(1));
    assert_all_answered(&Setup { rate: 2.0, bad_every: Some(60), bad_reply, ..HEALTHY }, 0, 1.4);
}

#[test]
fn a_dozen_adjacent_bad_domains_are_not_taken_for_a_dead_server() {
    for bad_reply in [Class::Overloaded, Class::Interrupted] {
        assert_all_answered(&Setup { bad_run: 100..112, bad_reply, ..HEALTHY }, 0, 2.8);
    }
}

#[test]
fn a_rate_limit_costs_no_domain_at_any_number_of_jobs() {
    for seed in 0..300 {
        let mut random = fastrand::Rng::with_seed(seed);
        let rate = [2.0, 10.0, 50.0][random.usize(..3)];
        let setup = Setup {
            jobs: [2, 3, 8, 32][random.usize(..4)],
            rate,
            limit: Some((rate * (0.1 + 0.8 * random.f64()), [1.0, 2.0, 21.0][random.usize(..3)])),
            latency: [500..3_000, 5_000..40_000][random.usize(..2)].clone(),
            ..HEALTHY
        };
        assert_eq!(run(&setup, seed).lost, 0, "seed {seed}: {setup:?}");
    }
}

#[test]
fn one_job_finds_a_limit_of_one_request_in_six_seconds() {
    let report = run(&Setup { jobs: 1, rate: 2.0, limit: Some((0.17, 1.0)), ..HEALTHY }, 0);
    assert_eq!(report.lost, 0, "{report:?}");
}

#[test]
fn any_mix_of_faults_costs_no_domain() {
    for seed in 0..200 {
        let mut random = fastrand::Rng::with_seed(seed);
        let (rate, outage_start) = (2.0 + 10.0 * random.f64(), 1.0 + 20.0 * random.f64());
        let setup = Setup {
            jobs: random.usize(4..=32),
            rate,
            limit: random.bool().then(|| (rate * (0.3 + 0.5 * random.f64()), 3.0)),
            limit_reply: [Class::Overloaded, Class::RateLimited(None)][random.usize(..2)],
            error_share: random.f64() / 10.0,
            bad_every: random.bool().then(|| random.usize(60..200)),
            outage: outage_start..outage_start + 5.0 * random.f64(),
            outage_reply: [Class::Overloaded, Class::Unreachable][random.usize(..2)],
            ..HEALTHY
        };
        assert_all_answered(&setup, seed, 1.65);
    }
}
