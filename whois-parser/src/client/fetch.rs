//! Gets one part: from the cache on disk, or else from its server.

use super::answer::Part;
use super::attempt::Attempt;
use super::config::Config;
use super::endpoint::{Endpoint, below};
use super::error::Error;
use super::request::Requester;
use super::route::{Origin, Route};
use super::target::Target;
use super::transport::{Delivery, Reply};
use super::verdict::{self, Verdict};
use crate::{Availability, Parser};
use memo_core::disk::{Mode, Request, Response, ResponseCache, Settings};
use std::path::Path;
use std::sync::OnceLock;
use std::time::Duration;
use url::Url;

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

/// Says from a registry's record whether its registrar is to be asked.
pub(super) type FollowIf = Box<dyn Fn(&Parser) -> bool + Send + Sync>;

pub(super) struct Fetcher {
    pub(super) config: Config,
    pub(super) follow_if: FollowIf,
    pub(super) answers: ResponseCache,
    /// IANA's replies, in the same folder. A replay takes them at any age.
    pub(super) directory: ResponseCache,
    /// The RDAP server that the user named, and whether it has shown itself to be one.
    named_rdap: Option<Url>,
    named_rdap_speaks: OnceLock<bool>,
    requester: Requester,
}

impl Fetcher {
    pub(super) fn new(
        config: Config,
        mode: Mode,
        cache_dir: &Path,
        requester: Requester,
        named_rdap: Option<Url>,
    ) -> Self {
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
        Self {
            answers,
            directory,
            named_rdap,
            named_rdap_speaks: OnceLock::new(),
            requester,
            follow_if: Box::new(|_| true),
            config,
        }
    }

    /// The part, and a parser over it.
    pub(super) fn part(
        &self,
        route: &Route,
        target: &Target,
        purpose: Purpose,
        attempt: &mut Attempt,
    ) -> Result<(Part, Parser), Error> {
        let endpoint = &route.endpoint;
        let cache = match purpose {
            Purpose::Answer => &self.answers,
            Purpose::Directory => &self.directory,
        };
        let (method, url) = endpoint.cache_key(target);
        let request = Request::new(method, &url);
        match cache.get(request) {
            Ok(Some(stored)) if let Ok(read) = judged(Part::stored(endpoint, &stored), target) => {
                return Ok(read);
            }
            Err(newer) if cache.settings().mode == Mode::ReadOnly => {
                return Err(Error::cache(newer));
            }
            _ if !attempt.is_online() => return Err(Error::NotCached { url }),
            _ => {}
        }
        let (mut part, parser) = self.requester.ask(endpoint, route.origin, |reply| {
            let (part, parser) = judged(Part::fresh(endpoint, reply), target)?;
            let verdict = Verdict::of(&part);
            Ok(((part, parser), verdict))
        })?;
        if part.delivery != Delivery::Whole {
            return Ok((part, parser));
        }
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
            let judge = |reply: Reply| {
                Ok((verdict::speaks_rdap(reply.status, &reply.body), Verdict::Answer))
            };
            self.requester.ask(&Endpoint::Rdap(help.clone()), Origin::User, judge).unwrap_or(false)
        });
        (!speaks_rdap).then(|| {
            format!("{help} gives no RDAP answer, so the server's empty 404 may mean only that its URL is wrong")
        })
    }

    /// The body of a file that the user or IANA names.
    pub(super) fn download(&self, url: &Url) -> Result<Vec<u8>, Error> {
        let endpoint = Endpoint::Rdap(url.clone());
        self.requester.ask(&endpoint, Origin::User, |reply| match reply.status {
            200 => Ok((reply.body, Verdict::Answer)),
            status => Err(Error::Status { server: endpoint.server(), status }),
        })
    }
}

fn judged(mut part: Part, target: &Target) -> Result<(Part, Parser), Error> {
    let parser = verdict::judge(&part, target)?;
    part.availability = parser.availability();
    Ok((part, parser))
}
