//! Gets one part: from the store, or else from its server.

use super::answer::Part;
use super::attempt::Attempt;
use super::config::Config;
use super::endpoint::{Endpoint, below, shown};
use super::error::Error;
use super::request::Requester;
use super::route::{Origin, Route};
use super::store::{AnswerStore, Purpose};
use super::target::Target;
use super::transport::{Delivery, Reply};
use super::verdict::{self, Verdict};
use crate::{Availability, Parser};
use memo_core::disk::{Mode, Request, Response};
use std::sync::OnceLock;
use std::time::Duration;
use url::Url;

const SHORT_LIFE: Duration = Duration::from_mins(5);

/// How long a reply may be kept, if that is less than its store's TTL.
fn max_age_of_reply(purpose: Purpose, parser: &Parser) -> Option<Duration> {
    let availability = parser.availability();
    match purpose {
        Purpose::Answer => max_age(availability),
        Purpose::Directory if parser.referral_whois().is_some() => None,
        Purpose::Directory if availability == Availability::Registered => None,
        Purpose::Directory => Some(Duration::ZERO),
    }
}

/// How long an answer of this kind may be kept, if that is less than the cache's TTL.
pub(super) fn max_age(availability: Availability) -> Option<Duration> {
    match availability {
        Availability::Registered | Availability::Reserved => None,
        Availability::Available | Availability::Invalid => Some(SHORT_LIFE),
        _ => Some(Duration::ZERO),
    }
}

/// Says from a registry's record whether its registrar is to be asked.
pub(super) type FollowIf = Box<dyn Fn(&Parser) -> bool + Send + Sync>;

pub(super) struct Fetcher {
    pub(super) config: Config,
    pub(super) follow_if: FollowIf,
    pub(super) store: Box<dyn AnswerStore>,
    /// The mode in effect.
    pub(super) mode: Mode,
    /// The RDAP server that the user named, and whether it has shown itself to be one.
    named_rdap: Option<Url>,
    named_rdap_speaks: OnceLock<bool>,
    requester: Requester,
}

impl Fetcher {
    pub(super) fn new(
        config: Config,
        mode: Mode,
        store: Box<dyn AnswerStore>,
        requester: Requester,
        named_rdap: Option<Url>,
    ) -> Self {
        Self {
            config,
            follow_if: Box::new(|_| true),
            store,
            mode,
            named_rdap,
            named_rdap_speaks: OnceLock::new(),
            requester,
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
        let (method, url) = route.endpoint.cache_key(target);
        let request = Request::new(method, &url);
        let max_age =
            attempt.max_age.filter(|_| purpose == Purpose::Answer).unwrap_or(Duration::MAX);
        let stored = || match self.store.get(request, purpose) {
            Ok(Some(stored)) if stored.fetched_at.elapsed().unwrap_or_default() < max_age => {
                Ok(judged(Part::stored(&route.endpoint, stored), target).ok())
            }
            Err(unreadable) if self.mode == Mode::ReadOnly => Err(unreadable),
            _ => Ok(None),
        };
        if let Some(found) = stored()? {
            return Ok(found);
        }
        if !attempt.is_online() {
            let url = if let Endpoint::Rdap(own) = &route.endpoint { shown(own) } else { url };
            return Err(Error::NotCached { url });
        }
        let claim = self.store.claim(request);
        if claim.is_some()
            && let Some(found) = stored()?
        {
            return Ok(found);
        }
        let (mut part, parser) = self.ask(route, target)?;
        let mut response = Response::new(part.status, part.bytes());
        response.max_age = max_age_of_reply(purpose, &parser);
        let doubt = self.doubt_about(&part, &route.endpoint);
        if doubt.is_none() && part.delivery == Delivery::Whole {
            match self.store.put(request, purpose, &response) {
                Ok(stamp) => part.fetched_at = stamp.unwrap_or(part.fetched_at),
                Err(error) => attempt.not_stored(&error),
            }
        }
        attempt.warnings.extend(doubt);
        Ok((part, parser))
    }

    fn ask(&self, route: &Route, target: &Target) -> Result<(Part, Parser), Error> {
        self.requester.ask(&route.endpoint, route.origin, |reply| {
            let (part, parser) = judged(Part::fresh(&route.endpoint, reply), target)?;
            let verdict = Verdict::of(&part);
            Ok(((part, parser), verdict))
        })
    }

    /// Why an empty 404 from `endpoint` may mean only that the user's URL is wrong. The server is
    /// asked for its `help` (RFC 9082) once, and other servers come from IANA or a registry.
    fn doubt_about(&self, part: &Part, endpoint: &Endpoint) -> Option<String> {
        let (Endpoint::Rdap(url), Some(base)) = (endpoint, &self.named_rdap) else { return None };
        if !verdict::is_empty_404(part) || !url.as_str().starts_with(base.as_str()) {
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
            let help = shown(&help);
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
