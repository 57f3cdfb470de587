//! Selects one domain or network when the input contains records of several.
//!
//! - If the input has records of several domains, the first domain is kept.
//! - If the input has records of nested networks, such as `192.0.0.0/16` and `192.0.2.0/24`, the
//!   narrowest network is kept.
//! - A warning lists the other domains and the unrelated networks that were dropped.

use super::fields::{Index, IndexPart, PartData};
use crate::tables::attr::Attr;
use crate::tables::registries::{STUB_DESCRIPTIONS, STUB_NAMES, STUB_STATUSES};
use crate::value::numbers::Numbers;
use crate::value::{host, text};

/// The maximum number of dropped domains or networks that a warning lists by name.
const MAX_SUBJECTS_IN_WARNING: usize = 5;

/// The maximum number of enclosing networks to keep. For example, if the selected network is
/// `192.0.2.0/24`, then `192.0.0.0/16` is an enclosing network.
///
/// The limit prevents quadratic running time. For each enclosing network, the parser may search the
/// comments of the whole input for an abuse email address.
const MAX_ENCLOSING: usize = 8;

/// Removes the records that are not about the selected domain or network.
pub(super) fn keep_one_subject(mut index: Index) -> Index {
    if index.parts.len() < 2 {
        return index;
    }
    let mut others = Vec::new();
    drop_other_lookups(&mut index, &mut others);
    let keep = match index.parts().find_map(domain_name) {
        Some(first) => select_domain_parts(&index, &first, &mut others),
        None => select_narrowest_network(&index, &mut others),
    };
    index.warnings.extend(other_subjects_warning(others));
    index.enclosing = enclosing(&index, &keep);
    let mut keep = keep.into_iter();
    index.parts.retain(|_| keep.next().unwrap_or(true));
    index
}

/// If the input is a file with the output of several lookups, keeps the records of the first
/// lookup. A later record is kept only if it names the same domain as the first lookup.
///
/// This function is needed because some records contain no domain name. Suppose that a file has a
/// lookup of `a.example` and then a lookup of `b.example`. If a record for `b.example` has no
/// domain name, it could be mistaken for more data about `a.example`.
fn drop_other_lookups(index: &mut Index, others: &mut Vec<String>) {
    if index.parts.last().is_none_or(|last| last.lookup == 0) {
        return;
    }
    // The file may have text before the first numbered lookup. If that text names a domain, treat
    // the text as the first lookup.
    let is_answer =
        |(part, data): &(IndexPart<'_>, &PartData)| data.lookup > 0 || domain_name(*part).is_some();
    let first = index.parts().zip(&index.parts).find(is_answer).map_or(0, |(_, data)| data.lookup);
    let first_lookup_parts = index.parts.partition_point(|part| part.lookup <= first);
    let domain = index.parts().take(first_lookup_parts).find_map(domain_name);
    let (mut keep, mut drops_unnamed_record) = (vec![true; first_lookup_parts], false);
    for part in index.parts().skip(first_lookup_parts) {
        let name = domain_name(part);
        drops_unnamed_record |= name.is_none() && has_several_fields(part);
        keep.push(name.is_some() && name == domain);
        others.extend(name.filter(|name| Some(name) != domain.as_ref()));
    }
    if drops_unnamed_record {
        let warning = "the text holds several lookups, and a record without a name is left out";
        index.warnings.push(warning.to_owned());
    }
    let mut keep = keep.into_iter();
    index.parts.retain(|_| keep.next().unwrap_or(true));
}

/// Returns the records of the IP networks that contain the selected network, narrowest first.
///
/// `keep` identifies the selected network: `keep[i]` is true if `index.parts[i]` is its record.
///
/// Skips records that only say "another registry manages these addresses" (see [`is_stub`]),
/// because their contacts are a registry's staff and not the network's operators.
fn enclosing(index: &Index, keep: &[bool]) -> Vec<PartData> {
    let parts = || index.parts().zip(&index.parts).zip(keep);
    let kept = parts().find(|(_, is_kept)| **is_kept).and_then(|((part, _), _)| numbers(part));
    let Some(subject) = kept.filter(|range| range.as_addresses().is_some()) else {
        return Vec::new();
    };
    let mut blocks: Vec<_> = parts()
        .filter(|((part, _), is_kept)| !**is_kept && !is_stub(*part))
        .filter_map(|((part, data), _)| Some((numbers(part)?, data)))
        .filter(|(block, _)| block.encloses(subject))
        .collect();
    blocks.sort_by_key(|(block, _)| block.width());
    blocks.into_iter().take(MAX_ENCLOSING).map(|(_, data)| data.clone()).collect()
}

fn domain_name(part: IndexPart<'_>) -> Option<String> {
    part.subject().value(Attr::Domain).and_then(host::to_ascii)
}

/// Returns the range of IP addresses or AS numbers that `part` describes.
pub(crate) fn numbers(part: IndexPart<'_>) -> Option<Numbers> {
    let subject = part.subject();
    let addresses = subject.value(Attr::Range).and_then(|range| {
        Numbers::addresses(range).or_else(|| {
            // RWhois servers may print a single address instead of a range. A single address is
            // rejected if the record has no other field, because it is then more likely the start
            // of a range in a truncated response.
            let single = Numbers::block_or_address(range).filter(|_| has_several_fields(part))?;
            subject.values(Attr::Range).find_map(Numbers::addresses).or(Some(single))
        })
    });
    addresses.or_else(|| subject.value(Attr::AsNumber).and_then(Numbers::parse_as_numbers))
}

fn has_several_fields(part: IndexPart<'_>) -> bool {
    part.entities().flat_map(|entity| entity.fields()).nth(1).is_some()
}

/// Returns true if a network's record only says that another registry manages the addresses. For
/// example, the American registry ARIN has records with the status `Allocated to RIPE NCC`.
pub(crate) fn is_stub(part: IndexPart<'_>) -> bool {
    let subject = part.subject();
    subject.values(Attr::NetworkName).any(|name| STUB_NAMES.prefix(name).is_some())
        || subject.value(Attr::Status).is_some_and(|status| STUB_STATUSES.occurs_in(status))
        || subject.value(Attr::Description).is_some_and(|text| STUB_DESCRIPTIONS.occurs_in(text))
}

/// Decides which records to keep when the input is about `domain`. Element `i` of the result is
/// true if `index.parts[i]` should be kept.
///
/// Records of other domains and records of networks are dropped. Each dropped domain or network is
/// added to the `others` list, so that the caller can warn about it.
fn select_domain_parts(index: &Index, domain: &str, others: &mut Vec<String>) -> Vec<bool> {
    let keeps = |part: IndexPart<'_>| {
        let other = match domain_name(part) {
            Some(name) => Some(name).filter(|name| name != domain),
            None => numbers(part).map(|numbers| numbers.to_string()),
        };
        let is_kept = other.is_none();
        others.extend(other);
        is_kept
    };
    index.parts().map(keeps).collect()
}

