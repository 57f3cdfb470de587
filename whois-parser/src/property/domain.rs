//! Finds the domain name that an answer is about.

use super::{Indexed, notes};
use crate::index::Index;
use crate::tables::attr::Attr;
use crate::tables::registries::OMITTED_TLDS;
use crate::value::host::{is_host, is_name, to_ascii};
use crate::value::placeholder::is_data;
use crate::value::text::collapsed;

/// The maximum length of a paragraph in which [`titled`] looks for a title such as
/// `Information about 'example.org':`. A longer paragraph is probably a legal notice, so it is
/// skipped.
const MAX_TITLE_NOTE_BYTES: usize = 200;

pub(crate) fn ascii(answer: &Indexed) -> Option<String> {
    let stated = || answer.verdict().names.first().cloned();
    labelled(&answer.index).or_else(stated).or_else(|| titled(&answer.index))
}

/// Returns the domain from a title such as `Information about 'example.org':`.
fn titled(index: &Index) -> Option<String> {
    let part = index.parts().next().filter(|part| !part.is_network())?;
    let titles = part.notes().filter(|note| note.text.len() <= MAX_TITLE_NOTE_BYTES);
    titles.flat_map(|note| notes::lines(note.text)).find_map(|line| {
        let quoted = line.strip_prefix("Information")?.split(['\'', '"']).nth(1)?;
        to_ascii(quoted).filter(|_| is_host(quoted))
    })
}

/// Returns the domain from a field such as `Domain Name:`.
///
/// A few registries print the domain without its TLD, so the TLD is added. For example, `example`
/// becomes `example.eu` in an answer from the `.eu` registry.
pub(super) fn labelled(index: &Index) -> Option<String> {
    let stated = index.values(Attr::Domain).filter(|name| is_name(name)).find_map(to_ascii)?;
    if stated.contains('.') {
        return Some(stated);
    }
    let is_in_notes = |mark: &str| index.notes().any(|note| note.text.contains(mark));
    match OMITTED_TLDS.iter().find(|(mark, _)| is_in_notes(mark)) {
        Some((_, tld)) => Some(format!("{stated}.{tld}")),
        None => Some(stated),
    }
}

/// Decodes a Punycode domain name to Unicode. Returns `None` if the name has no valid Punycode.
pub(crate) fn unicode(ascii: &str) -> Option<String> {
    let (name, outcome) = ascii
        .as_bytes()
        .windows(4)
        .any(|four| four == b"xn--")
        .then(|| idna::domain_to_unicode(ascii))?;
    outcome.is_ok().then_some(name)
}

pub(crate) fn id(index: &Index) -> Option<String> {
    index.values(Attr::DomainId).find(|id| is_data(id)).map(collapsed)
}
