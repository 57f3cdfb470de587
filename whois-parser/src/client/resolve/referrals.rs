//! Follows referrals from a registry to other servers, such as the registrar's.

use super::options::LookupOptions;
use crate::client::answer::{Answer, Delivery, Part};
use crate::client::error::Error;
use crate::client::exchange::{Attempt, Class, Exchange, Origin, Purpose, other_subject};
use crate::client::query::Query;
use crate::client::route::Route;
use crate::client::target::Target;
use crate::client::transport::endpoint::{Endpoint, WhoisServer, http_url};
use crate::value::host::to_ascii;
use crate::value::numbers::{Numbers, as_number, ip_address};
use crate::{Availability, Parser};
use std::time::Instant;
use url::{Url, form_urlencoded};

const MAX_REFERRALS: usize = 3;

/// Sends the query to the registry. If a reply names another server, such as the registrar's, this
/// function asks that server next. Warnings are added to `attempt.warnings`.
///
/// Returns the answer, and a [`Class`] that says what kind of reply the registry sent, such as a
/// refusal. The caller uses the class to decide whether to switch between RDAP and WHOIS.
pub(super) fn follow(
    exchange: &Exchange,
    options: &LookupOptions,
    registry: &Route,
    query: &Query,
    attempt: &mut Attempt,
) -> Result<(Answer, Class), Error> {
    let target = &query.target;
    let (mut answer, mut asked) = (Answer::empty(query.clone()), Vec::<Endpoint>::new());
    let (mut next, mut registrys_class) = (Some(registry.clone()), Class::Answer);
    while let Some(route) = next.take().filter(|route| !asked.contains(&route.endpoint)) {
        let (server, is_referral) = (route.endpoint.server(), route.origin == Origin::Referral);
        if asked.len() > MAX_REFERRALS {
            attempt.warnings.push(format!(
                "the referral to {server} was not followed: {MAX_REFERRALS} is the limit"
            ));
            break;
        }
        let (part, parser, class) = match exchange.part(
            (&route.endpoint, route.origin),
            target,
            Purpose::Answer,
            attempt,
        ) {
            Ok(read) => read,
            Err(error) if is_referral => {
                attempt.warnings.push(format!("the answer is incomplete: {error}"));
                answer.incomplete_cause = Some(error);
                break;
            }
            Err(error) => return Err(error),
        };
        if !is_referral {
            registrys_class = class;
        }
        if is_referral && part.availability != Availability::Registered {
            let availability = part.availability;
            attempt
                .warnings
                .push(format!("the referral to {server} gave no record ({availability})"));
            if !class.is_answer() {
                answer.incomplete_cause =
                    Some(Error::refusal(&server, format!("no record ({availability})")));
            }
        }
        if let Some(what) = other_subject(&parser, target) {
            attempt.warnings.push(format!("{server} sent {what}"));
            if is_referral {
                // This record is about a different domain or network. Leave it out, because its
                // contacts and dates would otherwise be reported for the user's query.
                answer.incomplete_cause = Some(Error::bad_reply(&server, what));
                break;
            }
            answer.is_about_the_query = false;
        }
        match &part.delivery {
            Delivery::Whole => {}
            Delivery::Reset(reset) => {
                attempt.warnings.push(format!("the answer may be incomplete: {reset}"));
                answer.incomplete_cause = Some(reset.clone());
            }
            Delivery::Unsent => attempt
                .warnings
                .push(format!("{server} was not asked, because requests to it are paused")),
        }
        if let Some(retry_at) = part.retry_at {
            let seconds = retry_at.saturating_duration_since(Instant::now()).as_secs() + 1;
            attempt.warnings.push(format!("{server} may be asked again in {seconds} s"));
        }
        let is_enough = is_whole_record_of(&part, &parser, target) && !(options.follow_if)(&parser);
        if options.follow && !is_enough {
            let referral = referral(&route.endpoint, &parser, target);
            next = referral.map(|endpoint| Route::to(endpoint, Origin::Referral));
        }
        answer.parts.push(part);
        asked.push(route.endpoint);
    }
    Ok((answer, registrys_class))
}

/// Returns true if the reply is a complete record of the domain that was looked up. Only then may
/// the `follow_if` option skip the next server.
///
/// For an IP address, this function always returns false, because the next server may have a more
/// exact record. For example, the first server may know only the `/8` block that contains the
/// address.
fn is_whole_record_of(part: &Part, parser: &Parser, target: &Target) -> bool {
    let Target::Domain(asked) = target else { return false };
    let is_a_record = part.availability == Availability::Registered;
    is_a_record && part.is_whole() && parser.domain().as_deref() == Some(asked)
}

fn referral(from: &Endpoint, parser: &Parser, target: &Target) -> Option<Endpoint> {
    // Follow no referral for a TLD. For example, IANA's record of `com` refers to the `.com`
    // registry, but that registry has records only for domains such as `example.com`.
    let is_final = matches!(target, Target::Tld(_))
        || matches!(parser.availability(), Availability::Available | Availability::Throttled);
    match from {
        _ if is_final => None,
        Endpoint::Rdap(_) => {
            let url = http_url(&parser.referral_url()?).ok()?;
            may_lead_to(&url, target).then_some(Endpoint::Rdap(url))
        }
        Endpoint::Whois { .. } => {
            Some(Endpoint::whois(WhoisServer::parse(&parser.referral_whois()?).ok()?, target))
        }
    }
}

/// Returns true if the URL may lead to the record that the user asked for. The client follows a
/// link in an RDAP record only if this function returns true.
///
/// The path of an RDAP URL shows the kind of record (RFC 9082, section 3.1). For example,
/// `/ip/192.0.2.0/24` is the record of a network, so this function rejects that path in a lookup of
/// an AS number.
fn may_lead_to(url: &Url, target: &Target) -> bool {
    let segments: Vec<&str> = url.path().trim_end_matches('/').rsplit('/').take(3).collect();
    let encloses_target = |numbers: Option<Numbers>| {
        numbers.zip(target.numbers()).is_some_and(|(linked, asked)| linked.encloses(asked))
    };
    match (&segments[..], target) {
        ([name, "domain", ..], Target::Domain(asked) | Target::ReverseZone(asked, _)) => {
            let name: String =
                form_urlencoded::parse(name.as_bytes()).map(|(text, _)| text).collect();
            to_ascii(&name).is_some_and(|name| can_mean(&name, asked))
        }
        ([number, "autnum", ..], Target::AsNumber(asked)) => as_number(number) == Some(*asked),
        ([address, "ip", ..], Target::Address(asked)) => ip_address(address) == Some(*asked),
        ([length, prefix, "ip"], Target::Address(_) | Target::Prefix(_)) => {
            encloses_target(Numbers::addresses(&format!("{prefix}/{length}")))
        }
        ([_, "domain" | "autnum" | "ip" | "entity" | "nameserver", ..] | [_, _, "ip"], _) => false,
        _ => true,
    }
}

/// Returns true if the name in an RDAP link (the first argument) may refer to the domain that was
/// looked up (the second argument).
///
/// The name in the link may have an extra suffix that is not a real TLD. For example,
/// `example.com.json` matches `example.com`. But `example.com.au` does not, because `.au` is a TLD.
fn can_mean(linked: &str, asked: &str) -> bool {
    let ends_in_a_tld = psl::suffix(linked.as_bytes()).is_some_and(|suffix| suffix.is_known());
    linked == asked || linked.starts_with(asked) && !ends_in_a_tld
}
