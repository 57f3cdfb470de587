//! Determines which availability a sentence from a server indicates.
//!
//! The phrase "not found" does not always mean that a domain is available, because it also appears
//! in "Page not found" and in legal notices. This module therefore checks that the rest of the
//! sentence is about the domain.
//!
//! A server may also refuse a query, for example because of a rate limit. This module recognizes
//! refusals by exact phrases, and by the combinations of keywords in [`super::grammar`].

use super::grammar;
use super::host::{could_be_registered, has_numeric_tld, is_host};
use super::numbers::is_number_resource;
use super::text::has_digit;
use crate::record::Availability;
use crate::tables::statements::{
    ABOUT_THIS_QUERY, BARE_VERDICTS, NOTICE_MARKERS, QUALIFIERS, Qualifier, THIS_CLIENT, VERDICTS,
    VERDICTS_IN_OTHER_SCRIPTS,
};

/// Lines longer than this are assumed to be legal text, and are ignored.
pub(crate) const MAX_LINE_BYTES: usize = 320;

const MIN_LINE_BYTES: usize = 4;

/// The maximum number of unknown words after a phrase such as "not found". A sentence with more
/// unknown words is probably not about the domain.
///
/// A word is known if [`QUALIFIERS`] lists it as `Neutral`. Examples are "the" and "database".
///
/// The limit is not zero, because a message may contain the registry's name, as in "not found in
/// the Example Registry database".
///
/// The same limit applies to the unknown words *before* a phrase such as "is reserved".
const MAX_UNKNOWN_WORDS_AFTER: usize = 3;

/// The maximum number of words to examine when looking for a sentence's grammatical subject,
/// counted from the start. For example, the subject of "Access to the domain's data is restricted"
/// is "Access".
const SUBJECT_WORDS: usize = 3;

/// The maximum number of words in a short message, such as "Try again later". The parser assumes
/// that a short message is about the current query.
///
/// A longer sentence counts as being about the current query only if it has a word such as "query"
/// or "domain".
const MAX_TERSE_WORDS: usize = 4;

/// The parser replaces each domain in a sentence with this word, before it searches for phrases.
/// Otherwise it would find the phrase "not found" in the domain `not-found.example`.
const DOMAIN_TOKEN: &str = "domainname";

/// Ranks the availabilities, for an answer whose messages conflict. The highest number wins.
///
/// `Available` has the lowest rank. For example, if an answer says both "no match" (`Available`)
/// and "limit exceeded" (`Throttled`), the result is `Throttled`.
pub(crate) fn priority(verdict: Availability) -> u8 {
    match verdict {
        Availability::Throttled => 6,
        Availability::Unavailable => 5,
        Availability::Invalid => 4,
        Availability::Reserved => 3,
        Availability::Registered => 2,
        Availability::Unknown => 1,
        Availability::Available => 0,
    }
}

/// Returns the availability if a whole status or line is a known keyword. For example, the text
/// `free` results in `Available`.
pub(crate) fn bare_verdict(text: &str) -> Option<Availability> {
    let text = text.trim_start_matches(|c: char| c.is_ascii_digit() || c == ' ');
    BARE_VERDICTS.whole(text.split('(').next().unwrap_or(text))
}

/// Returns true if the line might be a message about availability. This check is fast. If it
/// returns false, the caller can skip the slower [`verdict`].
pub(crate) fn may_state_a_verdict(line: &str) -> bool {
    VERDICTS.occurs_in(line) || grammar::may_apply(line) || !line.is_ascii()
}

/// Which methods may be used to recognize a message.
#[derive(Clone, Copy, PartialEq)]
enum MatchMode {
    /// Only known phrases, such as "no match".
    Phrases,
    /// Known phrases, and also the keyword rules in [`grammar`].
    PhrasesOrGrammar,
}

/// Returns the availability that the line indicates, or `None` if the line indicates nothing.
///
/// Returns `Some(Unknown)` if the line only casts doubt on the domain's availability. For example,
/// "This domain has a pending application" does not say whether the domain is available, registered
/// or reserved.
pub(crate) fn verdict(line: &str) -> Option<Availability> {
    classify_line(line, MatchMode::PhrasesOrGrammar)
}

