//! Gets one server's reply to one query: from the cache if possible, and otherwise from the
//! network.

mod attempt;
mod breaker;
mod outcome;
mod redirects;
mod retries;
mod sender;
#[cfg(test)]
mod simulation;
mod verdict;

use super::answer::Part;
use super::config::Config;
use super::error::Error;
use super::notices::Notices;
use super::rate_limit::RateLimiter;
use super::store::{self, OpenedStore};
use super::target::Target;
use super::transport::endpoint::{Endpoint, display_url};
use super::transport::{Deadline, RedisPool, Reply, confirms_base};
use crate::{Availability, Parser};
use memo_core::TtlCache;
use memo_core::disk::{Mode, Request, Response};
use sender::Sender;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::time::{Duration, SystemTime};
use url::Url;

pub(super) use super::store::Purpose;
pub(super) use attempt::{Attempt, Origin, Reach};
pub(super) use outcome::Class;
pub(super) use verdict::other_subject;

const SHORT_TTL: Duration = Duration::from_mins(5);

/// Returns how long a reply may stay in the cache. `None` means that the cache's normal TTL
/// applies.
fn max_age_of_reply(purpose: Purpose, parser: &Parser) -> Option<Duration> {
    let availability = parser.availability();
    match purpose {
        Purpose::Answer => max_age(availability),
        Purpose::Directory if parser.referral_whois().is_some() => None,
        Purpose::Directory if availability == Availability::Registered => None,
        Purpose::Directory => Some(Duration::ZERO),
    }
}

/// Returns how long an answer may stay in the cache, for example five minutes if the domain is
/// available. `None` means that the cache's normal TTL applies.
pub(super) fn max_age(availability: Availability) -> Option<Duration> {
    match availability {
        Availability::Registered | Availability::Reserved => None,
        Availability::Available | Availability::Invalid => Some(SHORT_TTL),
        _ => Some(Duration::ZERO),
    }
}

pub(super) struct Exchange {
    cache: OpenedStore,
    has_warned_of_store: AtomicBool,
    sender: Sender,
    retries: u8,
    /// Whether each base URL really belongs to an RDAP server, as checked by `doubt_about_base`.
    /// The key is the URL of the help page, such as `https://rdap.example/help`.
    confirmed_bases: TtlCache<Url, bool>,
}

impl Exchange {
    /// Opens the cache and the rate limiter.
    ///
    /// The `named` argument lists the host and port of each server that the user configured. Those
    /// servers are allowed to have private IP addresses.
    pub(super) fn open(
        config: &Config,
        named: Vec<(String, u16)>,
        notices: Arc<Notices>,
    ) -> Result<Self, Error> {
        let redis = redis_pool(config, &notices)?;
        let cache = store::open(config, redis.clone())?;
        let rate_limiter = RateLimiter::new(config, redis)?;
        if cache.mode != Mode::ReadOnly {
            rate_limiter.check_access()?;
        }
        cache.store.check_access()?;
        let sender = Sender::new(config, rate_limiter, named, notices)?;
        let confirmed_bases = TtlCache::new(2048, Duration::MAX);
        Ok(Self {
            cache,
            has_warned_of_store: false.into(),
            sender,
            retries: config.retries,
            confirmed_bases,
        })
    }

    /// Returns the cache mode that is in effect.
    pub(super) fn mode(&self) -> Mode {
        self.cache.mode
    }

    /// Returns the warnings that were collected during `attempt`.
    ///
    /// Each client warns only once that it cannot write to the cache. Otherwise a long list of
    /// domains would produce the same warning for every domain.
    pub(super) fn warnings(&self, attempt: Attempt) -> Vec<String> {
        let cause = attempt.not_stored.as_ref().or(self.cache.disk_error.as_ref());
        let warning = cause.filter(|_| !self.has_warned_of_store.swap(true, Relaxed));
        let warning =
            warning.map(|cause| format!("not cached: {cause} (this warning is shown only once)"));
        attempt.warnings.into_iter().chain(warning).collect()
    }

