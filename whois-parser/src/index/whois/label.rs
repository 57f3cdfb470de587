//! Finds and classifies the label at the start of a line, such as `Admin Email:` in
//! `Admin Email: admin@example.com`.

use super::fuzzy::{self, MatchKind};
use super::label_kind::{self, LabelKind};
use super::rwhois_line::{RwhoisClass, class_prefix};
use super::words::{self, Separator};
use crate::index::roles::Roles;
use crate::tables::labels::{OTHER_SCRIPTS, WordFlags};

/// The maximum length of a label, counted from the start of the line. The limit keeps the search
/// for a label fast on very long lines.
const MAX_LABEL_BYTES: usize = 200;
const MAX_UNKNOWN_LABEL_BYTES: usize = 80;

#[derive(Clone, Copy, Debug)]
pub(super) struct Label {
    pub(super) kind: LabelKind,
    /// The roles that the label names. For example, `Admin Email` names the administrative contact.
    pub(super) roles: Roles,
    pub(super) separator: Separator,
    /// The byte offset where the label ends in its line. For example, the offset is 7 for
    /// `Status: active`, because the colon is part of the label.
    pub(super) end: u8,
    pub(super) matched: MatchKind,
    /// The prefix of a line in an RWhois response, such as `network` in `network:Org-Name:Example`.
    /// `None` for ordinary WHOIS.
    pub(super) class: Option<RwhoisClass>,
}

impl Label {
    pub(super) const NONE: Self = Self {
        kind: LabelKind::Unknown,
        roles: Roles::NONE,
        separator: Separator::End,
        end: 0,
        matched: MatchKind::Words,
        class: None,
    };

    fn new(flags: WordFlags, separator: Separator, end: usize, matched: MatchKind) -> Self {
        let (kind, roles) = label_kind::from_flags(flags);
        Self { kind, roles, separator, end: end as u8, matched, class: None }
    }

    /// Returns true if the label's closing character is at the given byte offset in the line. The
    /// closing character is the `:` in `Status:`, or the `]` in `[Status]`.
    ///
    /// `LabelCache` calls this function to check that its key is exactly the label's text.
    /// Otherwise two different labels could have the same key.
    pub(super) fn ends_with_delimiter_at(self, delimiter: usize) -> bool {
        self.separator == Separator::Delimiter && usize::from(self.end) == delimiter + 1
    }

    pub(super) fn is_in_other_script(self) -> bool {
        self.matched == MatchKind::OtherScript
    }
}

/// Returns the label at the start of `line`, if there is one. `line` must already be trimmed.
pub(super) fn read(line: &str) -> Option<Label> {
    let head = &line.as_bytes()[..line.len().min(MAX_LABEL_BYTES)];
    if let Some((class, start)) = class_prefix(head) {
        return Some(Label { class: Some(class), ..rwhois_attribute(line, head, start)? });
    }
    let start = numbering(head);
    let is_bracketed = head.get(start) == Some(&b'[');
    let (start, close) = if is_bracketed { (start + 1, b']') } else { (start, b':') };
    let known = words::split(head, start, close).filter(|split| split.flags != 0);
    let known = known.filter(|split| match split.separator {
        Separator::Delimiter => true,
        Separator::End => !is_bracketed && head.len() == line.len(),
        Separator::Gap | Separator::Space => !is_bracketed,
    });
    let known =
        known.map(|split| Label::new(split.flags, split.separator, split.end, MatchKind::Words));
    if known.is_some_and(|label| label.separator != Separator::Space) {
        return known;
    }
    match unknown_label_end(head, start, close) {
        Some(delimiter) => Some(match_delimited_label(&line[start..delimiter], delimiter + 1)),
        None => bare_heading(line).or(known),
    }
}

