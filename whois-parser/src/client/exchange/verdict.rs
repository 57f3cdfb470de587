//! Decides whether a reply is valid.
//!
//! A reply is valid if it answers the query. A reply is also valid if it says that the server will
//! not answer now, for example "rate limit exceeded".
//!
//! An invalid reply, such as an HTML page from an RDAP server, becomes an [`Error`]. The client
//! does not cache the reply. If possible, it falls back from RDAP to WHOIS, or from WHOIS to RDAP.
//!
//! The client also checks a cached reply again each time that it reads the reply from the cache.

use crate::client::answer::{Delivery, Part};
use crate::client::config::Protocol;
use crate::client::error::Error;
use crate::client::target::Target;
use crate::client::transport::is_rdap_body;
use crate::tables::statements::PERMANENT_FAILURES;
use crate::value::numbers::Numbers;
use crate::value::text::excerpt;
use crate::{Availability, Network, Parser, input};

/// Returns a parser for this one reply, or an error if the reply is not valid.
pub(super) fn judge(part: &Part, target: &Target) -> Result<Parser, Error> {
    let decoded = part.decode()?;
    if part.is_whole() {
        check_form(part, decoded.text.trim())?;
    }
    let parser = Parser::from_sources(Vec::from_iter(part.to_parse(decoded)), Vec::new());
    if let Delivery::Reset(reset) = &part.delivery
        && !is_trusted_if_truncated(parser.availability())
    {
        return Err(reset.clone());
    }
    // A record of another domain only causes a warning, because the user can see which domain it
    // describes. "No match" for another domain is an error, because it would make the queried
    // domain look available.
    let is_a_record = parser.availability() == Availability::Registered;
    let failure = failed_route(&parser)
        .or_else(|| not_rdap(part, &parser))
        .or_else(|| other_subject(&parser, target).filter(|_| !is_a_record));
    match failure {
        Some(what) => Err(Error::bad_reply(part.server(), what)),
        None => Ok(parser),
    }
}

/// Returns true if this availability can be trusted even when it was read from a truncated reply.
///
/// A truncated "not found" cannot be trusted, because the missing text might say that the domain is
/// reserved.
fn is_trusted_if_truncated(availability: Availability) -> bool {
    use Availability::{Registered, Reserved, Throttled, Unavailable};
    matches!(availability, Registered | Reserved | Throttled | Unavailable)
}

/// Returns true for a 404 with no body. An empty 404 is ambiguous: the domain may be available, or
/// the server's URL may be mistyped.
pub(super) fn is_empty_404(part: &Part) -> bool {
    part.status() == Some(404) && part.bytes().trim_ascii().is_empty()
}

/// Returns an error if the HTTP status or the format of the body shows that the reply is not an
/// answer. Examples are status 500, an empty WHOIS reply, and HTML from an RDAP server.
fn check_form(part: &Part, text: &str) -> Result<(), Error> {
    let server = part.server();
    match part.status() {
        None | Some(200) if text.is_empty() => Err(Error::EmptyReply { server: server.to_owned() }),
        None | Some(429) => Ok(()),
        Some(200) if input::json_start(text) == Some(0) => Ok(()),
        Some(200) => Err(Error::bad_reply(server, "a reply that is not RDAP")),
        Some(status @ (400 | 404 | 422))
            if text.is_empty() || is_rdap_body(status, text.as_bytes()) =>
        {
            Ok(())
        }
        // A 404 page from a web server or a gateway means a wrong URL, not an available domain.
        Some(404) => Err(Error::bad_reply(
            server,
            "a 404 page that is not RDAP; check the server's base URL",
        )),
        Some(status) => Err(Error::status(server, status)),
    }
}

fn not_rdap(part: &Part, parser: &Parser) -> Option<String> {
    let is_invalid = match parser.availability() {
        // A 404 with unknown availability is still a valid RDAP answer.
        Availability::Unknown => part.status() != Some(404),
        availability => availability == Availability::Unavailable,
    };
    (part.protocol() == Protocol::Rdap && is_invalid)
        .then(|| "JSON that is no RDAP answer".to_owned())
}

/// Returns an error message if the reply says that the server has been shut down permanently, or
/// that the server does not handle this TLD.
fn failed_route(parser: &Parser) -> Option<String> {
    let is_unavailable = parser.availability() == Availability::Unavailable;
    let reason =
        parser.reason().filter(|reason| is_unavailable && PERMANENT_FAILURES.occurs_in(reason))?;
    Some(format!("no answer about the name, but {}", excerpt(&reason)))
}

/// Returns a message if the reply is not about `target`, for example "an answer about b.example,
/// and not about a.example".
pub(in crate::client) fn other_subject(parser: &Parser, target: &Target) -> Option<String> {
    let other = match target {
        Target::Tld(_) => None,
        Target::Domain(_) if parser.domain().is_none() => {
            parser.network().and_then(|network| numbers_of(&network)).map(|named| named.to_string())
        }
        Target::Domain(asked) => other_name(parser, |named| {
            // Some registries omit their own TLD, and print `example` for `example.dk`.
            named == asked || asked.split('.').next() == Some(named)
        }),
        // The record of an enclosing reverse zone is a valid answer.
        Target::ReverseZone(asked, _) => {
            other_name(parser, |named| named == asked || asked.ends_with(&format!(".{named}")))
        }
        _ => {
            let (named, asked) = (numbers_of(&*parser.network()?)?, target.numbers()?);
            (!named.encloses(asked)).then(|| named.to_string())
        }
    };
    Some(format!("an answer about {}, and not about {target}", other?))
}

fn other_name(parser: &Parser, is_the_same: impl Fn(&str) -> bool) -> Option<String> {
    parser.domain().filter(|named| !is_the_same(named)).map(|named| excerpt(&named).to_string())
}

fn numbers_of(network: &Network) -> Option<Numbers> {
    let addresses = network.start.zip(network.end);
    let addresses =
        addresses.and_then(|(start, end)| Numbers::addresses(&format!("{start}-{end}")));
    let as_numbers = network.asn.map(|first| (first, network.asn_end.unwrap_or(first)));
    let as_numbers =
        as_numbers.and_then(|(first, last)| Numbers::parse_as_numbers(&format!("{first}-{last}")));
    // The record of an address block can also contain the number of an autonomous system (AS). That
    // record is still about the addresses, so prefer the addresses.
    addresses.or(as_numbers)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::client::transport::Reply;
    use crate::client::transport::endpoint::{Endpoint, WhoisServer};

    #[test]
    fn a_query_that_a_paused_whois_server_never_got_is_throttled() {
        let target = Target::Domain("a.example".to_owned());
        let endpoint = Endpoint::whois(WhoisServer::parse("whois.example").unwrap(), &target);
        let parser = judge(&super::super::part_of(&endpoint, Reply::unsent()), &target).unwrap();
        assert_eq!(parser.availability(), Availability::Throttled);
    }
}
