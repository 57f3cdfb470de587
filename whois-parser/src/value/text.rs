//! Small string helpers.

use crate::tables::window::{WIDTH, Window};

/// Trims the text, and replaces each sequence of white space characters with one space.
pub(crate) fn collapsed(text: &str) -> String {
    let mut out = String::with_capacity(text.len());
    push_collapsed(&mut out, text.trim_ascii());
    out
}

/// Appends `text` to `out`, and replaces each sequence of white space characters with one space.
/// `text` must already be trimmed.
pub(crate) fn push_collapsed(out: &mut String, mut text: &str) {
    while let Some(at) = first_irregular_space(text.as_bytes()) {
        out.push_str(&text[..at]);
        out.push(' ');
        text = text[at..].trim_ascii_start();
    }
    out.push_str(text);
}

/// Returns the offset of the first white space that must be replaced, such as a tab, a line break
/// or two spaces in a row.
#[inline]
fn first_irregular_space(text: &[u8]) -> Option<usize> {
    // The windows overlap by one byte, so that two spaces at a window's edge are not missed.
    (0..text.len()).step_by(WIDTH - 1).find_map(|start| {
        let window = Window::at(&text[start..]);
        let others = window.between(b'\t', b'\n') | window.between(b'\x0C', b'\r');
        let irregular =
            others | window.between(b' ', b' ') & (others | window.between(b' ', b' ')) >> 1;
        Some(start + irregular.trailing_zeros() as usize)
            .filter(|at| irregular != 0 && *at < text.len())
    })
}

pub(crate) fn has_digit(text: &str) -> bool {
    text.bytes().any(|byte| byte.is_ascii_digit())
}

/// Returns true if `text` starts with `start`, ignoring ASCII case.
#[inline]
pub(crate) fn begins_with(text: &str, start: &str) -> bool {
    text.as_bytes()
        .get(..start.len())
        .is_some_and(|bytes| bytes.eq_ignore_ascii_case(start.as_bytes()))
}

/// Returns true if `text` contains `part`, ignoring ASCII case. `part` must not be empty.
#[inline]
pub(crate) fn contains(text: &str, part: &str) -> bool {
    text.as_bytes().windows(part.len()).any(|bytes| bytes.eq_ignore_ascii_case(part.as_bytes()))
}

/// Splits `name (remark)` or `name [remark]` into the name and the remark.
pub(crate) fn split_remark(text: &str) -> Option<(&str, &str)> {
    let open = match text.as_bytes().last()? {
        b')' => text.rfind('(')?,
        b']' => text.rfind('[')?,
        _ => return None,
    };
    Some((text[..open].trim_ascii_end(), text[open + 1..text.len() - 1].trim_ascii()))
}

/// Returns at most the first 80 bytes of the text, quoted and escaped for use in a warning.
pub(crate) fn excerpt(text: &str) -> String {
    format!("{:?}", collapsed(&text[..text.floor_char_boundary(80)]))
}

/// If `slot` is `None`, stores `value` in it. Extra white space in `value` is removed (see
/// [`collapsed`]).
pub(crate) fn fill(slot: &mut Option<String>, value: &str) {
    if slot.is_none() {
        *slot = Some(collapsed(value));
    }
}

/// Calls [`fill`] if `value` is `Some`.
pub(crate) fn fill_if_some(slot: &mut Option<String>, value: Option<&str>) {
    if let Some(value) = value {
        fill(slot, value);
    }
}
