//! The contacts of one role: found by their label or their handle, and joined across parts.

use super::block::{self, is_organization_handle};
use super::dates::Calendar;
use crate::index::{Attr, Entity, Index, Part, Roles};
use crate::record::Contact;
use crate::value::text::split_remark;
use foldhash::{HashMap, HashSet};

pub(crate) fn read(index: &Index, role: Roles, server: Option<&str>) -> Vec<Contact> {
    let mut contacts: Vec<Contact> = Vec::new();
    for part in index.parts() {
        let later = in_part(part, role, server);
        match (contacts.as_mut_slice(), <[Contact; 1]>::try_from(later)) {
            ([], Err(later)) => contacts = later,
            ([], Ok(later)) => contacts = later.into(),
            ([registrys], Ok([registrars])) => complete(registrys, registrars),
            _ => {}
        }
    }
    contacts
}

/// The handle by which an entity points to another, if it may do so.
fn pointer(entity: Entity<'_>) -> Option<&str> {
    let mut fields = entity.fields();
    let (attr, value) = fields.next().filter(|_| fields.next().is_none())?;
    match attr {
        Attr::Reference | Attr::Holder | Attr::Id => Some(value),
        Attr::Organization if is_organization_handle(value) => Some(value),
        // ARIN writes `Name (HANDLE)`.
        Attr::Organization => split_remark(value).map(|(_, handle)| handle),
        _ => None,
    }
}

/// The handle that an entity goes by.
fn handle(entity: Entity<'_>) -> Option<&str> {
    let by_organization =
        || entity.value(Attr::Organization).filter(|value| is_organization_handle(value));
    entity.value(Attr::Id).or_else(|| entity.value(Attr::Holder)).or_else(by_organization)
}

pub(super) fn in_part(part: Part<'_>, role: Roles, server: Option<&str>) -> Vec<Contact> {
    if part.with_role(role).next().is_none() && role != Roles::REGISTRANT {
        return Vec::new();
    }
    let calendar = Calendar::new(part, server);
    let mut by_handle: Option<HashMap<String, Entity<'_>>> = None;
    let mut used = HashSet::<String>::default();
    let mut contacts: Vec<Contact> = Vec::new();
    let is_alone = part.with_role(role).nth(1).is_none();
    for entity in part.with_role(role) {
        let target = pointer(entity).and_then(|name| {
            let objects = part.entities().skip(1).filter(|other| pointer(*other).is_none());
            let by_handle = by_handle.get_or_insert_with(|| {
                objects
                    .filter_map(|other| Some((handle(other)?.to_ascii_uppercase(), other)))
                    .collect()
            });
            by_handle.get(&name.to_ascii_uppercase()).copied()
        });
        // Each object is read once, however many lines point to it.
        let name = pointer(entity).or_else(|| handle(entity));
        if !is_alone && name.is_some_and(|name| !used.insert(name.to_ascii_uppercase())) {
            continue;
        }
        let contact = block::read(target.unwrap_or(entity), &calendar);
        if contact != Contact::default() && contacts.last() != Some(&contact) {
            contacts.push(contact);
        }
    }
    if contacts.is_empty() && role == Roles::REGISTRANT {
        // An object that has no role, and that nothing can point to, describes the holder.
        let is_named = |entity: &Entity<'_>| {
            [Attr::Organization, Attr::Name, Attr::Line].into_iter().any(|attr| entity.has(attr))
        };
        let unclaimed = part.entities().skip(1).find(|entity| {
            entity.roles() == Roles::NONE && handle(*entity).is_none() && is_named(entity)
        });
        contacts.extend(
            unclaimed
                .map(|entity| block::read(entity, &calendar))
                .filter(|contact| *contact != Contact::default()),
        );
    }
    contacts
}

/// Fills what the registry left out with what the registrar gives.
fn complete(own: &mut Contact, other: Contact) {
    let shows_more = other.name.is_some() && other.email.is_some();
    own.redacted = other.redacted && (own.name.is_none() || own.email.is_none())
        || own.redacted && !shows_more;
    macro_rules! fill {
        ($($field:ident)*) => { $(own.$field = own.$field.take().or(other.$field);)* };
    }
    fill!(id name organization address city zip state country country_code phone fax email url created_on updated_on);
}
