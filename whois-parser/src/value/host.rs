//! Validates and normalizes host names and domain names.

use super::numbers::is_number_resource;

const MAX_NAME_BYTES: usize = 1024;

/// Returns true if the text has only characters that can appear in a domain name. A dot is not
/// required, so `example` is accepted.
pub(crate) fn is_name(text: &str) -> bool {
    static ALLOWED: [bool; 256] = {
        let (mut allowed, mut byte) = ([true; 256], 0_u8);
        while byte < 0x80 {
            allowed[byte as usize] =
                byte.is_ascii_alphanumeric() || matches!(byte, b'-' | b'.' | b'_');
            byte += 1;
        }
        allowed
    };
    (1..=MAX_NAME_BYTES).contains(&text.len())
        && text.bytes().all(|byte| ALLOWED[usize::from(byte)])
        && !text.starts_with(['.', '-'])
}

/// Returns true if the text looks like a host name with at least one dot, such as `example.com`.
/// Returns false for an IP address.
pub(crate) fn is_host(text: &str) -> bool {
    let text = text.strip_suffix('.').unwrap_or(text);
    let Some(dot) = text.bytes().rposition(|byte| byte == b'.') else { return false };
    matches!(text.as_bytes()[dot + 1..], [b'a'..=b'z' | b'A'..=b'Z' | 0x80.., _, ..])
        && is_name(text)
        && !text[..dot].ends_with('.')
}

/// Returns true if `name` has valid syntax for a registered domain:
///
/// - Each part between the dots has 1 to 63 letters, digits or hyphens, and does not start or end
///   with a hyphen (RFC 1123, section 2.1).
/// - The top-level domain is not a number (RFC 3696, section 2).
pub(crate) fn could_be_registered(name: &str) -> bool {
    let is_label = |label: &str| {
        (1..=63).contains(&label.len())
            && label.bytes().all(|byte| byte.is_ascii_alphanumeric() || byte == b'-')
            && !label.starts_with('-')
            && !label.ends_with('-')
    };
    to_ascii(name).is_some_and(|name| name.split('.').all(is_label) && !has_numeric_tld(&name))
}

/// Returns true if the top-level domain of `name` is a number, as in `example.11`. Returns false
/// for an IP address.
pub(crate) fn has_numeric_tld(name: &str) -> bool {
    let is_number = |tld: &str| !tld.is_empty() && tld.bytes().all(|byte| byte.is_ascii_digit());
    name.rsplit_once('.').is_some_and(|(_, tld)| is_number(tld)) && !is_number_resource(name)
}

/// Converts a domain name to lower-case ASCII (Punycode), without a trailing dot.
pub(crate) fn to_ascii(name: &str) -> Option<String> {
    let name = name.trim_end_matches('.');
    if name.is_ascii() { Some(name.to_ascii_lowercase()) } else { idna::domain_to_ascii(name).ok() }
}

pub(crate) fn first_word(text: &str) -> &str {
    &text[..text.bytes().position(|byte| byte <= b' ').unwrap_or(text.len())]
}

/// Returns the host name at the start of the text, such as `ns1.example.net` in
/// `ns1.example.net(192.0.2.1)`.
pub(crate) fn leading_host(text: &str) -> Option<&str> {
    let end = text
        .bytes()
        .position(|byte| byte <= b' ' || matches!(byte, b',' | b';' | b'(' | b'[' | b'/' | b'|'));
    Some(&text[..end.unwrap_or(text.len())]).filter(|word| is_host(word))
}
