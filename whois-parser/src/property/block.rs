//! Reads one entity as a contact, from its labelled fields and its lines without labels.

use super::dates::Calendar;
use crate::index::{Attr, Entity};
use crate::record::Contact;
use crate::value::postal::{read_address, set_country};
use crate::value::reach::{email, email_span, is_phone, is_url};
use crate::value::text::{Content, collapsed, content, has_digit, is_handle, split_remark};

fn fill(slot: &mut Option<String>, value: &str) {
    if slot.is_none() {
        *slot = Some(collapsed(value));
    }
}

pub(super) fn read(entity: Entity<'_>, calendar: &Calendar<'_>) -> Contact {
    let mut contact = Contact::default();
    let (mut street, mut lines, mut holder, mut names) = (Vec::new(), Vec::new(), None, [None; 2]);
    for (attr, value) in entity.fields() {
        match attr {
            Attr::Redacted => contact.redacted = true,
            Attr::Created => {
                contact.created_on = contact.created_on.or_else(|| calendar.read(value))
            }
            Attr::Updated => {
                contact.updated_on = contact.updated_on.or_else(|| calendar.read(value))
            }
            // `NA` is Namibia here, and no filler.
            Attr::Country
                if value.len() == 2 && value.bytes().all(|byte| byte.is_ascii_alphabetic()) =>
            {
                set_country(&mut contact, value)
            }
            Attr::Email => read_email(&mut contact, value),
            _ => match (content(value), attr) {
                (Content::Redacted, _) => contact.redacted = true,
                (Content::Blank, _) => {}
                (_, Attr::Id | Attr::Reference) => fill(&mut contact.id, value),
                (_, Attr::Holder) => holder = holder.or(Some(value)),
                (_, Attr::Name) => fill(&mut contact.name, value),
                (_, Attr::GivenName) => names[0] = Some(value),
                (_, Attr::FamilyName) => names[1] = Some(value),
                (_, Attr::Organization) if is_organization_handle(value) => {
                    fill(&mut contact.id, value)
                }
                (_, Attr::Organization) => fill(&mut contact.organization, value),
                (_, Attr::Street) => street.push(value),
                (_, Attr::City)
                    if !entity.has(Attr::Zip)
                        && value.starts_with(|c: char| c.is_ascii_digit()) =>
                {
                    street.push(value)
                }
                (_, Attr::City) => fill(&mut contact.city, value),
                (_, Attr::Zip) => fill(&mut contact.zip, value),
                (_, Attr::State) => fill(&mut contact.state, value),
                (_, Attr::Country) => set_country(&mut contact, value),
                (_, Attr::Phone) if is_number(value) => fill(&mut contact.phone, value),
                (_, Attr::Fax) if is_number(value) => fill(&mut contact.fax, value),
                (_, Attr::Url) => fill(&mut contact.url, value),
                // RPSL's `descr` names the holder only where nothing else does.
                (_, Attr::Description)
                    if entity.has(Attr::Name) || entity.has(Attr::Organization) => {}
                (_, Attr::Line | Attr::Description) => lines.push(value),
                _ => {}
            },
        }
    }
    if contact.name.is_none() && names != [None; 2] {
        contact.name = Some(collapsed(&names.into_iter().flatten().collect::<Vec<_>>().join(" ")));
    }
    if let Some(holder) = holder {
        place_holder(&mut contact, holder, &mut lines);
    }
    lines.retain_mut(|line| take_reach(&mut contact, line));
    if !entity.has(Attr::City) {
        street.retain_mut(|line| take_reach(&mut contact, line));
    }
    let mut address = take_names(&mut contact, lines);
    address.append(&mut street);
    read_address(&mut contact, address);
    contact
}

/// More than a country's prefix, which some servers print alone.
fn is_number(value: &str) -> bool {
    value.bytes().filter(u8::is_ascii_digit).nth(3).is_some()
}

/// RIPE and its kin name an organisation by a handle of this form.
pub(super) fn is_organization_handle(value: &str) -> bool {
    value.starts_with("ORG-") && !value.contains(' ')
}

