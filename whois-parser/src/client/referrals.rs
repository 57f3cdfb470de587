//! From the registry to the servers that it refers to.

use super::answer::Part;
use super::endpoint::{Endpoint, WhoisServer, http_url};
use super::error::Error;
use super::fetch::{Attempt, Fetcher, max_age};
use super::query::Target;
use super::verdict;
use crate::{Availability, Parser};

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
        Endpoint::Rdap(_) => http_url(&parser.referral_url()?).ok().map(Endpoint::Rdap),
        Endpoint::Whois { .. } => {
            Some(Endpoint::whois(WhoisServer::parse(&parser.referral_whois()?).ok()?, target))
        }
    }
}