/// Like [`verdict`], but recognizes only exact phrases, such as "no match". It does not look for
/// separate keywords, such as "quota" together with "exhausted".
///
/// Use this function for statuses and legal notices, where a single keyword can mislead. For
/// example, the keyword "prohibited" suggests a reserved domain, but "transfer prohibited" is a
/// normal status of a registered domain.
pub(crate) fn verdict_by_phrase(line: &str) -> Option<Availability> {
    classify_line(line, MatchMode::Phrases)
}

/// Returns true if the sentence reports the result of the current query. Returns false if it is a
/// general rule that the server prints in every answer.
///
/// A word such as "are" suggests a general rule, as in "Bulk requests are refused".
///
/// `verdict` is the availability that the caller found in the sentence, such as `Throttled`.
pub(crate) fn is_about_this_query(sentence: &str, verdict: Availability) -> bool {
    use Availability::{Invalid, Registered, Reserved, Unknown};
    let sentence = masked(sentence);
    if ABOUT_THIS_QUERY.prefix(&sentence).is_some() {
        return true;
    }
    let words = || sentence.split_ascii_whitespace();
    // In "Access to the domain's data is restricted", the access is restricted, not the domain.
    let has_other_subject = matches!(verdict, Reserved | Invalid | Registered)
        && words()
            .take(SUBJECT_WORDS)
            .any(|word| QUALIFIERS.whole(word) == Some(Qualifier::OtherSubject));
    // The word "are" suggests a general rule, as in "Bulk requests are refused". The exception is a
    // sentence about the sender of this query, such as "Requests of this client are refused".
    let states_a_rule = QUALIFIERS.find(&sentence).any(|found| {
        found.meaning == Qualifier::Rule
            && !(&sentence[found.start..found.end] == "are" && THIS_CLIENT.occurs_in(&sentence))
    });
    verdict != Unknown
        && !has_other_subject
        && !states_a_rule
        && !grammar::is_legal(&sentence)
        && !NOTICE_MARKERS.occurs_in(&sentence)
        && (words().nth(MAX_TERSE_WORDS).is_none() || grammar::mentions_the_lookup(&sentence))
}

fn classify_line(line: &str, mut mode: MatchMode) -> Option<Availability> {
    if !(MIN_LINE_BYTES..=MAX_LINE_BYTES).contains(&line.len()) {
        return None;
    }
    if is_name_and_available(line) {
        return Some(Availability::Available);
    }
    if mode == MatchMode::PhrasesOrGrammar && !grammar::may_apply(line) {
        mode = MatchMode::Phrases;
    }
    if mode == MatchMode::Phrases && !VERDICTS.occurs_in(line) {
        return in_other_script(line);
    }
    let masked = masked(line);
    let sentences = masked.split_inclusive(['.', '!']);
    let verdicts = sentences.filter_map(|sentence| classify_sentence(sentence, mode));
    let verdict =
        verdicts.max_by_key(|verdict| priority(*verdict)).or_else(|| in_other_script(line))?;
    // A "not found" next to a 404 or a URL may be about a web page and not about the domain. Each
    // check tests for one character first, because that is faster than searching for a string.
    let is_about_the_web = masked.contains('4') && masked.contains("404")
        || line.contains('/') && line.contains("://") && !masked.contains('.');
    (verdict != Availability::Available || !is_about_the_web).then_some(verdict)
}

/// Prepares a line for phrase matching, by removing words that could be misread:
///
/// - Each domain is replaced with [`DOMAIN_TOKEN`].
/// - Other words that contain a dot, such as `v1.5`, are removed. Otherwise the dot would be
///   mistaken for the end of a sentence.
/// - The month "May" is removed, because it looks like the verb "may". The parser ignores sentences
///   with that verb, because they state a possibility and not a result.
fn masked(line: &str) -> String {
    let mut masked = String::with_capacity(line.len());
    let mut words = line.split_ascii_whitespace().peekable();
    let mut before = "";
    while let Some(word) = words.next() {
        let bare = unquoted(word);
        if bare.contains('.') {
            // In `parameter:example.org`, keep the word before the colon.
            if let Some((label, rest)) = word.split_once(':')
                && label.bytes().all(|byte| byte.is_ascii_alphabetic())
                && !rest.starts_with('/')
            {
                masked.extend([label, ": "]);
            }
            masked.push_str(if is_host(bare) && !word.ends_with(':') { DOMAIN_TOKEN } else { "" });
            masked.push_str(if word.ends_with('.') { "." } else { "" });
        } else if !is_the_month(before, word, words.peek().copied().unwrap_or_default()) {
            masked.push_str(word);
        }
        masked.push(' ');
        before = word;
    }
    masked
}