/// How much information a network's record has. The variants are ordered from least to most.
///
/// If two records describe the same range of addresses, the parser keeps the record with the higher
/// `Completeness`. On a tie, it keeps the earlier record.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Completeness {
    /// The record has no field except the range.
    RangeOnly,
    /// The record is a placeholder for addresses that another registry manages.
    Stub,
    /// The record refers to another WHOIS server.
    Referral,
    Record,
}

fn completeness(part: IndexPart<'_>) -> Completeness {
    if !has_several_fields(part) {
        Completeness::RangeOnly
    } else if is_stub(part) {
        Completeness::Stub
    } else if part.subject().has(Attr::ReferralWhois) {
        Completeness::Referral
    } else {
        Completeness::Record
    }
}

/// Decides which record to keep when the input has records of several networks. The narrowest
/// network is kept: for example, `192.0.2.0/24` and not `192.0.0.0/16`.
///
/// Element `i` of the result is true if `index.parts[i]` should be kept. If the input has no
/// network at all, every element is true.
///
/// If neither of two networks contains the other, as with `192.0.2.0/24` and `198.51.100.0/24`, the
/// network that comes first in the input is kept. The dropped network is added to the `others`
/// list, so that the caller can warn about it.
fn select_narrowest_network(index: &Index, others: &mut Vec<String>) -> Vec<bool> {
    let mut chosen: Option<(usize, Numbers, Completeness)> = None;
    for (position, part) in index.parts().enumerate() {
        let Some(range) = numbers(part) else { continue };
        let completeness = completeness(part);
        let is_better = match chosen {
            None => true,
            Some((_, best, best_completeness)) if best == range => completeness > best_completeness,
            Some((_, best, _)) if best.encloses(range) => true,
            Some((_, best, _)) if range.encloses(best) => false,
            Some(_) => {
                others.push(range.to_string());
                false
            }
        };
        if is_better {
            chosen = Some((position, range, completeness));
        }
    }
    (0..index.parts.len())
        .map(|position| chosen.is_none_or(|(best, ..)| best == position))
        .collect()
}

/// Returns a warning that lists the domains or networks whose records the parser dropped. Returns
/// `None` if the list is empty.
pub(crate) fn other_subjects_warning(mut others: Vec<String>) -> Option<String> {
    others.sort_unstable();
    others.dedup();
    let named: Vec<String> =
        others.iter().take(MAX_SUBJECTS_IN_WARNING).map(|name| text::excerpt(name)).collect();
    let rest = match others.len() {
        0 => return None,
        count if count > MAX_SUBJECTS_IN_WARNING => {
            format!(" and {} more", count - MAX_SUBJECTS_IN_WARNING)
        }
        _ => String::new(),
    };
    let named = named.join(", ");
    Some(format!("the text holds several answers, and one is read; left out: {named}{rest}"))
}
