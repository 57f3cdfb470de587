//! Facts about individual registries that cannot be inferred from the text of an answer.

use super::trie::{Trie, trie};

/// Whether the day or the month comes first in a date such as `07/12/2022`.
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

/// Returns whether a TLD's registry writes the day or the month first, if known. The argument is a
/// domain or a server's host name. For example, `example.fr` and `whois.nic.fr` both result in
/// `DayFirst`.
pub(crate) fn date_order(name: &str) -> Option<DateOrder> {
    let tld = name.trim_end_matches('.').rsplit('.').next()?;
    DATE_ORDERS
        .iter()
        .find(|(_, tlds)| tlds.split(' ').any(|known| known.eq_ignore_ascii_case(tld)))
        .map(|row| row.0)
}

/// Registries that may print a domain without its TLD, such as `example` for `example.eu`.
///
/// Each row is `(text that identifies the registry, TLD)`. For example, if an answer contains the
/// text `EURid`, the parser appends `.eu` to a domain that has no TLD.
pub(crate) const OMITTED_TLDS: &[(&str, &str)] =
    &[("EURid", "eu"), (".be Whois", "be"), ("DNS.be", "be")];

/// Maps WHOIS and RDAP servers to the TLDs that they answer for. A server needs a row only if its
/// host name does not show its TLDs. For example, `whois.amnic.net` is the server for `.am`.
///
/// Each row is `(servers, TLDs)`, and each of the two strings is a space-separated list. Most rows
/// are based on IANA's data from August 2026.
///
/// An empty list of TLDs marks a server that is not a registry, although its host name suggests
/// that it is. For example, `whois.dot.ga` is not the registry of `.ga`.
pub(crate) const TLDS_BY_SERVER: &[(&str, &str)] = &[
    ("whois.verisign-grs.com whois.crsnic.net whois.internic.net rdap.verisign.com", "com net"),
    ("ccwhois.verisign-grs.com", "cc"),
    ("whois.publicinterestregistry.org whois.publicinterestregistry.net whois.pir.org", "org"),
    ("whois.educause.edu whois.educause.net", "edu"),
    ("whois.iana.org rdap.iana.org", "arpa int"),
    ("whois.afilias-srs.net", "pr schaeffler"),
    ("whois.amnic.net", "am xn--y9a3aq"),
    ("whois.dotukr.com", "xn--j1amh"),
    ("whois.identitydigital.services", "ac ag bz gi io lc me mn sc sh vc"),
    ("whois.mediaserv.net", "gf mq"),
    ("whois.nic.rwe", "rwe sener"),
    ("whois.ryce-rsp.com", "cologne koeln"),
    ("whois.uniregistry.net", "link"),
    (
        "whois.nic.gmo",
        "datsun fujitsu gmo hisamitsu hitachi infiniti jcb mitsubishi nissan panasonic sharp yodobashi",
    ),
    (
        "whois.nic.google",
        "ads android app boo cal channel chrome dad day dclk dev docs drive eat esq fly foo gbiz gle gmail goog google \
         guge hangout here how ing map meet meme mov new nexus page phd play prod prof rsvp search soy xn--flw351e \
         xn--q9jyb4c xn--qcka1pmc youtube zip",
    ),
    (
        "whois.registry.click",
        "click country diy feedback food forum hiv lifestyle living pid property sexy trust vana",
    ),
    ("whois.dot.ga whois.dot.ml", ""),
];

/// RDAP servers whose "not found" the parser trusts for a domain under any TLD. Each of these
/// servers either hosts many TLDs, or redirects queries to the right registry.
pub(crate) const MULTI_TLD_SERVERS: &str = "rdap.centralnic.com rdap.centralnicregistry.com rdap.flexireg.net \
    rdap.gmoregistry.net rdap.identitydigital.services rdap.mobile-registry.com rdap.nominet.uk \
    rdap.publicinterestregistry.org rdap.radix.host rdap.ryce-rsp.com rdap.uniregistry.net rdap.zdnsgtld.com \
    tld-rdap.verisign.com rdap.org rdap.net www.rdap.net";