    /// Empties the cache, and returns the number of replies that it held.
    pub(super) fn clear(&self) -> Result<u64, Error> {
        self.cache.clear()
    }

    /// Returns the server's reply, a parser for the reply, and the reply's class.
    pub(super) fn part(
        &self,
        (endpoint, origin): (&Endpoint, Origin),
        target: &Target,
        purpose: Purpose,
        attempt: &mut Attempt,
    ) -> Result<(Part, Parser, Class), Error> {
        let (method, url) = endpoint.cache_key(target);
        let (request, deadline) = (Request::new(method, &url), &attempt.deadline);
        let max_age =
            attempt.max_age.filter(|_| purpose == Purpose::Answer).unwrap_or(Duration::MAX);
        let get = |url: &str| self.cache.store.get(Request::new(method, url), purpose, deadline);
        let get = || match (get(&url), endpoint.legacy_cache_url()) {
            (Ok(None), Some(former)) => get(former),
            (found, _) => found,
        };
        let stored = || match get() {
            Ok(Some(stored)) if stored.fetched_at.elapsed().unwrap_or_default() < max_age => {
                let part = part_of(endpoint, Reply::new(stored.status, stored.body));
                let part = Part { fetched_at: stored.fetched_at, from_cache: true, ..part };
                Ok(judged(part, target).ok().map(|((part, parser), class)| (part, parser, class)))
            }
            Err(unreadable) if self.cache.mode == Mode::ReadOnly => Err(unreadable),
            _ => Ok(None),
        };
        if let Some(found) = stored()? {
            return Ok(found);
        }
        if !attempt.is_online() {
            let url = if let Endpoint::Rdap(url) = endpoint { display_url(url) } else { url };
            return Err(Error::NotCached { url });
        }
        let claim = self.cache.store.claim(request, deadline);
        if claim.is_some()
            && let Some(found) = stored()?
        {
            return Ok(found);
        }
        let judge = |reply| judged(part_of(endpoint, reply), target);
        let is_replaceable = purpose == Purpose::Answer && origin != Origin::Referral;
        let limit = deadline.clone().with_fallback(attempt.has_fallback && is_replaceable);
        let ((mut part, parser), class, paused_until) =
            self.sender.ask((endpoint, origin), self.retries, &limit, judge)?;
        part.retry_at = (part.availability == Availability::Throttled).then_some(paused_until);
        let mut response = Response::new(part.status, part.bytes());
        response.max_age = max_age_of_reply(purpose, &parser);
        let is_doubtful = origin == Origin::User && verdict::is_empty_404(&part);
        let help = is_doubtful.then(|| endpoint.help_url(target)).flatten();
        let doubt = help.and_then(|help| self.doubt_about_base(&help, deadline));
        // Do not cache a reply that may be wrong. An empty 404 may be wrong if the server's URL may
        // be mistyped. A WHOIS reply may be incomplete if it ended in a connection reset.
        if doubt.is_none() && part.is_whole() {
            match self.cache.store.put(request, purpose, &response, deadline) {
                Ok(stamp) => part.fetched_at = stamp.unwrap_or(part.fetched_at),
                Err(error) => attempt.not_stored = Some(error),
            }
        }
        attempt.warnings.extend(doubt);
        Ok((part, parser, class))
    }

    /// Returns a warning if the user may have mistyped the base URL of an RDAP server.
    ///
    /// An empty 404 can mean that the domain is available, or that the base URL is wrong. To check
    /// the base URL, this method requests the server's standard help page (RFC 9082). The `help`
    /// argument is the URL of that page, such as `https://rdap.example/help`.
    ///
    /// If the request for the help page fails, this method does not retry it.
    fn doubt_about_base(&self, help: &Url, deadline: &Deadline) -> Option<String> {
        let judge = |reply: Reply| Ok((confirms_base(help, &reply), Class::Answer));
        let endpoint = Endpoint::Rdap(help.clone());
        let ask = |_: &Url| match self.sender.ask((&endpoint, Origin::User), 0, deadline, judge) {
            Err(late @ Error::Deadline { .. }) => Err(late),
            Ok((true, ..)) => Ok((true, Duration::MAX)),
            // The failure may be transient, so the check is repeated after five minutes.
            _ => Ok((false, SHORT_TTL)),
        };
        let is_confirmed = deadline.load_once(&self.confirmed_bases, help.clone(), ask) == Ok(true);
        (!is_confirmed).then(|| {
            let help = display_url(help);
            format!("{help} does not confirm the base URL, so the server's empty 404 may mean only that its URL is wrong")
        })
    }

