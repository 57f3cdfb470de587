//! Finds messages about availability, such as "no match", in the free text of an answer.

use super::notes::{self, continues, join_lines};
use crate::index::{Note, NoteKind};
use crate::record::Availability;
use crate::tables::phrases::LEGAL;
use crate::value::sentence::{self, MAX_LINE_BYTES};
use once_cell::unsync::Lazy;

/// The maximum length of a paragraph that is always searched in full for messages such as "No
/// match". If a longer paragraph has a word such as "terms" or "copyright", it is treated as a
/// legal notice. A length limit is needed because a short error message can also have these words.
const MAX_MESSAGE_BYTES: usize = 320;

/// The maximum length of a line that the parser reads inside a legal notice. Longer lines are
/// skipped as legal text. Short lines are read because some servers print "No match" in the same
/// paragraph as their terms of use.
pub(super) const MAX_MESSAGE_BYTES_IN_NOTICE: usize = 120;

/// In legal text, the parser searches a sentence with more words than this only for exact phrases,
/// such as "no match". A paragraph counts as legal text if it contains a word like "copyright".
///
/// In other sentences, the parser also combines separate keywords. For example, "quota" and
/// "exhausted" together indicate a rate limit. A long legal sentence could contain two such
/// keywords by chance.
const MAX_WORDS_FOR_GRAMMAR: usize = 10;

/// A server's message or status, and the availability that it indicates.
#[derive(Clone, Copy)]
pub(super) struct Statement<'a> {
    pub(super) verdict: Availability,
    /// The server's message, as a slice of the answer. It may span several lines.
    pub(super) words: &'a str,
}

/// Returns the statement with the highest [`sentence::priority`]. In a tie, returns the first.
pub(super) fn highest_priority<'a>(
    statements: impl Iterator<Item = Statement<'a>>,
) -> Option<Statement<'a>> {
    statements.min_by_key(|statement| std::cmp::Reverse(sentence::priority(statement.verdict)))
}

pub(super) fn in_note(note: Note<'_>) -> Vec<Statement<'_>> {
    let is_legal = Lazy::new(|| LEGAL.occurs_in(note.text));
    let is_legal_paragraph = note.text.len() > MAX_MESSAGE_BYTES && *is_legal;
    let mut statements = Vec::new();
    for passage in passages(note.text) {
        let words = passage.words;
        if is_legal_paragraph && words.len() > MAX_MESSAGE_BYTES_IN_NOTICE {
            continue;
        }
        let bare = if passage.opens_paragraph { one_word(words) } else { None };
        let mut verdict =
            bare.or_else(|| classify_passage(passage.first_line, words, sentence::verdict));
        let is_long = || words.split_ascii_whitespace().nth(MAX_WORDS_FOR_GRAMMAR).is_some();
        if verdict.is_some() && is_long() && *is_legal {
            verdict = classify_passage(passage.first_line, words, sentence::verdict_by_phrase);
        }
        // An RDAP server includes the same notices in every answer, so a notice cannot show that
        // this domain is available.
        verdict
            .take_if(|verdict| *verdict == Availability::Available && note.kind != NoteKind::Plain);
        statements.extend(verdict.map(|verdict| Statement { verdict, words }));
    }
    statements
}

/// One line of text, or several lines if a sentence wraps from one line to the next.
///
/// The lines of a sentence are kept together, because one line alone can mislead. For example, the
/// line "the domain is not found" looks like a result, but not if the previous line ends in "if".
struct Passage<'a> {
    first_line: &'a str,
    words: &'a str,
    opens_paragraph: bool,
}

fn passages(note: &str) -> impl Iterator<Item = Passage<'_>> {
    let offset = |line: &str| line.as_ptr().addr() - note.as_ptr().addr();
    let (mut lines, mut last) = (notes::lines(note).peekable(), "");
    std::iter::from_fn(move || {
        let (opens_paragraph, first_line) = (last.is_empty(), lines.next()?);
        last = first_line;
        while let Some(next) = lines.next_if(|next| continues_passage(last, next)) {
            last = next;
        }
        let words = &note[offset(first_line)..offset(last) + last.len()];
        Some(Passage { first_line, words, opens_paragraph })
    })
}

fn continues_passage(above: &str, line: &str) -> bool {
    continues(above, line) || line.starts_with("is ") && !above.is_empty()
}

/// Returns the availability for a line that has only a word such as `Available` or `Reserved`.
fn one_word(line: &str) -> Option<Availability> {
    let is_bare =
        line.len() < 16 && line.starts_with(char::is_uppercase) && !line.ends_with(['.', ',', ':']);
    let verdict = is_bare.then(|| sentence::bare_verdict(line)).flatten();
    verdict.filter(|verdict| *verdict != Availability::Registered)
}

fn classify_passage(
    first_line: &str,
    words: &str,
    verdict: fn(&str) -> Option<Availability>,
) -> Option<Availability> {
    if first_line.len() == words.len() {
        return verdict(words);
    }
    // The passage is too long to be a message. Check only the complete sentences in its first line.
    if words.len() > MAX_LINE_BYTES {
        return verdict(&first_line[..=first_line.rfind(". ")?]);
    }
    if !sentence::may_state_a_verdict(words) {
        return None;
    }
    let whole = verdict(&join_lines(words));
    // `No match for EXAMPLE.COM` has no full stop, so the next line may have been joined to it by
    // mistake. If the first line ends with a domain, also try that line alone.
    let ends_in_a_name = || {
        sentence::subject(first_line)
            .is_some_and(|name| first_line.trim_end_matches(['"', '\'']).ends_with(name))
    };
    whole.or_else(|| ends_in_a_name().then(|| verdict(first_line))?)
}

/// Returns the domain that a message is about, such as `EXAMPLE.COM` in
/// `No match for "EXAMPLE.COM".`
pub(super) fn mentioned_domain(statement: Statement<'_>) -> Option<&str> {
    let is_about_a_name =
        matches!(statement.verdict, Availability::Available | Availability::Reserved);
    is_about_a_name.then(|| sentence::subject(statement.words))?
}

/// Returns true if the text has a word that could be a domain name. URLs do not count.
pub(super) fn mentions_domain(text: &str) -> bool {
    let bytes = text.as_bytes();
    let is_inside_a_word = |dot: usize| {
        bytes.get(dot + 1).is_some_and(|next| next.is_ascii_alphabetic() || *next >= 0x80)
    };
    memchr::memchr_iter(b'.', bytes).any(is_inside_a_word) && sentence::subject(text).is_some()
}
