//! Builds the warnings about data in an answer that could not be read.

use super::dates::{DATES, DateParser};
use super::statements;
use super::{Indexed, domain};
use crate::index::{self, Entity, Index, IndexPart, NoteKind};
use crate::record::Availability;
use crate::record::expiry_warning::ExpiryWarning;
use crate::tables::attr::Attr;
use crate::value::date::{self, ParsedDate};
use crate::value::host::to_ascii;
use crate::value::text::excerpt;

/// The maximum number of warnings. Without a limit, a malicious answer could make the record huge.
const MAX_WARNINGS: usize = 32;

/// The maximum length of a paragraph in which [`other_names`] looks for a "no match" message. A
/// longer paragraph is probably a legal notice, so it is skipped.
const MAX_ANSWER_NOTE_BYTES: usize = 160;

/// Returns the warnings for an answer.
///
/// The `hint` argument is an extra warning to include. It suggests why a lookup found nothing, for
/// example that the user typed a domain without its TLD.
pub(crate) fn read(answer: &Indexed, hint: Option<&str>) -> Vec<String> {
    let (index, verdict) = (&answer.index, answer.verdict());
    let mut warnings = index.warnings.clone();
    warnings.extend(hint.map(str::to_owned));
    if warnings.is_empty() && !index.has_fields() && verdict.availability == Availability::Unknown {
        if index.notes().next().is_none() {
            warnings.push("the answer is empty".to_owned());
        } else if verdict.reason.is_none() {
            warnings.push("the text has no field and no statement that can be read".to_owned());
        }
    }
    warnings.extend(verdict.distrust_reason.iter().map(|why| format!("availability: {why}")));
    warnings.extend(index::other_subjects_warning(other_names(answer)));
    for part in index.parts() {
        let date_parser = DateParser::new(part, answer.server.as_deref());
        warnings.extend(network_warning(part));
        for (position, entity) in part.entities().enumerate() {
            let room = MAX_WARNINGS.saturating_sub(warnings.len());
            let date_warnings = date_warnings(entity, position == 0, &date_parser);
            warnings.extend(date_warnings.map(|(_, message)| message).take(room));
        }
    }
    warnings.extend(missing_expiry_warning(index).as_ref().map(ExpiryWarning::to_string));
    warnings.truncate(MAX_WARNINGS);
    warnings
}

/// Returns the first warning about the domain's expiry date. [`MAX_WARNINGS`] does not apply.
pub(crate) fn expiry_warning(answer: &Indexed) -> Option<ExpiryWarning> {
    let unreadable = answer.index.parts().find_map(|part| {
        let date_parser = DateParser::new(part, answer.server.as_deref());
        date_warnings(part.subject(), true, &date_parser)
            .find(|(attr, _)| matches!(attr, Attr::Expires | Attr::RegistrarExpires))
    });
    unreadable
        .map(|(_, message)| ExpiryWarning::Unreadable(message))
        .or_else(|| missing_expiry_warning(&answer.index))
}

/// Returns a warning that explains why the domain has no expiry field. There are two explanations:
///
/// - The answer has an expiry date, but in a section that may not be about the domain.
/// - The answer states only the day on which a yearly fee is due.
fn missing_expiry_warning(index: &Index) -> Option<ExpiryWarning> {
    if index.values(Attr::Expires).chain(index.values(Attr::RegistrarExpires)).next().is_some() {
        return None;
    }
    stray_expiry_warning(index)
        .map(ExpiryWarning::Unreadable)
        .or_else(|| yearly_date_warning(index).map(ExpiryWarning::YearlyDate))
}

/// Returns the other domains that the answer mentions in messages such as "no match". For example,
/// if an answer about `a.com` also contains `No match for "B.COM".`, the result is `b.com`.
///
/// A user may save the answers for several domains in one file. The parser reads only one of those
/// answers, and warns that it skipped the other domains.
fn other_names(answer: &Indexed) -> Vec<String> {
    let (index, verdict) = (&answer.index, answer.verdict());
    let mut names = verdict.names.clone();
    let is_beside_a_record = verdict.availability == Availability::Registered;
    if is_beside_a_record || index.parts().nth(1).is_some() {
        let notes = index.notes().filter(|note| note.kind == NoteKind::Plain);
        let short = notes.filter(|note| {
            note.text.len() <= MAX_ANSWER_NOTE_BYTES && statements::mentions_domain(note.text)
        });
        names.extend(
            short
                .flat_map(statements::in_note)
                .filter_map(statements::mentioned_domain)
                .filter_map(to_ascii),
        );
    }
    // If the answer has no fields and mentions only one domain, that is the queried domain.
    if names.is_empty() || names.len() == 1 && !index.has_fields() {
        return Vec::new();
    }
    let domain = domain::ascii(answer);
    names.retain(|name| Some(name) != domain.as_ref());
    names
}

fn network_warning(part: IndexPart<'_>) -> Option<String> {
    let subject = part.subject();
    let stated = subject.value(Attr::Range).or(subject.value(Attr::AsNumber))?;
    if index::numbers(part).is_none() {
        let what = if subject.has(Attr::Range) { "a range of addresses" } else { "an AS number" };
        return Some(format!("network: {} is not {what}", excerpt(stated)));
    }
    let stub = "network: the record only stands in for a block that this registry does not hold";
    index::is_stub(part).then(|| stub.to_owned())
}

fn date_warnings<'a>(
    entity: Entity<'a>,
    is_subject: bool,
    date_parser: &'a DateParser<'_>,
) -> impl Iterator<Item = (Attr, String)> {
    let has_dates = DATES.iter().any(|(attr, _)| entity.has(*attr));
    entity.fields().take_while(move |_| has_dates).filter_map(move |(attr, text)| {
        let (_, property) = DATES.iter().find(|(date_attr, _)| *date_attr == attr)?;
        let problem = match date::read(text) {
            ParsedDate::Unreadable if is_subject => "is no date that can be read",
            ParsedDate::YearLast { .. } if date_parser.read(text).is_none() => {
                "is ambiguous: nothing shows the order of day and month"
            }
            _ => return None,
        };
        let whose = if is_subject { "" } else { "a contact's " };
        Some((attr, format!("{whose}{property}: {} {problem}", excerpt(text))))
    })
}

fn stray_expiry_warning(index: &Index) -> Option<String> {
    let stray = index.values(Attr::UnassignedExpiry).next()?;
    let problem = "is in a section that may not describe the domain";
    Some(format!("expires_on: {} {problem}", excerpt(stray)))
}

/// Returns a warning if the answer has a line such as `Registry fee due on 03rd May each year`.
/// Such a domain has no expiry date, because it stays registered until it is cancelled.
fn yearly_date_warning(index: &Index) -> Option<String> {
    const EACH_YEAR: &str = " each year";
    let text = index.text();
    let end = memchr::memmem::find(text.as_bytes(), EACH_YEAR.as_bytes())? + EACH_YEAR.len();
    let line = text[..end].rsplit(['\n', '\r']).next()?;
    (line.contains(" due on ") && index.has_fields())
        .then(|| format!("the registry gives only a yearly date: {}", excerpt(line.trim())))
}
