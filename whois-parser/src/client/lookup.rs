//! [`Client`]: chooses the protocol, and follows referrals.

use super::answer::{Answer, Part};
use super::bulk;
use super::config::{Config, Protocol};
use super::endpoint::{Endpoint, WhoisServer, http_url};
use super::error::Error;
use super::fetch::{Attempt, Fetcher, max_age};
use super::query::{Query, Target};
use super::route::{RdapRoutes, WhoisRoutes};
use crate::{Availability, Parser};
use memo_core::TtlCache;
use memo_core::disk::Mode;
use once_cell::sync::OnceCell;
use std::fmt;
use std::ops::ControlFlow;
use std::time::Duration;
use url::Url;

const MAX_REFERRALS: usize = 3;
const ANSWERS_IN_MEMORY: usize = 2048;

/// Looks a query up with the default [`Config`]. All calls share one [`Client`].
///
/// ```no_run
/// let answer = whois_parser::lookup("example.it")?;
/// println!("{:?}", answer.parser().status());
/// # Ok::<(), whois_parser::client::Error>(())
/// ```
///
/// # Errors
///
/// As [`Client::lookup`].
pub fn lookup(query: &str) -> Result<Answer, Error> {
    static CLIENT: OnceCell<Client> = OnceCell::new();
    CLIENT.get_or_try_init(|| Client::new(Config::default()))?.lookup(query)
}

/// The server that the user named.
enum Named {
    Rdap(Url),
    Whois(WhoisServer),
}

/// Looks up domains, IP addresses and AS numbers. Threads can share one.
///
/// ```
/// use whois_parser::client::{CacheMode, Client, Config};
/// # use std::io::{BufRead, BufReader, Write};
/// # let listener = std::net::TcpListener::bind("127.0.0.1:0")?;
/// # let address = listener.local_addr()?;
/// # std::thread::spawn(move || {
/// #     let mut stream = listener.accept()?.0;
/// #     BufReader::new(&stream).read_line(&mut String::new())?;
/// #     stream.write_all(b"Domain: example.it\nStatus: ok\n")
/// # });
///
/// let mut config = Config::default();
/// config.server = Some(address.to_string());
/// config.cache.mode = CacheMode::Off;
///
/// let answer = Client::new(config)?.lookup("www.Example.it")?;
/// assert_eq!(*answer.parser().status(), ["ok"]);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub struct Client {
    named: Option<Named>,
    rdap: RdapRoutes,
    whois: WhoisRoutes,
    fetcher: Fetcher,
    recent: TtlCache<Target, Answer>,
    /// Why there is no cache on disk, if there should be one.
    no_disk: Option<Error>,
}

impl Client {
    /// Touches neither the network nor the disk yet.
    ///
    /// # Errors
    ///
    /// If a setting cannot be used.
    pub fn new(config: Config) -> Result<Self, Error> {
        config.check()?;
        let ((mode, dir), no_disk) = match config.cache.locate() {
            Err(error) if config.cache.mode != Mode::ReadOnly => {
                ((Mode::Off, Default::default()), Some(error))
            }
            located => (located?, None),
        };
        let named =
            config.server.as_deref().map(|server| named(server, config.protocol)).transpose()?;
        let (rdap, whois) = (RdapRoutes::new(&config, mode, &dir)?, WhoisRoutes::new(&config)?);
        let of_url = |url: &Url| {
            (
                url.host_str().unwrap_or_default().to_owned(),
                url.port_or_known_default().unwrap_or_default(),
            )
        };
        let of_whois = |server: &WhoisServer| (server.host.clone(), server.port);
        let mut allowed = vec![of_url(&rdap.source), of_whois(&whois.iana)];
        allowed.extend(named.iter().map(|named| match named {
            Named::Rdap(url) => of_url(url),
            Named::Whois(server) => of_whois(server),
        }));
        let recent = TtlCache::new(ANSWERS_IN_MEMORY, config.cache.ttl.unwrap_or(Duration::MAX));
        Ok(Self {
            named,
            rdap,
            whois,
            recent,
            no_disk,
            fetcher: Fetcher::new(config, mode, &dir, allowed),
        })
    }

    /// Looks up what [`Query`] accepts.
    ///
    /// # Errors
    ///
    /// If the query is refused, or the registry gives no answer. The failure of a server that the
    /// registry refers to, or of the cache, is only a warning in the answer.
    pub fn lookup(&self, query: &str) -> Result<Answer, Error> {
        self.answer(query.parse()?)
    }

