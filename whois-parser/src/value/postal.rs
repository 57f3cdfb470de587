//! Extracts the country, city, state and postal code from the lines of a postal address.
//!
//! This module extracts a value only if its format or position shows clearly what it is. For
//! example, `75002 Paris` below a street is a postal code and a city. All other text stays in the
//! contact's `address` field.

use super::country::{self, is_country};
use super::placeholder::is_data;
use super::text::{collapsed, fill, fill_if_some, has_digit};
use crate::record::Contact;
use crate::tables::countries::{CITY_STATES, REGIONS};
use crate::tables::phrases::{NOT_CITIES, STREET_WORDS};
use once_cell::sync::Lazy;
use regex::Regex;

const MAX_LINE_BYTES: usize = 200;
const MAX_CITY_WORDS: usize = 3;

/// Sets the contact's country name and code from `text`, unless they are already set.
pub(crate) fn set_country(contact: &mut Contact, text: &str) {
    let country = country::read(text);
    contact.country = contact.country.take().or(country.name);
    contact.country_code = contact.country_code.take().or(country.code);
}

/// Fills in the contact's missing country, city, state and postal code from the lines of an
/// address. Any text that is left over is stored in the contact's `address` field.
pub(crate) fn read_address(contact: &mut Contact, mut lines: Vec<&str>) {
    if contact.city.is_none() && contact.country.is_none() && contact.country_code.is_none() {
        take_country(contact, &mut lines);
    }
    if contact.city.is_none() && contact.zip.is_none() {
        lines.pop_if(|last| contact.country_code.as_deref() == Some(*last));
        take_place(contact, &mut lines);
    }
    contact.zip.take_if(|zip| zip.bytes().all(|byte| byte == b'0'));
    lines.iter_mut().for_each(|line| *line = line.trim_end_matches(','));
    contact.address = match lines[..] {
        [] => None,
        [line] => Some(collapsed(line)),
        _ => Some(collapsed(&lines.join(", "))),
    };
}

/// Moves the country from the last address line to `contact`. That line may be only the country
/// (`US`), or may end in the country (`Boise, ID 83704, US`).
fn take_country(contact: &mut Contact, lines: &mut Vec<&str>) {
    let Some(last) = lines.last_mut() else { return };
    // If the postal code came from a separate field, the lines may end with the state. Two letters
    // such as `CA` could then be a state (California) and not a country (Canada).
    let is_certain = |country: &str| country.len() > 2 || contact.zip.is_none();
    if let Some((place, country)) =
        trailing_country(last).filter(|(_, country)| is_certain(country))
    {
        set_country(contact, country);
        *last = place;
    } else if is_country(last) && is_certain(last) {
        set_country(contact, last);
        lines.pop();
    }
}

/// Splits the country from the end of a line. For example, `Boise, ID 83704, US` becomes
/// `Boise, ID 83704` and `US`.
fn trailing_country(line: &str) -> Option<(&str, &str)> {
    // In `1 Sample Road, Boise, ID, US`, the last of the two codes is the country.
    if let Some((place, country)) = line.rsplit_once(',')
        && place.matches(',').count() >= if country.trim_ascii().len() > 3 { 1 } else { 2 }
        && (country.trim_ascii().len() > 2
            || place.rsplit(',').next().is_some_and(|state| state.trim_ascii().len() <= 3))
        && is_country(country)
    {
        return Some((place, country.trim_ascii()));
    }
    let (place, country) = line.split_at(line.rfind(|c: char| c.is_ascii_digit())? + 1);
    let country = country.strip_prefix([' ', '\t', ','])?.trim_ascii();
    // The letters in a Dutch postal code such as `1001 GT` are not a country.
    let is_dutch =
        country.len() == 2 && place.bytes().rev().take_while(u8::is_ascii_digit).count() == 4;
    (!is_dutch && is_country(country)).then_some((place, country))
}

/// Moves the postal code, city and state from the address lines into the contact.
fn take_place(contact: &mut Contact, lines: &mut Vec<&str>) {
    if lines.len() > 1 && lines.pop_if(|last| take_dashed_place(contact, last)).is_some() {
        return;
    }
    // Search the last three lines for the postal code, because up to two lines with a region may
    // follow it. The first line is normally the street.
    let is_place = |at: &usize| has_digit(lines[*at]) && lines[*at].len() <= MAX_LINE_BYTES;
    let Some(at) = (0..lines.len()).rev().take(3).find(is_place) else { return };
    if at > 0 && is_postal_code(lines[at]) {
        take_around_code(contact, lines, at);
    } else if let Some(street) = take_from_line(contact, lines[at], at == 0 && lines.len() > 1) {
        lines.splice(at..=at, Some(street).filter(|street| !street.is_empty()));
    }
}

