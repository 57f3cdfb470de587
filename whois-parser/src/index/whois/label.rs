//! Finds the label that a line begins with.

use super::meaning::{self, Meaning};
use crate::tables::labels::{Notions, OTHER_SCRIPTS, WORDS};
use crate::tables::trie::ends_word;
use crate::value::text::has_digit;

/// Bounds the work on one line, whatever its length.
const MAX_LABEL_BYTES: usize = 200;
const MAX_RETRIES: usize = 24;

/// What stands between a label and its value.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Joint {
    /// A colon, or the bracket of `[Key] value`.
    Mark,
    /// A tab, several spaces or a dotted leader.
    Gap,
    /// One space, as in `Record expires on 2031-04-21`.
    Space,
    /// The line is the label alone.
    End,
}

#[derive(Clone, Copy)]
pub(super) struct Label {
    pub(super) notions: Notions,
    pub(super) meaning: Meaning,
    pub(super) joint: Joint,
    /// Where in the line the value may begin.
    pub(super) end: usize,
    pub(super) other_script: bool,
}

impl Label {
    fn new(notions: Notions, joint: Joint, end: usize) -> Self {
        Self { notions, meaning: meaning::of(notions), joint, end, other_script: false }
    }

    /// Whether the label ends with a mark at this place, and so owes nothing to its value.
    pub(super) fn is_closed_at(self, mark: usize) -> bool {
        self.joint == Joint::Mark && self.end == mark + 1
    }
}

/// `line` has no white space at either end.
#[inline]
pub(super) fn read(line: &str) -> Option<Label> {
    let bytes = line.as_bytes();
    let start = numbering(bytes);
    let bracketed = bytes.get(start) == Some(&b'[');
    let start = start + usize::from(bracketed);
    let close = if bracketed { b']' } else { b':' };
    let head = &bytes[..bytes.len().min(MAX_LABEL_BYTES)];
    if head.get(start).is_some_and(|byte| *byte >= 0xD0) {
        return in_other_script(line, start, close);
    }
    split_into_words(head, start, close)
        .filter(|(notions, ..)| *notions != 0)
        .map(|(notions, joint, end)| Label::new(notions, joint, end))
        .filter(|label| {
            label.joint == Joint::Mark
                || !bracketed && (label.joint != Joint::End || head.len() == bytes.len())
        })
}

/// The length of `** `, `a. `, `1b. `, the `a ` of `a [Key]`, or the class of RWhois's `class:Key:`.
#[inline]
fn numbering(line: &[u8]) -> usize {
    let length = match line {
        [b'*', b'*', b' ' | b'\t', ..] | [b'a'..=b'z' | b'A'..=b'Z', b'.', b' ' | b'\t', ..] => 2,
        [b'0'..=b'9', b'a'..=b'z' | b'A'..=b'Z', b'.', b' ' | b'\t', ..] => 3,
        [b'a'..=b'z' | b'A'..=b'Z', b' ' | b'\t', b'[', ..] => 1,
        [b'd', b'o', b'm', b'a', b'i', b'n', b':', rest @ ..] if is_attribute(rest) => 7,
        [b'n', b'e', b't', b'w', b'o', b'r', b'k', b':', rest @ ..] if is_attribute(rest) => 8,
        _ => return 0,
    };
    line.len() - line[length..].trim_ascii_start().len()
}

fn is_attribute(rest: &[u8]) -> bool {
    rest.iter().take(MAX_LABEL_BYTES).find(|byte| !byte.is_ascii_alphabetic() && **byte != b'-')
        == Some(&b':')
}

