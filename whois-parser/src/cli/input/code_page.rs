//! Guesses the encoding of an `--input` file that is not in Unicode. For example, Excel often saves
//! CSV files in a code page (a legacy encoding) such as Windows-1252.
//!
//! A CSV file does not say which code page it uses, and a wrong guess is harmful. It could turn
//! `müller.de` into `mьller.de`. Probably nobody has registered that misspelled domain, so the user
//! would be told that the domain is available.
//!
//! This module therefore checks each decoded domain for signs of the wrong code page, such as a mix
//! of alphabets. In a suspicious domain, it replaces the non-ASCII characters with U+FFFD. That
//! makes the domain invalid, so the user gets an error instead of a result for the wrong domain.
//!
//! A wrong code page cannot always be detected. For example, the same bytes mean `gdańsk` in
//! Windows-1250 and `gdañsk` in Windows-1252, and both look like real words. The user must then
//! pass `--encoding`.

use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::{
    BIG5, EUC_KR, Encoding, GBK, ISO_8859_2, WINDOWS_874, WINDOWS_1250, WINDOWS_1251, WINDOWS_1252,
    WINDOWS_1253, WINDOWS_1255, WINDOWS_1256,
};
use std::collections::BTreeMap;

/// Returns true if `c` separates a domain from the text around it. Examples are the comma in
/// `a.com,b.com`, the `@` in an e-mail address and the `/` in a URL.
fn is_boundary(c: char) -> bool {
    c.is_whitespace()
        || matches!(c, ',' | ';' | '|' | '"' | '/' | '@' | ':' | '#' | '?' | '<' | '>')
}

/// Code pages for non-Latin scripts. [`guess`] decodes the user's file with each code page. If the
/// text then has a real top-level domain such as `.рф`, that code page is probably right.
const OTHER_ALPHABETS: [&Encoding; 8] =
    [WINDOWS_1251, WINDOWS_1253, WINDOWS_1255, WINDOWS_1256, WINDOWS_874, GBK, BIG5, EUC_KR];

/// The maximum number of non-ASCII bytes in a small sample. Detection is unreliable for a small
/// sample, so [`guess`] prefers Windows-1252, the most common code page.
const MAX_BYTES_FOR_DEFAULT: usize = 3;

/// The maximum number of non-ASCII bytes in a sample that [`guess`] treats as a single word.
///
/// The `chardetng` encoding detector often mistakes a single lower-case Cyrillic word for Hebrew.
/// So if it reports Hebrew for one word, [`guess`] prefers Cyrillic, which is more common.
const MAX_BYTES_OF_ONE_WORD: usize = 12;

/// Guesses the encoding of `sample`. Tries several encodings, and returns the encoding that
/// produces the fewest garbled domains, such as `mьller.de`.
///
/// If several encodings are equally good, the order of preference is:
///
/// 1. A non-Latin encoding that produces a real top-level domain, such as `.рф`.
/// 2. The `chardetng` detector's guess, with a country as a hint. For example, if most non-ASCII
///    domains end in `.pl`, the hint is Poland.
/// 3. Windows-1252, if `sample` has very few non-ASCII bytes.
/// 4. Windows-1251 (Cyrillic), if `chardetng` guesses Hebrew from a single word.
/// 5. The `chardetng` detector's guess without a hint.
/// 6. Windows-1252, as a last resort.
pub(super) fn guess(sample: &[u8]) -> &'static Encoding {
    let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
    detector.feed(sample, true);
    let detected = |tld: Option<&str>| {
        let encoding = detector.guess(tld.map(str::as_bytes), Utf8Detection::Deny);
        // ISO 8859-2 and Windows-1250 differ in only a few letters, and spreadsheets use
        // Windows-1250.
        if encoding == ISO_8859_2 { WINDOWS_1250 } else { encoding }
    };
    let count = |encoding: &'static Encoding, matches: fn(&str) -> bool| {
        let (text, _) = encoding.decode_without_bom_handling(sample);
        text.split(is_boundary).filter(|word| matches(word)).count()
    };
    let by_tld = OTHER_ALPHABETS.into_iter().find(|encoding| count(encoding, has_idn_tld) > 0);
    let by_country = most_common_country_tld(sample).map(|tld| detected(Some(&tld)));
    let non_ascii_bytes = sample.iter().filter(|byte| !byte.is_ascii()).count();
    let most_common = match detected(None) {
        _ if non_ascii_bytes <= MAX_BYTES_FOR_DEFAULT => Some(WINDOWS_1252),
        hebrew if hebrew == WINDOWS_1255 && non_ascii_bytes <= MAX_BYTES_OF_ONE_WORD => {
            Some(WINDOWS_1251)
        }
        _ => None,
    };
    let candidates = [by_tld, by_country, most_common, Some(detected(None)), Some(WINDOWS_1252)];
    candidates
        .into_iter()
        .flatten()
        .min_by_key(|encoding| count(encoding, is_garbled))
        .unwrap_or(WINDOWS_1252)
}