/// Reads a line of the form `postal code - city - state`, and stores the three values in `contact`.
/// Returns false if the line has a different form.
///
/// LACNIC, the IP address registry for Latin America, writes addresses in this form.
///
/// The postal code and the state may be empty. The city may contain commas and dashes.
fn take_dashed_place(contact: &mut Contact, line: &str) -> bool {
    const MAX_CODE_BYTES: usize = 10;
    if memchr::memchr_iter(b'-', line.as_bytes()).nth(1).is_none() {
        return false;
    }
    let start = line.strip_prefix("- ").map(|rest| ("", rest)).or_else(|| line.split_once(" - "));
    let Some((code, rest)) = start else { return false };
    let end = rest.strip_suffix(" -").map(|city| (city, "")).or_else(|| rest.rsplit_once(" - "));
    let Some((city, state)) = end else { return false };
    let [code, city, state] = [code, city, state].map(|part| part.trim_matches([' ', '\t', '-']));
    let is_code = code.len() <= MAX_CODE_BYTES
        && has_digit(code)
        && (!code.contains(' ')
            || is_postal_code(code)
            || state.is_empty()
            || is_region_code(state));
    if !is_code && is_data(code) || has_digit(state) || is_street(city) {
        return false;
    }
    fill_if_some(&mut contact.zip, Some(code).filter(|_| is_code));
    fill_if_some(&mut contact.city, Some(city).filter(|city| is_data(city)));
    // Two capital letters are a state code, even if they look like a placeholder such as `NA`.
    fill_if_some(
        &mut contact.state,
        Some(state).filter(|state| is_region_code(state) || is_data(state)),
    );
    true
}

/// Reads an address whose postal code is on a line of its own, `lines[at]`. Looks for the city and
/// the state in the lines above and below the postal code.
///
/// This function stores the postal code, city and state in the contact, and removes their lines
/// from the list.
fn take_around_code(contact: &mut Contact, lines: &mut Vec<&str>, at: usize) {
    let words = |at: usize| lines.get(at).copied().filter(|line| at > 0 && !has_digit(line));
    let (above, below) = (words(at - 1), words(at + 1));
    let two_above = above.and_then(|_| words(at - 2)).filter(|line| !is_street(line));
    let is_british = contact.country_code.as_deref() == Some("GB") || is_british_code(lines[at]);
    let (city, state) = match (two_above, above, below) {
        (_, None, _) => (below.map(|_| at + 1), None),
        // The lines are the city, the postal code and the province.
        (_, Some(_), Some(below)) if !is_country_name(below) => (Some(at - 1), Some(at + 1)),
        // The lines are the city, the state and the postal code.
        (_, Some(above), _) if is_region(above) => (two_above.map(|_| at - 2), Some(at - 1)),
        // In a British address, the two lines above the postal code may be a village and a town, or
        // a town and a county. The city is uncertain, so leave both lines in the address.
        (Some(_), ..)
            if is_british && !above.is_some_and(|line| line.eq_ignore_ascii_case("London")) =>
        {
            (None, None)
        }
        _ => (Some(at - 1), None),
    };
    fill(&mut contact.zip, lines[at]);
    fill_if_some(&mut contact.state, state.map(|at| lines[at]));
    let city = city.filter(|at| take_city(contact, lines[*at]));
    let mut numbers = 0..;
    lines.retain(|_| ![Some(at), city, state].contains(&numbers.next()));
}

/// Returns true if the postal code is British, such as `AB1 2CD`. Among the formats that this
/// module recognizes, only British codes start and end with a letter.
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

fn is_region(text: &str) -> bool {
    let is_a_shire = text.ends_with("shire") && !text.contains([' ', ',']);
    is_region_code(text) || is_a_shire || REGIONS.whole(text).is_some()
}

/// Returns true if the text is a country's name. Returns false for a two-letter code, because a
/// code such as `NL` can also mean a province.
fn is_country_name(text: &str) -> bool {
    text.len() > 2 && is_country(text)
}