/// Groups of TLDs that use the same servers. For example, the row `ch li` means that a server such
/// as `whois.nic.ch` also answers for `.li` domains, and that `whois.nic.li` also answers for `.ch`
/// domains.
pub(crate) const SHARED_SERVER_TLDS: &[&str] = &[
    "ae xn--mgbaam7a8h",
    "bg xn--90ae",
    "by xn--90ais",
    "ch li",
    "cn anquan baidu shouji wang xihuan xn--1qqw23a xn--30rr7y xn--3bst00m xn--3ds443g xn--45q11c xn--55qx5d \
     xn--6qq986b3xl xn--9et52u xn--czru2d xn--efvy88h xn--fiq228c5hs xn--fiq64b xn--fiqs8s xn--fiqz9s \
     xn--hxt814e xn--io0a7i xn--vuq861b xn--xhq521b yun",
    "dz xn--lgbbat1ad8j",
    "eu xn--e1a4c xn--qxa6a",
    "fr pm re tf wf yt",
    "gg je as",
    "gov us",
    "hk xn--j6w193g",
    "il xn--4dbrk0ce",
    "in xn--2scrj9c xn--3hcrj9c xn--45br5cyl xn--45brj9c xn--fpcrj9c3d xn--gecrj9c xn--h2breg3eve xn--h2brj9c \
     xn--h2brj9c8c xn--mgbbh1a xn--mgbbh1a71e xn--mgbgu82a xn--rvc1e0am3e xn--s9brj9c xn--xkc2dl3a5ee0h",
    "io ac sh tm",
    "iq xn--mgbtx2b",
    "ir xn--mgba3a4f16a",
    "kr xn--3e0b707e xn--cg4bki",
    "kz xn--80ao21a",
    "la xn--q7ce6a",
    "mk xn--d1alf",
    "mn xn--l1acc",
    "mo xn--mix891f",
    "mr xn--mgbah1a3hjkrd",
    "my xn--mgbx4cd0ab",
    "om xn--mgb9awbf",
    "ps xn--ygbi2ammx",
    "qa xn--wgbl6a",
    "rs xn--90a3ac",
    "ru su xn--p1ai",
    "sa xn--mgberp4a5d4ar",
    "se nu",
    "sg xn--clchc0ea0b2g2a9gcd xn--yfro4i67o",
    "sy xn--ogbpf8fl",
    "th xn--o3cw4h",
    "tn xn--pgbs0dh",
    "tw xn--kprw13d xn--kpry57d",
];

/// TLDs whose registry registers only second-level domains. For example, the `.com` registry knows
/// `example.com`, but has no data about `shop.example.com`.
pub(crate) const SECOND_LEVEL_ONLY_TLDS: [&str; 4] = ["com", "net", "org", "edu"];

/// Phrases that identify an answer from a registry of IP addresses and AS numbers, such as ARIN.
pub(crate) static NUMBER_REGISTRIES: Trie<()> = trie!(
    (),
    [(
        (),
        "whois servers of rirs, jpnic database, arin whois data, apnic whois service, whois data copyright terms, \
        afrinic whois server, joint whois, lacnic resource, ripe database query service, apnic rdap, arin net resources"
    )]
);

/// Prefixes of network names that identify a stub record. A stub is a placeholder with no real
/// data. A registry returns a stub if you ask it about IP addresses that another registry manages.
pub(crate) static STUB_NAMES: Trie<()> = trie!(
    (),
    [(
        (),
        "stub, non ripe ncc managed address block, iana blk, iana block, iana netblock, erx netblock, arin cidr block, \
        ripe cidr block, lacnic cidr block, afrinic cidr block"
    )]
);

/// Phrases in a network's description that identify a stub record (see [`STUB_NAMES`]).
pub(crate) static STUB_DESCRIPTIONS: Trie<()> = trie!(
    (),
    [(
        (),
        "transferred to the, not managed by, not allocated to, not administered by, not registered in the, \
        early registration addresses, general placeholder, address space not allocated, whole ipv"
    )]
);

/// Phrases in ARIN's `NetType` field that identify a stub record (see [`STUB_NAMES`]).
pub(crate) static STUB_STATUSES: Trie<()> = trie!(
    (),
    [(
        (),
        "allocated to apnic, allocated to ripe, allocated to lacnic, allocated to afrinic, transferred to, maintained by"
    )]
);
