//! Asks a TLD's registry about a query. A registry can have an RDAP server and a WHOIS server, and
//! each of these servers is called a "route".
//!
//! The client usually asks only one route. It asks the second route in these cases:
//!
//! - The first server fails, or refuses to answer.
//! - The first server says "not found", and its address comes from a list that may be outdated. A
//!   server that no longer serves the TLD says "not found" even for a registered domain.
//!
//! Some servers know only some of the domains in a TLD. If such a server says "not found", the
//! client does not report the domain as `available`.

use super::options::LookupOptions;
use super::referrals;
use crate::Availability;
use crate::client::answer::{Answer, Delivery, Part};
use crate::client::config::Protocol;
use crate::client::error::Error;
use crate::client::exchange::{Attempt, Class, Exchange, Origin, Purpose, other_subject};
use crate::client::query::Query;
use crate::client::route::{Authoritative, Route, Router};
use crate::client::target::Target;
use crate::property::Authority;

/// The result of trying one route.
enum RouteResult {
    Settled(Answer),
    Refused(Answer),
    Unconfirmed(Answer),
    Failed(Error),
}

pub(super) struct Routes<'a> {
    pub(super) router: &'a Router,
    pub(super) exchange: &'a Exchange,
    pub(super) options: &'a LookupOptions,
    pub(super) query: &'a Query,
    pub(super) attempt: Attempt,
}

impl Routes<'_> {
    pub(super) fn answer(mut self) -> Result<Answer, Error> {
        let mut answer = self.first_or_second()?;
        if self.needs_whois_too(&answer) {
            match self.ask_registry_whois() {
                Ok(part) => answer.parts.extend(part),
                Err(error) => {
                    answer.lacks_whois = true;
                    self.attempt
                        .warnings
                        .push(format!("WHOIS was asked too, and added nothing: {error}"));
                }
            }
        }
        Ok(Answer { warnings: self.exchange.warnings(self.attempt), ..answer })
    }

    fn first_or_second(&mut self) -> Result<Answer, Error> {
        let mut protocols = self.router.protocols(&self.query.target).iter();
        self.attempt.has_fallback = protocols.len() > 1;
        let Some((protocol, mut first)) =
            protocols.find_map(|&protocol| Some((protocol, self.ask(protocol)?)))
        else {
            return Err(self.router.no_service(&self.query.target));
        };
        let had_fallback = std::mem::take(&mut self.attempt.has_fallback);
        if let RouteResult::Settled(answer) = first {
            return Ok(answer);
        }
        let second = protocols.find_map(|&protocol| self.ask(protocol));
        // If the first server was down for maintenance and told the client to wait, the client
        // tried the second route instead of waiting. If the second route has no answer either, wait
        // and then ask the first server again.
        let has_no_answer = match &second {
            Some(RouteResult::Settled(answer)) => answer.availability() == Availability::Throttled,
            Some(RouteResult::Unconfirmed(_)) => false,
            None | Some(RouteResult::Failed(_) | RouteResult::Refused(_)) => true,
        };
        if had_fallback && has_no_answer && first.is_paused() {
            match self.ask(protocol) {
                Some(RouteResult::Settled(answer)) => return Ok(answer),
                Some(again) if !again.is_paused() => first = again,
                _ => {}
            }
        }
        match second.map(RouteResult::into_result) {
            None => first.into_result(),
            Some(Ok(answer)) => {
                self.explain_second_route(protocol, first, &answer);
                Ok(answer)
            }
            Some(Err(error)) => self.after_second_failed(protocol, first, error),
        }
    }

    fn needs_whois_too(&self, answer: &Answer) -> bool {
        let target = &self.query.target;
        matches!(target, Target::Domain(_))
            && self.router.protocols(target) == [Protocol::Rdap, Protocol::Whois]
            && !self.router.has_closed_whois(target)
            && answer.parts[0].protocol() == Protocol::Rdap
            && answer.availability() == Availability::Registered
            && self
                .options
                .add_whois_if
                .as_ref()
                .is_some_and(|is_needed| is_needed(&answer.parser()))
    }

    /// Returns the registry's WHOIS record of the domain, or `None` if the registry has no WHOIS
    /// server.
    fn ask_registry_whois(&mut self) -> Result<Option<Part>, Error> {
        let (target, attempt) = (&self.query.target, &mut self.attempt);
        let Some(route) = self.router.find(Protocol::Whois, target, self.exchange, attempt)? else {
            return Ok(None);
        };
        let (part, parser, _) = self.exchange.part(
            (&route.endpoint, route.origin),
            target,
            Purpose::Answer,
            attempt,
        )?;
        if let Delivery::Reset(reset) = &part.delivery
            && self.options.add_whois_if.as_ref().is_some_and(|is_needed| is_needed(&parser))
        {
            return Err(reset.clone());
        }
        match (part.availability, other_subject(&parser, target)) {
            (Availability::Registered, None) => Ok(Some(part)),
            (_, Some(what)) => Err(Error::bad_reply(part.server(), what)),
            (availability, None) => {
                Err(Error::bad_reply(part.server(), format!("no record ({availability})")))
            }
        }
    }

    /// Asks the registry over `protocol`. Returns `None` if the registry has no server for that
    /// protocol.
    fn ask(&mut self, protocol: Protocol) -> Option<RouteResult> {
        let found =
            self.router.find(protocol, &self.query.target, self.exchange, &mut self.attempt);
        let outcome = found.transpose()?.and_then(|route| {
            let (answer, class) = referrals::follow(
                self.exchange,
                self.options,
                &route,
                self.query,
                &mut self.attempt,
            )?;
            Ok(RouteResult::of(&route, answer, class))
        });
        Some(outcome.unwrap_or_else(RouteResult::Failed))
    }

    fn explain_second_route(&mut self, protocol: Protocol, first: RouteResult, answer: &Answer) {
        let is_confirmation = matches!(first, RouteResult::Unconfirmed(_))
            && answer.availability() == Availability::Available;
        if self.attempt.is_online() && !is_confirmation {
            let (failed, asked) = (protocol.name(), answer.parts[0].protocol().name());
            let why = format!("{failed} failed, so {asked} was asked: {}", first.into_error());
            self.attempt.warnings.insert(0, why);
        }
    }

    fn after_second_failed(
        &self,
        protocol: Protocol,
        first: RouteResult,
        second: Error,
    ) -> Result<Answer, Error> {
        let both =
            |rdap: Error, whois: Error| Error::Both { rdap: rdap.into(), whois: whois.into() };
        match first {
            RouteResult::Refused(answer) => Ok(answer),
            // With a read-only cache, report the first reply that was missing.
            RouteResult::Failed(error) if !self.attempt.is_online() => Err(error),
            _ if !self.attempt.is_online() => Err(second),
            _ if protocol == Protocol::Rdap => Err(both(first.into_error(), second)),
            _ => Err(both(second, first.into_error())),
        }
    }
}