/// Tries the longest word first, and shorter ones when what follows is no word.
#[inline]
fn split_into_words(line: &[u8], start: usize, close: u8) -> Option<(Notions, Joint, usize)> {
    let (mut at, mut notions, mut open): (usize, Notions, Option<(Notions, Joint, usize)>) =
        (start, 0, None);
    // Each is the end of a shorter word that was passed over, and the notions up to there.
    let (mut others, mut count) = ([(0_u8, 0 as Notions); 6], 0);
    for _ in 0..MAX_RETRIES {
        let mut endings = WORDS.walk(line, at);
        let mut word = || {
            endings
                .pop()
                .and_then(|ending| Some((ending.at as u8, notions | WORDS.meaning(ending)?)))
        };
        let chosen = match word() {
            Some(longest) => {
                if let Some(shorter) = word().filter(|_| count < others.len()) {
                    others[count] = shorter;
                    count += 1;
                }
                longest
            }
            None if count == 0 => break,
            None => {
                count -= 1;
                others[count]
            }
        };
        (at, notions) = (usize::from(chosen.0), chosen.1);

        let next = after_filler(line, at);
        let label = |joint: Joint, end: usize| Some((notions, joint, end));
        match line.get(next) {
            Some(byte) if *byte == close => return label(Joint::Mark, next + 1),
            None if !line[at..].iter().any(|byte| byte.is_ascii_digit()) => {
                return label(Joint::End, next);
            }
            _ if ends_word(line, at) => match open_joint(&line[at..]) {
                Some(Joint::Space)
                    if open.is_some_and(|(_, joint, end)| joint == Joint::Gap || end > at) => {}
                Some(joint) => open = label(joint, at),
                None => {}
            },
            _ => {}
        }
        at = next;
    }
    open
}

/// Passes what may stand between words: punctuation, one small number and remarks in brackets.
#[inline]
fn after_filler(line: &[u8], mut at: usize) -> usize {
    let mut digits_end = None;
    loop {
        match line.get(at) {
            Some(b' ' | b'\t' | b'-' | b'_' | b'.' | b'/' | b'\'' | b',' | b'#' | b'&') => at += 1,
            Some(b'0'..=b'9') if digits_end.is_none() => {
                at += 1 + usize::from(line.get(at + 1).is_some_and(u8::is_ascii_digit));
                digits_end = Some(at);
            }
            Some(b'(') => match memchr::memchr(b')', &line[at..]) {
                Some(length) => at += length + 1,
                None => return at,
            },
            _ => return at,
        }
    }
}

fn open_joint(rest: &[u8]) -> Option<Joint> {
    match rest {
        [b'\t', ..] | [b' ', b' ' | b'\t', ..] | [b'.' | b'#' | b' ', b'.', b'.' | b' ', ..] => {
            Some(Joint::Gap)
        }
        [b' ', ..] | [b'.', b' ', ..] => Some(Joint::Space),
        _ => None,
    }
}

#[cold]
fn in_other_script(line: &str, start: usize, close: u8) -> Option<Label> {
    let end = start + line.bytes().skip(start).take(80).position(|byte| byte == close)?;
    let name: String = line[start..end]
        .chars()
        .filter(|c| !matches!(c, ' ' | '\t' | '.'))
        .flat_map(char::to_lowercase)
        .collect();
    let (notions, _) = OTHER_SCRIPTS.iter().find(|(_, names)| names.contains(&name.as_str()))?;
    Some(Label { other_script: true, ..Label::new(*notions, Joint::Mark, end + 1) })
}

/// The value without its leader, quotes or YAML markers.
#[inline]
pub(super) fn value_after(line: &str, label: Label) -> &str {
    let mut value = line[label.end..].trim_ascii_start();
    if value.starts_with(['.', ':', '#', '"', '!', '|']) {
        value = value.trim_start_matches(['.', ':', '#', ' ', '\t']);
        let quoted = value
            .strip_prefix('"')
            .and_then(|rest| rest.strip_suffix('"'))
            .filter(|inner| !inner.contains('"'));
        let is_marker = value == "|-"
            || value
                .strip_prefix('!')
                .is_some_and(|tag| tag.bytes().all(|byte| byte.is_ascii_alphabetic()));
        value = if is_marker { &value[..0] } else { quoted.unwrap_or(value) };
    }
    value
}

/// Whether the line is `Key: value` with a key that the tables lack.
pub(super) fn has_unknown_label(line: &str) -> bool {
    let colon = line.bytes().take(60).position(|byte| byte == b':');
    line.starts_with('[')
        || colon.is_some_and(|at| {
            !has_digit(&line[..at]) && line.as_bytes().get(at + 1).is_none_or(|next| *next <= b' ')
        })
}

/// Whether a line below a line of prose is too long and too plain to be anything but more of it.
#[inline]
pub(super) fn is_prose(line: &str) -> bool {
    let has_leader =
        || line.as_bytes()[..48].windows(2).fold(false, |seen, pair| seen | (pair == b".."));
    line.len() > 56 && memchr::memchr3(b':', b'[', b'#', line.as_bytes()).is_none() && !has_leader()
}
