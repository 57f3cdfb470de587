//! Finds a refusal, such as "Query rate limit exceeded.", in the first sentence of a long
//! paragraph.
//!
//! A server may start a paragraph with a refusal, and continue with its terms of use. The
//! [`super::statements`] module treats a long paragraph as legal text, and can miss the refusal.
//! This module therefore checks the paragraph's first sentence separately.
//!
//! In this module, "refusal" also covers a message that says that the domain cannot be registered,
//! such as "This name is reserved."

use super::notes::{self, join_lines};
use super::statements::{MAX_MESSAGE_BYTES_IN_NOTICE, Statement};
use crate::index::{IndexPart, NoteKind};
use crate::record::Availability;
use crate::value::sentence::{self, MAX_LINE_BYTES};

/// The maximum length of a paragraph's first sentence. A longer sentence is ignored.
///
/// The limit is twice [`MAX_LINE_BYTES`], because a sentence can span several lines, and each line
/// adds indentation and a comment marker (`%`).
const MAX_SENTENCE_BYTES: usize = 2 * MAX_LINE_BYTES;

/// Returns the refusals, such as "Query rate limit exceeded.", at the start of the reply's long
/// paragraphs. Call this only if the reply has no registration data, such as dates or name servers.
pub(super) fn refusals(part: IndexPart<'_>) -> impl Iterator<Item = Statement<'_>> {
    part.notes()
        .filter(|note| {
            note.kind == NoteKind::Plain && note.text.len() > MAX_MESSAGE_BYTES_IN_NOTICE
        })
        .flat_map(|note| paragraphs(note.text))
        .filter_map(refusal)
}

fn refusal(paragraph: &str) -> Option<Statement<'_>> {
    let mut first = first_sentence_statement(paragraph)?;
    // If the first sentence is a "no match", the refusal may be in the second sentence.
    if first.verdict == Availability::Available {
        let rest = &paragraph[first.words.len()..];
        first = first_sentence_statement(rest.trim_start_matches(|c: char| !c.is_alphanumeric()))?;
    }
    let is_refusal = first.verdict != Availability::Available
        && sentence::is_about_this_query(&join_lines(first.words), first.verdict);
    is_refusal.then_some(first)
}

/// Classifies the first sentence of the paragraph. For example, "Query rate limit exceeded."
/// results in `Throttled`. Returns `None` if the sentence is too long, or says nothing about
/// availability.
fn first_sentence_statement(paragraph: &str) -> Option<Statement<'_>> {
    let read = |words| {
        let line = sentence::may_state_a_verdict(words).then(|| join_lines(words))?;
        Some(Statement { verdict: sentence::verdict(&line)?, words })
    };
    let bytes = paragraph.as_bytes();
    let head = &bytes[..bytes.len().min(MAX_SENTENCE_BYTES)];
    let mut has_tried_early_end = false;
    for at in memchr::memchr2_iter(b'.', b'!', head) {
        match &bytes[at + 1..] {
            // This dot may end a sentence without a space (`queries.To ask`), or may be inside a
            // domain (`Example.Org`). Try it as a sentence end, and continue if that finds nothing.
            [b'A'..=b'Z', b'a'..=b'z', ..] if !has_tried_early_end => {
                has_tried_early_end = true;
                if let Some(statement) = read(&paragraph[..=at]) {
                    return Some(statement);
                }
            }
            rest @ [..=b' ', ..] if begins_sentence(rest) => return read(&paragraph[..=at]),
            _ => {}
        }
    }
    (head.len() == bytes.len()).then(|| read(paragraph))?
}

/// Returns true if the text after a dot starts a new sentence. If the text starts with a lower-case
/// letter, it continues the same sentence. An example is `reserves` in `Example Inc. reserves`.
fn begins_sentence(text: &[u8]) -> bool {
    !text.trim_ascii_start().first().is_some_and(u8::is_ascii_lowercase)
}

/// Splits a block of comment lines into paragraphs. A line that has only a comment marker, such as
/// `%`, separates two paragraphs.
fn paragraphs(note: &str) -> impl Iterator<Item = &str> {
    let offset = |line: &str| line.as_ptr().addr() - note.as_ptr().addr();
    let mut lines = notes::lines(note);
    std::iter::from_fn(move || {
        let first = lines.find(|line| !line.is_empty())?;
        let last = lines.by_ref().take_while(|line| !line.is_empty()).last().unwrap_or(first);
        Some(&note[offset(first)..offset(last) + last.len()])
    })
}
