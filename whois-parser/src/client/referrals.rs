//! From the registry to the servers that it refers to.

use super::answer::Part;
use super::endpoint::{Endpoint, WhoisServer, http_url};
use super::error::Error;
use super::fetch::{Attempt, Fetcher, max_age};
use super::query::Target;
use super::verdict;
use crate::value::host::to_ascii;
use crate::value::numbers::{Numbers, as_number, ip_address};
use crate::{Availability, Parser};
use url::{Url, form_urlencoded};

const MAX_REFERRALS: usize = 3;

/// Asks the registry, and then each server that the one before refers to. Says whether all of
/// them answered.
pub(super) fn follow(
    fetcher: &Fetcher,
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
        match fetcher.part(
            (&fetcher.answers, method, &url),
            &endpoint,
            target,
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
                if let Some(what) = verdict::other_subject(&parser, target) {
                    attempt.warnings.push(format!("{} sent {what}", part.server()));
                }
                next = referral(&endpoint, &parser, target).filter(|_| fetcher.config.follow);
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

fn referral(from: &Endpoint, parser: &Parser, target: &Target) -> Option<Endpoint> {
    // IANA's record of a TLD names the TLD's server, which holds no record of the TLD itself.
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

/// Whether a `related` link can be to the target. It may as well be to the network of an AS, or to
/// the reverse zone of a network, and its path (RFC 9082, section 3.1) then shows that.
fn may_lead_to(url: &Url, target: &Target) -> bool {
    let segments: Vec<&str> = url.path().trim_end_matches('/').rsplit('/').take(3).collect();
    match (&segments[..], target) {
        ([name, "domain", ..], Target::Domain(asked)) => {
            let name: String =
                form_urlencoded::parse(name.as_bytes()).map(|(text, _)| text).collect();
            // What follows the name may be the server's own, as `.json` is. The reply is judged anyway.
            to_ascii(&name).is_some_and(|name| name.starts_with(asked))
        }
        ([number, "autnum", ..], Target::AsNumber(asked)) => as_number(number) == Some(*asked),
        ([address, "ip", ..], Target::Address(asked)) => ip_address(address) == Some(*asked),
        ([length, prefix, "ip"], Target::Address(asked)) => {
            let block =
                Numbers::addresses(&format!("{prefix}/{length}")).and_then(Numbers::as_addresses);
            block.is_some_and(|(first, last)| (first..=last).contains(asked))
        }
        ([_, "domain" | "autnum" | "ip" | "entity" | "nameserver", ..] | [_, _, "ip"], _) => false,
        _ => true,
    }
}
