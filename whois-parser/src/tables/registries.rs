//! Habits of single registries that the text of an answer does not show.

use super::trie::{Trie, trie};

/// How a registry writes a date such as `07/12/2022`.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum DateOrder {
    DayFirst,
    MonthFirst,
}

const DATE_ORDERS: &[(DateOrder, &str)] = &[
    (
        DateOrder::DayFirst,
        "ao ar at ax ba be bg br by ch cr cz de dk dz ee es fi fo fr gr hk hm hr il im is it kz li ls lu lv ma md mk mw nc \
         nl no pf pm pt re ro rs ru si sk sm sn su tf tn tr tz ua uk uz ve wf yt xn--90a3ac xn--j6w193g xn--p1ai",
    ),
    (DateOrder::MonthFirst, "cf ga gq ml tk"),
];

/// The order used by the registry of the last label of `name`, a domain or a server.
pub(crate) fn date_order(name: &str) -> Option<DateOrder> {
    let tld = name.trim_end_matches('.').rsplit('.').next()?;
    DATE_ORDERS
        .iter()
        .find(|(_, tlds)| tlds.split(' ').any(|known| known.eq_ignore_ascii_case(tld)))
        .map(|row| row.0)
}

/// Registries that have printed a domain without its TLD: a word of their notice, and that TLD.
pub(crate) const OMITTED_TLDS: &[(&str, &str)] =
    &[("EURid", "eu"), (".be Whois", "be"), ("DNS.be", "be")];

/// Servers that answer for some zones alone, though their name does not show which.
pub(crate) const SERVED_ZONES: &[(&str, &str)] = &[
    ("whois.verisign-grs.com", "com net edu"),
    ("whois.crsnic.net", "com net edu"),
    ("whois.internic.net", "com net edu"),
    ("whois.publicinterestregistry.org", "org"),
    ("whois.publicinterestregistry.net", "org"),
    ("whois.pir.org", "org"),
    ("whois.educause.edu", "edu"),
];

/// A server under one of these TLDs also answers for the others of its row. Any other server under
/// a country's TLD answers for that TLD alone, and for its forms in other scripts.
pub(crate) const SIBLING_ZONES: &[&str] = &[
    "cn anquan baidu shouji wang xihuan yun",
    "fr pm re tf wf yt",
    "ch li",
    "se nu",
    "gg je",
    "ru su",
    "io ac sh tm",
    "gov us",
];

/// Zones in which a name with more labels than two is no registration of the zone's own registry.
pub(crate) const FLAT_ZONES: [&str; 4] = ["com", "net", "org", "edu"];

/// How a registry of addresses and AS numbers names itself in an answer.
pub(crate) static NUMBER_REGISTRIES: Trie<()> = trie!(
    (),
    [(
        (),
        "whois servers of rirs, jpnic database, arin whois data, apnic whois service, whois data copyright terms, \
        afrinic whois server, joint whois, lacnic resource, ripe database query service, apnic rdap, arin net resources"
    )]
);

/// How the name of a network begins that only stands in for one at another registry.
pub(crate) static STUB_NAMES: Trie<()> = trie!(
    (),
    [(
        (),
        "stub, non ripe ncc managed address block, iana blk, iana block, iana netblock, erx netblock, arin cidr block, \
        ripe cidr block, lacnic cidr block, afrinic cidr block"
    )]
);

/// What the description of such a network says.
pub(crate) static STUB_DESCRIPTIONS: Trie<()> = trie!(
    (),
    [(
        (),
        "transferred to the, not managed by, not allocated to, not administered by, not registered in the, \
        early registration addresses, general placeholder, address space not allocated, whole ipv"
    )]
);

/// ARIN's `NetType` of such a network.
pub(crate) static STUB_STATUSES: Trie<()> = trie!(
    (),
    [(
        (),
        "allocated to apnic, allocated to ripe, allocated to lacnic, allocated to afrinic, transferred to, maintained by"
    )]
);
