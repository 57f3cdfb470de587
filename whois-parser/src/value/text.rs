//! Plain text values.

use crate::tables::phrases::{PLACEHOLDERS, REDACTIONS};

/// Appends `text` with each run of white space as one space.
pub(crate) fn push_collapsed(out: &mut String, text: &str) {
    let bytes = text.as_bytes();
    let next = bytes.get(1..).unwrap_or_default();
    // No early exit, so that the compiler can vectorise it.
    let loose =
        bytes.iter().zip(next).fold(0, |seen, (a, b)| {
            seen | u8::from(*a < b' ') | u8::from((*a == b' ') & (*b == b' '))
        }) != 0;
    if !loose {
        return out.push_str(text);
    }
    for (place, word) in text.split_ascii_whitespace().enumerate() {
        if place > 0 {
            out.push(' ');
        }
        out.push_str(word);
    }
}

pub(crate) fn collapsed(text: &str) -> String {
    let mut out = String::with_capacity(text.len());
    push_collapsed(&mut out, text.trim_ascii());
    out
}

pub(crate) fn has_digit(text: &str) -> bool {
    text.bytes().any(|byte| byte.is_ascii_digit())
}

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
    match PLACEHOLDERS.whole(text) {
        Some(true) => Content::Redacted,
        Some(false) => Content::Blank,
        None if is_starred_out(text) || REDACTIONS.occurs_in(text) => Content::Redacted,
        None if text.contains(char::is_alphanumeric) => Content::Data,
        None => Content::Blank,
    }
}

/// `J*** D***`. Stars on both sides of a text only stress it.
fn is_starred_out(text: &str) -> bool {
    text.ends_with("***") && !(text.starts_with('*') && text.contains(char::is_alphabetic))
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

/// The length of the first line. Most are too short to repay a call to `memchr`.
#[inline]
pub(crate) fn line_length(text: &[u8]) -> usize {
    const ONES: u128 = u128::MAX / 255;
    let mut passed = 0;
    for chunk in text.as_chunks::<16>().0.iter().take(5) {
        let bytes = u128::from_le_bytes(*chunk);
        let controls = bytes.wrapping_sub(ONES * 0x0E) & !bytes & (ONES << 7);
        if controls != 0 {
            passed += controls.trailing_zeros() as usize / 8;
            if matches!(text[passed], b'\n' | b'\r') {
                return passed;
            }
            break;
        }
        passed += 16;
    }
    memchr::memchr2(b'\n', b'\r', &text[passed..]).map_or(text.len(), |length| passed + length)
}

/// Sets `slot` unless it has a value: of two, the first counts.
pub(crate) fn fill(slot: &mut Option<String>, value: &str) {
    if slot.is_none() {
        *slot = Some(collapsed(value));
    }
}
