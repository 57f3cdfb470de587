//! Splits WHOIS text into [`Line`]s, with any style of line ending.
//!
//! The following lines are dropped:
//!
//! - Blank lines, and horizontal rules such as `-----`.
//! - A shell command before the response, such as `$ whois example.com`.
//! - Messages from the `whois` client, such as `[Querying whois.example]`.

use super::label::Label;
use super::label_cache::LabelCache;
use super::label_kind::LabelKind;
use super::line::{Line, Shape};
use super::{shape, sysinternals};
use crate::tables::window::Window;
use crate::value::host::{first_word, is_host};

pub(super) fn read(text: &str) -> Vec<Line<'_>> {
    LabelCache::with(|cache| match read_with(text, 1, cache) {
        lines if has_doubled_endings(&lines) => read_with(text, 2, cache),
        lines => lines,
    })
}

/// Returns true if the text seems to have a blank line after every line. A file can look like this
/// if programs have converted its line endings twice.
///
/// If this function returns true, the caller reads the text again and ignores single blank lines.
/// Without that step, every line would be a separate paragraph.
fn has_doubled_endings(lines: &[Line<'_>]) -> bool {
    let is_known_field = |line: &&Line<'_>| line.kind() != LabelKind::Unknown;
    lines.iter().all(|line| line.starts_paragraph)
        && lines.iter().filter(is_known_field).count() > 2
}

/// Splits `text` into lines.
///
/// The `gap` argument is the minimum number of blank lines between two paragraphs, normally 1.
fn read_with<'a>(text: &'a str, gap: usize, cache: &mut LabelCache) -> Vec<Line<'a>> {
    let bytes = text.as_bytes();
    let mut lines: Vec<Line<'_>> = Vec::with_capacity((bytes.len() / 28).min(256));
    let (mut from, mut blank_lines) = (0, gap);
    while from < bytes.len() {
        let (margin, indent) = leading_whitespace(&bytes[from..]);
        let start = from + margin;
        let window = Window::at(&bytes[start..]);
        let end = start + window.line_length(&bytes[start..]);
        from = end + ending_length(&bytes[end..]);
        let content = text[start..end].trim_ascii_end();
        let is_plain = content.as_bytes().first().is_some_and(u8::is_ascii_alphanumeric);
        if content.is_empty()
            || lines.is_empty() && is_command(content)
            || !is_plain && is_progress(content)
            || sysinternals::is_banner(content)
        {
            blank_lines += 1;
            continue;
        }
        if !is_plain && is_horizontal_rule(content) {
            continue;
        }
        lines.push(Line {
            text: content,
            label: Label::NONE,
            value_start: 0,
            indent,
            shape: Shape::Text,
            starts_paragraph: std::mem::take(&mut blank_lines) >= gap,
        });
        let Some((line, above)) = lines.split_last_mut() else { continue };
        if sysinternals::is_connection(content) {
            (line.shape, line.starts_paragraph, blank_lines) = (Shape::Connection, true, gap);
        } else if is_plain || !shape::read_comment(line) {
            shape::read(line, above, window, cache);
        }
        match above.last_mut() {
            Some(above) if is_same_comment(above, line) => {
                let first = above.text.as_ptr().addr() - text.as_ptr().addr();
                above.text = &text[first..start + content.len()];
                lines.pop();
            }
            Some(above) if is_translated(above, line) => above.shape = Shape::Translated,
            _ => {}
        }
    }
    lines
}

/// Measures the white space at the start of `line`. Returns its length in bytes, and its width in
/// columns. A tab counts as 8 columns.
#[inline]
fn leading_whitespace(line: &[u8]) -> (usize, u16) {
    let (mut length, mut width) = (0, 0_u16);
    while let Some(byte @ (..=b'\t' | 0x0B | 0x0C | 0x0E..=b' ')) = line.get(length) {
        length += 1;
        width = width.saturating_add(if *byte == b'\t' { 8 } else { 1 });
    }
    (length, width)
}

#[inline]
fn ending_length(rest: &[u8]) -> usize {
    match rest {
        [b'\r', b'\r', b'\n', ..] => 3,
        _ => 1 + usize::from(rest.starts_with(b"\r\n")),
    }
}

#[inline]
fn is_same_comment(above: &Line<'_>, line: &Line<'_>) -> bool {
    line.shape == Shape::Comment && above.shape == Shape::Comment && !line.starts_paragraph
}

/// Returns true if the line is the English copy of the previous line. Some registries print each
/// field twice, for example first with a Korean label and then with an English label.
#[inline]
fn is_translated(above: &Line<'_>, line: &Line<'_>) -> bool {
    above.label.is_in_other_script()
        && !line.label.is_in_other_script()
        && (above.kind(), above.roles()) == (line.kind(), line.roles())
        && above.has_value()
        && line.has_value()
}

#[inline]
fn is_horizontal_rule(line: &str) -> bool {
    let line = line.strip_prefix("% ").unwrap_or(line);
    line.len() > 2 && line.bytes().all(|byte| matches!(byte, b'-' | b'=' | b'*' | b'_'))
}

/// Returns true for a pasted shell command such as `$ whois example.com`.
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

/// Returns true for a progress message of the `whois` client, such as `[Querying whois.example]` or
/// `[whois.example]`.
#[inline]
fn is_progress(line: &str) -> bool {
    let inner = line.strip_prefix('[').and_then(|rest| rest.strip_suffix(']'));
    inner.is_some_and(|inner| {
        inner.starts_with("Querying ") || inner.starts_with("Redirected to ") || is_host(inner)
    })
}
