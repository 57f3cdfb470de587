//! Determines whether a domain is registered, and which server message shows it.
//!
//! The worst mistake is to report a registered domain as available. So the parser reports
//! `available` only if all of these are true:
//!
//! - The server states that this domain was not found.
//! - The server is authoritative for the domain.
//! - The answer contains no registration data.
//! - The answer has no conflicting message, such as an error or a rate limit.
//!
//! The server's terms of use often contain words such as "prohibited". The parser does not treat
//! the terms of use as an error message.

use super::statements::{self, Statement, highest_priority};
use super::{Authority, Indexed, authority, domain, notes, openings};
use crate::index::{Index, IndexPart, Note, NoteKind, Roles};
use crate::record::Availability::{
    self, Available, Invalid, Registered, Reserved, Throttled, Unavailable, Unknown,
};
use crate::tables::attr::Attr;
use crate::tables::phrases::Content;
use crate::tables::statements::{ABOUT_ROUTING, HELD_STATUSES};
use crate::tables::statuses::EPP;
use crate::value::host::{could_be_registered, leading_host, to_ascii};
use crate::value::placeholder::content;
use crate::value::sentence;
use crate::value::text::{excerpt, has_digit};

/// The availability of a domain, with the evidence for it.
#[derive(Default)]
pub(crate) struct Verdict {
    pub(crate) availability: Availability,
    /// The server's message that determined the availability. `None` for a registered domain.
    pub(crate) reason: Option<String>,
    /// Why the server's "not found" was not trusted, if it was not.
    pub(crate) distrust_reason: Option<String>,
    /// The domains that the server's messages mention, in lower-case ASCII.
    pub(crate) names: Vec<String>,
}

pub(crate) fn read(answer: &Indexed) -> Verdict {
    let index = &answer.index;
    let Some(registry) = index.parts().next() else { return Verdict::default() };
    let by_status =
        highest_priority(registry.subject().values(Attr::Status).filter_map(status_statement));
    let has_registration = match index.verdict {
        Some(by_code) => by_code == Registered,
        None => registry.is_network() || index.parts().any(has_record),
    };
    if has_registration {
        return from_registration(index, by_status);
    }
    let stated = collect_statements(registry, by_status);
    let names = stated
        .iter()
        .copied()
        .filter_map(statements::mentioned_domain)
        .filter_map(to_ascii)
        .collect();
    let (availability, words) = match index.verdict {
        Some(by_code) => from_rdap_error(registry, by_code, &stated),
        None => from_whois_text(registry, by_status, &stated),
    };
    let mut verdict = Verdict { availability, reason: None, distrust_reason: None, names };
    if availability == Available {
        verdict.distrust_reason = match &answer.authority {
            Authority::Untrusted(why) => Some(why.clone()),
            Authority::Registry => distrust_reason(registry, words, &verdict.names, None),
            Authority::Unstated => {
                distrust_reason(registry, words, &verdict.names, answer.server.as_deref())
            }
        };
    }
    if verdict.distrust_reason.is_some() {
        verdict.availability = Unknown;
    }
    verdict.reason = words.filter(|_| availability != Registered).map(notes::join_lines);
    verdict
}

/// Collects the messages about availability, such as "no match", from the free text of a reply.
/// Call this only if the reply has no registration data, such as dates or name servers.
///
/// The `by_status` argument is the availability according to the reply's status field. For example,
/// `Status: reserved` means `Reserved`.
fn collect_statements<'a>(
    registry: IndexPart<'a>,
    by_status: Option<Statement<'a>>,
) -> Vec<Statement<'a>> {
    let mut stated: Vec<_> = registry.notes().flat_map(statements::in_note).collect();
    let mut verdicts = stated.iter().chain(&by_status).map(|statement| statement.verdict);
    if verdicts.all(|verdict| matches!(verdict, Available | Unknown)) {
        stated.extend(openings::refusals(registry));
    }
    // If the status says that a well-formed domain is reserved, a message such as "not allowed"
    // only explains the reservation. It does not mean that the query was invalid.
    if by_status.is_some_and(|status| status.verdict == Reserved)
        && domain::labelled(registry.index).is_some_and(|name| could_be_registered(&name))
    {
        stated.retain(|statement| statement.verdict != Invalid);
    }
    stated
}

/// Returns the availability for an answer that contains registration data.
///
/// The result is normally `Registered`, even if the answer's free text says "not found".
///
/// Only the answer's status field can change the result:
///
/// - A status such as `reserved` results in `Reserved`.
/// - A status such as `free` results in `Unknown`, because a free domain should not have dates or
///   name servers.
fn from_registration(index: &Index, by_status: Option<Statement<'_>>) -> Verdict {
    let is_held = |status: Statement<'_>| HELD_STATUSES.whole(status.words).is_some();
    let is_dated = || index.values(Attr::Created).chain(index.values(Attr::Expires)).any(has_digit);
    let availability = match by_status {
        _ if index.parts().any(IndexPart::is_network) => Registered,
        Some(status) if is_held(status) && is_dated() => Registered,
        Some(status) if status.verdict == Reserved => Reserved,
        Some(status) if status.verdict == Available => Unknown,
        _ => Registered,
    };
    let words = by_status.filter(|_| availability != Registered).map(|status| status.words);
    Verdict { availability, reason: words.map(notes::join_lines), ..Verdict::default() }
}

