//! Gets one part: from the cache on disk, or else from its server, politely and with retries.

use super::answer::Part;
use super::attempt::Attempt;
use super::config::Config;
use super::endpoint::{Endpoint, below, http_url};
use super::error::Error;
use super::pace::Pace;
use super::route::{Origin, Route};
use super::target::Target;
use super::transport::{Access, Reply, Transport};
use super::verdict;
use crate::{Availability, Parser};
use memo_core::disk::{Mode, Request, Response, ResponseCache, Settings};
use std::path::Path;
use std::sync::OnceLock;
use std::time::{Duration, Instant, SystemTime};
use url::Url;

const MAX_REDIRECTS: usize = 5;
const AVAILABLE_FOR: Duration = Duration::from_mins(5);

/// What a reply is asked for, which decides where and how long it is kept.
#[derive(Clone, Copy)]
pub(super) enum Purpose {
    Answer,
    /// IANA's word on which server to ask.
    Directory,
}

impl Purpose {
    fn max_age(self, parser: &Parser) -> Option<Duration> {
        let availability = parser.availability();
        match self {
            Self::Answer => max_age(availability),
            Self::Directory if parser.referral_whois().is_some() => None,
            Self::Directory if availability == Availability::Registered => None,
            Self::Directory => Some(Duration::ZERO),
        }
    }
}

/// How long an answer of this kind may be kept, if that is less than the cache's TTL.
pub(super) fn max_age(availability: Availability) -> Option<Duration> {
    match availability {
        Availability::Registered | Availability::Reserved | Availability::Invalid => None,
        Availability::Available => Some(AVAILABLE_FOR),
        _ => Some(Duration::ZERO),
    }
}

pub(super) struct Fetcher {
    pub(super) config: Config,
    pub(super) answers: ResponseCache,
    /// IANA's replies, in the same folder. A replay takes them at any age.
    pub(super) directory: ResponseCache,
    /// The servers that the user named, which are always allowed.
    named: Vec<(String, u16)>,
    /// The RDAP server that the user named, and whether it has shown itself to be one.
    named_rdap: Option<Url>,
    named_rdap_speaks: OnceLock<bool>,
    pace: Pace,
    transport: Transport,
}

impl Fetcher {
    pub(super) fn new(
        config: Config,
        mode: Mode,
        cache_dir: &Path,
        named: Vec<(String, u16)>,
        named_rdap: Option<Url>,
    ) -> Result<Self, Error> {
        let cache = |ttl: Option<Duration>| {
            let mut settings = Settings::new(cache_dir.join("whois-parser"));
            (settings.mode, settings.ttl, settings.max_entries) =
                (mode, ttl, config.cache.max_entries);
            ResponseCache::new(settings)
        };
        let (answers, directory) = (
            cache(config.cache.ttl),
            cache((mode != Mode::ReadOnly).then_some(config.bootstrap_ttl)),
        );
        Ok(Self {
            answers,
            directory,
            named,
            named_rdap,
            named_rdap_speaks: OnceLock::new(),
            pace: Pace::new(config.rate),
            transport: Transport::new(&config)?,
            config,
        })
    }

    /// The part, and a parser over it.
    pub(super) fn part(
        &self,
        route: &Route,
        target: &Target,
        purpose: Purpose,
        attempt: &mut Attempt,
    ) -> Result<(Part, Parser), Error> {
        let (endpoint, trusted) = (&route.endpoint, route.origin == Origin::User);
        let cache = match purpose {
            Purpose::Answer => &self.answers,
            Purpose::Directory => &self.directory,
        };
        let (method, url) = endpoint.cache_key(target);
        let request = Request::new(method, &url);
        match cache.get(request) {
            Ok(Some(stored))
                if let Ok(read) = read(
                    endpoint,
                    target,
                    stored.status,
                    &stored.body,
                    stored.fetched_at,
                    true,
                ) =>
            {
                return Ok(read);
            }
            Err(newer) if cache.settings().mode == Mode::ReadOnly => {
                return Err(Error::cache(newer));
            }
            _ if !attempt.is_online() => return Err(Error::NotCached { url }),
            _ => {}
        }
        let (mut part, parser) = self.with_retries(endpoint, trusted, |reply| {
            let (part, parser) =
                read(endpoint, target, reply.status, &reply.body, SystemTime::now(), false)?;
            let is_transient = verdict::is_refusal(&part);
            Ok(((part, parser), is_transient))
        })?;
        let mut response = Response::new(part.status, part.bytes());
        response.max_age = purpose.max_age(&parser);
        if verdict::is_empty_404(&part)
            && let Some(doubt) = self.doubt_about(endpoint)
        {
            attempt.warnings.push(doubt);
            response.max_age = Some(Duration::ZERO);
        }
        match cache.put(request, &response) {
            Ok(stamp) => part.fetched_at = stamp.unwrap_or(part.fetched_at),
            Err(error) => attempt.not_stored(&error),
        }
        Ok((part, parser))
    }

