//! Registries below a TLD. The TLD's own server knows nothing of their names, and so calls each of
//! them available. The rows are in `zones.tsv`.

use foldhash::HashMap;
use once_cell::sync::Lazy;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Registry {
    Whois(&'static str),
    Rdap(&'static str),
    /// No server is known to answer for the zone.
    Unknown,
}

/// Which routes a name is put to.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Routes {
    Current,
    /// Those of an earlier release, under which its answers are stored.
    Former,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Zone {
    pub(crate) name: &'static str,
    pub(crate) registry: Registry,
}

struct Row {
    current: Zone,
    /// `None` where the TLD's server was asked.
    former: Option<Zone>,
}

static ROWS: Lazy<HashMap<&str, Row>> = Lazy::new(|| {
    let lines = include_str!("zones.tsv").lines().filter(|line| !line.starts_with('#'));
    lines
        .map(|line| row(line).expect("a row of zones.tsv"))
        .map(|row| (row.current.name, row))
        .collect()
});

fn row(line: &'static str) -> Option<Row> {
    let [name, protocol, server, former, _source] = line.split('\t').collect::<Vec<_>>()[..] else {
        return None;
    };
    let registry = match protocol {
        "whois" => Registry::Whois(server),
        "rdap" => Registry::Rdap(server),
        "none" => Registry::Unknown,
        _ => return None,
    };
    let current = Zone { name, registry };
    let former = match former {
        "-" => Some(current),
        "tld" => None,
        server => Some(Zone { name, registry: Registry::Whois(server) }),
    };
    Some(Row { current, former })
}

/// The zone with a registry of its own that `name` stands below.
pub(crate) fn above(name: &str, routes: Routes) -> Option<Zone> {
    let row = name.match_indices('.').find_map(|(dot, _)| ROWS.get(&name[dot + 1..]))?;
    match routes {
        Routes::Current => Some(row.current),
        Routes::Former => row.former,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_zone_matches_whole_labels_below_it() {
        let registry = |name: &str| above(name, Routes::Current).map(|zone| zone.registry);
        assert_eq!(registry("example.ac.uk"), Some(Registry::Whois("whois.ja.net")));
        assert_eq!(["ac.uk", "fuk.com", "example.co.uk"].map(registry), [None; 3]);
    }
}
