//! Repairs the output of Sysinternals `whois`, a common WHOIS client on Windows. The client changes
//! the responses in these ways:
//!
//! - It prints `Connecting to SERVER...` before each server's response.
//! - It cuts off the first lines of each response, including the domain name. The remaining text
//!   starts at a label such as `WHOIS Server:`. The client's `-v` option prevents this cut.
//! - It prints the last response a second time, in full.

use super::boundaries::identifies_subject;
use super::label::Label;
use super::label_kind::LabelKind;
use super::line::{Line, Shape};
use crate::record::Availability;
use crate::tables::attr::Attr;
use crate::value::sentence;

/// The maximum number of candidate lines that [`without_shortened_copy`] tests when it searches for
/// the start of a duplicate response.
///
/// Each test can read the whole response. Without a limit, the search could take quadratic time.
const MAX_CANDIDATES: usize = 4;

/// The maximum number of fields to check for the domain name at the start of a response. A complete
/// response has a line such as `Domain Name: example.com` among its first few fields.
const OPENING_FIELDS: usize = 4;

/// Returns true if the line is `Connecting to SERVER...`.
#[inline]
pub(super) fn is_connection(line: &str) -> bool {
    line.starts_with("Connecting to ") && line.ends_with("...")
}

/// Returns true if `line` starts a lookup, which is one run of the Sysinternals client. The client
/// starts each lookup with a line such as `Connecting to COM.whois-servers.net...`.
#[inline]
pub(super) fn begins_lookup(line: &Line<'_>) -> bool {
    line.shape == Shape::Connection && line.text.ends_with(".whois-servers.net...")
}

/// Returns true if `line` is part of the Sysinternals client's version and copyright banner.
///
/// Also returns true for the line `Server ... returned the following for ...`. With the option
/// `-v`, the client prints that line before each response.
#[inline]
pub(super) fn is_banner(line: &str) -> bool {
    match line.as_bytes() {
        [b'W', b'h', ..] => line.starts_with("Whois v") && line.contains(" - Domain information"),
        [b'C', b'o', b'p', ..] => line.ends_with(" Mark Russinovich"),
        [b'S', b'y', ..] => line.starts_with("Sysinternals - "),
        [b'S', b'e', b'r', ..] => line.contains(" returned the following for "),
        _ => false,
    }
}

/// Undoes two changes that the Sysinternals client makes, and returns the repaired lines:
///
/// - The client prints the last response twice. This function removes the first copy, which is
///   incomplete.
/// - The client cuts off the start of a response, including the domain name. This function restores
///   the name from a later server's response for the same domain.
pub(super) fn restore<'a>(lines: &[Line<'a>]) -> Vec<Line<'a>> {
    // The domain name appears after the responses that lack it, so the result is built backwards.
    let mut reversed: Vec<Line<'a>> = Vec::with_capacity(lines.len());
    let mut name: Option<Line<'a>> = None;
    for chunk in lines.chunk_by(|_, next| next.shape != Shape::Connection).rev() {
        let (connection, answer) = chunk.split_at(usize::from(chunk[0].shape == Shape::Connection));
        let answer = if connection.is_empty() { answer } else { without_shortened_copy(answer) };
        name = answer.iter().find(|line| is_domain_name(line)).copied().or(name);
        name = name.or_else(|| answer.iter().take(OPENING_FIELDS).find_map(name_not_found));
        reversed.extend(answer.iter().rev());
        let is_answer = !connection.is_empty() && !answer.is_empty();
        if let Some(first) = reversed.last_mut().filter(|_| is_answer) {
            first.starts_paragraph = true;
            if is_marker(first) {
                (first.shape, first.starts_paragraph) = (Shape::Field, name.is_none());
                reversed.extend(name.map(|name| Line { starts_paragraph: true, ..name }));
            }
        }
        reversed.extend(connection);
        // An earlier lookup may be about another domain, so do not copy `name` into its responses.
        name.take_if(|_| begins_lookup(&chunk[0]));
    }
    reversed.reverse();
    reversed
}

fn is_domain_name(line: &Line<'_>) -> bool {
    identifies_subject(line) && line.identifies_domain() && line.has_value()
}

/// Builds a domain name field from a message such as `No match for "EXAMPLE.COM".`
///
/// The Sysinternals client cuts the domain name from the registry's response. If the next server
/// replies with "No match", that message is the only line that still has the domain name.
fn name_not_found<'a>(line: &Line<'a>) -> Option<Line<'a>> {
    let name = sentence::subject(line.text)
        .filter(|_| sentence::verdict(line.text) == Some(Availability::Available))?;
    let label = Label { kind: LabelKind::Subject(Attr::Domain), ..Label::NONE };
    Some(Line { text: name, label, value_start: 0, shape: Shape::Field, ..*line })
}

/// Returns true if `line` has a label such as `WHOIS Server:`. The Sysinternals client cuts off the
/// text before this label, so a shortened response starts with this line.
fn is_marker(line: &Line<'_>) -> bool {
    matches!(line.kind(), LabelKind::SubjectField(Attr::ReferralWhois | Attr::DomainId))
}

/// Removes a duplicate response from `lines`. The Sysinternals client prints the last response
/// twice: first without its opening lines, and then in full. This function returns only the full
/// copy.
///
/// If `lines` has no duplicate, it is returned unchanged.
fn without_shortened_copy<'s, 'a>(lines: &'s [Line<'a>]) -> &'s [Line<'a>] {
    let [first, second, ..] = lines else { return lines };
    // The shortened copy may start in the middle of a line.
    let repeats_start =
        |at: &usize| lines[*at].text.ends_with(first.text) && lines[at + 1].text == second.text;
    let whole = (2..lines.len() - 1).filter(repeats_start).take(MAX_CANDIDATES).find_map(|at| {
        let pairs = lines[1..at].iter().zip(&lines[at + 1..]);
        let length = 1 + pairs.take_while(|(cut, whole)| cut.text == whole.text).count();
        // If the file is truncated inside the full copy, the matching lines end before the
        // shortened copy does. So check that the remaining lines start like a complete response.
        let fields = lines[length..].iter().filter(|line| line.kind() != LabelKind::Unknown);
        fields.take(OPENING_FIELDS).any(identifies_subject).then(|| &lines[length..])
    });
    whole.unwrap_or(lines)
}
