//! Reads a domain's name servers and DNSSEC status.

use crate::index::{Index, IndexPart};
use crate::record::Nameserver;
use crate::tables::attr::Attr;
use crate::tables::phrases::{DNSSEC_VALUES, NOT_HOSTS};
use crate::value::host::{first_word, is_host, leading_host, to_ascii};
use crate::value::numbers::ip_address;
use crate::value::placeholder::is_data;
use foldhash::HashMap;
use std::net::IpAddr;

/// The maximum number of name servers that are searched linearly to detect duplicates. A linear
/// search is faster than a hash map for a short list. If there are more name servers, [`in_part`]
/// tracks the extra ones in a hash map.
const MAX_LINEAR_SEARCH: usize = 16;

pub(crate) fn nameservers(index: &Index) -> Vec<Nameserver> {
    index.parts().map(in_part).find(|servers| !servers.is_empty()).unwrap_or_default()
}

fn in_part(part: IndexPart<'_>) -> Vec<Nameserver> {
    let (mut servers, mut positions, mut current) =
        (Vec::<Nameserver>::new(), HashMap::<String, usize>::default(), None);
    for (attr, value) in part
        .subject()
        .fields()
        .filter(|(attr, _)| matches!(attr, Attr::Nameserver | Attr::NameserverAddress))
    {
        // Skip the domain in a line that uses zone file syntax: `example.org NS ns1.example.net`.
        let is_zone_line = first_word(value[first_word(value).len()..].trim_ascii_start()) == "NS";
        let words = words(&value[if is_zone_line { first_word(value).len() } else { 0 }..]);
        // Look for host names only if the value starts with a host name or an IP address. Any other
        // value is probably a sentence, in which a word with a dot is not a name server.
        let has_names = attr == Attr::Nameserver
            && (leading_host(value).is_some() || value.starts_with(|c: char| c.is_ascii_digit()));
        let mut pending_address = None;
        // A value that starts with a colon lists more addresses for the previous name server.
        if attr == Attr::Nameserver && !value.starts_with(':') {
            current = None;
        }
        for word in words {
            if has_names && is_host(word) {
                let Some(name) = to_ascii(word)
                    .filter(|name| !NOT_HOSTS.iter().any(|ending| name.ends_with(ending)))
                else {
                    continue;
                };
                let known = servers
                    .iter()
                    .take(MAX_LINEAR_SEARCH)
                    .position(|server| server.name == name)
                    .or_else(|| positions.get(&name).copied());
                let position = known.unwrap_or(servers.len());
                if known.is_none() {
                    if position >= MAX_LINEAR_SEARCH {
                        positions.insert(name.clone(), position);
                    }
                    servers.push(Nameserver { name, ..Nameserver::default() });
                }
                current = Some(position);
            } else {
                pending_address = ip_address(word).or(pending_address);
            }
            match current
                .and_then(|position| Some((&mut servers[position], pending_address.take()?)))
            {
                Some((server, IpAddr::V4(address))) => server.ipv4.push(address),
                Some((server, IpAddr::V6(address))) => server.ipv6.push(address),
                None => {}
            }
        }
    }
    for server in &mut servers {
        server.ipv4.sort_unstable();
        server.ipv4.dedup();
        server.ipv6.sort_unstable();
        server.ipv6.dedup();
    }
    servers
}

/// Splits a name server field into the words that could be host names or IP addresses.
fn words(mut value: &str) -> impl Iterator<Item = &str> {
    let is_gap = |byte: u8| {
        matches!(byte, b' ' | b'\t' | b',' | b';' | b'(' | b')' | b'[' | b']' | b'|' | b'/')
    };
    let words = std::iter::from_fn(move || {
        let rest = &value[value.bytes().position(|byte| !is_gap(byte))?..];
        let word;
        (word, value) = rest.split_at(rest.bytes().position(is_gap).unwrap_or(rest.len()));
        Some(word)
    });
    words.filter(|word| word.len() > 2)
}

pub(crate) fn dnssec(index: &Index) -> Option<bool> {
    index.parts().find_map(|part| {
        let stated = part
            .subject()
            .values(Attr::Dnssec)
            .find_map(|value| DNSSEC_VALUES.prefix(value))
            .map(|found| found.meaning);
        let is_key = |value: &str| {
            is_data(value) && DNSSEC_VALUES.prefix(value).is_none_or(|found| found.meaning)
        };
        stated.or_else(|| part.subject().values(Attr::DnsKey).any(is_key).then_some(true))
    })
}
