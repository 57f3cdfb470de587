//! Parses the unlabelled lines in a contact's block.

use super::country::is_country;
use super::link::{is_url, web_page};
use super::name::{is_handle, split_handle};
use super::text::{collapsed, fill, fill_if_some, has_digit, split_remark};
use super::{email, phone};
use crate::record::Contact;
use crate::tables::phrases::COMPANY_FORMS;

/// Moves an email address, phone numbers or a URL from `line` to `contact`. For example, if `line`
/// is `Jane Doe jane@example.org`, the contact gets the email address, and `line` becomes
/// `Jane Doe`.
///
/// Returns true if the line has text left that the caller must still read.
pub(crate) fn take_contact_details(contact: &mut Contact, line: &mut &str) -> bool {
    *line = line.strip_suffix(" ()").unwrap_or(line);
    if let Some(span) = email::span(line) {
        contact.email = contact.email.take().or_else(|| email::read(&line[span.clone()]));
        *line = line[..span.start].trim_end_matches([' ', '\t', '<', '(', ',']);
    } else if let Some((name, address)) = split_remark(line)
        .filter(|(_, remark)| remark.contains("at]"))
        .and_then(|(name, remark)| Some((name, email::read(remark)?)))
    {
        fill(&mut contact.email, &address);
        *line = name;
    }
    if is_url(line) && !line.contains(' ') && contact.name.is_some()
        || line.starts_with("http") && is_url(line)
    {
        fill_if_some(&mut contact.url, web_page(line));
        return false;
    }
    let may_be_a_number = line.len() < 80 && line.bytes().filter(u8::is_ascii_digit).count() >= 5;
    if may_be_a_number && take_numbers(contact, line) {
        return false;
    }
    !line.is_empty() && !is_bare_label(line)
}

/// Returns true if the line is only a label such as `Fax.`, without a number.
fn is_bare_label(line: &str) -> bool {
    let word = line.trim_end_matches(['.', ':', ' ', '-']);
    ["tel", "phone", "fax"].iter().any(|mark| mark.eq_ignore_ascii_case(word))
}

/// Stores the phone and fax numbers from `line` in `contact`. Returns true if it found at least
/// one.
///
/// The accepted forms include `NUMBER`, `NUMBER (Phone)`, `(Fax) NUMBER` and `NUMBER fax: NUMBER`.
fn take_numbers(contact: &mut Contact, line: &str) -> bool {
    let is_fax = |word: &[u8]| word.eq_ignore_ascii_case(b"fax");
    let number = |text: &'_ str| {
        let start = text.find(|c: char| c.is_ascii_digit() || c == '+')?;
        let start = if text[..start].ends_with('(') { start - 1 } else { start };
        let is_mark = text[..start].split(|c: char| !c.is_alphabetic()).all(|word| {
            ["", "tel", "ph", "phone", "voice"].iter().any(|mark| mark.eq_ignore_ascii_case(word))
        });
        let number = split_remark(&text[start..])
            .filter(|(_, remark)| !has_digit(remark))
            .map_or(&text[start..], |(number, _)| number);
        let number = number.trim_end_matches([' ', '\t', '(', ',']);
        (is_mark && phone::is_phone(number)).then(|| phone::read(number).map(collapsed))
    };
    let (phone, fax) = match line
        .as_bytes()
        .windows(3)
        .position(is_fax)
        .map(|at| (number(&line[..at]), number(&line[at + 3..])))
    {
        Some((before, None)) if line.to_ascii_lowercase().ends_with("(fax)") => (None, before),
        Some(both) => both,
        // If the contact already has a phone number, a second unlabelled number is the fax.
        None if contact.phone.is_some() => (None, number(line)),
        None => (number(line), None),
    };
    let found = phone.is_some() || fax.is_some();
    contact.phone = contact.phone.take().or(phone.flatten());
    contact.fax = contact.fax.take().or(fax.flatten());
    found
}

/// Reads a contact in which a company's name is above a person's name and email address. Stores
/// these three values in the contact, and removes their lines from the list.
///
/// The company's name may take two lines, such as one in Chinese and one in English. In this
/// example, it takes one line:
///
/// ```text
/// Example Ltd
/// Jane Doe jane@example.org
/// ```
pub(crate) fn take_person_below_company(contact: &mut Contact, lines: &mut Vec<&str>) {
    let has_address = |line: &&str| line.contains('@') || line.contains("[at]");
    let Some(position @ 1..=2) = lines.iter().take(3).position(has_address) else { return };
    let (mut person, companies) = (lines[position], &lines[..position]);
    let is_company = |line: &&str| COMPANY_FORMS.occurs_in(line);
    if contact.name.is_some()
        || contact.organization.is_some()
        || companies.iter().any(|line| is_handle(line) || has_digit(line) && position == 2)
        || !take_contact_details(contact, &mut person)
        || has_digit(person) && person != companies[0]
        || is_company(&person) && !companies.iter().any(is_company)
    {
        return;
    }
    let company = companies.iter().find(|line| line.is_ascii()).unwrap_or(&companies[0]);
    if *company != person {
        fill(&mut contact.organization, company);
    }
    fill(&mut contact.name, person);
    lines.drain(..=position);
}

/// Reads the contact's ID, name and organization from the start of `lines`. Returns the remaining
/// lines, which are the postal address.
///
/// The caller must pass only lines that have no label. For example, `Jane Doe` has no label, but
/// `Name: Jane Doe` has one.
pub(crate) fn take_names<'a>(contact: &mut Contact, lines: Vec<&'a str>) -> Vec<&'a str> {
    let mut lines = lines.into_iter().peekable();
    if let Some(handle) =
        lines.next_if(|first| contact.name.is_none() && contact.id.is_none() && is_handle(first))
    {
        fill(&mut contact.id, handle);
    }
    // In a redacted contact, the only remaining line may be the country and not the name.
    let is_only_line_left = lines.len() == 1 && contact.redacted;
    let is_name =
        |first: &&str| contact.name.is_none() && !(is_only_line_left && is_country(first));
    if let Some(first) = lines.next_if(is_name) {
        let (name, handle) = split_handle(first);
        contact.name = Some(collapsed(name)).filter(|name| !name.is_empty());
        fill_if_some(&mut contact.id, handle);
        // The line after the name can be the organization only if it has no digits. It must also
        // contain a word such as "Ltd", or have at least two address lines below it.
        let is_above_address = lines.len() > 2;
        let is_organization = |second: &&str| {
            !has_digit(second) && (is_above_address || COMPANY_FORMS.occurs_in(second))
        };
        if contact.organization.is_none() {
            contact.organization = lines.next_if(is_organization).map(collapsed);
        }
    }
    lines.collect()
}
