//! The verdicts that a server states in its notes.

use super::notes::{self, continues};
use crate::index::{Note, NoteKind};
use crate::record::Availability;
use crate::tables::phrases::LEGAL;
use crate::value::sentence::{self, MAX_LINE_BYTES};

/// In a paragraph of legal text, a longer sentence is a part of that text, and no message.
const MAX_WORDS_AMID_LEGAL_TEXT: usize = 10;

#[derive(Clone, Copy)]
pub(super) struct Statement<'a> {
    pub(super) verdict: Availability,
    /// The server's words: a piece of the index's text, from one line or several.
    pub(super) words: &'a str,
}

/// The weightiest; of equals, the first.
pub(super) fn weightiest<'a>(
    statements: impl Iterator<Item = Statement<'a>>,
) -> Option<Statement<'a>> {
    statements.min_by_key(|statement| std::cmp::Reverse(sentence::weight(statement.verdict)))
}

pub(super) fn in_note(note: Note<'_>) -> Vec<Statement<'_>> {
    let (mut statements, mut is_legal) = (Vec::new(), None);
    let (mut lines, mut above) = (notes::lines(note.text).peekable(), "");
    while let Some(first) = lines.next() {
        // A sentence that is wrapped is judged whole, with whatever hedges it further down.
        let mut last = first;
        while let Some(next) = lines.next_if(|next| goes_on(last, next)) {
            last = next;
        }
        let start = first.as_ptr().addr() - note.text.as_ptr().addr();
        let words =
            &note.text[start..last.as_ptr().addr() + last.len() - note.text.as_ptr().addr()];
        let is_alone = std::mem::replace(&mut above, last).is_empty();
        let verdict = if is_alone { one_word(words) } else { None };
        let mut verdict = verdict.or_else(|| judge(first, words, sentence::verdict));
        let is_brief = || words.split_ascii_whitespace().nth(MAX_WORDS_AMID_LEGAL_TEXT).is_none();
        if verdict.is_some()
            && !is_brief()
            && *is_legal.get_or_insert_with(|| LEGAL.occurs_in(note.text))
        {
            verdict = judge(first, words, sentence::verdict_by_phrase);
        }
        statements.extend(verdict.map(|verdict| Statement { verdict, words }));
    }
    // An RDAP server's notices are the same in every answer, and so never say that a name is free.
    statements.retain(|own| note.kind == NoteKind::Plain || own.verdict != Availability::Available);
    statements
}

fn goes_on(above: &str, line: &str) -> bool {
    continues(above, line) || line.starts_with("is ") && !above.is_empty()
}

/// `Available` or `Reserved`, on a line of its own.
fn one_word(line: &str) -> Option<Availability> {
    let is_bare =
        line.len() < 16 && line.starts_with(char::is_uppercase) && !line.ends_with(['.', ',', ':']);
    let verdict = is_bare.then(|| sentence::bare_verdict(line)).flatten();
    verdict.filter(|verdict| *verdict != Availability::Registered)
}

fn judge(
    first_line: &str,
    words: &str,
    verdict: fn(&str) -> Option<Availability>,
) -> Option<Availability> {
    if first_line.len() == words.len() {
        return verdict(words);
    }
    // Of a long passage, the sentences that end in its first line may still be a message.
    if words.len() > MAX_LINE_BYTES {
        return verdict(&first_line[..=first_line.rfind(". ")?]);
    }
    if !sentence::may_state_a_verdict(words) {
        return None;
    }
    let whole = verdict(&on_one_line(words));
    // `No match for EXAMPLE.COM` ends with no full stop, whatever follows.
    let ends_in_a_name = || {
        sentence::subject(first_line)
            .is_some_and(|name| first_line.trim_end_matches(['"', '\'']).ends_with(name))
    };
    whole.or_else(|| ends_in_a_name().then(|| verdict(first_line))?)
}

pub(super) fn on_one_line(words: &str) -> String {
    let words = notes::lines(words).flat_map(str::split_ascii_whitespace);
    words.collect::<Vec<_>>().join(" ")
}

/// The name in a statement such as `No match for "EXAMPLE.COM".`
pub(super) fn name_in(statement: Statement<'_>) -> Option<&str> {
    let is_about_a_name =
        matches!(statement.verdict, Availability::Available | Availability::Reserved);
    is_about_a_name.then(|| sentence::subject(statement.words))?
}

/// Whether a text has a word that can be a domain, and is no URL.
pub(super) fn names_a_host(text: &str) -> bool {
    let bytes = text.as_bytes();
    let is_inside_a_word = |dot: usize| {
        bytes.get(dot + 1).is_some_and(|next| next.is_ascii_alphabetic() || *next >= 0x80)
    };
    memchr::memchr_iter(b'.', bytes).any(is_inside_a_word) && sentence::subject(text).is_some()
}