fn is_the_month(before: &str, word: &str, after: &str) -> bool {
    if !word.contains(['M', 'm']) {
        return false;
    }
    let is_number = |word: &str| word.starts_with(|c: char| c.is_ascii_digit());
    let mut pieces = word.split(|c: char| !c.is_alphanumeric());
    pieces.any(|piece| piece.eq_ignore_ascii_case("may"))
        && (is_number(before)
            || is_number(word)
            || is_number(after)
            || ["in", "of", "from", "since", "until", "on", "last"]
                .iter()
                .any(|preposition| preposition.eq_ignore_ascii_case(before)))
}

fn classify_sentence(sentence: &str, mode: MatchMode) -> Option<Availability> {
    if has(sentence, Qualifier::Conditional) {
        return None;
    }
    let phrases = VERDICTS.find(sentence).filter(|found| {
        phrase_applies_to_domain(found.meaning, &sentence[..found.start], &sentence[found.end..])
    });
    let phrase = phrases.max_by_key(|found| priority(found.meaning));
    if mode == MatchMode::Phrases || is_general_rule(sentence) {
        return phrase.map(|found| found.meaning);
    }
    let Some(phrase) = phrase else { return grammar::verdict(sentence) };
    match phrase.meaning {
        // Check whether the rest of the sentence contradicts the "not found" phrase. The phrase is
        // replaced with "name", so that the remaining keywords are read as being about the domain.
        Availability::Available => {
            let others = format!("{} name {}", &sentence[..phrase.start], &sentence[phrase.end..]);
            grammar::verdict(&others).or(Some(Availability::Available))
        }
        Availability::Invalid if grammar::is_withheld_by_policy(sentence) => {
            Some(Availability::Reserved)
        }
        // "Try again" can follow any kind of refusal, so let the other words decide which kind.
        verdict
            if sentence[phrase.start..]
                .get(..3)
                .is_some_and(|word| word.eq_ignore_ascii_case("try")) =>
        {
            grammar::verdict(sentence)
                .filter(|by_keywords| *by_keywords != Availability::Unknown)
                .or(Some(verdict))
        }
        verdict => grammar::verdict(sentence)
            .filter(|by_keywords| {
                matches!(by_keywords, Availability::Throttled | Availability::Unavailable)
            })
            .filter(|by_keywords| priority(*by_keywords) > priority(verdict))
            .or(Some(verdict)),
    }
}

/// Returns true if the sentence states a general rule, such as "Names can be reserved".
///
/// A sentence that starts with "This domain is" or "This name is" is about the queried domain, so
/// it is never a general rule.
fn is_general_rule(sentence: &str) -> bool {
    let is_about_this_name = || {
        let opening = sentence.trim_ascii_start().to_ascii_lowercase();
        ["this name is", "this domain is", "this domain name is"]
            .iter()
            .any(|prefix| opening.starts_with(prefix))
    };
    has(sentence, Qualifier::Rule) && !is_about_this_name()
}

fn has(text: &str, qualifier: Qualifier) -> bool {
    QUALIFIERS.find(text).any(|found| found.meaning == qualifier)
}

/// Returns true if a phrase such as "not found" is about the queried domain. For example, returns
/// true for "Domain not found", and false for "Page not found".
///
/// The `before` and `after` arguments hold the text on each side of the phrase. The `verdict`
/// argument is the phrase's meaning, such as `Available` for "not found".
fn phrase_applies_to_domain(verdict: Availability, before: &str, after: &str) -> bool {
    match verdict {
        Availability::Available | Availability::Registered => {
            // Ignore words with digits, because a request ID or a timestamp may follow the phrase.
            let words_after = after.split(' ').filter(|word| !has_digit(word));
            unknown_words(before) == 0
                && words_after.map(unknown_words).sum::<usize>() <= MAX_UNKNOWN_WORDS_AFTER
                && !has(after, Qualifier::OtherSubject)
        }
        Availability::Reserved => {
            unknown_words(before) <= MAX_UNKNOWN_WORDS_AFTER
                && !has(before, Qualifier::OtherSubject)
                && !has(before, Qualifier::Rule)
                && !grammar::ends_in_negation(before)
        }
        _ => true,
    }
}

