//! Splits text into the lines that say something, whatever its line endings.

use crate::value::text::line_length;

#[derive(Clone, Copy)]
pub(super) struct Line<'a> {
    /// Not empty, and with no white space at either end.
    pub(super) text: &'a str,
    pub(super) indent: usize,
    pub(super) opens_paragraph: bool,
}

#[inline]
pub(super) fn for_each<'a>(text: &'a str, mut visit: impl FnMut(Line<'a>)) {
    let bytes = text.as_bytes();
    let (mut from, mut opens_paragraph) = (0, true);
    while from < bytes.len() {
        let end = from + line_length(&bytes[from..]);
        let raw = &text[from..end];
        from = end
            + match bytes[end..] {
                [b'\r', b'\r', b'\n', ..] => 3,
                [b'\r', b'\n', ..] => 2,
                _ => 1,
            };
        let (mut margin, mut indent) = (0, 0);
        while let Some(byte @ ..=b' ') = raw.as_bytes().get(margin) {
            (margin, indent) = (margin + 1, indent + if *byte == b'\t' { 8 } else { 1 });
        }
        let text = raw[margin..].trim_ascii_end();
        if text.is_empty() {
            opens_paragraph = true;
        } else if !is_rule(text) {
            visit(Line { text, indent, opens_paragraph });
            opens_paragraph = false;
        }
    }
}

#[inline]
fn is_rule(line: &str) -> bool {
    let line = line.strip_prefix("% ").unwrap_or(line);
    line.len() > 2 && line.bytes().all(|byte| matches!(byte, b'-' | b'=' | b'*' | b'_'))
}
