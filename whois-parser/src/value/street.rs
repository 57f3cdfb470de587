//! Distinguishes a street address from an organization's name, for fields that may hold either.

use crate::tables::phrases::{
    ADDRESS_PREFIXES, ADDRESS_WORDS, COMPANY_FORMS, COMPASS_POINTS, SHORT_COMPANY_FORMS,
    STREET_PREFIXES, STREET_WORDS,
};

/// Returns true if the text starts with a street address, such as `Room 101, 1 Example Road`.
///
/// Some company names also contain a number or a word such as "Street". This function tries to
/// reject those names, for example `Level 9 Networks` and `Example Street Partners`.
pub(crate) fn is_street_address(text: &str) -> bool {
    let mut items = text.split(',');
    let first = items.next().unwrap_or(text);
    let is_address = ADDRESS_PREFIXES.prefix(text).is_some()
        || words(text).any(is_house_number) && has_address_word(text) && begins_address(first);
    is_address && !is_company(first, items.next())
}

/// Returns true if `name` is a company's name, judging by a word such as "Ltd" or "Inc".
///
/// If a comma follows the name, the `after_comma` argument is the text after that comma. For
/// example, `Example, Inc.` is passed in two pieces: `Example` and `Inc.`.
fn is_company(name: &str, after_comma: Option<&str>) -> bool {
    COMPANY_FORMS.occurs_in(name)
        || after_comma.is_some_and(|form| COMPANY_FORMS.prefix(form.trim_ascii()).is_some())
        || words(name).next_back().is_some_and(|last| SHORT_COMPANY_FORMS.whole(last).is_some())
}

/// Returns true if the text looks like the start of a street address, such as `12 Example Road`.
/// The caller passes only the text before the first comma.
///
/// A number directly next to a word such as "Way" suggests a company name, so this function returns
/// false for `2 Way Radio`.
fn begins_address(item: &str) -> bool {
    let words: Vec<&str> = words(item).collect();
    let (Some(first), Some(last)) = (words.first(), words.last()) else { return false };
    if is_house_number(last) || has_address_word(last) || STREET_PREFIXES.occurs_in(item) {
        return true;
    }
    let mut address_words = (0..words.len()).filter(|at| has_address_word(words[*at]));
    match (address_words.next(), address_words.next()) {
        (None, _) => is_house_number(first) || first.eq_ignore_ascii_case("No"),
        // In company names such as `2 Way Radio` and `Unit 4 Software`, the number is directly next
        // to the address word ("Way", "Unit"). In a real address such as
        // `12 Example Road Sampleton`, the street's name is between the number and "Road".
        (Some(at), None) => {
            let beside = &words[at.saturating_sub(1)..words.len().min(at + 2)];
            COMPASS_POINTS.whole(last).is_some()
                || words.iter().filter(|word| is_house_number(word)).count() > 1
                || !beside.iter().any(|word| is_house_number(word))
        }
        (Some(_), Some(_)) => true,
    }
}

fn has_address_word(text: &str) -> bool {
    STREET_WORDS.occurs_in(text) || ADDRESS_WORDS.occurs_in(text)
}

fn words(text: &str) -> impl DoubleEndedIterator<Item = &str> {
    text.split([' ', '\t', ',', '.', '#', '-']).filter(|word| !word.is_empty())
}

/// Returns true if the word starts with a digit and has at most two letters. Examples are `12`,
/// `12B`, `5th` and `3/F`.
fn is_house_number(word: &str) -> bool {
    word.starts_with(|c: char| c.is_ascii_digit())
        && word.chars().filter(|c| c.is_alphabetic()).count() <= 2
}
