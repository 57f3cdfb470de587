//! Distinguishes names from handles. A handle is a registry's ID for a contact, such as `AB123-EX`.

use super::text::split_remark;
use crate::tables::phrases::HANDLE_AFFIXES;

/// Splits `Name (AB123-EX)` into the name and the contact's ID. The name may be empty.
pub(crate) fn split_handle(text: &str) -> (&str, Option<&str>) {
    let is_a_handle = |remark: &str| match remark.as_bytes() {
        // An ID that starts with a digit must have only digits, and at least five. This excludes a
        // year such as `1999`, and a company registration number such as `123456-X`.
        digits @ [b'0'..=b'9', ..] => digits.len() > 4 && digits.iter().all(u8::is_ascii_digit),
        _ => is_handle(remark) || has_handle_affix(remark),
    };
    match split_remark(text) {
        Some((name, remark)) if is_a_handle(remark) => {
            (name.trim_end_matches([' ', '\t', '-']), Some(remark))
        }
        _ => (text, None),
    }
}

/// Returns true if the text looks like a contact's ID, such as `AB123-EXAMPLE`, and not like a
/// name.
pub(crate) fn is_handle(text: &str) -> bool {
    if !is_one_token(text) {
        return false;
    }
    let digits = text.bytes().filter(u8::is_ascii_digit).count();
    let is_in_capitals = !text.bytes().any(|byte| byte.is_ascii_lowercase());
    digits >= 3 && !text.contains('.')
        || is_in_capitals && digits > 0 && (text.contains(['-', '_']) || text.len() > 4)
}

/// Returns true if the text has a prefix or suffix that registries use in IDs, as in `REG-SAMPLE`
/// or `SAMPLE-MNT`.
pub(crate) fn has_handle_affix(text: &str) -> bool {
    let is_mark = |word: &str| HANDLE_AFFIXES.whole(word).is_some();
    is_one_token(text)
        && (text.split_once('-').is_some_and(|(first, _)| is_mark(first))
            || text.rsplit_once('-').is_some_and(|(_, last)| is_mark(last)))
}

fn is_one_token(text: &str) -> bool {
    text.bytes()
        .all(|byte| byte.is_ascii_alphanumeric() || matches!(byte, b'-' | b'_' | b':' | b'.'))
}
