//! The encoding of a list that is not in Unicode, as Excel saves CSV.
//!
//! Such a file does not say which code page it is in, and a wrong one gives another name, which is
//! likely to be free. So a guess counts only where the names that it gives look like words. The
//! others are spoilt with U+FFFD, for the lookup to refuse.

use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::{
    BIG5, EUC_KR, Encoding, GBK, ISO_8859_2, WINDOWS_874, WINDOWS_1250, WINDOWS_1251, WINDOWS_1252,
    WINDOWS_1253, WINDOWS_1255, WINDOWS_1256,
};
use std::collections::BTreeMap;

/// What stands between the names in a line, and around the host in a URL or an e-mail address.
fn is_boundary(c: char) -> bool {
    c.is_whitespace()
        || matches!(c, ',' | ';' | '|' | '"' | '/' | '@' | ':' | '#' | '?' | '<' | '>')
}

/// The code pages of the countries that have a TLD in their own letters.
const OTHER_ALPHABETS: [&Encoding; 8] =
    [WINDOWS_1251, WINDOWS_1253, WINDOWS_1255, WINDOWS_1256, WINDOWS_874, GBK, BIG5, EUC_KR];

/// So few bytes beyond ASCII tell the detector less than that Windows-1252 is the commonest.
const TOO_FEW_BYTES: usize = 3;

/// One word of lower-case Cyrillic, which is the commoner, often passes for Hebrew.
const ONE_WORD: usize = 12;

/// The likeliest of the encodings that garble the fewest names.
pub(super) fn guess(sample: &[u8]) -> &'static Encoding {
    let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
    detector.feed(sample, true);
    let detected = |tld: Option<&str>| {
        let encoding = detector.guess(tld.map(str::as_bytes), Utf8Detection::Deny);
        // The two differ in a few letters, and spreadsheets save in Windows's.
        if encoding == ISO_8859_2 { WINDOWS_1250 } else { encoding }
    };
    let count = |encoding: &'static Encoding, is_such: fn(&str) -> bool| {
        let (text, _) = encoding.decode_without_bom_handling(sample);
        text.split(is_boundary).filter(|word| is_such(word)).count()
    };
    let by_tld = OTHER_ALPHABETS.into_iter().find(|own| count(own, has_idn_tld) > 0);
    let by_country = commonest_country(sample).map(|tld| detected(Some(&tld)));
    let evidence = sample.iter().filter(|byte| !byte.is_ascii()).count();
    let commonest = match detected(None) {
        _ if evidence <= TOO_FEW_BYTES => Some(WINDOWS_1252),
        hebrew if hebrew == WINDOWS_1255 && evidence <= ONE_WORD => Some(WINDOWS_1251),
        _ => None,
    };
    let candidates = [by_tld, by_country, commonest, Some(detected(None)), Some(WINDOWS_1252)];
    candidates
        .into_iter()
        .flatten()
        .min_by_key(|own| count(own, is_garbled))
        .unwrap_or(WINDOWS_1252)
}

/// Whether it ends in a TLD that exists, and is not in ASCII.
fn has_idn_tld(name: &str) -> bool {
    let Some((_, tld)) = name.rsplit_once('.').filter(|(_, tld)| !tld.is_ascii()) else {
        return false;
    };
    psl::suffix(tld.to_lowercase().as_bytes()).is_some_and(|suffix| suffix.is_known())
}

/// Whether a line, read as UTF-8 for all its stray bytes, has a sound name with letters beyond ASCII.
pub(super) fn has_name_in_utf8(line: &str) -> bool {
    line.split(is_boundary).any(|word| !word.is_ascii() && word.contains('.') && !is_garbled(word))
}

pub(super) fn spoil_garbled(line: &str) -> String {
    let mut text = String::with_capacity(line.len());
    for word in line.split_inclusive(is_boundary) {
        let is_garbled = is_garbled(word.trim_end_matches(is_boundary));
        let spoilt = |c: char| is_garbled && !c.is_ascii() && !is_boundary(c);
        text.extend(word.chars().map(|c| if spoilt(c) { char::REPLACEMENT_CHARACTER } else { c }));
    }
    text
}

/// The country code that most of the names with letters beyond ASCII end in.
fn commonest_country(sample: &[u8]) -> Option<String> {
    let mut counts = BTreeMap::<String, usize>::new();
    let text = String::from_utf8_lossy(sample).to_ascii_lowercase();
    for name in text.split(is_boundary).filter(|word| !word.is_ascii()) {
        if let Some((_, tld)) = name.trim_end_matches('.').rsplit_once('.')
            && tld.len() == 2
            && tld.bytes().all(|byte| byte.is_ascii_lowercase())
        {
            *counts.entry(tld.to_owned()).or_default() += 1;
        }
    }
    counts.into_iter().max_by_key(|(_, count)| *count).map(|(tld, _)| tld)
}

/// Whether it is a name with a label that no one would write.
fn is_garbled(word: &str) -> bool {
    let mut labels = word.split(['.', '。']);
    labels.clone().count() > 1 && labels.any(|label| !label.is_ascii() && !looks_like_a_word(label))
}

fn looks_like_a_word(label: &str) -> bool {
    let letters: Vec<char> = label.chars().filter(|c| !c.is_ascii() || c.is_alphabetic()).collect();
    let scripts: Option<Vec<Script>> = letters.iter().map(|c| Script::of(*c)).collect();
    let Some(scripts) = scripts else { return false };
    // East Asian words take Latin letters, but not one ideograph in the midst of them.
    let is_east_asian = label.split(|c: char| c.is_ascii()).any(|run| run.chars().count() > 1)
        && letters.iter().all(|c| c.is_ascii() || Script::of(*c) == Some(Script::EastAsian));
    let has_one_script = is_east_asian || scripts.iter().all(|script| *script == scripts[0]);
    // Another alphabet, read as Latin, gives nothing but accents.
    let is_all_accents = scripts[0] == Script::Latin
        && letters.len() > 2
        && letters.iter().all(|c| !c.is_ascii() && *c < '\u{100}');
    let has_stray_capital = label
        .chars()
        .zip(label.chars().skip(1))
        .any(|(before, c)| before.is_lowercase() && c.is_uppercase() && !c.is_ascii());
    has_one_script && !is_all_accents && !has_stray_capital
}

/// The scripts of the code pages that spreadsheets save in.
#[derive(Clone, Copy, PartialEq)]
enum Script {
    Latin,
    Greek,
    Cyrillic,
    Hebrew,
    Arabic,
    Thai,
    EastAsian,
}

impl Script {
    fn of(c: char) -> Option<Self> {
        Some(match c {
            '×' | '÷' | 'ƒ' => return None,
            'A'..='Z' | 'a'..='z' | '\u{c0}'..='\u{24f}' | '\u{300}'..='\u{36f}' => Self::Latin,
            '\u{386}'..='\u{3ce}' => Self::Greek,
            '\u{400}'..='\u{4ff}' => Self::Cyrillic,
            '\u{5d0}'..='\u{5f2}' => Self::Hebrew,
            '\u{620}'..='\u{6ff}' => Self::Arabic,
            '\u{e01}'..='\u{e59}' => Self::Thai,
            '々' | '\u{3041}'..='\u{30ff}' | '\u{3400}'..='\u{9fff}' | '\u{ac00}'..='\u{d7a3}' => {
                Self::EastAsian
            }
            _ => return None,
        })
    }
}
