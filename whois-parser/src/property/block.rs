//! Reads one entity as a contact, from its labelled fields and its lines without labels.

use super::dates::{Calendar, latest};
use crate::index::{Attr, Entity, is_organization_handle};
use crate::record::Contact;
use crate::value::free_form::{take_names, take_person_below_company, take_reach};
use crate::value::postal::{read_address, set_country};
use crate::value::reach::{email, is_filler_address, is_number};
use crate::value::text::{Content, collapsed, content, fill, is_handle, split_remark};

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
                let changes = contact.updated_on.into_iter().chain(calendar.read(value));
                contact.updated_on = latest(changes);
            }
            // `NA` is Namibia here, and no filler.
            Attr::Country
                if value.len() == 2 && value.bytes().all(|byte| byte.is_ascii_alphabetic()) =>
            {
                set_country(&mut contact, value)
            }
            // It is no field of a contact, so a notice in its place does not mark the contact as redacted.
            Attr::AbuseEmail => {}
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
                (_, Attr::Phone) if is_number(value) => {
                    fill(&mut contact.phone, bare_number(value))
                }
                (_, Attr::Fax) if is_number(value) => fill(&mut contact.fax, bare_number(value)),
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
    // Where a server has no name, it may repeat the handle.
    let is_a_handle = |name: &mut String| is_handle(name) || is_organization_handle(name);
    contact.name.take_if(|name| Some(&*name) == contact.id.as_ref() && is_a_handle(name));
    if let Some(holder) = holder {
        place_holder(&mut contact, holder, &mut lines);
    }
    take_person_below_company(&mut contact, &mut lines);
    lines.retain_mut(|line| take_reach(&mut contact, line));
    if !entity.has(Attr::City) {
        // Under the label of an address, digits alone are a postal code.
        let is_code = |line: &str| line.bytes().all(|byte| byte.is_ascii_digit());
        street.retain_mut(|line| is_code(line) || take_reach(&mut contact, line));
    }
    let mut address = take_names(&mut contact, lines);
    address.append(&mut street);
    read_address(&mut contact, address);
    contact
}

/// Without the scheme of a URI, or empty brackets for an extension.
fn bare_number(number: &str) -> &str {
    number.trim_start_matches("tel:").trim_end_matches("[]")
}

fn read_email(contact: &mut Contact, value: &str) {
    let is_plain = value.bytes().all(|byte| byte > b' ') && value.contains('@');
    // A mailbox may well be called `privacy@` or `gdpr@`, but none is called `redacted@`.
    let is_withheld = if is_plain {
        value.get(..8).is_some_and(|start| start.eq_ignore_ascii_case("redacted"))
    } else {
        content(value) == Content::Redacted
    };
    if is_withheld {
        contact.redacted = true;
    } else if contact.email.is_none() {
        contact.email = email(value).filter(|address| !is_filler_address(address));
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
        let (name, handle) = split_remark(holder).filter(|(_, remark)| is_handle(remark)).unzip();
        fill(&mut contact.organization, name.unwrap_or(holder));
        contact.id = contact.id.take().or(handle.map(collapsed));
    } else {
        lines.insert(0, holder);
    }
}
