//! Plain text values.

use super::window::{WIDTH, Window};
use crate::tables::phrases::{
    COMPANY_FORMS, NOTICE_WORDS, PLACEHOLDERS, PROXY_SERVICES, REDACTIONS,
};

/// The text with each run of white space as one space, and none at either end.
pub(crate) fn collapsed(text: &str) -> String {
    let mut out = String::with_capacity(text.len());
    push_collapsed(&mut out, text.trim_ascii());
    out
}

/// The same onto the end of `out`, for a text with no white space at either end.
pub(crate) fn push_collapsed(out: &mut String, mut text: &str) {
    while let Some(at) = first_loose_space(text.as_bytes()) {
        out.push_str(&text[..at]);
        out.push(' ');
        text = text[at..].trim_ascii_start();
    }
    out.push_str(text);
}

/// Where the first run of white space begins that is not one plain space.
#[inline]
fn first_loose_space(text: &[u8]) -> Option<usize> {
    // The windows overlap by a byte, so that each pair of bytes is in one of them.
    (0..text.len()).step_by(WIDTH - 1).find_map(|start| {
        let window = Window::at(&text[start..]);
        let others = window.between(b'\t', b'\n') | window.between(b'\x0C', b'\r');
        let loose =
            others | window.between(b' ', b' ') & (others | window.between(b' ', b' ')) >> 1;
        Some(start + loose.trailing_zeros() as usize).filter(|at| loose != 0 && *at < text.len())
    })
}

pub(crate) fn has_digit(text: &str) -> bool {
    text.bytes().any(|byte| byte.is_ascii_digit())
}

const MAX_PLACEHOLDER_BYTES: usize = 48;

#[derive(PartialEq)]
pub(crate) enum Content {
    Data,
    /// A filler such as `-` or `N/A`.
    Blank,
    /// A notice that the data is withheld.
    Redacted,
}

pub(crate) fn content(text: &str) -> Content {
    if matches!(text.as_bytes(), [b'0'..=b'9', ..] | [b'+', b'0'..=b'9', ..]) {
        return Content::Data;
    }
    let placeholder =
        if text.len() <= MAX_PLACEHOLDER_BYTES { PLACEHOLDERS.whole(text) } else { None };
    match placeholder {
        Some(true) => Content::Redacted,
        Some(false) => Content::Blank,
        None if is_starred_out(text) || REDACTIONS.occurs_in(text) && !is_proxy_service(text) => {
            Content::Redacted
        }
        None if text.contains(char::is_alphanumeric) => Content::Data,
        None => Content::Blank,
    }
}

/// A company may well be named for the hiding that it does.
fn is_proxy_service(text: &str) -> bool {
    !NOTICE_WORDS.occurs_in(text)
        && (COMPANY_FORMS.occurs_in(text) || PROXY_SERVICES.occurs_in(text))
}

/// `J*** D***` or `XXXX`. Stars on both sides of a text only stress it.
fn is_starred_out(text: &str) -> bool {
    let is_crossed_out = text.len() > 3 && text.bytes().all(|byte| matches!(byte, b'X' | b'x'));
    is_crossed_out
        || text.ends_with("***") && !(text.starts_with('*') && text.contains(char::is_alphabetic))
}

pub(crate) fn is_data(text: &str) -> bool {
    content(text) == Content::Data
}

/// Whether the text looks like a registry's handle, such as `AB123-EXAMPLE`, and not like a name.
pub(crate) fn is_handle(text: &str) -> bool {
    let count = |class: fn(&u8) -> bool| text.bytes().filter(class).count();
    let plain = text.bytes().all(|byte| byte.is_ascii_alphanumeric() || b"-_:.".contains(&byte));
    let (digits, dashed) = (count(u8::is_ascii_digit), text.contains(['-', '_']));
    plain
        && (digits >= 3 && !text.contains('.')
            || count(u8::is_ascii_lowercase) == 0 && digits > 0 && (dashed || text.len() > 4))
}

/// Splits `name (remark)` or `name [remark]`.
pub(crate) fn split_remark(text: &str) -> Option<(&str, &str)> {
    let open = match text.as_bytes().last()? {
        b')' => text.rfind('(')?,
        b']' => text.rfind('[')?,
        _ => return None,
    };
    Some((text[..open].trim_ascii_end(), text[open + 1..text.len() - 1].trim_ascii()))
}

/// The beginning of a value, quoted and escaped for a warning.
pub(crate) fn excerpt(text: &str) -> String {
    format!("{:?}", collapsed(&text[..text.floor_char_boundary(80)]))
}

/// Sets `slot` unless it has a value: of two, the first counts.
pub(crate) fn fill(slot: &mut Option<String>, value: &str) {
    if slot.is_none() {
        *slot = Some(collapsed(value));
    }
}