fn unknown_words(text: &str) -> usize {
    let words = text.split(|c: char| !c.is_alphabetic()).filter(|word| word.len() > 1);
    words.filter(|word| QUALIFIERS.whole(word) != Some(Qualifier::Neutral)).count()
}

/// Returns true for a line such as `example.org - Available` or `Domain example.org available`.
fn is_name_and_available(line: &str) -> bool {
    let Some((before, last)) = line.split_at_checked(line.len().saturating_sub(" available".len()))
    else {
        return false;
    };
    let words = || {
        let all = before.split_ascii_whitespace().map(unquoted);
        all.filter(|word| !word.is_empty() && !word.eq_ignore_ascii_case("domain"))
    };
    last.trim_ascii_start().eq_ignore_ascii_case("available")
        && words().count() == 1
        && words().all(is_host)
}

/// Returns the first domain that the line mentions.
///
/// Skips host names that start with `whois.` or `rdap.`, because they belong to servers.
///
/// A host name that starts with `www.` may be the registry's website. This function returns it only
/// if the line has no other domain.
pub(crate) fn subject(line: &str) -> Option<&str> {
    let is_server_name =
        |name: &str| ["whois.", "rdap.", "www."].iter().any(|start| name.starts_with(start));
    let mut names = line.split_ascii_whitespace().map(unquoted).filter(|word| is_host(word));
    let first = names.next()?;
    if is_server_name(first) {
        names
            .find(|name| !is_server_name(name))
            .or(Some(first).filter(|name| name.starts_with("www.")))
    } else {
        Some(first)
    }
}

/// Returns the domain that a server's message mentions, but only if the domain's syntax is invalid.
/// For example, `No match for "-a.example"` returns `-a.example`, because a domain cannot start
/// with a hyphen.
pub(crate) fn invalid_domain(line: &str) -> Option<&str> {
    let quoted = line.split('"').nth(1).filter(|_| line.matches('"').count() == 2);
    if quoted.is_some_and(|quoted| !quoted.contains(['.', ' '])) {
        return quoted;
    }
    let quoted = line.split('"').nth(1).filter(|quoted| quoted.contains('.'));
    let is_a_name = |word: &&str| {
        let ending = word.rsplit_once('.').map_or("", |(_, ending)| ending);
        // Require at least two letters, so that a version such as `v1.5` is not taken for a name.
        let is_under_a_number =
            has_numeric_tld(word) && word.chars().filter(|c| c.is_alphabetic()).count() > 1;
        (ending.len() > 1 && ending.chars().all(char::is_alphabetic) || is_under_a_number)
            && !word.contains(['/', ':', '@'])
    };
    let mut words = line.split_ascii_whitespace().map(|word| {
        word.trim_end_matches(['.', ',', '!', ':'])
            .trim_matches(['"', '\'', '(', ')', '[', ']', '<', '>'])
    });
    let written =
        quoted.or_else(|| words.find(|word| is_a_name(word) && !word.starts_with('.')))?;
    (!could_be_registered(written)).then_some(written)
}

/// Returns true if the line mentions an IP address or an AS number.
pub(crate) fn is_about_numbers(line: &str) -> bool {
    line.split_ascii_whitespace().map(unquoted).any(is_number_resource)
}

fn unquoted(word: &str) -> &str {
    word.trim_matches(|c: char| !c.is_alphanumeric())
}

fn in_other_script(line: &str) -> Option<Availability> {
    if line.is_ascii() || line.chars().nth(60).is_some() {
        return None;
    }
    let line = line.to_lowercase();
    let is_in_line = |phrases: &[&str]| phrases.iter().any(|phrase| line.contains(phrase));
    VERDICTS_IN_OTHER_SCRIPTS.iter().find(|(_, phrases)| is_in_line(phrases)).map(|row| row.0)
}
