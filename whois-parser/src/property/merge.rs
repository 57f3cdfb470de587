//! Merges two versions of a contact, such as the registrant. One version comes from the registry's
//! reply, and the other from the registrar's reply.
//!
//! The two versions may describe different parties. For example, the registry may show the real
//! registrant, and the registrar may show a privacy service. The merged contact must not have the
//! name of one party and the postal address of the other.

use crate::record::Contact;

/// Fills in the missing fields of the registry's contact with values from the registrar's contact.
///
/// If the two contacts are different people or companies, the registrar's contact is usually a
/// privacy service. The service's name and postal address are not copied. Its email address and
/// phone number are copied, because the service forwards messages to the real registrant.
pub(super) fn merge_contact(registry: &mut Contact, mut registrar: Contact) {
    let is_same_party =
        names(registry).any(|one| names(&registrar).any(|name| is_same_name(one, name)));
    if !is_same_party && is_another_party(registry, &registrar) {
        // Ignore only the name and postal address of the registrar's contact. The email address and
        // phone number of a privacy service still reach the registrant.
        (registrar.name, registrar.organization) = (None, None);
    } else {
        join_addresses(registry, &mut registrar, is_same_party);
    }
    let shows_more = registrar.name.is_some() && registrar.email.is_some();
    registry.redacted = registrar.redacted && (registry.name.is_none() || registry.email.is_none())
        || registry.redacted && !shows_more;
    macro_rules! fill {
        ($($field:ident)*) => { $(registry.$field = registry.$field.take().or(registrar.$field);)* };
    }
    fill!(id name organization phone fax email url created_on updated_on);
}

/// Returns true if the two contacts are clearly different people or companies. This function does
/// not compare their names or organizations. Call it only if you have already compared those and
/// found no match.
///
/// The result is true in any of these cases:
///
/// - Both contacts have an organization, such as `Example Ltd` and `Proxy Inc.`
/// - Both contacts have a person's name, such as `Jane Doe` and `John Smith`.
/// - The registry's contact has a name or organization, and the countries differ.
fn is_another_party(registry: &Contact, registrar: &Contact) -> bool {
    registry.organization.is_some() && registrar.organization.is_some()
        || registry.name.is_some() && registrar.name.is_some()
        || is_named(registry) && is_same_country(registry, registrar) == Some(false)
}

/// Merges the registrar's postal address into the registry's contact.
///
/// If the two addresses agree, their fields are combined. For example, `CA, US` and `Fresno, US`
/// become `Fresno, CA, US`.
///
/// If the two addresses conflict, only one address is kept. The following rules avoid giving one
/// person's address to another person:
///
/// - If only one contact has a name, that contact's address is kept.
/// - If the contacts have different names, the registry's address is kept.
/// - If the names match, or neither contact has a name, the address with more fields is kept.
fn join_addresses(registry: &mut Contact, registrar: &mut Contact, is_same_party: bool) {
    let compare =
        |one: &Option<String>, other: &Option<String>, is_same: fn(&str, &str) -> bool| {
            Some(is_same(one.as_deref()?, other.as_deref()?))
        };
    let comparisons = [
        is_same_country(registry, registrar),
        compare(&registry.state, &registrar.state, is_same_state),
        compare(&registry.city, &registrar.city, is_same_text),
        compare(&registry.zip, &registrar.zip, is_same_text),
        compare(&registry.address, &registrar.address, is_same_text),
    ];
    // If the addresses have no field in common, they cannot conflict, but may still be different
    // places. Unless the contacts' names match, the addresses are then kept apart in two cases:
    //
    // - The registrar shows an organization. It may be a privacy service with its own address.
    // - The registry states no country, so its state or city could be anywhere.
    let is_one_address = !comparisons.contains(&Some(false))
        && (is_same_party
            || comparisons.contains(&Some(true))
            || address_field_count(registry) == 0
            || registrar.organization.is_none() && registry.country_code.is_some());
    let prefers_registrar = match (is_named(registry), is_named(registrar)) {
        (true, _) if !is_same_party => false,
        (false, true) => address_field_count(registrar) > 0,
        _ => address_field_count(registrar) > address_field_count(registry),
    };
    macro_rules! join {
        ($($field:ident)*) => {$(
            if is_one_address {
                registry.$field = registry.$field.take().or(registrar.$field.take());
            } else if prefers_registrar {
                std::mem::swap(&mut registry.$field, &mut registrar.$field);
            }
        )*};
    }
    join!(address city zip state country country_code);
    if registry.country.is_none() && is_same_country(registry, registrar) == Some(true) {
        registry.country = registrar.country.take();
    }
}

fn address_field_count(contact: &Contact) -> usize {
    let country = contact.country_code.as_ref().or(contact.country.as_ref());
    let others = [&contact.address, &contact.city, &contact.zip, &contact.state];
    others.into_iter().flatten().chain(country).count()
}

fn names(contact: &Contact) -> impl Iterator<Item = &str> {
    contact.name.as_deref().into_iter().chain(contact.organization.as_deref())
}

fn is_named(contact: &Contact) -> bool {
    names(contact).next().is_some()
}

/// Returns whether the contacts are in the same country, or `None` if either has no country.
fn is_same_country(one: &Contact, other: &Contact) -> Option<bool> {
    fn country(contact: &Contact) -> Option<&str> {
        contact.country_code.as_deref().or(contact.country.as_deref())
    }
    Some(is_same_text(country(one)?, country(other)?))
}

/// Returns true if one name starts with the other, ignoring case and punctuation. For example,
/// `Example` matches `Example, Inc.`
fn is_same_name(one: &str, other: &str) -> bool {
    letters(one).zip(letters(other)).all(|(one, other)| one == other)
}

/// Returns true if the states are equal or one abbreviates the other, such as `CA` and
/// `California`.
fn is_same_state(one: &str, other: &str) -> bool {
    let abbreviates = |code: &str, name: &str| {
        let mut rest = letters(name);
        code.len() <= 3
            && name.len() > 3
            && letters(code).next() == letters(name).next()
            && letters(code).all(|letter| rest.any(|next| next == letter))
    };
    is_same_text(one, other) || abbreviates(one, other) || abbreviates(other, one)
}

fn is_same_text(one: &str, other: &str) -> bool {
    one == other || letters(one).eq(letters(other))
}

/// Returns the letters and digits of the text, in lower case.
fn letters(text: &str) -> impl Iterator<Item = char> {
    text.chars().filter(|c| c.is_alphanumeric()).flat_map(char::to_lowercase)
}