impl RouteResult {
    fn of(route: &Route, mut answer: Answer, class: Class) -> Self {
        if route.origin == Origin::Directory {
            answer.authority = Authority::Registry;
        }
        match (answer.availability(), route.authoritative) {
            _ if class.policy().tries_next_route => Self::Refused(answer),
            (Availability::Available, Authoritative::IfLastRoute) => Self::Unconfirmed(answer),
            (Availability::Available, Authoritative::No) => {
                let (server, query) = (route.endpoint.server(), &answer.query);
                let objection = format!("{server} does not have the last word on {query}");
                Self::Settled(Answer { authority: Authority::Untrusted(objection), ..answer })
            }
            _ => Self::Settled(answer),
        }
    }

    /// Returns true if the server did not answer the query, and told the client to wait before
    /// asking again.
    fn is_paused(&self) -> bool {
        match self {
            Self::Refused(answer) => answer.retry_after().is_some(),
            Self::Failed(error) => matches!(error, Error::Status { retry_after: Some(_), .. }),
            Self::Settled(_) | Self::Unconfirmed(_) => false,
        }
    }

    /// Returns the result of the lookup if no other route is tried.
    fn into_result(self) -> Result<Answer, Error> {
        match self {
            Self::Settled(answer) | Self::Refused(answer) | Self::Unconfirmed(answer) => Ok(answer),
            Self::Failed(error) => Err(error),
        }
    }

    /// Returns an error that says why this route did not produce a final answer.
    fn into_error(self) -> Error {
        let what = match self {
            Self::Unconfirmed(_) => r#"a "not found" that WHOIS has to confirm"#,
            Self::Refused(ref answer) if answer.retry_after().is_some() => {
                "an error with a Retry-After"
            }
            _ => "a refusal",
        };
        match self.into_result() {
            Ok(answer) => Error::refusal(answer.parts[0].server(), what),
            Err(error) => error,
        }
    }
}
