//! Escapes untrusted text, so that it cannot control a terminal or run as a spreadsheet formula.

use std::borrow::Cow;

/// Returns true for control characters, and for Unicode characters that break lines or change the
/// direction of text.
pub(super) fn is_unsafe_for_terminal(c: char) -> bool {
    c.is_control()
        || matches!(c, '\u{61c}' | '\u{200e}' | '\u{200f}' | '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}')
}

/// Replaces each character that could affect a terminal with an escape such as `\u{1b}`. The `kept`
/// argument lists characters to leave unchanged, such as `\n`.
pub(crate) fn for_terminal<'a>(text: &'a str, kept: &[char]) -> Cow<'a, str> {
    let needs_escape = |c: char| is_unsafe_for_terminal(c) && !kept.contains(&c);
    if !text.contains(needs_escape) {
        return Cow::Borrowed(text);
    }
    let mut shown = String::with_capacity(text.len());
    for c in text.chars() {
        if needs_escape(c) { shown.extend(c.escape_default()) } else { shown.push(c) }
    }
    Cow::Owned(shown)
}

/// Escapes a CSV cell. If a spreadsheet would read the cell as a formula, adds a leading
/// apostrophe, which marks the cell as text. For example, `=1+1` becomes `'=1+1`.
pub(super) fn for_spreadsheet(text: &str) -> Cow<'_, str> {
    let text = for_terminal(text, &['\n']);
    if text.trim_start().starts_with(['=', '+', '-', '@', '＝', '＋', '－', '＠']) {
        Cow::Owned(format!("'{text}"))
    } else {
        text
    }
}