    /// Looks up many queries, [`jobs`](Config::jobs) at a time, and calls `each` on this thread
    /// with every query and its outcome, in order, until it says to break. Memory does not grow with
    /// the number of queries.
    pub fn lookup_many<Q: AsRef<str> + Send>(
        &self,
        queries: impl IntoIterator<Item = Q, IntoIter: Send>,
        mut each: impl FnMut(Q, Result<Answer, Error>) -> ControlFlow<()>,
    ) {
        let parsed = queries.into_iter().map(|text| {
            let query = text.as_ref().parse::<Query>();
            (
                query.as_ref().map(|query| self.lane(&query.target)).unwrap_or_default(),
                (text, query),
            )
        });
        let work = |(text, query): (Q, Result<Query, Error>)| {
            (text, query.and_then(|query| self.answer(query)))
        };
        bulk::run(parsed, self.fetcher.config.jobs, work, |(text, outcome)| each(text, outcome));
    }

    /// Forgets all that is cached in memory and, in a mode that writes, on disk. Gives the number
    /// of replies removed from the disk.
    ///
    /// # Errors
    ///
    /// If a file cannot be removed.
    pub fn clear_cache(&self) -> Result<u64, Error> {
        self.recent.clear_cache();
        self.whois.clear();
        self.no_disk.clone().map_or(Ok(()), Err)?;
        self.rdap.clear().and_then(|()| self.fetcher.answers.clear()).map_err(Error::cache)
    }

    /// Queries for one server share a lane. Until the server is known, their TLD stands for it.
    fn lane(&self, target: &Target) -> String {
        if self.named.is_some() {
            return String::new();
        }
        let known = self
            .protocols(target)
            .iter()
            .find_map(|protocol| self.route(*protocol, target, &mut Attempt::new(false)).ok()?);
        known.map_or_else(
            || target.tld().unwrap_or_default().to_owned(),
            |endpoint| endpoint.server(),
        )
    }

    fn answer(&self, query: Query) -> Result<Answer, Error> {
        let mut is_fresh = false;
        let mut answer = self.recent.resolve_with_ttl(query.target.clone(), |_| {
            is_fresh = true;
            let answer = self.load(&query)?;
            let life = self.life(&answer);
            Ok((answer, life))
        })?;
        answer.parts.iter_mut().for_each(|part| part.from_cache |= !is_fresh);
        Ok(Answer { query, ..answer })
    }

    /// What is left of the time that the answer may be kept.
    fn life(&self, answer: &Answer) -> Duration {
        let lives = answer.parts.iter().map(|part| {
            match (max_age(part.availability), self.fetcher.config.cache.ttl) {
                (Some(Duration::ZERO), _) => Duration::ZERO,
                (_, None) => Duration::MAX,
                (limit, Some(ttl)) => limit
                    .unwrap_or(ttl)
                    .min(ttl)
                    .saturating_sub(part.fetched_at.elapsed().unwrap_or_default()),
            }
        });
        // After a referral failed, the next lookup tries it again.
        lives.min().filter(|_| answer.is_complete).unwrap_or_default()
    }

    /// A first pass uses the cache alone, so that an answer stored by either protocol is found
    /// without the network.
    fn load(&self, query: &Query) -> Result<Answer, Error> {
        let mode = self.fetcher.answers.settings().mode;
        match mode.reads().then(|| self.pass(query, false)) {
            Some(replayed) if mode == Mode::ReadOnly => replayed,
            Some(Ok(answer)) if answer.is_complete => Ok(answer),
            _ => self.pass(query, true),
        }
    }