    /// Why an empty 404 from `endpoint` may mean only that the user's URL is wrong. The server is
    /// asked for its `help` (RFC 9082) once, and other servers come from IANA or a registry.
    fn doubt_about(&self, endpoint: &Endpoint) -> Option<String> {
        let (Endpoint::Rdap(url), Some(base)) = (endpoint, &self.named_rdap) else { return None };
        if !url.as_str().starts_with(base.as_str()) {
            return None;
        }
        let help = below(base, "help");
        let speaks_rdap = self.named_rdap_speaks.get_or_init(|| {
            let (_, reply) = self.exchange(&Endpoint::Rdap(help.clone()), true);
            reply.is_ok_and(|reply| verdict::speaks_rdap(reply.status, &reply.body))
        });
        (!speaks_rdap).then(|| {
            format!("{help} gives no RDAP answer, so the server's empty 404 may mean only that its URL is wrong")
        })
    }

    /// The body of a file that the user or IANA names.
    pub(super) fn download(&self, url: &Url) -> Result<Vec<u8>, Error> {
        let endpoint = Endpoint::Rdap(url.clone());
        self.with_retries(&endpoint, true, |reply| match reply.status {
            200 => Ok((reply.body, false)),
            status => Err(Error::Status { server: endpoint.server(), status }),
        })
    }

    /// Asks until `judge` is content or the retries are used up. A timeout is not retried.
    fn with_retries<T>(
        &self,
        endpoint: &Endpoint,
        trusted: bool,
        judge: impl Fn(Reply) -> Result<(T, bool), Error>,
    ) -> Result<T, Error> {
        let mut tries = 0;
        loop {
            let (server, reply) = self.exchange(endpoint, trusted);
            let asked = reply.as_ref().ok().and_then(|reply| reply.retry_after);
            let outcome = reply.and_then(&judge);
            let is_transient = matches!(
                outcome,
                Ok((_, true))
                    | Err(Error::Reset { .. }
                        | Error::EmptyReply { .. }
                        | Error::Status { status: 429 | 500 | 502..=504, .. })
            );
            let is_last = tries == self.config.retries || server.is_none();
            if let Some(server) = server.filter(|_| is_transient && (!is_last || asked.is_some())) {
                self.pace.back_off(&server, tries, asked);
            }
            if !is_transient || is_last {
                return outcome.map(|(value, _)| value);
            }
            tries += 1;
        }
    }

    /// One exchange with its redirects, and the server that ended it, unless that one is paused.
    /// Waiting for a turn does not count against the deadline.
    fn exchange(&self, first: &Endpoint, trusted: bool) -> (Option<String>, Result<Reply, Error>) {
        let (mut endpoint, mut left) = (first.clone(), self.config.timeout);
        for _ in 0..=MAX_REDIRECTS {
            let (server, place) = (endpoint.server(), endpoint.host_and_port());
            let is_named = self.named.iter().any(|(host, port)| (host.as_str(), *port) == place);
            let guarded = !(self.config.allow_private_referrals
                || is_named
                || trusted && place == first.host_and_port());
            if !self.pace.wait(&server) {
                return (
                    None,
                    Ok(Reply { status: 429, body: Vec::new(), retry_after: None, location: None }),
                );
            }
            let start = Instant::now();
            let access = if guarded { Access::PublicOnly } else { Access::Any };
            let reply = self.transport.exchange(&endpoint, access, left);
            let Endpoint::Rdap(url) = &endpoint else { return (Some(server), reply) };
            let Ok(Reply { status: 301..=303 | 307 | 308, location: Some(location), .. }) = &reply
            else {
                return (Some(server), reply);
            };
            let next = url.join(location).ok().and_then(|next| http_url(next.as_str()).ok());
            match next.filter(|next| url.scheme() == "http" || next.scheme() == "https") {
                Some(next) => {
                    (endpoint, left) = (Endpoint::Rdap(next), left.saturating_sub(start.elapsed()))
                }
                None => {
                    return (
                        None,
                        Err(Error::bad_reply(
                            &server,
                            format!(
                                "a redirect to {location:?}, which is no URL or is less secure"
                            ),
                        )),
                    );
                }
            }
        }
        (
            None,
            Err(Error::bad_reply(&first.server(), format!("more than {MAX_REDIRECTS} redirects"))),
        )
    }
}

fn read(
    endpoint: &Endpoint,
    target: &Target,
    status: u16,
    body: &[u8],
    fetched_at: SystemTime,
    from_cache: bool,
) -> Result<(Part, Parser), Error> {
    let mut part = Part {
        availability: Availability::Unknown,
        protocol: endpoint.protocol(),
        server: endpoint.server(),
        status,
        bytes: body.into(),
        fetched_at,
        from_cache,
    };
    let parser = verdict::judge(&part, target)?;
    part.availability = parser.availability();
    Ok((part, parser))
}
