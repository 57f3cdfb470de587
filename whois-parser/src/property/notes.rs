//! Helpers for the free text of an answer, such as comments, error messages and legal notices.

use crate::tables::window::Window;
use crate::value::text::push_collapsed;

/// Returns the lines of a paragraph, without comment markers and decoration. For example,
/// `% >>> No match <<<` becomes `No match`, and a line that has only `%` becomes an empty string.
pub(super) fn lines(note: &str) -> impl Iterator<Item = &str> {
    let mut rest = note;
    std::iter::from_fn(move || {
        let (line, after) = rest.split_at(Window::at(rest.as_bytes()).line_length(rest.as_bytes()));
        rest = after.trim_ascii_start();
        (!line.is_empty()).then(|| strip_decoration(line))
    })
}

/// Joins the lines of a paragraph into one line, without comment markers or repeated spaces.
pub(super) fn join_lines(note: &str) -> String {
    let mut joined = String::with_capacity(note.len());
    push_joined_lines(&mut joined, note);
    joined
}

/// Appends the result of [`join_lines`] to `out`.
pub(super) fn push_joined_lines(out: &mut String, note: &str) {
    let start = out.len();
    for line in lines(note).filter(|line| !line.is_empty()) {
        if out.len() > start {
            out.push(' ');
        }
        push_collapsed(out, line);
    }
}

#[inline]
fn strip_decoration(line: &str) -> &str {
    let is_mark = |byte: &u8| matches!(byte, b'%' | b'#' | b';' | b'*' | b'>' | ..=b' ');
    let line = &line[line.bytes().take_while(is_mark).count()..];
    let frame = line.bytes().rev().take_while(|byte| matches!(byte, b'*' | b'<' | ..=b' ')).count();
    match &line[..line.len() - frame] {
        line if line.starts_with('[') && line.ends_with(']') => {
            line[1..line.len() - 1].trim_ascii()
        }
        line => line,
    }
}

/// Returns true if a line appears to continue a sentence from the previous line. The `above`
/// argument is the previous line.
pub(super) fn continues(above: &str, line: &str) -> bool {
    let is_open =
        above.ends_with(|c: char| c.is_alphabetic() || matches!(c, ',' | '"' | '\'' | '(' | ';'));
    let is_prose =
        || above.len() > 24 && above.bytes().filter(|byte| *byte <= b' ').nth(3).is_some();
    let is_upper_case = || !above.contains(char::is_lowercase);
    is_open
        && !line.is_empty()
        && is_prose()
        && (!line.starts_with(char::is_uppercase)
            || is_upper_case()
            || above.ends_with([',', '"', '\'', '('])
            || ends_in_small_word(above))
}

fn ends_in_small_word(line: &str) -> bool {
    let last = line.rsplit([' ', '\t']).next().unwrap_or(line);
    last.len() <= 4 && last.bytes().all(|byte| byte.is_ascii_lowercase())
}