/// Parses `text` as `City` or `City, Region`, and stores the values in `contact`. Returns true if
/// it stored anything.
///
/// Returns false for text that is clearly not a city, such as a street or a post office box.
///
/// If the text is a country's name, it is stored as the contact's country and not as the city. The
/// exception is a name in [`CITY_STATES`], such as `Singapore`, which is stored as the city.
fn take_city(contact: &mut Contact, text: &str) -> bool {
    let text = text.trim_matches([',', '-', ' ', '\t']);
    let joined =
        text.rsplit_once(',').or(text.rsplit_once(" - ")).filter(|_| contact.state.is_none());
    let (city, state) =
        joined.map_or((text, None), |(city, state)| (city, Some(state.trim_ascii())));
    if state.is_none() && is_country_name(city) && CITY_STATES.whole(city).is_none() {
        return take_matching_country(contact, city);
    }
    let is_a_code = city.len() == 2 && is_region_code(city);
    let is_something_else = is_a_code || is_street(city) || NOT_CITIES.occurs_in(city);
    let is_city = is_data(city) && !is_something_else;
    if is_city {
        fill(&mut contact.city, city);
        fill_if_some(&mut contact.state, state);
    }
    is_city
}

/// Sets the contact's country, and returns true. If the contact already has a different country,
/// this function changes nothing and returns false.
fn take_matching_country(contact: &mut Contact, name: &str) -> bool {
    let is_same_country =
        contact.country_code.is_none() || contact.country_code == country::read(name).code;
    if is_same_country {
        set_country(contact, name);
    }
    is_same_country
}

/// A regex for postal codes. It matches:
///
/// - Numeric codes, with or without a country prefix: `12345`, `D-12345`.
/// - Dutch codes: `1001 GT`.
/// - British codes: `AB1 2CD`.
/// - Canadian codes: `A1B 2C3`.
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

/// Reads the postal code, city and state from one line, such as `75002 Paris` or
/// `1 Sample Road, Boise, ID 83704`.
///
/// Returns the text that was not stored in the contact, such as `1 Sample Road`. That text may be
/// empty. If the line has no postal code, returns `None`.
///
/// `is_first` is true if `line` is the first of several address lines. A first line is normally the
/// street, so a number in it is probably a house number.
fn take_from_line<'a>(contact: &mut Contact, line: &'a str, is_first: bool) -> Option<&'a str> {
    let gaps = || line.match_indices([' ', '\t', ',']).map(|(at, _)| at);
    let trimmed = |text: &'a str| text.trim_matches([' ', '\t', ',']);
    let code_first = gaps()
        .take(2)
        .map(|at| (&line[..at], trimmed(&line[at..])))
        .filter(|(_, city)| !city.is_empty() && !has_digit(city));
    // Do not split the first line, because `1600 Example Road` looks like a code and a city.
    let is_place = |(code, city): &(&str, &str)| {
        !is_first && is_postal_code(code) && !is_street(city) && city.matches(',').count() < 2
    };
    if let Some((code, city)) = code_first.filter(is_place).last() {
        contact.zip = Some(collapsed(code));
        return Some(if take_city(contact, city) || !is_data(city) { "" } else { city });
    }
    let mut code_last = gaps().rev().take(2).map(|at| (trimmed(&line[..at]), &line[at + 1..]));
    let (whole_place, code) = code_last.find(|(place, code)| {
        is_postal_code(code) && !place.ends_with(|c: char| c.is_ascii_digit())
    })?;
    let (place, state) = split_region(whole_place);
    let (street, city) = place.rsplit_once(',').unwrap_or(("", place));
    // If the line has neither a state nor a separate street, the number may be a house number.
    let may_be_a_street =
        state.is_none() && street.is_empty() && (is_first || !line.contains(',') && code.len() < 5);
    if has_digit(city) || NOT_CITIES.occurs_in(city) || may_be_a_street {
        return None;
    }
    contact.zip = Some(collapsed(code));
    let state =
        state.filter(|state| !place.is_empty() || Some(*state) != contact.country_code.as_deref());
    fill_if_some(&mut contact.state, state);
    // Text that is too long for a city probably includes a street or a region. There is no way to
    // tell where the city starts, so leave the text in the address.
    let is_taken =
        city.split_ascii_whitespace().nth(MAX_CITY_WORDS).is_none() && take_city(contact, city);
    Some(if is_taken { street } else { place })
}

/// Splits `Boise ID`, `Boise Idaho` or `Boise, Ada` into the city and the region.
fn split_region(place: &str) -> (&str, Option<&str>) {
    let trimmed = |text| str::trim_matches(text, [' ', '\t', ',']);
    let last_words = place.rmatch_indices([' ', '\t', ',']).take(3).map(|(at, _)| at);
    let before_known = last_words.filter(|at| is_region(&place[at + 1..])).last();
    let last_comma = || {
        let at = place.rfind(',')?;
        (!has_digit(place[..at].rsplit(',').next()?)).then_some(at)
    };
    match before_known.or_else(last_comma) {
        Some(at) => (trimmed(&place[..at]), Some(trimmed(&place[at..]))),
        None if place.len() == 2 && is_region_code(place) => ("", Some(place)),
        None => (place, None),
    }
}
