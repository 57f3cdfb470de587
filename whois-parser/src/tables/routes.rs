//! The servers that IANA does not list. The rows, and what each column means, are in `routes.tsv`.

use foldhash::HashMap;
use once_cell::sync::Lazy;

/// Which routes a name is put to.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Edition {
    Current,
    /// Those of an earlier release, under which its answers are stored.
    Former,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Note {
    Second,
    Final,
    Partial,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Server {
    /// A base URL for RDAP, and a host for WHOIS.
    pub(crate) address: &'static str,
    pub(crate) note: Option<Note>,
}

/// A TLD, or a zone below one that has a registry of its own.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Zone {
    pub(crate) name: &'static str,
    pub(crate) rdap: Option<Server>,
    pub(crate) whois: Option<Server>,
    former: Former,
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
enum Former {
    #[default]
    Unchanged,
    Tld,
    Whois(&'static str),
}

static ZONES: Lazy<HashMap<&str, Zone>> = Lazy::new(|| {
    let mut zones = HashMap::default();
    for line in include_str!("routes.tsv").lines().filter(|line| !line.starts_with('#')) {
        add_row(&mut zones, line).expect("a row of routes.tsv");
    }
    zones
});

fn add_row(zones: &mut HashMap<&'static str, Zone>, line: &'static str) -> Option<()> {
    let cells: Vec<&str> = line.split('\t').collect();
    let [name, protocol, address, note, former, _source] = cells[..] else { return None };
    let note = match note {
        "-" => None,
        "second" => Some(Note::Second),
        "final" => Some(Note::Final),
        "partial" => Some(Note::Partial),
        _ => return None,
    };
    let zone = zones.entry(name).or_insert(Zone { name, ..Zone::default() });
    match protocol {
        "rdap" => zone.rdap = Some(Server { address, note }),
        "whois" => zone.whois = Some(Server { address, note }),
        "none" => {}
        _ => return None,
    }
    match former {
        "-" => {}
        "tld" => zone.former = Former::Tld,
        host => zone.former = Former::Whois(host),
    }
    Some(())
}

/// What fills IANA's gaps for a TLD.
pub(crate) fn of_tld(tld: &str) -> Option<Zone> {
    ZONES.get(tld).copied()
}

pub(crate) fn is_zone(name: &str) -> bool {
    ZONES.contains_key(name)
}

/// The zone below a TLD, with a registry of its own, that `name` stands below.
pub(crate) fn zone_above(name: &str, edition: Edition) -> Option<Zone> {
    let parents = name.match_indices('.').map(|(dot, _)| &name[dot + 1..]);
    let zone =
        *parents.filter(|parent| parent.contains('.')).find_map(|parent| ZONES.get(parent))?;
    match (edition, zone.former) {
        (Edition::Current, _) | (Edition::Former, Former::Unchanged) => Some(zone),
        (Edition::Former, Former::Tld) => None,
        (Edition::Former, Former::Whois(address)) => {
            Some(Zone { rdap: None, whois: Some(Server { address, note: None }), ..zone })
        }
    }
}

/// Whether `host` is, or was, a server that a row gives for `name`, or with no name for any.
pub(crate) fn lists(host: &str, name: Option<&str>) -> bool {
    let is_it = |server: Server| server.address.split('/').any(|part| part == host);
    let has_it = |zone: &Zone| zone.whois.into_iter().chain(zone.rdap).any(is_it);
    let Some(name) = name else { return ZONES.values().any(has_it) };
    let tld = name.rsplit('.').next().and_then(of_tld);
    let zones = [zone_above(name, Edition::Current), zone_above(name, Edition::Former), tld];
    zones.iter().flatten().any(has_it)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_zone_matches_whole_labels_below_it() {
        let zone = |name: &str| zone_above(name, Edition::Current).map(|zone| zone.name);
        assert_eq!(zone("example.ac.uk"), Some("ac.uk"));
        assert_eq!(["ac.uk", "fuk.com", "example.co.uk"].map(zone), [None; 3]);
    }
}
