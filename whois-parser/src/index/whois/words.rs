//! Splits the start of a line into known words, such as `Admin` and `Email`. Spaces between the
//! words are optional, so `Admin Email`, `admin-email` and `AdminEmail` all have the same result.

use crate::tables::labels::{WORDS, WordFlags};
use crate::tables::trie::ends_word;

/// The maximum number of steps that [`split`] takes for one label. Each step tries one word. Spaces
/// between words are optional, so there can be very many ways to split a label. Trying all of them
/// would be slow.
const MAX_STEPS: usize = 24;

/// What separates a label from its value.
#[derive(Clone, Copy, PartialEq, Debug)]
pub(super) enum Separator {
    /// A colon, or the closing bracket in `[Key] value`.
    Delimiter,
    /// A tab, several spaces, or a row of dots as in `Status....active`.
    Gap,
    /// One space, as in `Record expires on 2031-04-21`.
    Space,
    /// Nothing follows the label on its line.
    End,
}

/// The known words at the start of a line.
#[derive(Clone, Copy)]
pub(super) struct Split {
    /// The combined flags of the words.
    pub(super) flags: WordFlags,
    pub(super) separator: Separator,
    /// The byte offset where the words end, including any closing `:` or `]`.
    pub(super) end: usize,
}

/// Returns the meanings of all words in `text`, as bit flags. Returns `None` if any word is
/// unknown, and `Some(0)` if `text` has no words.
pub(super) fn whole(text: &str) -> Option<WordFlags> {
    let (text, start) = (text.as_bytes(), skip_punctuation(text.as_bytes(), 0));
    if start == text.len() {
        return Some(0);
    }
    split(text, start, b':')
        .filter(|split| split.separator == Separator::End)
        .map(|split| split.flags)
}

/// Reads as many known words as possible from `line[start..]`. For example, the words of
/// `Admin Email: a@example.com` are `Admin` and `Email`.
///
/// The `close` argument is the character that ends the label: `:` for `Status:`, or `]` for
/// `[Status]`.
///
/// If several known words match at one position, this function tries the longest word first, for
/// example `Administrative` before `Admin`. If no known word follows, the function backtracks and
/// tries a shorter word.
///
/// The closing character is optional. White space, a row of dots or the end of the line can also
/// end a label. For example, the label of `Record expires on 2031-04-21` is `Record expires on`.
pub(super) fn split(line: &[u8], start: usize, close: u8) -> Option<Split> {
    let (mut at, mut flags): (usize, WordFlags) = (skip_spaces(line, start), 0);
    let mut best: Option<Split> = None;
    // The backtracking stack. Each entry has the end of a shorter word that also matched, and the
    // flags of all words up to that end.
    let (mut alternatives, mut count) = ([(0_usize, 0 as WordFlags); 6], 0);
    for _ in 0..MAX_STEPS {
        let mut endings = WORDS.walk(line, at);
        let mut next_word = || {
            let ending = endings.pop()?;
            Some((ending.at as usize, flags | WORDS.meaning(ending)?))
        };
        (at, flags) = match next_word() {
            Some(longest) => {
                if let Some(shorter) = next_word().filter(|_| count < alternatives.len()) {
                    alternatives[count] = shorter;
                    count += 1;
                }
                longest
            }
            None if count == 0 => break,
            None => {
                count -= 1;
                alternatives[count]
            }
        };
        let next = skip_punctuation(line, at);
        if line.get(next) == Some(&close) {
            return Some(Split { flags, separator: Separator::Delimiter, end: next + 1 });
        }
        if next == line.len() && !line[at..].iter().any(u8::is_ascii_digit) {
            // A row of dots ends the label, even if the value after the dots consists of known
            // words.
            let has_leader = |best: &Split| {
                best.separator == Separator::Gap && matches!(line[best.end], b'.' | b'#')
            };
            return best.filter(has_leader).or(Some(Split {
                flags,
                separator: Separator::End,
                end: next,
            }));
        }
        if let Some(separator) = whitespace_separator(line, at) {
            let keeps_earlier_split = |best: Split| {
                best.separator == Separator::Gap || best.end >= at || line[best.end] == b'.'
            };
            if separator == Separator::Gap || !best.is_some_and(keeps_earlier_split) {
                best = Some(Split { flags, separator, end: at });
            }
        }
        at = next;
    }
    best
}

fn skip_spaces(line: &[u8], at: usize) -> usize {
    line.len() - line[at..].trim_ascii_start().len()
}

/// Returns the byte offset where the next word of a label can start. This function skips the
/// following text between words:
///
/// - Spaces and punctuation, such as the `-` in `admin-email`.
/// - Remarks in parentheses, as in `Phone (office)`.
/// - One number of up to two digits, as in `Address 2`.
#[inline]
fn skip_punctuation(line: &[u8], mut at: usize) -> usize {
    let mut has_number = false;
    loop {
        match &line[at..] {
            [b' ' | b'\t' | b'-' | b'_' | b'.' | b'/' | b'\'' | b',' | b'#' | b'&', ..] => at += 1,
            [b'0'..=b'9', rest @ ..] if !has_number => {
                at += 1 + usize::from(rest.first().is_some_and(u8::is_ascii_digit));
                has_number = true;
            }
            [b'(', rest @ ..] => match memchr::memchr(b')', rest) {
                Some(length) => at += length + 2,
                None => return at,
            },
            _ => return at,
        }
    }
}

/// Checks whether white space or a row of dots starts at the given byte offset, and returns the
/// kind of separator. For example, returns `Separator::Gap` for offset 6 in `Status....active`.
///
/// Returns `None` if the offset is in the middle of a word.
fn whitespace_separator(line: &[u8], at: usize) -> Option<Separator> {
    match line[at..] {
        _ if !ends_word(line, at) => None,
        [b'\t', ..] | [b' ', b' ' | b'\t', ..] | [b'.' | b'#' | b' ', b'.', b'.' | b' ', ..] => {
            Some(Separator::Gap)
        }
        [b' ', ..] | [b'.', b' ', ..] => Some(Separator::Space),
        _ => None,
    }
}
