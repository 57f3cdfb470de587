//! Keeps outside text from acting on a terminal or a spreadsheet.

use std::borrow::Cow;

/// Control characters, and those that reorder the text around them.
pub(super) fn is_active(c: char) -> bool {
    c.is_control()
        || matches!(c, '\u{61c}' | '\u{200e}' | '\u{200f}' | '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}')
}

/// Shows each active character but those in `kept` as an escape, such as `\u{1b}`.
pub(crate) fn for_terminal<'a>(text: &'a str, kept: &[char]) -> Cow<'a, str> {
    let is_shown = |c: char| is_active(c) && !kept.contains(&c);
    if !text.contains(is_shown) {
        return Cow::Borrowed(text);
    }
    let mut shown = String::with_capacity(text.len());
    for c in text.chars() {
        if is_shown(c) { shown.extend(c.escape_default()) } else { shown.push(c) }
    }
    Cow::Owned(shown)
}

/// A cell that would be read as a formula gets an apostrophe, which marks it as text.
pub(super) fn for_spreadsheet(text: &str) -> Cow<'_, str> {
    let text = for_terminal(text, &['\n']);
    if text.trim_start().starts_with(['=', '+', '-', '@', '＝', '＋', '－', '＠']) {
        Cow::Owned(format!("'{text}"))
    } else {
        text
    }
}
