//! What one line of a server's own words says about the name.
//!
//! A phrase alone proves nothing: "not found" also stands in legal notices and error pages. For
//! `available`, the line must be a plain statement whose subject is the name.

use super::host::is_host;
use crate::record::Availability;
use crate::tables::phrases::{
    BARE_VERDICTS, BEARINGS, Bearing, VERDICTS, VERDICTS_IN_OTHER_SCRIPTS,
};

/// Longer lines are paragraphs of legal text.
pub(crate) const MAX_LINE_BYTES: usize = 320;

/// Room for the registry's own name, as in "not found in the Example Registry database".
const MAX_UNKNOWN_WORDS_AFTER: usize = 3;

/// The verdict that outweighs the other. Any sign of trouble outweighs `available`.
pub(crate) fn weightier(a: Option<Availability>, b: Option<Availability>) -> Option<Availability> {
    use Availability::{Available, Invalid, Registered, Reserved, Throttled, Unavailable};
    [Throttled, Unavailable, Invalid, Reserved, Registered, Available]
        .into_iter()
        .find(|verdict| [a, b].contains(&Some(*verdict)))
}

/// What a status says, or a line that is one word.
pub(crate) fn bare_verdict(text: &str) -> Option<Availability> {
    let text = text.trim_start_matches(|c: char| c.is_ascii_digit() || c == ' ');
    BARE_VERDICTS.whole(text.split('(').next().unwrap_or(text))
}

pub(crate) fn verdict(line: &str) -> Option<Availability> {
    if line.len() > MAX_LINE_BYTES {
        return None;
    }
    if is_name_and_available(line) {
        return Some(Availability::Available);
    }
    if !VERDICTS.occurs_in(line) {
        return (!line.is_ascii()).then(|| in_other_script(line)).flatten();
    }
    // The name itself may spell a phrase, as `not-found.example` does.
    let words: Vec<&str> = line
        .split_ascii_whitespace()
        .map(|word| if is_quoted_or_dotted(word) { dot_of(word) } else { word })
        .collect();
    let masked = words.join(" ");
    let verdicts = masked.split_inclusive(['.', '!']).flat_map(|sentence| {
        VERDICTS.find(sentence).map(|found| {
            Some(found.meaning)
                .filter(|_| holds(found.meaning, &sentence[..found.start], &sentence[found.end..]))
        })
    });
    let verdict = verdicts.fold(None, weightier);
    // A status code shows a web server speaking, and a URL a pointer to somewhere else.
    let is_about_the_web = masked.contains("404") || line.contains("://") && !masked.contains('.');
    verdict.filter(|verdict| *verdict != Availability::Available || !is_about_the_web)
}

/// `example.org - Available`, perhaps after the word `Domain`.
fn is_name_and_available(line: &str) -> bool {
    let Some((before, last)) = line.rsplit_once([' ', '\t']).filter(|_| line.len() < 100) else {
        return false;
    };
    let words = || {
        before
            .split_ascii_whitespace()
            .map(unquoted)
            .filter(|word| !word.is_empty() && !word.eq_ignore_ascii_case("domain"))
    };
    last.eq_ignore_ascii_case("available") && words().count() == 1 && words().all(is_host)
}

/// The domain that a line mentions.
pub(crate) fn subject(line: &str) -> Option<&str> {
    line.split_ascii_whitespace().map(unquoted).find(|word| is_host(word))
}

fn unquoted(word: &str) -> &str {
    word.trim_matches(|c: char| !c.is_alphanumeric())
}

fn is_quoted_or_dotted(word: &str) -> bool {
    unquoted(word).contains('.')
}

fn dot_of(word: &str) -> &'static str {
    if word.ends_with('.') { "." } else { "" }
}

fn holds(verdict: Availability, before: &str, after: &str) -> bool {
    let bears =
        |text: &str, bearing: Bearing| BEARINGS.find(text).any(|found| found.meaning == bearing);
    if bears(before, Bearing::Hedge) || bears(after, Bearing::Hedge) {
        return false;
    }
    match verdict {
        Availability::Available | Availability::Registered => {
            unknown_words(before) == 0
                && unknown_words(after) <= MAX_UNKNOWN_WORDS_AFTER
                && !bears(after, Bearing::OtherSubject)
        }
        Availability::Reserved => {
            unknown_words(before) <= MAX_UNKNOWN_WORDS_AFTER
                && !bears(before, Bearing::OtherSubject)
        }
        _ => true,
    }
}

fn unknown_words(text: &str) -> usize {
    let words = text.split(|c: char| !c.is_alphabetic()).filter(|word| word.len() > 1);
    words.filter(|word| BEARINGS.whole(word) != Some(Bearing::Neutral)).count()
}

fn in_other_script(line: &str) -> Option<Availability> {
    let line = (line.chars().count() <= 60).then(|| line.to_lowercase())?;
    VERDICTS_IN_OTHER_SCRIPTS
        .iter()
        .find(|(_, phrases)| phrases.iter().any(|phrase| line.contains(phrase)))
        .map(|row| row.0)
}