/// Reads the label of an RWhois line, such as `Org-Name` in `network:Org-Name:Example`. The `start`
/// argument is the byte offset of that label in the line.
fn rwhois_attribute(line: &str, head: &[u8], start: usize) -> Option<Label> {
    let end = start + memchr::memchr(b':', &head[start..])? + 1;
    let name = line[start..end].split([';', ':']).next()?;
    Some(match words::whole(name) {
        Some(flags) => Label::new(flags, Separator::Delimiter, end, MatchKind::Words),
        None => match_delimited_label(name, end),
    })
}

/// Classifies a label that has at least one unknown word. For example, for the line
/// `Favourite Colour: red`, the arguments are `"Favourite Colour"` and 17 (the offset after the
/// colon).
///
/// This function first searches the table of non-Latin labels, which has entries such as `ドメイン名`.
/// If the label is not in that table, the `fuzzy` module tries to correct or skip the unknown word.
fn match_delimited_label(name: &str, end: usize) -> Label {
    let (flags, matched) = match in_other_script(name) {
        Some(flags) => (flags, MatchKind::OtherScript),
        None => fuzzy::label(name).unwrap_or((0, MatchKind::Words)),
    };
    Label::new(flags, Separator::Delimiter, end, matched)
}

fn bare_heading(line: &str) -> Option<Label> {
    let flags = fuzzy::bare_heading(line)?;
    Some(Label::new(flags, Separator::End, line.len(), MatchKind::Words))
}

/// Returns the byte offset of the character that ends an unknown label. The `close` argument is the
/// character to look for: `:` for `Favourite Colour:`, or `]` for `[Favourite Colour]`.
///
/// Returns `None` if the text before that character is probably not a label. For example, `https`
/// in `https://example.com` is not a label.
fn unknown_label_end(line: &[u8], start: usize, close: u8) -> Option<usize> {
    let head = line.get(start..line.len().min(start + MAX_UNKNOWN_LABEL_BYTES))?;
    let name = &head[..memchr::memchr(close, head)?];
    let delimiter = start + name.len();
    let digits = name.iter().filter(|byte| byte.is_ascii_digit()).count();
    let is_plain = || name.iter().all(|byte| byte.is_ascii_alphabetic() || b" -_".contains(byte));
    let is_label = match line.get(delimiter + 1) {
        _ if name.is_empty() => false,
        _ if close == b']' => true,
        None | Some(..=b' ') => digits <= 2,
        // The colon is probably part of a URL.
        Some(b'/') => false,
        Some(_) => is_plain() || !name.is_ascii() && digits == 0,
    };
    is_label.then_some(delimiter)
}

/// Returns the length in bytes of a list marker at the start of `line`, including the spaces after
/// the marker. For example, returns 3 for `a. [Domain Name]`, and 0 for `Domain Name:`.
///
/// Examples of list markers are `**`, `a.` and `1b.`. A single letter before a label in square
/// brackets is also a marker, such as the `a` in `a [Domain Name]`.
#[inline]
pub(super) fn numbering(line: &[u8]) -> usize {
    let length = match line {
        [b'*', b'*', b' ' | b'\t', ..] | [b'a'..=b'z' | b'A'..=b'Z', b'.', b' ' | b'\t', ..] => 2,
        [b'0'..=b'9', b'a'..=b'z' | b'A'..=b'Z', b'.', b' ' | b'\t', ..] => 3,
        [b'a'..=b'z' | b'A'..=b'Z', b' ' | b'\t', b'[', ..] => 1,
        _ => return 0,
    };
    line.len() - line[length..].trim_ascii_start().len()
}

/// Looks up `name` in the table of labels in non-Latin scripts, such as `ドメイン名`.
fn in_other_script(name: &str) -> Option<WordFlags> {
    // In UTF-8, every Cyrillic, Chinese, Japanese or Korean letter starts with 0xD0 or higher.
    if name.bytes().all(|byte| byte < 0xD0) {
        return None;
    }
    let letters = name.chars().filter(|c| !matches!(c, ' ' | '\t' | '.'));
    let name: String = letters.flat_map(char::to_lowercase).collect();
    let (flags, _) = OTHER_SCRIPTS.iter().find(|(_, names)| names.contains(&name.as_str()))?;
    Some(*flags)
}
