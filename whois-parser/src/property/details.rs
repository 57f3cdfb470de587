//! Builds a [`Contact`] from one contact's section of the answer. The section can have both
//! labelled fields and lines without a label.
//!
//! This code handles both WHOIS and RDAP. It omits a value that is not valid, such as a malformed
//! phone number or email address. The checks are in [`crate::value`].

use super::dates::{DateParser, latest};
use crate::index::{Entity, is_organization_handle};
use crate::record::Contact;
use crate::tables::attr::Attr;
use crate::tables::phrases::Content;
use crate::value::free_form::{take_contact_details, take_names, take_person_below_company};
use crate::value::name::{is_handle, split_handle};
use crate::value::placeholder::content;
use crate::value::postal::{read_address, set_country};
use crate::value::text::{collapsed, fill, fill_if_some};
use crate::value::{email, link, phone};

/// Values that are set aside until all fields of a contact have been read, because their meaning
/// depends on the other fields. For example, a line without a label may be the contact's name, but
/// only if the contact has no name field.
#[derive(Default)]
struct DeferredValues<'a> {
    /// The `X` in a field such as `Registrant: X`.
    holder: Option<&'a str>,
    given_name: Option<&'a str>,
    family_name: Option<&'a str>,
    street: Vec<&'a str>,
    lines: Vec<&'a str>,
}

pub(super) fn read(entity: Entity<'_>, date_parser: &DateParser<'_>) -> Contact {
    let (mut contact, mut deferred) = (Contact::default(), DeferredValues::default());
    for (attr, value) in entity.fields() {
        match attr {
            Attr::Redacted => contact.redacted = true,
            Attr::Created => {
                contact.created_on = contact.created_on.or_else(|| date_parser.read(value))
            }
            Attr::Updated => {
                let changes = contact.updated_on.into_iter().chain(date_parser.read(value));
                contact.updated_on = latest(changes);
            }
            // In a country field, `NA` means Namibia and is not a placeholder.
            Attr::Country if value.len() == 2 => set_country(&mut contact, value),
            // `Contact` has no abuse address, so a redacted one must not mark the contact as
            // redacted.
            Attr::AbuseEmail => {}
            Attr::Email => read_email(&mut contact, value),
            _ => {
                let value = match attr {
                    Attr::Name | Attr::Organization => take_handle(&mut contact, entity, value),
                    _ => value,
                };
                match content(value) {
                    Content::Data => read_data(&mut contact, &mut deferred, entity, attr, value),
                    Content::Redacted => contact.redacted = true,
                    Content::Blank | Content::Error => {}
                }
            }
        }
    }
    assign_deferred(&mut contact, deferred, entity);
    contact
}

/// Separates the ID from a name such as `Jane Doe (JD123-EX)`. Stores `JD123-EX` as the contact's
/// ID, and returns `Jane Doe`.
///
/// If the contact also has an ID field with a different ID, this function returns the whole text,
/// `Jane Doe (JD123-EX)`.
fn take_handle<'a>(contact: &mut Contact, entity: Entity<'_>, value: &'a str) -> &'a str {
    let (name, Some(handle)) = split_handle(value) else { return value };
    if entity.value(Attr::Id).is_some_and(|id| !id.eq_ignore_ascii_case(handle)) {
        return value;
    }
    fill(&mut contact.id, handle);
    name
}

