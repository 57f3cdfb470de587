//! What a server says outside its fields: a verdict on the name, and its legal notice.

use crate::index::{Attr, Index, Part};
use crate::record::Availability;
use crate::tables::phrases::LEGAL;
use crate::value::sentence::{self, weightier};
use crate::value::text::{line_length, push_collapsed};

/// The lines of a paragraph, without comment marks and frames. A line of marks alone is empty.
fn lines(paragraph: &str) -> impl Iterator<Item = &str> {
    let mut rest = paragraph;
    let raw = std::iter::from_fn(move || {
        let (line, after) = rest.split_at(line_length(rest.as_bytes()));
        rest = after.trim_ascii_start();
        Some(line).filter(|line| !line.is_empty())
    });
    raw.map(|line| {
        let marks = line
            .bytes()
            .take_while(|byte| matches!(byte, b'%' | b'#' | b';' | b'*' | b'>' | ..=b' '))
            .count();
        let frame = line[marks..]
            .bytes()
            .rev()
            .take_while(|byte| matches!(byte, b'*' | b'<' | ..=b' '))
            .count();
        let line = &line[marks..line.len() - frame];
        if line.starts_with('[') && line.ends_with(']') {
            line[1..line.len() - 1].trim_ascii()
        } else {
            line
        }
    })
}

/// Whether `line` goes on with a sentence that `above` began.
fn continues(above: &str, line: &str) -> bool {
    let is_open =
        above.ends_with(|c: char| c.is_alphabetic() || matches!(c, ',' | '"' | '\'' | '(' | ';'));
    let is_prose =
        || above.len() > 24 && above.bytes().filter(|byte| *byte <= b' ').nth(3).is_some();
    let is_shouted = || !above.contains(char::is_lowercase);
    is_open
        && is_prose()
        && (!line.starts_with(char::is_uppercase)
            || is_shouted()
            || above.ends_with([',', '"', '\'', '('])
            || ends_in_small_word(above))
}

fn ends_in_small_word(line: &str) -> bool {
    line.rsplit([' ', '\t'])
        .next()
        .is_some_and(|word| word.len() <= 4 && word.bytes().all(|byte| byte.is_ascii_lowercase()))
}

/// Whether the text is a web page or a raw HTTP reply, neither of which is a registry's word
/// that a name is free.
fn is_markup(paragraph: &str) -> bool {
    let bytes = paragraph.as_bytes();
    let is_tag = |at: usize| match &bytes[at + 1..] {
        [b'/' | b'!' | b'?', ..] => true,
        rest => ["html", "head", "body", "title", "h1"].iter().any(|tag| {
            rest.get(..tag.len()).is_some_and(|own| own.eq_ignore_ascii_case(tag.as_bytes()))
        }),
    };
    paragraph.starts_with("HTTP/") || memchr::memchr_iter(b'<', bytes).any(is_tag)
}

/// Each line that states a verdict.
fn statements(part: Part<'_>) -> impl Iterator<Item = (Availability, &str)> {
    part.root().values(Attr::Note).flat_map(|paragraph| {
        let mut above = "";
        lines(paragraph).filter_map(move |line| {
            let above = std::mem::replace(&mut above, line);
            if line.len() > sentence::MAX_LINE_BYTES || continues(above, line) {
                return None;
            }
            let is_bare = above.is_empty()
                && line.len() < 16
                && line.starts_with(char::is_uppercase)
                && !line.ends_with(['.', ',', ':']);
            let bare = is_bare
                .then(|| sentence::bare_verdict(line))
                .flatten()
                .filter(|verdict| *verdict != Availability::Registered);
            Some((bare.or_else(|| sentence::verdict(line))?, line))
        })
    })
}

pub(super) fn verdict(part: Part<'_>) -> Option<Availability> {
    let verdict = statements(part).map(|(verdict, _)| Some(verdict)).fold(None, weightier);
    verdict.filter(|verdict| {
        *verdict != Availability::Available || !part.root().values(Attr::Note).any(is_markup)
    })
}

/// The name in a line such as `No match for "EXAMPLE.COM".`
pub(super) fn subject(part: Part<'_>) -> Option<&str> {
    let about_a_name = |verdict: &Availability| {
        matches!(verdict, Availability::Available | Availability::Reserved)
    };
    statements(part)
        .find(|(verdict, _)| about_a_name(verdict))
        .and_then(|(_, line)| sentence::subject(line))
}

/// The legal paragraphs of the first server that has any, each on one line.
pub(crate) fn disclaimer(index: &Index) -> Option<String> {
    index.parts().find_map(|part| {
        let mut text = String::new();
        for (attr, paragraph) in part.root().fields() {
            if !(attr == Attr::Notice
                || attr == Attr::Note && paragraph.len() > 40 && LEGAL.occurs_in(paragraph))
            {
                continue;
            }
            text.reserve(paragraph.len() + 1);
            let mut joint = '\n';
            for line in lines(paragraph).filter(|line| !line.is_empty()) {
                if !text.is_empty() {
                    text.push(joint);
                }
                push_collapsed(&mut text, line);
                joint = ' ';
            }
        }
        Some(text).filter(|text| !text.is_empty())
    })
}
