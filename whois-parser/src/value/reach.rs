//! E-mail addresses, telephone numbers and URLs.

use super::host::is_host;
use once_cell::sync::Lazy;
use regex::Regex;
use std::ops::Range;

/// Where the first e-mail address in a text stands.
pub(crate) fn email_span(text: &str) -> Option<Range<usize>> {
    let at = memchr::memchr(b'@', text.as_bytes())?;
    let is_edge = |byte: u8| {
        matches!(
            byte,
            0..=b' ' | b'<' | b'>' | b'(' | b')' | b'[' | b']' | b',' | b';' | b':' | b'"' | b'\''
        )
    };
    let start = text[..at]
        .bytes()
        .rposition(|byte| byte != b'\'' && is_edge(byte))
        .map_or(0, |edge| edge + 1);
    let start = at - text[start..at].trim_start_matches('\'').len();
    let host = text[at + 1..]
        [..text[at + 1..].bytes().position(is_edge).unwrap_or(text.len() - at - 1)]
        .trim_end_matches('.');
    (start < at && is_host(host) && !text[start..at].contains('/'))
        .then_some(start..at + 1 + host.len())
}

/// The first e-mail address in a text, also one disguised as `name [at] example.org`.
pub(crate) fn email(text: &str) -> Option<String> {
    static DISGUISED: Lazy<Regex> = Lazy::new(|| {
        Regex::new(
            r"(?i-u)([\w.+-]+)(?:\s*[\[(]at[\])]\s*|\s+(?:at|en)\s+)([\w-]+(?:\.[\w-]+)+)\)?$",
        )
        .expect("a valid pattern")
    });
    if let Some(span) = email_span(text) {
        return Some(text[span].to_owned());
    }
    let plausible =
        text.len() < 100 && text.contains('.') && text.split_ascii_whitespace().count() <= 3;
    let parts = plausible.then(|| DISGUISED.captures(text)).flatten()?;
    Some(format!("{}@{}", &parts[1], &parts[2]))
}

/// Whether a line with no label is a telephone number. A postal code has fewer digits, but for
/// the American `12345-6789`.
pub(crate) fn is_phone(text: &str) -> bool {
    let number = text.split(['x', 'X', 'e']).next().unwrap_or(text).trim_ascii();
    let digits = number.bytes().filter(u8::is_ascii_digit).count();
    let plain = number.bytes().all(|byte| byte.is_ascii_digit() || b"+-.()/ \t".contains(&byte));
    let zip_plus_four = digits == 9 && number.find('-') == Some(5);
    plain && !zip_plus_four && digits >= if number.starts_with('+') { 5 } else { 8 }
}

pub(crate) fn is_url(text: &str) -> bool {
    ["http://", "https://", "www."]
        .iter()
        .any(|start| text.get(..start.len()).is_some_and(|own| own.eq_ignore_ascii_case(start)))
}

/// Whether an address only fills a field that must not be empty.
pub(crate) fn is_filler_address(address: &str) -> bool {
    const MAILBOXES: [&str; 5] = ["no-email@", "noemail@", "unread@", "bitbucket@", "nobody@"];
    let begins_with = |start: &&str| {
        address.get(..start.len()).is_some_and(|own| own.eq_ignore_ascii_case(start))
    };
    MAILBOXES.iter().any(begins_with)
}

/// Whether a labelled telephone number is more than zeros, or a country's prefix alone.
pub(crate) fn is_number(value: &str) -> bool {
    value.bytes().filter(u8::is_ascii_digit).nth(3).is_some()
        && value.bytes().any(|byte| matches!(byte, b'1'..=b'9'))
}