    fn protocols(&self, target: &Target) -> &'static [Protocol] {
        match (&self.named, self.fetcher.config.protocol, target) {
            (Some(Named::Rdap(_)), ..) | (None, Protocol::Rdap, _) => &[Protocol::Rdap],
            (Some(Named::Whois(_)), ..)
            | (None, Protocol::Whois, _)
            | (None, _, Target::Tld(_)) => &[Protocol::Whois],
            (None, Protocol::Auto, _) => &[Protocol::Rdap, Protocol::Whois],
        }
    }

    fn route(
        &self,
        protocol: Protocol,
        target: &Target,
        attempt: &mut Attempt,
    ) -> Result<Option<Endpoint>, Error> {
        match &self.named {
            Some(Named::Rdap(base)) => Ok(Some(Endpoint::rdap(base, target))),
            Some(Named::Whois(server)) => Ok(Some(Endpoint::whois(server.clone(), target))),
            None if protocol == Protocol::Rdap => self.rdap.find(target, &self.fetcher, attempt),
            None => self.whois.find(target, &self.fetcher, attempt),
        }
    }

    fn pass(&self, query: &Query, online: bool) -> Result<Answer, Error> {
        let (target, mut attempt, mut failure) = (&query.target, Attempt::new(online), None);
        if let Some(error) = &self.no_disk {
            attempt.not_stored(error);
        }
        for protocol in self.protocols(target) {
            let trusted = *protocol == Protocol::Rdap && self.rdap.is_custom();
            let route = self.route(*protocol, target, &mut attempt).transpose();
            match route.map(|endpoint| self.chain(endpoint?, trusted, target, &mut attempt)) {
                Some(Ok((parts, is_complete))) => {
                    let fell_back = failure
                        .filter(|_| online)
                        .map(|error| format!("RDAP failed, so WHOIS was asked: {error}"));
                    let warnings = fell_back.into_iter().chain(attempt.warnings).collect();
                    return Ok(Answer { query: query.clone(), parts, warnings, is_complete });
                }
                Some(Err(error)) => failure = failure.or(Some(error)),
                None => {}
            }
        }
        let services = match self.protocols(target) {
            [Protocol::Rdap] => "RDAP",
            [Protocol::Whois] => "WHOIS",
            _ => "RDAP or WHOIS",
        };
        Err(failure.unwrap_or_else(|| Error::NoService {
            subject: target.tld().map_or_else(|| target.to_string(), |tld| format!(".{tld}")),
            services,
        }))
    }

    /// Asks the registry, and then each server that the one before refers to. Says whether all of
    /// them answered.
    fn chain(
        &self,
        first: Endpoint,
        trusted: bool,
        target: &Target,
        attempt: &mut Attempt,
    ) -> Result<(Vec<Part>, bool), Error> {
        let (mut parts, mut asked) = (Vec::new(), Vec::<Endpoint>::new());
        let mut next = Some(first);
        while let Some(endpoint) = next.take().filter(|endpoint| !asked.contains(endpoint)) {
            if asked.len() > MAX_REFERRALS {
                attempt.warnings.push(format!(
                    "the referral to {} was not followed: {MAX_REFERRALS} is the limit",
                    endpoint.server()
                ));
                break;
            }
            let (method, url) = endpoint.cache_key(target);
            let life = |parser: &Parser| max_age(parser.availability());
            match self.fetcher.part(
                (&self.fetcher.answers, method, &url),
                &endpoint,
                trusted && asked.is_empty(),
                life,
                attempt,
            ) {
                Ok((part, parser)) => {
                    if !asked.is_empty() && part.availability != Availability::Registered {
                        attempt
                            .warnings
                            .push(format!("the referral to {} gave no record", part.server()));
                    }
                    next = self.referral(&endpoint, &parser, target);
                    parts.push(part);
                }
                Err(error) if asked.is_empty() => return Err(error),
                Err(error) => {
                    attempt.warnings.push(format!("the answer is incomplete: {error}"));
                    return Ok((parts, false));
                }
            }
            asked.push(endpoint);
        }
        Ok((parts, true))
    }

    fn referral(&self, from: &Endpoint, parser: &Parser, target: &Target) -> Option<Endpoint> {
        // IANA's record of a TLD names the TLD's server, which holds no record of the TLD itself.
        let is_final = matches!(target, Target::Tld(_))
            || matches!(parser.availability(), Availability::Available | Availability::Throttled);
        match from {
            _ if !self.fetcher.config.follow || is_final => None,
            Endpoint::Rdap(_) => http_url(&parser.referral_url()?).ok().map(Endpoint::Rdap),
            Endpoint::Whois { .. } => {
                Some(Endpoint::whois(WhoisServer::parse(&parser.referral_whois()?).ok()?, target))
            }
        }
    }
}

fn named(server: &str, protocol: Protocol) -> Result<Named, Error> {
    let is_url = server.contains("://") && !server.starts_with("whois://");
    let named = match (is_url, protocol) {
        (true, Protocol::Whois) => {
            Err(format!("WHOIS needs HOST or HOST:PORT, not the URL {server:?}"))
        }
        (true, _) => http_url(server).map(Named::Rdap),
        (false, Protocol::Rdap) => http_url(&format!("https://{server}")).map(Named::Rdap),
        (false, _) => WhoisServer::parse(server).map(Named::Whois),
    };
    named.map_err(|cause| Error::config("server", cause))
}

impl fmt::Debug for Client {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Client").field("config", &self.fetcher.config).finish_non_exhaustive()
    }
}
