//! Finds the answer to one query. This module checks the cache, tries RDAP and WHOIS, and follows
//! the referrals from one server to the next.

mod options;
mod referrals;
mod routes;

use super::answer::Answer;
use super::error::Error;
use super::exchange::{Attempt, Exchange, Reach, max_age, other_subject};
use super::query::Query;
use super::route::Router;
use super::target::Target;
use super::transport::Deadline;
use crate::Availability;
use crate::property::Authority;
use crate::tables::routes::RouteVersion;
use memo_core::disk::Mode;
use routes::Routes;
use std::time::Duration;

pub(super) use options::LookupOptions;

pub(super) struct Resolver<'a> {
    pub(super) router: &'a Router,
    pub(super) exchange: &'a Exchange,
    pub(super) options: &'a LookupOptions,
    pub(super) deadline: &'a Deadline,
}

impl Resolver<'_> {
    /// Returns how much longer the answer may stay in the memory cache.
    pub(super) fn life(&self, answer: &Answer, ttl: Option<Duration>) -> Duration {
        let lives = answer.parts.iter().map(|part| match (max_age(part.availability), ttl) {
            (Some(Duration::ZERO), _) => Duration::ZERO,
            (_, None) => Duration::MAX,
            (limit, Some(ttl)) => limit
                .unwrap_or(ttl)
                .min(ttl)
                .saturating_sub(part.fetched_at.elapsed().unwrap_or_default()),
        });
        let until_refetch =
            self.options.refetch_if.iter().map(|(limit, _)| limit.saturating_sub(age(answer)));
        lives.chain(until_refetch).min().filter(|_| is_final(answer)).unwrap_or_default()
    }

    pub(super) fn answer(&self, query: &Query) -> Result<Answer, Error> {
        let answer = self.zone_or_network(query, None)?;
        let has_cached_part = answer.parts.iter().any(|part| part.from_cache);
        let Some((limit, needs_refetch)) = &self.options.refetch_if else { return Ok(answer) };
        if !has_cached_part || age(&answer) < *limit || !needs_refetch(&answer) {
            return Ok(answer);
        }
        let fresh = self.zone_or_network(query, Some(*limit))?;
        match &fresh.incomplete_cause {
            // The fresh answer lacks a reply, such as the registrar's. The problem that
            // `needs_refetch` found in the cached answer may still be in the missing reply. So return
            // an error instead of an answer that suggests that the problem is gone.
            Some(error) if answer.is_complete() && !needs_refetch(&fresh) => Err(error.clone()),
            _ => Ok(fresh),
        }
    }

    /// Looks up the query, with a fallback for reverse DNS names.
    ///
    /// Most reverse DNS names have no record of their own, so this method falls back to the record
    /// of a network and adds a warning. For example, for `1.2.0.192.in-addr.arpa` it returns the
    /// record of the network that contains `192.0.2.1`.
    fn zone_or_network(&self, query: &Query, max_age: Option<Duration>) -> Result<Answer, Error> {
        let direct = self.stored_or_new(query, max_age);
        let Target::ReverseZone(name, block) = &query.target else { return direct };
        let availability = direct.as_ref().map(Answer::availability);
        if matches!(availability, Ok(Availability::Registered | Availability::Throttled)) {
            return direct;
        }
        match self.stored_or_new(&Query::of(Target::of_block(*block)), max_age) {
            Ok(mut network) if network.availability() == Availability::Registered => {
                let why = format!("no zone {name} was found, so this is the record of its network");
                network.warnings.insert(0, why);
                Ok(network)
            }
            _ => direct,
        }
    }

    /// Returns a cached RDAP or WHOIS answer. Contacts the servers only if the cache has neither.
    ///
    /// This method checks the cache for both protocols before it sends any request. This matters if
    /// the RDAP server is down and an earlier lookup has cached a WHOIS answer. The lookup can then
    /// use the WHOIS answer without waiting for the RDAP server to fail again.
    fn stored_or_new(&self, query: &Query, max_age: Option<Duration>) -> Result<Answer, Error> {
        let mode = self.exchange.mode();
        if mode == Mode::ReadOnly {
            return self.replay(query);
        }
        let attempt =
            |reach: Reach| Attempt { max_age, ..Attempt::new(reach, self.deadline.clone()) };
        if mode.reads()
            && let Ok(stored) = self.by_routes(query, attempt(Reach::CacheOnly))
            && is_final(&stored)
        {
            return Ok(stored);
        }
        self.by_routes(query, attempt(Reach::Network))
    }

    /// Looks up the query in a read-only cache.
    ///
    /// Each cache key includes a server's name. An older version of this crate may have cached the
    /// reply under the name of a different server. So after a cache miss, this method also tries
    /// the key that the older version used.
    fn replay(&self, query: &Query) -> Result<Answer, Error> {
        self.by_routes(query, Attempt::new(Reach::CacheOnly, self.deadline.clone()))
            .or_else(|error| self.stored_under_old_route(query).ok_or(error))
    }

    fn stored_under_old_route(&self, query: &Query) -> Option<Answer> {
        let attempt = Attempt {
            route_version: RouteVersion::Former,
            ..Attempt::new(Reach::CacheOnly, self.deadline.clone())
        };
        let Target::Prefix(block) = query.target else {
            return self
                .by_routes(query, attempt)
                .ok()
                .filter(|answer| !matches!(answer.authority, Authority::Untrusted(_)));
        };
        // Older versions of this crate looked up `192.0.2.0/24` as its first address, `192.0.2.0`.
        // The cached answer may describe a smaller network, such as `192.0.2.0/28`, so check that
        // the network covers the whole prefix.
        let answer = self.by_routes(&Query::of(Target::Address(block.addr())), attempt).ok()?;
        let parser = answer.parser();
        let fits = parser.network().is_some() && other_subject(&parser, &query.target).is_none();
        fits.then(|| Answer { query: query.clone(), ..answer })
    }

    fn by_routes(&self, query: &Query, attempt: Attempt) -> Result<Answer, Error> {
        let Self { router, exchange, options, .. } = *self;
        Routes { router, exchange, options, query, attempt }.answer()
    }
}

/// Returns true if the answer has all the replies that the lookup asked for. If a reply is missing,
/// later lookups must not reuse the answer. For example, if the registrar failed, the next lookup
/// must ask the registrar again.
fn is_final(answer: &Answer) -> bool {
    answer.is_complete() && !answer.lacks_whois
}

fn age(answer: &Answer) -> Duration {
    answer.fetched_at().elapsed().unwrap_or_default()
}
