//! Takes the country, the city and the postal code from the lines of an address.
//!
//! Only what has a telling shape is taken. The rest stays in `address`.

use super::text::{collapsed, has_digit, split_remark};
use crate::record::Contact;
use crate::tables::countries::COUNTRIES;
use crate::tables::phrases::STREET_WORDS;
use once_cell::sync::Lazy;
use regex::Regex;

const MAX_LINE_BYTES: usize = 200;

/// Sets the country from `US`, `United States`, `US (UNITED STATES)` or `United States (US)`.
pub(crate) fn set_country(contact: &mut Contact, text: &str) {
    let (first, second) =
        split_remark(text).filter(|(a, b)| a.len() == 2 || b.len() == 2).unwrap_or((text, ""));
    // `ZZ` is the code for an unknown country.
    for part in [first, second].into_iter().filter(|part| !part.is_empty() && *part != "ZZ") {
        let is_code = part.len() == 2 && part.bytes().all(|byte| byte.is_ascii_alphabetic());
        if !is_code && contact.country.is_none() {
            contact.country = Some(collapsed(part));
        }
        if contact.country_code.is_none() {
            contact.country_code = COUNTRIES
                .whole(part)
                .map(str::to_owned)
                .or_else(|| is_code.then(|| part.to_ascii_uppercase()));
        }
    }
}

/// Fills what the contact lacks from `lines`, and sets its address to those that remain.
pub(crate) fn read_address(contact: &mut Contact, mut lines: Vec<&str>) {
    if contact.city.is_none() && contact.zip.is_none() {
        let has_country = contact.country.is_some() || contact.country_code.is_some();
        if let Some((place, country)) =
            lines.last().and_then(|last| trailing_country(last)).filter(|_| !has_country)
        {
            set_country(contact, country);
            lines.splice(lines.len() - 1.., [place]);
        } else if let Some(last) = lines.last().filter(|last| {
            !has_country && (lines.len() > 1 || last.len() == 2) && COUNTRIES.whole(last).is_some()
        }) {
            set_country(contact, last);
            lines.pop();
        }
        take_place(contact, &mut lines);
    }
    if !lines.is_empty() {
        contact.address = Some(collapsed(
            &lines.iter().map(|line| line.trim_end_matches(',')).collect::<Vec<_>>().join(", "),
        ));
    }
}

/// Splits a line such as `Boise, ID 83704, US` before its country.
fn trailing_country(line: &str) -> Option<(&str, &str)> {
    // `1 Sample Road, Boise, ID, US`: of two codes in a row, the last is the country's.
    if let Some((place, country)) = line.rsplit_once(',')
        && place.matches(',').count() >= 2
        && (country.trim_ascii().len() > 2
            || place.rsplit(',').next().is_some_and(|state| state.trim_ascii().len() <= 3))
        && COUNTRIES.whole(country).is_some()
    {
        return Some((place, country.trim_ascii()));
    }
    let (place, country) = line.split_at(line.rfind(|c: char| c.is_ascii_digit())? + 1);
    let country = country.strip_prefix([' ', '\t', ','])?.trim_ascii();
    // The letters of a Dutch code, as in `1001 GT`, are no country.
    let is_dutch =
        country.len() == 2 && place.bytes().rev().take_while(u8::is_ascii_digit).count() == 4;
    COUNTRIES.whole(country).filter(|_| !is_dutch).map(|_| (place, country))
}

fn take_place(contact: &mut Contact, lines: &mut Vec<&str>) {
    let is_words = |line: &&str| !has_digit(line);
    // The place ends the address, but a region or two may follow it. The first line is the street.
    for at in (lines.len().saturating_sub(3)..lines.len()).rev() {
        let line = lines[at];
        if !has_digit(line) || line.len() > MAX_LINE_BYTES {
            continue;
        }
        if at > 0 && is_postal_code(line) {
            contact.zip = Some(collapsed(line));
            let before =
                lines[1..at].iter().rev().take(2).take_while(|line| is_words(line)).count();
            let after = lines.get(at + 1).copied().filter(is_words);
            let (city, state, taken) = match (before, after) {
                (0, None) => (None, None, at..at + 1),
                (0, city) => (city, None, at..at + 2),
                (_, Some(state)) => (Some(lines[at - 1]), Some(state), at - 1..at + 2),
                (2, None)
                    if (is_region_code(lines[at - 1])
                        || contact.country_code.as_deref() == Some("GB")
                        || is_british_code(line))
                        && !is_street(lines[at - 2]) =>
                {
                    (Some(lines[at - 2]), Some(lines[at - 1]), at - 2..at + 1)
                }
                (1, None) if lines[at - 1].len() == 2 && is_region_code(lines[at - 1]) => {
                    (None, Some(lines[at - 1]), at - 1..at + 1)
                }
                (_, None) => (Some(lines[at - 1]), None, at - 1..at + 1),
            };
            set_city(contact, city, state);
            lines.drain(taken);
        } else if let Some(street) = take_from_line(contact, line, at == 0 && lines.len() > 1) {
            lines.splice(at..=at, Some(street).filter(|street| !street.is_empty()));
        }
        return;
    }
}

