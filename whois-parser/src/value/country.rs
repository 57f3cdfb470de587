//! Recognizes countries by their ISO 3166-1 codes and by their names.
//!
//! The comparison of country names ignores word order, letter case, accents and words such as
//! "the". For example, `Korea (the Republic of)` matches `Republic of Korea`.
//!
//! A name that could mean two different countries is not recognized.

use super::text::{collapsed, split_remark};
use crate::tables::countries::{
    AMBIGUOUS_NAMES, CITIES, COMMON_NAMES, OTHER_CODES, ROWS, STOP_WORDS, is_iso_code,
};
use crate::tables::trie::unaccented;
use foldhash::HashMap;
use once_cell::sync::Lazy;

const MAX_NAME_BYTES: usize = 100;

/// A country's name as written in the answer, and its two-letter code.
#[derive(Default)]
pub(crate) struct Country {
    pub(crate) name: Option<String>,
    pub(crate) code: Option<String>,
}

/// Parses the value of a country field, such as `US`, `United States`, `US (UNITED STATES)` or
/// `United States (US)`.
///
/// A two-letter code that is not in ISO 3166-1, such as `XX`, is ignored. There are three
/// exceptions: `EU` and `XK` (Kosovo) are accepted, and `UK` becomes `GB`.
pub(crate) fn read(text: &str) -> Country {
    // Remove a trailing comment, as in `EU # worldwide`.
    let text = text.bytes().position(|byte| byte == b'#').map_or(text, |at| text[..at].trim_end());
    let is_code =
        |part: &str| part.len() == 2 && part.bytes().all(|byte| byte.is_ascii_alphabetic());
    let (code, name) = match split_remark(text) {
        _ if is_code(text) => (Some(text), None),
        Some((code, name)) if is_code(code) => (Some(code), Some(name)),
        // In `Virgin Islands (US)`, `US` belongs to the name and is not the country's code.
        Some((name, code)) if is_code(code) && by_name(text).is_none() => (Some(code), Some(name)),
        _ => (None, Some(text)),
    };
    let name = name.filter(|name| name.contains(char::is_alphabetic));
    let code = match code.map(str::to_ascii_uppercase) {
        Some(code) if code == "UK" => Some("GB".to_owned()),
        Some(code) if is_iso_code(&code) || OTHER_CODES.contains(&code.as_str()) => Some(code),
        _ => name.and_then(|name| by_name(name).or_else(|| by_code(name))).map(str::to_owned),
    };
    Country { name: name.map(collapsed), code }
}

/// Returns true if an unlabelled address line is a country's name or code.
pub(crate) fn is_country(line: &str) -> bool {
    match line.trim_ascii() {
        code if code.len() == 2 => code.eq_ignore_ascii_case("UK") || by_code(code).is_some(),
        name => by_name(name).is_some() && AMBIGUOUS_NAMES.whole(name).is_none(),
    }
}

/// Splits text such as `Taipei Taiwan` into a known large city and its country.
pub(crate) fn city_and_country(text: &str) -> Option<(&str, &str)> {
    CITIES.prefix(text)?;
    let mut end = CITIES.find(text).next()?.end;
    if text.get(end..end + " City".len()).is_some_and(|word| word.eq_ignore_ascii_case(" City")) {
        end += " City".len();
    }
    let country = text[end..].trim_start_matches([' ', '\t', ',']);
    // Reject two-letter codes, because they may be a company suffix, as in `Berlin AG`.
    (country.len() > 2 && is_country(country)).then_some((&text[..end], country))
}

/// Converts a country code of two or three letters to the two-letter form. For example, both `de`
/// and `deu` become `DE`.
fn by_code(code: &str) -> Option<&'static str> {
    static CODES: Lazy<Vec<(&str, &str)>> =
        Lazy::new(|| rows().map(|row| (&row[..2], &row[3..6])).collect());
    let matches_code = |(short, long): &&(&str, &str)| {
        short.eq_ignore_ascii_case(code) || long.eq_ignore_ascii_case(code)
    };
    (code.len() <= 3).then(|| CODES.iter().find(matches_code))?.map(|(short, _)| *short)
}

fn by_name(name: &str) -> Option<&'static str> {
    static NAMES: Lazy<HashMap<u64, Option<&str>>> = Lazy::new(|| {
        let listed =
            rows().flat_map(|row| row.split('\t').skip(2).map(move |name| (&row[..2], name)));
        let common = COMMON_NAMES
            .iter()
            .flat_map(|(code, names)| names.split(", ").map(move |name| (*code, name)));
        let mut codes = HashMap::default();
        for (code, name) in listed.chain(common) {
            codes.entry(key(name)).or_insert(Some(code)).take_if(|earlier| *earlier != code);
        }
        codes
    });
    if name.len() > MAX_NAME_BYTES || super::text::has_digit(name) {
        return None;
    }
    *NAMES.get(&key(name))?
}

fn rows() -> impl Iterator<Item = &'static str> {
    ROWS.lines().filter(|row| !row.starts_with('#'))
}

/// Hashes a country name so that the order of its words does not matter. The result is the sum of
/// the FNV-1a hashes of the words.
fn key(name: &str) -> u64 {
    let hash = |word: &str| {
        word.chars().map(unaccented).fold(0xcbf2_9ce4_8422_2325, |hash: u64, letter| {
            (hash ^ u64::from(letter)).wrapping_mul(0x0100_0000_01b3)
        })
    };
    let is_stop_word =
        |word: &str| STOP_WORDS.iter().any(|stop_word| stop_word.eq_ignore_ascii_case(word));
    let words = name.split(|c: char| !c.is_alphabetic()).filter(|word| !word.is_empty());
    words.filter(|word| !is_stop_word(word)).map(hash).fold(0, u64::wrapping_add)
}