#[inline]
fn read_data<'a>(
    contact: &mut Contact,
    deferred: &mut DeferredValues<'a>,
    entity: Entity<'_>,
    attr: Attr,
    value: &'a str,
) {
    match attr {
        Attr::Id | Attr::Reference => fill(&mut contact.id, value),
        Attr::Holder => deferred.holder = deferred.holder.or(Some(value)),
        Attr::Name => fill(&mut contact.name, value),
        Attr::GivenName => deferred.given_name = Some(value),
        Attr::FamilyName => deferred.family_name = Some(value),
        // The value is an organization's ID, not its name. Use it only if the contact has no ID.
        Attr::Organization if is_organization_handle(value) && entity.has(Attr::Id) => {}
        Attr::Organization if is_organization_handle(value) => fill(&mut contact.id, value),
        Attr::Organization => fill(&mut contact.organization, value),
        // Some servers print a line break as the two characters `\n`.
        Attr::Street if value.contains('\\') => deferred
            .street
            .extend(value.split(r"\n").map(str::trim).filter(|line| !line.is_empty())),
        Attr::Street => deferred.street.push(value),
        // In `City: 75002 Paris`, the address parser must separate the postal code from the city.
        Attr::City if !entity.has(Attr::Zip) && value.starts_with(|c: char| c.is_ascii_digit()) => {
            deferred.street.push(value)
        }
        Attr::City => fill(&mut contact.city, value),
        Attr::Zip => fill(&mut contact.zip, value),
        Attr::State => fill(&mut contact.state, value),
        Attr::Country => set_country(contact, value),
        Attr::Phone => fill_if_some(&mut contact.phone, phone::read(value)),
        Attr::Fax => fill_if_some(&mut contact.fax, phone::read(value)),
        Attr::Url => fill_if_some(&mut contact.url, link::web_page(value)),
        // A `descr` field is used as the name only if the contact has no name or organization.
        Attr::Description if entity.has(Attr::Name) || entity.has(Attr::Organization) => {}
        Attr::Line | Attr::Description => deferred.lines.push(value),
        _ => {}
    }
}

fn read_email(contact: &mut Contact, value: &str) {
    let is_one_word =
        value.bytes().all(|byte| byte > b' ') && memchr::memchr(b'@', value.as_bytes()).is_some();
    let is_withheld =
        if is_one_word { email::is_withheld(value) } else { content(value) == Content::Redacted };
    if is_withheld {
        contact.redacted = true;
    } else if contact.email.is_none() {
        contact.email = email::read(value);
    }
    // Some servers put the URL of a contact form in the email field.
    if !is_one_word
        && value.contains('/')
        && let Some(url) = value.split_ascii_whitespace().find(|word| word.contains("://"))
    {
        contact.redacted |= contact.email.is_none();
        fill_if_some(&mut contact.url, link::web_page(url));
    }
}

/// Completes the contact's name and postal address from the values that were set aside, such as
/// lines without a label. Call this after reading all the contact's other fields, because those
/// fields determine what the values mean.
fn assign_deferred(contact: &mut Contact, deferred: DeferredValues<'_>, entity: Entity<'_>) {
    let DeferredValues { holder, given_name, family_name, mut street, mut lines } = deferred;
    if contact.name.is_none() && given_name.or(family_name).is_some() {
        let names: Vec<&str> = given_name.into_iter().chain(family_name).collect();
        contact.name = Some(collapsed(&names.join(" ")));
    }
    // If a server has no name for a contact, it may repeat the contact's ID in the name field.
    let is_a_handle = |name: &mut String| is_handle(name) || is_organization_handle(name);
    contact.name.take_if(|name| Some(&*name) == contact.id.as_ref() && is_a_handle(name));
    if let Some(holder) = holder {
        assign_role_value(contact, holder, &mut lines);
    }
    if !lines.is_empty() {
        take_person_below_company(contact, &mut lines);
        lines.retain_mut(|line| take_contact_details(contact, line));
    }
    if !entity.has(Attr::City) {
        // In an address field, a line of only digits is a postal code and not a phone number.
        let is_code = |line: &str| line.bytes().all(|byte| byte.is_ascii_digit());
        street.retain_mut(|line| is_code(line) || take_contact_details(contact, line));
    }
    if !lines.is_empty() {
        street.splice(..0, take_names(contact, lines));
    }
    read_address(contact, street);
}

/// Decides whether the `X` in a field such as `Registrant: X` is an ID, an organization or a name.
fn assign_role_value<'a>(contact: &mut Contact, holder: &'a str, lines: &mut Vec<&'a str>) {
    let is_word = !holder.contains([' ', '\t']);
    if contact.id.is_none() && (is_handle(holder) || is_word && contact.name.is_some()) {
        fill(&mut contact.id, holder);
    } else if contact.name.is_some() {
        let (name, handle) = split_handle(holder);
        fill_if_some(&mut contact.id, handle);
        if !name.is_empty() {
            fill(&mut contact.organization, name);
        }
    } else {
        lines.insert(0, holder);
    }
}