    /// Returns an RDAP bootstrap file, which lists the RDAP server for each TLD or block of IP
    /// addresses. The `read` closure parses the file.
    ///
    /// If the cache has an unexpired copy of the file under `key`, this method uses that copy.
    /// Otherwise it downloads the file from `url`.
    ///
    /// If the download fails and the cache has an expired copy, this method uses the expired copy
    /// and adds a warning.
    pub(super) fn file<T>(
        &self,
        url: &Url,
        key: &str,
        read: impl Fn(&[u8]) -> Result<T, Error>,
        attempt: &mut Attempt,
    ) -> Result<T, Error> {
        let stored = self.cache.store.get_file(key, &attempt.deadline);
        let expired = match stored.and_then(|file| Some((read(&file.json).ok()?, file.has_expired)))
        {
            Some((file, has_expired)) if !has_expired || self.cache.mode == Mode::ReadOnly => {
                return Ok(file);
            }
            _ if !attempt.is_online() => return Err(Error::NotCached { url: display_url(url) }),
            stored => stored.map(|(file, _)| file),
        };
        let endpoint = Endpoint::Rdap(url.clone());
        let json =
            self.sender.ask((&endpoint, Origin::User), self.retries, &attempt.deadline, |reply| {
                match reply.status {
                    200 => Ok((reply.body, Class::Answer)),
                    status => Err(Error::status(&endpoint.server(), status)),
                }
            });
        match (json.and_then(|(json, ..)| Ok((read(&json)?, json))), expired) {
            (Ok((file, json)), _) => {
                if let Err(error) = self.cache.store.put_file(key, &json, &attempt.deadline) {
                    attempt.not_stored = Some(error);
                }
                Ok(file)
            }
            (Err(error), Some(expired)) => {
                attempt.warnings.push(format!("an expired bootstrap file was used: {error}"));
                Ok(expired)
            }
            (Err(error), None) => Err(error),
        }
    }
}

/// Empties the cache without calling `Exchange::open`. That function writes a test key, so it fails
/// if Redis is out of memory. The user must still be able to clear a full Redis.
pub(super) fn clear_stored(config: &Config) -> Result<u64, Error> {
    store::open(config, redis_pool(config, &Arc::default())?)?.clear()
}

#[cfg_attr(not(feature = "redis"), expect(unused_variables))]
fn redis_pool(config: &Config, notices: &Arc<Notices>) -> Result<Option<Arc<RedisPool>>, Error> {
    match config.redis.as_ref().filter(|url| !url.expose().is_empty()) {
        #[cfg(feature = "redis")]
        Some(url) => Ok(Some(Arc::new(RedisPool::connect(
            url,
            config.ca_file.as_deref(),
            Arc::clone(notices),
        )?))),
        #[cfg(not(feature = "redis"))]
        Some(_) => {
            Err(Error::config("redis", "this build lacks Redis; build it with --features redis"))
        }
        None => Ok(None),
    }
}

/// Wraps a reply in a `Part`. The availability stays `Unknown` until `judged` sets it.
fn part_of(endpoint: &Endpoint, reply: Reply) -> Part {
    Part {
        protocol: endpoint.protocol(),
        server: endpoint.server(),
        status: reply.status,
        availability: Availability::Unknown,
        bytes: reply.body.into(),
        fetched_at: SystemTime::now(),
        from_cache: false,
        delivery: reply.delivery,
        retry_at: None,
    }
}

fn judged(mut part: Part, target: &Target) -> Result<((Part, Parser), Class), Error> {
    let parser = verdict::judge(&part, target)?;
    part.availability = parser.availability();
    let class = Class::of_part(&part);
    Ok(((part, parser), class))
}
