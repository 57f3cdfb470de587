//! Recognises the domains of registrars and DNS providers, such as `godaddy.com`. In the `--input`
//! file, these domains usually say where the user's own domains are registered or hosted, so the
//! program should not look them up.

/// The domains of large registrars and DNS providers. For example, the row
/// `example.com,godaddy.com` means that `example.com` is registered with GoDaddy.
///
/// Small providers are not listed here. [`super::unread`] recognises a small provider because its
/// domain repeats in several rows.
const PROVIDERS: &str = "101domain.com 123-reg.co.uk bluehost.com cloudflare.com dnsimple.com domain.com \
    dreamhost.com dynadot.com enom.com gandi.net godaddy.com hetzner.com hetzner.de hostinger.com hover.com \
    infomaniak.com inwx.com inwx.de ionos.com ionos.de joker.com markmonitor.com name.com namecheap.com \
    namesilo.com networksolutions.com one.com ovh.com ovh.net porkbun.com register.com spaceship.com \
    squarespace.com strato.de tucows.com united-domains.de";

pub(super) fn is_provider(name: &str) -> bool {
    PROVIDERS.split(' ').any(|provider| provider.eq_ignore_ascii_case(name))
}

/// Returns true if a host is named like a name server, such as `ns1.example.com` or
/// `kim.ns.example.com`.
pub(super) fn is_name_server(host: &str) -> bool {
    let host = host.to_lowercase();
    let mut labels = host.split(['.', '-']).map(|label| label.trim_end_matches(char::is_numeric));
    labels.any(|label| label == "ns" || label.ends_with("dns"))
}

/// Returns true if `header` is the title of a column of registrars or hosting providers, such as
/// `Registrar` or `DNS host`.
pub(super) fn is_provider_header(header: &str) -> bool {
    let header = header.to_lowercase();
    ["registrar", "reseller", "provider", "hosting", "dns"].iter().any(|word| header.contains(word))
}
