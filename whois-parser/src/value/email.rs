//! Finds and validates email addresses.

use super::host::is_host;
use super::text::{begins_with, contains};
use crate::tables::phrases::{ABUSE_WORDS, NEGATIONS};
use once_cell::sync::Lazy;
use regex::Regex;
use std::ops::Range;

/// Returns the byte range of the first email address in the text.
pub(crate) fn span(text: &str) -> Option<Range<usize>> {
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

/// Returns the first email address in the text. Disguised addresses such as `name [at] example.org`
/// and `name(@)example.org` are converted to the normal form.
///
/// Returns `None` if the address is redacted, or is a placeholder such as `nobody@example.org`.
pub(crate) fn read(text: &str) -> Option<String> {
    const PLACEHOLDERS: [&str; 7] =
        ["no-email", "noemail", "unread", "bitbucket", "nobody", "null", "none"];
    const MADE_UP_TLDS: [&str; 3] = [".tld", ".invalid", ".localdomain"];
    let address = match span(text) {
        Some(span) => text[span].to_owned(),
        None => undisguised(text)?,
    };
    let mailbox = mailbox(&address);
    let is_placeholder =
        PLACEHOLDERS.iter().any(|placeholder| placeholder.eq_ignore_ascii_case(mailbox))
            || MADE_UP_TLDS.iter().any(|tld| address.ends_with(tld));
    (!is_placeholder && !is_withheld(&address)).then_some(address)
}

fn undisguised(text: &str) -> Option<String> {
    static DISGUISED: Lazy<Regex> = Lazy::new(|| {
        Regex::new(
            r"(?i-u)([\w.+-]+)(?:\s*[\[({](?:at|@)[\])}]\s*|\s+(?:at|en|@)\s+)([\w-]+(?:\.[\w-]+)+)\)?$",
        )
        .expect("a valid pattern")
    });
    let may_replace_at_sign =
        |word: &str| word.contains(['[', '(', '{']) || matches!(word, "at" | "AT" | "en" | "@");
    let plausible = text.len() < 100
        && text.split_ascii_whitespace().any(may_replace_at_sign)
        && text.split_ascii_whitespace().count() <= 3;
    let parts = plausible.then(|| DISGUISED.captures(text)).flatten()?;
    Some(format!("{}@{}", &parts[1], &parts[2]))
}

/// Returns true if the server has hidden the email address, as in `redacted@...` or `j***@...`.
///
/// Returns false for `privacy@...` and `gdpr@...`, because those can be working mailboxes.
pub(crate) fn is_withheld(address: &str) -> bool {
    let is_redacted =
        ["redacted", "gdpr-mask", "not@disclosed"].iter().any(|mark| begins_with(address, mark));
    is_redacted || memchr::memchr(b'*', address.as_bytes()).is_some()
}

/// Returns true if the text before the `@` contains "abuse", as in `domain-abuse@example.net`.
pub(crate) fn is_for_abuse(address: &str) -> bool {
    contains(mailbox(address), "abuse")
}

/// Returns the email address from a remark such as `Send spam reports to desk@example.org`.
///
/// Returns `None` if the remark contains a word such as "not", as in
/// `Do not send spam reports to desk@example.org`.
pub(crate) fn find_in_abuse_remark(remark: &str) -> Option<String> {
    let address = remark.contains('@').then(|| read(remark))??;
    (ABUSE_WORDS.occurs_in(remark) && !NEGATIONS.occurs_in(remark)).then_some(address)
}

fn mailbox(address: &str) -> &str {
    &address[..memchr::memchr(b'@', address.as_bytes()).unwrap_or(address.len())]
}
