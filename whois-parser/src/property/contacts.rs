//! Collects the contacts for one role, such as the technical contacts. If both the registry and the
//! registrar list a contact, this module merges the two versions.

use super::dates::DateParser;
use super::merge::merge_contact;
use super::{Indexed, details};
use crate::index::{self, Entity, Index, IndexPart, Roles};
use crate::record::Contact;
use crate::tables::attr::Attr;
use foldhash::HashSet;
use std::rc::Rc;

/// Returns the contacts that have the given role.
///
/// Most answers repeat the same contact for several roles, so this function caches its results. For
/// example, if the technical contact is identical to the administrative contact, both roles share
/// one list, which is parsed only once.
pub(crate) fn read(answer: &Indexed, role: Roles) -> Rc<[Contact]> {
    let (index, mut known) = (&answer.index, answer.contacts.borrow_mut());
    let has_same_contacts =
        |other: Roles| index.parts().all(|part| have_same_contacts(part, role, other));
    if let Some((_, contacts)) = known.iter().flatten().find(|(other, _)| has_same_contacts(*other))
    {
        return Rc::clone(contacts);
    }
    let contacts: Rc<[Contact]> = in_all_parts(index, role, answer.server.as_deref()).into();
    if let Some(free) = known.iter_mut().find(|slot| slot.is_none()) {
        *free = Some((role, Rc::clone(&contacts)));
    }
    contacts
}

/// Returns true if a server's reply lists identical contacts for both roles. For example, the same
/// person is often both the administrative and the technical contact.
fn have_same_contacts(part: IndexPart<'_>, one: Roles, other: Roles) -> bool {
    let may_presume_holder = (one == Roles::REGISTRANT || other == Roles::REGISTRANT)
        && part.with_role(Roles::PRESUMED_REGISTRANT).next().is_some();
    let mut others = index::parties(part, other);
    let is_next =
        |entity: Entity<'_>| others.next().is_some_and(|next| next.has_same_fields_as(entity));
    !may_presume_holder && index::parties(part, one).all(is_next) && others.next().is_none()
}

/// Returns the contacts that have the given role. They come from the registry's reply, or from the
/// registrar's reply if the registry lists none.
///
/// If the registry and the registrar each list exactly one contact for the role, the two contacts
/// are merged into one.
fn in_all_parts(index: &Index, role: Roles, server: Option<&str>) -> Vec<Contact> {
    let mut contacts: Vec<Contact> = Vec::new();
    for part in index.parts() {
        let mut later = in_part(part, role, server);
        match (contacts.as_mut_slice(), later.len()) {
            ([], _) => contacts = later,
            ([registry_contact], 1) => merge_contact(registry_contact, later.remove(0)),
            _ => {}
        }
    }
    contacts
}

pub(super) fn in_part(part: IndexPart<'_>, role: Roles, server: Option<&str>) -> Vec<Contact> {
    let contacts = contacts_of(part, index::parties(part, role), server);
    if !contacts.is_empty() && part.is_network() && index::is_stub(part) {
        // The record is a placeholder for a block that another registry manages. Its contacts are
        // the registry's own staff, who have nothing to do with the block.
        return Vec::new();
    }
    if contacts.is_empty() && role == Roles::REGISTRANT && !part.is_network() {
        return contacts_of(part, index::parties(part, Roles::PRESUMED_REGISTRANT).take(1), server);
    }
    contacts
}

fn contacts_of<'a>(
    part: IndexPart<'a>,
    entities: impl Iterator<Item = Entity<'a>>,
    server: Option<&'a str>,
) -> Vec<Contact> {
    let mut entities = entities.peekable();
    if entities.peek().is_none() {
        return Vec::new();
    }
    let date_parser = DateParser::new(part, server);
    let mut ids = HashSet::<String>::default();
    let mut contacts: Vec<Contact> = Vec::with_capacity(1);
    while let Some(entity) = entities.next() {
        let is_alone = contacts.is_empty() && entities.peek().is_none();
        // A `descr` (description) field may hold the registrant's name. Skip that field if the next
        // contact has a real name field.
        let is_description = || entity.fields().all(|(attr, _)| attr == Attr::Description);
        if entities.peek().is_some_and(|next| next.has(Attr::Name)) && is_description() {
            continue;
        }
        let contact = details::read(entity, &date_parser);
        if contact == Contact::default() || contacts.last() == Some(&contact) {
            continue;
        }
        // `registrant: H123` and a later `Holder: NOT DISCLOSED` describe the same contact.
        if let [earlier] = &mut contacts[..]
            && contact == (Contact { redacted: true, ..Contact::default() })
            && !entity.has(Attr::Reference)
            && *earlier == (Contact { id: earlier.id.clone(), ..Contact::default() })
        {
            earlier.redacted = true;
            continue;
        }
        // `Registered For: X` and a later `Domain Owner: X` with an address describe the same
        // contact, so keep only the later, more complete one.
        contacts.pop_if(|earlier| has_only_name(earlier) && earlier.name == contact.name);
        if is_alone || contact.id.as_ref().is_none_or(|id| ids.insert(id.to_ascii_uppercase())) {
            contacts.push(contact);
        }
    }
    contacts
}

fn has_only_name(contact: &Contact) -> bool {
    *contact == Contact { name: contact.name.clone(), ..Contact::default() }
}
