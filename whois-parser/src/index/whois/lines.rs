//! Splits text into the lines that say something, whatever its line endings.

use crate::value::host::{first_word, is_host};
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
    let (mut from, mut opens_paragraph, mut at_top) = (0, true, true);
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
        if text.is_empty() || at_top && is_command(text) || is_progress(text) {
            opens_paragraph = true;
        } else if !is_rule(text) {
            visit(Line { text, indent, opens_paragraph });
            (opens_paragraph, at_top) = (false, false);
        }
    }
}

#[inline]
fn is_rule(line: &str) -> bool {
    let line = line.strip_prefix("% ").unwrap_or(line);
    line.len() > 2 && line.bytes().all(|byte| matches!(byte, b'-' | b'=' | b'*' | b'_'))
}

/// A shell prompt with the command that was typed at it.
fn is_command(line: &str) -> bool {
    let head = &line.as_bytes()[..line.len().min(200)];
    let Some(at) = memchr::memchr_iter(b'w', head).find(|at| line[*at..].starts_with("whois"))
    else {
        return false;
    };
    let (prompt, command) = (line[..at].trim_ascii_end(), &line[at..]);
    let is_prompt = !prompt.ends_with(|c: char| c.is_ascii_alphanumeric())
        && !matches!(prompt, "%" | "#")
        || !prompt.is_ascii();
    is_prompt
        && matches!(first_word(command), "whois" | "whois.exe")
        && command.split_ascii_whitespace().nth(5).is_none()
}

/// The `whois` command's own lines, such as `[Querying whois.example]` and `[whois.example]`.
#[inline]
fn is_progress(line: &str) -> bool {
    let inner = line.strip_prefix('[').and_then(|rest| rest.strip_suffix(']'));
    inner.is_some_and(|inner| {
        inner.starts_with("Querying ") || inner.starts_with("Redirected to ") || is_host(inner)
    })
}
