//! Reads referrals, which point to another server that has more details.

use crate::index::{Index, Roles};
use crate::tables::attr::Attr;
use crate::value::host::{first_word, is_host};
use std::net::{IpAddr, Ipv6Addr};

/// Returns the next WHOIS server to ask for more details, as `HOST` or `HOST:PORT`.
///
/// This function skips a referral to a different protocol, such as `rwhois://rwhois.example.net`.
/// Use [`url()`] to get that referral.
pub(crate) fn whois(index: &Index) -> Option<String> {
    index.values(Attr::ReferralWhois).find_map(|value| {
        let server = value.strip_prefix("whois://").unwrap_or(value).trim_end_matches('/');
        if let Ok(address) = server.parse::<Ipv6Addr>() {
            return Some(format!("[{address}]"));
        }
        let server = server.strip_suffix(":43").unwrap_or(server);
        let host = server
            .rsplit_once(':')
            .filter(|(_, port)| port.parse::<u16>().is_ok())
            .map_or(server, |(host, _)| host);
        let is_server = is_host(host)
            || host == "localhost"
            || host.trim_matches(['[', ']']).parse::<IpAddr>().is_ok();
        is_server.then(|| server.to_ascii_lowercase())
    })
}

pub(crate) fn url(index: &Index) -> Option<String> {
    let other_protocol =
        index.values(Attr::ReferralWhois).filter(|value| value.starts_with("rwhois://"));
    // In ICANN's standard WHOIS layout, the referral URL is labelled `Registrar URL` and appears
    // with `Registrar WHOIS Server`. RDAP answers, for which `index.verdict` is set, are excluded
    // because they state their referrals as links.
    let icann = index
        .parts()
        .filter(|part| index.verdict.is_none() && part.subject().has(Attr::ReferralWhois))
        .flat_map(|part| part.with_role(Roles::REGISTRAR));
    let urls = index.values(Attr::ReferralUrl).chain(other_protocol).chain(
        icann.filter(|entity| entity.has(Attr::IanaId)).flat_map(|entity| entity.values(Attr::Url)),
    );
    // Some servers put a web address in the field for the WHOIS server.
    let web_whois = index
        .values(Attr::ReferralWhois)
        .filter(|value| value.starts_with("http") && value.contains("://whois."));
    urls.chain(web_whois).map(first_word).find(|url| url.contains(['.', '/'])).map(str::to_owned)
}
