//! The name that an answer is about.

use super::notes;
use crate::index::{Attr, Index};
use crate::tables::registries::OMITTED_TLDS;
use crate::value::host::{is_name, to_ascii};
use crate::value::text::{collapsed, is_data};

pub(crate) fn ascii(index: &Index) -> Option<String> {
    let Some(stated) = index.values(Attr::Domain).filter(|name| is_name(name)).find_map(to_ascii)
    else {
        return notes::subject(index.parts().next()?).and_then(to_ascii);
    };
    let omitted =
        |(mark, _): &&(&str, &str)| index.values(Attr::Note).any(|note| note.contains(mark));
    match (!stated.contains('.')).then(|| OMITTED_TLDS.iter().find(omitted)).flatten() {
        Some((_, tld)) => Some(format!("{stated}.{tld}")),
        None => Some(stated),
    }
}

/// The Unicode form of a name, if it has another than its ASCII one.
pub(crate) fn unicode(ascii: &str) -> Option<String> {
    let (name, outcome) = ascii.contains("xn--").then(|| idna::domain_to_unicode(ascii))?;
    outcome.is_ok().then_some(name)
}

pub(crate) fn id(index: &Index) -> Option<String> {
    index.values(Attr::DomainId).find(|id| is_data(id)).map(collapsed)
}
