//! Recognizes and classifies URLs.

use super::host::{first_word, is_host};
use super::text::begins_with;

pub(crate) fn is_url(text: &str) -> bool {
    ["http://", "https://", "www."].iter().any(|start| begins_with(text, start))
}

/// Returns the URL at the start of `value`, if the URL leads to a web page. Returns `None` for an
/// email address, a WHOIS server or an RDAP service.
pub(crate) fn web_page(value: &str) -> Option<&str> {
    let url = first_word(value);
    let (host, path) = host_and_path(url)?;
    let is_whois_server = host.len() == url.len() && begins_with(host, "whois.");
    (!is_whois_server && !is_rdap_service(host, path)).then_some(url)
}

/// Returns true if the URL is the front page of a `www.` site, such as `https://www.example.org`.
pub(crate) fn is_front_page(url: &str) -> bool {
    host_and_path(url).is_some_and(|(host, path)| begins_with(host, "www.") && path.len() <= 1)
}

/// Returns true if the URL seems to be meant for programs, and not for people. Examples are
/// `https://whois.example.org` and `https://example.org/api/v1`.
pub(crate) fn is_service_url(url: &str) -> bool {
    let is_version =
        |word: &str| word.strip_prefix('v').is_some_and(|number| number.parse::<u8>().is_ok());
    url.split(['/', '.', '-'])
        .any(|word| matches!(word, "whois" | "rdds" | "api") || is_version(word))
}

/// Returns true if the URL is a web form for contacting the owner of a domain. These URLs end in
/// `/contact/DOMAIN`, as in `https://nic.example/contact/a.example`.
pub(crate) fn is_contact_form(url: &str) -> bool {
    url.rsplit_once('/').is_some_and(|(page, name)| page.ends_with("/contact") && is_host(name))
}

fn host_and_path(url: &str) -> Option<(&str, &str)> {
    let scheme = ["http://", "https://"].into_iter().find(|scheme| begins_with(url, scheme));
    let rest = &url[scheme.map_or(0, str::len)..];
    let end = rest.bytes().position(|byte| matches!(byte, b'/' | b'?' | b'#'));
    let (authority, path) = rest.split_at(end.unwrap_or(rest.len()));
    let host = match authority.rsplit_once(':') {
        Some((host, port)) if port.parse::<u16>().is_ok() => host,
        _ => authority,
    };
    is_host(host).then_some((host, path))
}

/// Returns true if the URL points to an RDAP service, such as `https://rdap.example.org/`.
///
/// Returns false for a contact form such as `https://rdap.example.org/contact`, because that is a
/// web page for people.
fn is_rdap_service(host: &str, path: &str) -> bool {
    let mut words = host.split(['.', '-']).chain(path.split('/'));
    let is_form = || path.contains("contact") || path.contains("form");
    words.any(|word| begins_with(word, "rdap") || word.ends_with("rdap")) && !is_form()
        || path.contains("/entity/")
}
