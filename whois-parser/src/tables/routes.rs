//! Built-in WHOIS and RDAP servers for zones that are missing from IANA's lists of servers. A zone
//! is a TLD, or a suffix such as `ac.uk` that has its own registry.
//!
//! The data is in `routes.tsv`, whose header explains each column.

use foldhash::HashMap;
use once_cell::sync::Lazy;

/// Selects which version of the routing table to use.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum RouteVersion {
    Current,
    /// Each zone's previous server, from the `former` column of `routes.tsv`.
    ///
    /// The client needs the previous server to find answers that were cached before the zone
    /// changed servers, because the server is part of the cache key.
    Former,
}

/// A caveat about a server, from the `note` column of `routes.tsv`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Note {
    /// This RDAP server may return less data than the registry's WHOIS server, so the client tries
    /// WHOIS first.
    Second,
    /// This RDAP server's "not found" is accepted without a second query. The client normally
    /// confirms a "not found" over WHOIS, but this registry has no public WHOIS server.
    Final,
    /// This server may not know all the registered domains in its zone, so its "not found" does not
    /// prove that a domain is available.
    Partial,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Server {
    /// The base URL of an RDAP server, or the host name of a WHOIS server.
    pub(crate) address: &'static str,
    pub(crate) note: Option<Note>,
}

/// The servers for a TLD, or for a zone such as `ac.uk` that has its own registry.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Zone {
    pub(crate) name: &'static str,
    pub(crate) rdap: Option<Server>,
    pub(crate) whois: Option<Server>,
    former: PreviousRoute,
}

/// The previous route for a zone, from the `former` column of `routes.tsv`.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
enum PreviousRoute {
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
        "tld" => zone.former = PreviousRoute::Tld,
        host => zone.former = PreviousRoute::Whois(host),
    }
    Some(())
}

/// Returns the built-in servers for a TLD. The client uses them only if it gets no server for that
/// TLD from IANA.
pub(crate) fn of_tld(tld: &str) -> Option<Zone> {
    ZONES.get(tld).copied()
}

pub(crate) fn is_zone(name: &str) -> bool {
    ZONES.contains_key(name)
}

/// Returns the domain's parent zone, if that zone has a different registry from the TLD. For
/// example, `example.ac.uk` results in the zone `ac.uk`. `example.co.uk` results in `None`, because
/// `co.uk` and `uk` have the same registry.
pub(crate) fn parent_zone(name: &str, route_version: RouteVersion) -> Option<Zone> {
    let parents = name.match_indices('.').map(|(dot, _)| &name[dot + 1..]);
    let zone =
        *parents.filter(|parent| parent.contains('.')).find_map(|parent| ZONES.get(parent))?;
    match (route_version, zone.former) {
        (RouteVersion::Current, _) | (RouteVersion::Former, PreviousRoute::Unchanged) => Some(zone),
        (RouteVersion::Former, PreviousRoute::Tld) => None,
        (RouteVersion::Former, PreviousRoute::Whois(address)) => {
            Some(Zone { rdap: None, whois: Some(Server { address, note: None }), ..zone })
        }
    }
}

/// Returns true if `routes.tsv` lists `host` as a current or previous server for a domain.
///
/// If the `name` argument is `None`, returns true if `host` is the current server of any zone in
/// `routes.tsv`.
pub(crate) fn lists(host: &str, name: Option<&str>) -> bool {
    let is_host = |server: Server| server.address.split('/').any(|part| part == host);
    let has_host = |zone: &Zone| zone.whois.into_iter().chain(zone.rdap).any(is_host);
    let Some(name) = name else { return ZONES.values().any(has_host) };
    let tld = name.rsplit('.').next().and_then(of_tld);
    let zones =
        [parent_zone(name, RouteVersion::Current), parent_zone(name, RouteVersion::Former), tld];
    zones.iter().flatten().any(has_host)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn zone_matches_only_its_subdomains() {
        let zone = |name: &str| parent_zone(name, RouteVersion::Current).map(|zone| zone.name);
        assert_eq!(zone("example.ac.uk"), Some("ac.uk"));
        assert_eq!(["ac.uk", "fuk.com", "example.co.uk"].map(zone), [None; 3]);
    }
}