/// Returns true if `name` ends in a real top-level domain that is not ASCII, such as `.рф`.
fn has_idn_tld(name: &str) -> bool {
    let Some((_, tld)) = name.rsplit_once('.').filter(|(_, tld)| !tld.is_ascii()) else {
        return false;
    };
    psl::suffix(tld.to_lowercase().as_bytes()).is_some_and(|suffix| suffix.is_known())
}

/// Returns true if `line` has a non-ASCII domain that looks correct, such as `müller.de`.
///
/// The caller uses this function for a line that is not valid UTF-8, after decoding the line with
/// `String::from_utf8_lossy`. If `müller.de` is still readable, the line is probably UTF-8 with a
/// few corrupt bytes, so there is no need to guess an encoding.
pub(super) fn has_name_in_utf8(line: &str) -> bool {
    line.split(is_boundary).any(|word| !word.is_ascii() && word.contains('.') && !is_garbled(word))
}

/// Replaces the non-ASCII characters of each garbled name in `line` with U+FFFD.
pub(super) fn replace_garbled(line: &str) -> String {
    let mut text = String::with_capacity(line.len());
    for word in line.split_inclusive(is_boundary) {
        let is_garbled = is_garbled(word.trim_end_matches(is_boundary));
        let is_replaced = |c: char| is_garbled && !c.is_ascii() && !is_boundary(c);
        text.extend(
            word.chars().map(|c| if is_replaced(c) { char::REPLACEMENT_CHARACTER } else { c }),
        );
    }
    text
}

/// Returns the most common two-letter top-level domain among the non-ASCII names in `sample`.
fn most_common_country_tld(sample: &[u8]) -> Option<String> {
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

/// Returns true if `word` looks like a domain that was decoded with the wrong encoding. For
/// example, `mьller.de` mixes Latin and Cyrillic letters.
fn is_garbled(word: &str) -> bool {
    let mut labels = word.split(['.', '。']);
    labels.clone().count() > 1 && labels.any(|label| !label.is_ascii() && !looks_like_a_word(label))
}

fn looks_like_a_word(label: &str) -> bool {
    let letters: Vec<char> = label.chars().filter(|c| !c.is_ascii() || c.is_alphabetic()).collect();
    let scripts: Option<Vec<Script>> = letters.iter().map(|c| Script::of(*c)).collect();
    let Some(scripts) = scripts else { return false };
    // East Asian names may include Latin letters. But a lone ideograph among Latin letters is
    // usually an accented letter that was decoded wrongly.
    let is_east_asian = label.split(|c: char| c.is_ascii()).any(|run| run.chars().count() > 1)
        && letters.iter().all(|c| c.is_ascii() || Script::of(*c) == Some(Script::EastAsian));
    let has_one_script = is_east_asian || scripts.iter().all(|script| *script == scripts[0]);
    // Cyrillic or Greek text turns into a run of accented letters if it is wrongly decoded as
    // Windows-1252. For example, `пример` becomes `ïðèìåð`.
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
