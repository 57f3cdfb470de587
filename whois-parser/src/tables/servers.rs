//! Query syntax, rate limits and text encodings of individual servers. IANA does not publish these.

use encoding_rs::{
    EUC_KR, Encoding, GBK, ISO_2022_JP, KOI8_U, WINDOWS_1250, WINDOWS_1252, WINDOWS_1254,
};

/// The kind of resource that a query asks about.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Subject {
    Domain,
    Address,
    Prefix,
    AsNumber,
}

/// WHOIS servers that need extra text around the query. For example, `whois.jprs.jp` is sent
/// `example.jp/e` instead of `example.jp`.
///
/// Each row is `(host, kind of query, text before, text after)`.
const SYNTAX: &[(&str, Subject, &str, &str)] = &[
    // Without the keyword `domain`, these servers also list name servers with similar names.
    ("whois.verisign-grs.com", Subject::Domain, "domain ", ""),
    ("ccwhois.verisign-grs.com", Subject::Domain, "domain ", ""),
    ("whois.denic.de", Subject::Domain, "-T dn,ace ", ""),
    ("whois.jprs.jp", Subject::Domain, "", "/e"),
    ("whois.nic.ad.jp", Subject::Address, "", "/e"),
    ("whois.nic.ad.jp", Subject::Prefix, "", "/e"),
    ("whois.nic.ad.jp", Subject::AsNumber, "AS ", "/e"),
    ("whois.dk-hostmaster.dk", Subject::Domain, "--show-handles ", ""),
    ("whois.punktum.dk", Subject::Domain, "--show-handles ", ""),
    ("whois.arin.net", Subject::Address, "n + ", ""),
    ("whois.arin.net", Subject::Prefix, "r + ", ""),
    ("whois.arin.net", Subject::AsNumber, "a + ", ""),
];

/// Returns the query in the syntax that the given WHOIS server expects.
pub(crate) fn query_line(host: &str, subject: Subject, text: &str) -> String {
    match SYNTAX.iter().find(|row| (row.0, row.1) == (host, subject)) {
        // The server's keyword replaces the `AS` prefix: `AS64496` becomes `a + 64496`.
        Some((_, _, before, after)) => format!("{before}{}{after}", text.trim_start_matches("AS")),
        None => text.to_owned(),
    }
}

/// Known rate limits, as `(hosts, requests, seconds)`. For example, `10, 60` allows 10 requests in
/// 60 seconds. The hosts are separated by spaces.
const LIMITS: [(&str, u16, u16); 7] = [
    // Source: reports from LACNIC's users.
    ("rdap.lacnic.net whois.lacnic.net", 10, 60),
    // Source: Punktum's WHOIS service specification.
    ("whois.punktum.dk whois.dk-hostmaster.dk", 1, 1),
    // Source: Nominet's acceptable use policy.
    ("whois.nic.uk", 5, 1),
    // Source: Norid's acceptable use policy.
    ("whois.norid.no", 60, 60),
    // Source: CentralNic's WHOIS guidance.
    ("whois.centralnic.com", 1800, 900),
    // Source: the terms that Red.es includes in each answer.
    ("whois.nic.es", 15, 60),
    // Source: the error message that SIDN sends when the limit is exceeded.
    ("whois.domain-registry.nl", 1, 1),
];

/// Returns the number of requests per second that the server allows, if known.
pub(crate) fn rate_limit(host: &str) -> Option<f64> {
    let (_, requests, seconds) =
        LIMITS.iter().find(|row| row.0.split(' ').any(|listed| listed == host))?;
    Some(f64::from(*requests) / f64::from(*seconds))
}

/// Returns the text encoding to assume if a reply from `host` is not UTF-8. Returns `None` for a
/// server that is not listed here.
pub(crate) fn legacy_encoding(host: &str) -> Option<&'static Encoding> {
    let rows = [
        (ISO_2022_JP, "whois.jprs.jp whois.nic.ad.jp"),
        (EUC_KR, "whois.kr whois.nic.or.kr"),
        (GBK, "whois.cnnic.cn"),
        (KOI8_U, "whois.ua"),
        (WINDOWS_1250, "whois.nic.hu"),
        (
            WINDOWS_1252,
            "whois.registro.br whois.lacnic.net whois.nic.cl whois.dns.pt whois.norid.no whois.ripe.net whois.fi",
        ),
        (WINDOWS_1254, "whois.nic.tr whois.trabis.gov.tr"),
    ];
    rows.into_iter()
        .find(|(_, hosts)| hosts.split(' ').any(|known| known == host))
        .map(|(encoding, _)| encoding)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_server_is_asked_in_its_own_syntax() {
        assert_eq!(
            query_line("whois.denic.de", Subject::Domain, "example.de"),
            "-T dn,ace example.de"
        );
        assert_eq!(query_line("whois.jprs.jp", Subject::Domain, "example.jp"), "example.jp/e");
        assert_eq!(query_line("whois.nic.ad.jp", Subject::AsNumber, "AS64496"), "AS 64496/e");
        assert_eq!(query_line("whois.arin.net", Subject::AsNumber, "AS64496"), "a + 64496");
        assert_eq!(query_line("whois.registry.example", Subject::AsNumber, "AS64496"), "AS64496");
    }
}
