//! Reads a domain's statuses, and converts them to standard EPP codes where possible.

use super::domain;
use crate::index::Index;
use crate::tables::attr::Attr;
use crate::tables::phrases::NO_STATUS;
use crate::tables::statuses::{EPP, STATUSES_WITH_EXPIRY, UNLABELLED};
use crate::value::link::is_url;
use crate::value::text::{collapsed, contains, has_digit, split_remark};
use std::collections::HashSet;

pub(crate) fn read(index: &Index) -> Vec<String> {
    let Some(part) = index.parts().find(|part| part.subject().has(Attr::Status)) else {
        return unlabelled(index);
    };
    let mut statuses = Vec::new();
    for value in
        part.subject().values(Attr::Status).filter(|value| NO_STATUS.whole(value).is_none())
    {
        let link = memchr::memchr_iter(b'h', value.as_bytes()).find(|at| is_url(&value[*at..]));
        for item in value[..link.unwrap_or(value.len())]
            .split([',', '/', ';'])
            .take(if is_dated(value) { 1 } else { usize::MAX })
        {
            read_item(item.trim_matches([' ', '\t', '(', '-', '*', '.']), &mut statuses);
        }
    }
    if statuses.len() > 1 {
        let mut seen = HashSet::with_capacity_and_hasher(
            statuses.len(),
            foldhash::fast::RandomState::default(),
        );
        let firsts: Vec<bool> =
            statuses.iter().map(|status| seen.insert(status.as_str())).collect();
        let mut firsts = firsts.into_iter();
        statuses.retain(|_| firsts.next().unwrap_or(true));
    }
    statuses
}

fn unlabelled(index: &Index) -> Vec<String> {
    let name = domain::labelled(index).unwrap_or_default();
    let phrases = UNLABELLED
        .iter()
        .filter(|(zone, _)| name.ends_with(zone))
        .flat_map(|(_, phrases)| *phrases);
    phrases
        .filter(|phrase| contains(index.text(), phrase))
        .map(|phrase| (*phrase).to_owned())
        .collect()
}

fn is_dated(status: &str) -> bool {
    has_digit(status)
        && (STATUSES_WITH_EXPIRY.prefix(status).is_some()
            || split_remark(status).is_some_and(|(_, remark)| has_digit(remark)))
}

fn read_item(item: &str, statuses: &mut Vec<String>) {
    let (before, mut rest) = (statuses.len(), item);
    while let Some(code) = EPP.prefix(rest) {
        statuses.push(code.meaning.to_owned());
        rest = &rest[code.end..];
    }
    let is_explanation = rest.is_empty() || rest.trim_ascii_start().starts_with(['(', '-']);
    if statuses.len() > before && is_explanation {
        return;
    }
    statuses.truncate(before);
    let words = item
        .split_once('(')
        .filter(|(_, remark)| has_digit(remark))
        .map_or(item, |(words, _)| words);
    if words.contains(char::is_alphanumeric) {
        statuses.push(collapsed(words));
    }
}