/// Returns the availability for an RDAP error response, and the message that explains it.
///
/// The HTTP error code normally decides the availability. For example, 404 means `Available`. The
/// caller passes this default in the `by_code` argument.
///
/// The error's text overrides the code in these cases:
///
/// - If the text of a 404 (not found) error says that no server is known for the TLD, the result is
///   `Unavailable`.
/// - If the text of a 404 error reports another availability, the text is used. For example, "this
///   domain is reserved" results in `Reserved`.
/// - If the text of a 400 (bad request) error says that the domain is reserved, the result is
///   `Reserved`.
/// - If the text of any error reports a rate limit, the result is `Throttled`.
fn from_rdap_error<'a>(
    registry: IndexPart<'a>,
    by_code: Availability,
    stated: &[Statement<'a>],
) -> (Availability, Option<&'a str>) {
    let first_message =
        || registry.notes().find(|note| note.kind == NoteKind::Plain).map(|note| note.text);
    let is_about_routing = |note: &Note<'_>| {
        note.kind == NoteKind::Plain
            && ABOUT_ROUTING
                .find(note.text)
                .any(|found| found.meaning || statements::in_note(*note).is_empty())
    };
    if by_code == Available
        && let Some(note) = registry.notes().find(is_about_routing)
    {
        return (Unavailable, Some(note.text));
    }
    // The title "Bad Request" only repeats the code 400, so it must not hide a real explanation.
    let explanations = stated.iter().filter(|statement| {
        by_code != Invalid || !statement.words.eq_ignore_ascii_case("Bad Request")
    });
    match highest_priority(explanations.copied()) {
        Some(statement)
            if by_code == Available
                || statement.verdict == Throttled
                || by_code == Invalid && statement.verdict == Reserved =>
        {
            (statement.verdict, Some(statement.words))
        }
        _ => (by_code, first_message()),
    }
}

/// Returns the availability for a WHOIS reply that has no registration data, such as dates or name
/// servers. Also returns the message that shows this availability, such as `No match`.
///
/// The `by_status` argument is the availability according to a status field, such as
/// `Status: free`. The `stated` argument lists the reply's free-text messages, such as `No match`.
fn from_whois_text<'a>(
    registry: IndexPart<'a>,
    by_status: Option<Statement<'a>>,
    stated: &[Statement<'a>],
) -> (Availability, Option<&'a str>) {
    if by_status.is_some_and(|status| status.verdict == Registered) {
        return (Registered, None);
    }
    let unread_status = registry.subject().value(Attr::Status).filter(|_| by_status.is_none());
    match (highest_priority(by_status.into_iter().chain(stated.iter().copied())), unread_status) {
        // An unrecognized status may mean that the domain is taken, so do not report it as
        // available.
        (None | Some(Statement { verdict: Available, .. }), Some(status)) => {
            (Unknown, Some(status))
        }
        (Some(statement), _) => (statement.verdict, Some(statement.words)),
        (None, None) => (Unknown, None),
    }
}

/// Checks whether a server's "not found" message proves that the domain is available. If it does,
/// returns `None`. Otherwise, returns an explanation to use in a warning.
///
/// A "not found" proves nothing in these cases:
///
/// - The message names one domain, but the answer's domain field names another.
/// - The queried name cannot be registered, such as `example.11`.
/// - The server is not responsible for the domain (see [`authority`]).
///
/// The `words` argument is the text of the "not found" message. The `names` argument lists the
/// domains that the server's messages mention, such as `example.com`.
fn distrust_reason(
    registry: IndexPart<'_>,
    words: Option<&str>,
    names: &[String],
    server: Option<&str>,
) -> Option<String> {
    let labelled = domain::labelled(registry.index);
    if let (Some(domain), Some(other)) = (&labelled, names.first())
        && !names.contains(domain)
        && domain.contains('.')
    {
        return Some(format!(
            "the answer is about {domain}, but its \"not found\" is about {other}"
        ));
    }
    let impossible = words.and_then(sentence::invalid_domain);
    let is_impossible = |name: &&str| !could_be_registered(name);
    if let Some(name) = impossible.or(labelled.as_deref().filter(is_impossible)) {
        return Some(format!("{} is not a name that can be registered", excerpt(name)));
    }
    let name = labelled.as_deref().or(names.first().map(String::as_str));
    authority::distrust_reason(registry, words, name, server)
}

fn status_statement(status: &str) -> Option<Statement<'_>> {
    // In a comma-separated list of statuses, one item is enough to show that the domain is
    // registered. One item is not enough to show that the domain is available.
    let in_list = || {
        status.split(',').filter_map(sentence::bare_verdict).find(|verdict| *verdict == Registered)
    };
    let verdict = if EPP.prefix(status).is_some() {
        Registered
    } else if HELD_STATUSES.whole(status).is_some() {
        Reserved
    } else {
        sentence::bare_verdict(status)
            .or_else(|| sentence::verdict_by_phrase(status))
            .or_else(in_list)?
    };
    Some(Statement { verdict, words: status })
}

/// Returns true if a server's reply has data that only a registered domain has, such as a creation
/// date or a name server.
fn has_record(part: IndexPart<'_>) -> bool {
    let subject = part.subject();
    let dates = [Attr::Created, Attr::Expires, Attr::RegistrarExpires, Attr::Released];
    let is_dated = dates.into_iter().any(|attr| subject.values(attr).any(has_digit));
    let has_party = || {
        let roles = [Roles::REGISTRAR, Roles::REGISTRANT, Roles::ADMIN, Roles::TECH];
        let parties = roles.into_iter().flat_map(|role| part.with_role(role));
        parties.flat_map(|party| party.fields()).any(|(_, value)| content(value) != Content::Blank)
    };
    is_dated
        || subject.values(Attr::Nameserver).any(|value| leading_host(value).is_some())
        || subject.has(Attr::Domain) && (subject.has(Attr::DomainId) || has_party())
}