/// Of the postal codes, only a British one both begins and ends with a letter.
fn is_british_code(code: &str) -> bool {
    code.starts_with(char::is_alphabetic) && code.ends_with(char::is_alphabetic)
}

fn is_street(line: &str) -> bool {
    STREET_WORDS
        .find(line)
        .any(|found| found.end + 1 >= line.len() || line[found.end..].starts_with(','))
}

fn is_region_code(text: &str) -> bool {
    (2..=3).contains(&text.len()) && text.bytes().all(|byte| byte.is_ascii_uppercase())
}

fn set_city(contact: &mut Contact, city: Option<&str>, state: Option<&str>) {
    let city = city.map(|city| city.trim_matches([',', '-', ' ', '\t']));
    let joined = city.and_then(|city| city.rsplit_once(',').or(city.rsplit_once(" - ")));
    let joined = joined.filter(|_| state.is_none());
    let (city, state) = joined.map_or((city, state), |(city, state)| (Some(city), Some(state)));
    contact.city = city.map(collapsed);
    contact.state = contact.state.take().or(state.map(collapsed));
}

/// Numeric codes with or without a country's letters, and the Dutch, British and Canadian ones.
const CODE: &str = r"(?:[A-Z]{1,2}-)?[0-9]{4,7}(?:-[0-9]{3,4})?|[0-9]{2,3}[ \t-][0-9]{2,4}|[0-9]{4}[ \t]?[A-Z]{2}|[A-Z]{1,2}[0-9][0-9A-Z]?[ \t]?[0-9][A-Z]{2}|[A-Z][0-9][A-Z][ \t]?[0-9][A-Z][0-9]";

fn pattern(pattern: &str) -> Regex {
    Regex::new(&pattern.replace("CODE", CODE)).expect("a valid pattern")
}

fn is_postal_code(line: &str) -> bool {
    static WHOLE: Lazy<Regex> = Lazy::new(|| pattern("^(?:CODE)$"));
    line.len() <= 12
        && ((4..=8).contains(&line.len()) && line.bytes().all(|byte| byte.is_ascii_digit())
            || WHOLE.is_match(line))
}

/// Reads `75002 Paris` or `[street, ]Boise, ID 83704`, and gives the street.
fn take_from_line<'a>(contact: &mut Contact, line: &'a str, is_first: bool) -> Option<&'a str> {
    let gaps = || line.match_indices([' ', '\t', ',']).map(|(at, _)| at);
    let trimmed = |text: &'a str| text.trim_matches([' ', '\t', ',']);
    let code_first = gaps()
        .take(2)
        .map(|at| (&line[..at], trimmed(&line[at..])))
        .filter(|(_, city)| !city.is_empty() && !has_digit(city));
    // A first line such as `1600 Example Road` has the same shape.
    let is_place = |(code, city): &(&str, &str)| {
        !is_first && is_postal_code(code) && !is_street(city) && city.matches(',').count() < 2
    };
    if let Some((code, city)) = code_first.filter(is_place).last() {
        contact.zip = Some(collapsed(code));
        set_city(contact, Some(city), None);
        return Some("");
    }
    let mut code_last = gaps().rev().take(2).map(|at| (trimmed(&line[..at]), &line[at + 1..]));
    let (place, code) = code_last.find(|(place, code)| {
        is_postal_code(code) && !place.ends_with(|c: char| c.is_ascii_digit())
    })?;
    let (place, state) = match place.rsplit_once([' ', '\t', ',']) {
        Some((place, state)) if is_region_code(state) => (trimmed(place), Some(state)),
        _ => match place.rsplit_once(',') {
            Some((place, state)) if !has_digit(place.rsplit(',').next()?) => {
                (place, Some(trimmed(state)))
            }
            _ => (place, None),
        },
    };
    let (street, city) = place.rsplit_once(',').unwrap_or(("", place));
    let is_box = city.to_ascii_lowercase().split([' ', '.']).any(|word| {
        matches!(word, "box" | "suite" | "ste" | "pmb" | "bp" | "postbus" | "postfach" | "apartado")
    });
    if has_digit(city)
        || is_box
        || state.is_none()
            && street.is_empty()
            && (is_first || !line.contains(',') && code.len() < 5)
    {
        return None;
    }
    contact.zip = Some(collapsed(code));
    set_city(contact, Some(city), state);
    Some(street)
}
