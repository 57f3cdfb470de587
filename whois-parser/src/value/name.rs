//! The name of a person or a company, and the handle that a registry knows it by.

use super::text::split_remark;
use crate::tables::phrases::HANDLE_MARKS;

/// Splits `Name (AB123-EX)` into the name, which may be empty, and the handle.
pub(crate) fn split_handle(text: &str) -> (&str, Option<&str>) {
    let is_a_handle = |remark: &str| match remark.as_bytes() {
        // Not a year, nor a company's number such as `123456-X`.
        digits @ [b'0'..=b'9', ..] => digits.len() > 4 && digits.iter().all(u8::is_ascii_digit),
        _ => is_handle(remark) || has_handle_mark(remark),
    };
    match split_remark(text) {
        Some((name, remark)) if is_a_handle(remark) => {
            (name.trim_end_matches([' ', '\t', '-']), Some(remark))
        }
        _ => (text, None),
    }
}

/// Whether the text looks like a registry's handle, such as `AB123-EXAMPLE`, and not like a name.
pub(crate) fn is_handle(text: &str) -> bool {
    if !is_one_token(text) {
        return false;
    }
    let digits = text.bytes().filter(u8::is_ascii_digit).count();
    let is_in_capitals = !text.bytes().any(|byte| byte.is_ascii_lowercase());
    digits >= 3 && !text.contains('.')
        || is_in_capitals && digits > 0 && (text.contains(['-', '_']) || text.len() > 4)
}

/// Whether it begins or ends as a registry's handles do: `REG-SAMPLE`, `SAMPLE-MNT`.
pub(crate) fn has_handle_mark(text: &str) -> bool {
    let is_mark = |word: &str| HANDLE_MARKS.whole(word).is_some();
    is_one_token(text)
        && (text.split_once('-').is_some_and(|(first, _)| is_mark(first))
            || text.rsplit_once('-').is_some_and(|(_, last)| is_mark(last)))
}

fn is_one_token(text: &str) -> bool {
    text.bytes()
        .all(|byte| byte.is_ascii_alphanumeric() || matches!(byte, b'-' | b'_' | b':' | b'.'))
}