fn read_email(contact: &mut Contact, value: &str) {
    let is_plain = value.bytes().all(|byte| byte > b' ') && value.contains('@');
    let is_withheld =
        content(if is_plain { value.split('@').next().unwrap_or(value) } else { value })
            == Content::Redacted;
    match email(value) {
        _ if is_withheld && !(is_plain && value.to_ascii_lowercase().starts_with(['p', 'g'])) => {
            contact.redacted = true
        }
        Some(address) => contact.email = contact.email.take().or(Some(address)),
        None => {}
    }
    // A contact form in place of the address.
    if let Some(url) = (!is_plain)
        .then(|| value.split_ascii_whitespace().find(|word| word.contains("://")))
        .flatten()
    {
        contact.redacted |= contact.email.is_none();
        fill(&mut contact.url, url);
    }
}

fn place_holder<'a>(contact: &mut Contact, holder: &'a str, lines: &mut Vec<&'a str>) {
    let is_word = !holder.contains([' ', '\t']);
    if contact.id.is_none() && (is_handle(holder) || is_word && contact.name.is_some()) {
        fill(&mut contact.id, holder);
    } else if contact.name.is_some() {
        fill(&mut contact.organization, holder);
    } else {
        lines.insert(0, holder);
    }
}

/// Takes an e-mail address, telephone numbers or a URL from a line, and says whether text is left.
fn take_reach(contact: &mut Contact, line: &mut &str) -> bool {
    if let Some(span) = email_span(line) {
        fill(&mut contact.email, &line[span.clone()]);
        *line = line[..span.start].trim_end_matches([' ', '\t', '<', '(', ',']);
    } else if let Some((name, address)) = split_remark(line)
        .filter(|(_, remark)| remark.contains("at]"))
        .and_then(|(name, remark)| Some((name, email(remark)?)))
    {
        fill(&mut contact.email, &address);
        *line = name;
    }
    if is_url(line) && !line.contains(' ') && contact.name.is_some()
        || line.starts_with("http") && is_url(line)
    {
        fill(&mut contact.url, line);
        return false;
    }
    if has_digit(line) && line.len() < 80 && take_numbers(contact, line) {
        return false;
    }
    !line.is_empty()
}

/// Reads `NUMBER`, `NUMBER (Phone)`, `(Fax) NUMBER` and `NUMBER fax: NUMBER`.
fn take_numbers(contact: &mut Contact, line: &str) -> bool {
    let lower = line.to_ascii_lowercase();
    let number = |text: &'_ str| {
        let start = text.find(|c: char| c.is_ascii_digit() || c == '+')?;
        let start = if text[..start].ends_with('(') { start - 1 } else { start };
        let is_mark = text[..start].split(|c: char| !c.is_alphabetic()).all(|word| {
            matches!(word.to_ascii_lowercase().as_str(), "" | "tel" | "ph" | "phone" | "voice")
        });
        let number = split_remark(&text[start..])
            .filter(|(_, remark)| !has_digit(remark))
            .map_or(&text[start..], |(number, _)| number);
        let number = number.trim_end_matches([' ', '\t', '(', ',']);
        (is_mark && is_phone(number)).then(|| collapsed(number))
    };
    let (phone, fax) =
        match lower.find("fax").map(|at| (number(&line[..at]), number(&line[at + 3..]))) {
            Some((before, None)) if lower.ends_with("(fax)") => (None, before),
            Some(both) => both,
            // A second bare number is the fax.
            None if contact.phone.is_some() => (None, number(line)),
            None => (number(line), None),
        };
    let found = phone.is_some() || fax.is_some();
    contact.phone = contact.phone.take().or(phone);
    contact.fax = contact.fax.take().or(fax);
    found
}

/// The first lines of a block name the contact; gives the rest.
fn take_names<'a>(contact: &mut Contact, lines: Vec<&'a str>) -> Vec<&'a str> {
    let mut lines = lines.into_iter().peekable();
    if let Some(handle) =
        lines.next_if(|first| contact.name.is_none() && contact.id.is_none() && is_handle(first))
    {
        fill(&mut contact.id, handle);
    }
    if let Some(first) = lines.next_if(|_| contact.name.is_none()) {
        let (name, handle) = split_remark(first)
            .filter(|(name, remark)| {
                !name.is_empty()
                    && (is_handle(remark)
                        || remark.contains('-')
                            && !remark.contains(|c: char| c == ' ' || c.is_lowercase()))
            })
            .unzip();
        contact.name = Some(collapsed(name.unwrap_or(first)));
        contact.id = contact.id.take().or(handle.map(collapsed));
        // A second line with no number, above a street and a place, is the organisation.
        if lines.len() > 2 && contact.organization.is_none() {
            contact.organization = lines.next_if(|second| !has_digit(second)).map(collapsed);
        }
    }
    lines.collect()
}
