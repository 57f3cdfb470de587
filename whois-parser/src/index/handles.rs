//! Resolves references to contacts. A *handle* is the ID that a registry assigns to a contact.
//!
//! ```text
//! tech-c:   AB123-EX       a reference to the technical contact
//!
//! person:   Example Desk   the contact that the reference resolves to
//! nic-hdl:  AB123-EX
//! ```
//!
//! - An entity is a reference if its only field is a handle.
//! - A reference resolves only to a contact in the same server's response.
//! - Handles are compared without regard to ASCII letter case.
//! - If two contacts have the same handle, the later contact is used.
//! - A reference never resolves to another reference.

use super::fields::{Entity, IndexPart};
use super::roles::Roles;
use crate::tables::attr::Attr;
use crate::value::text::split_remark;
use foldhash::{HashMap, HashSet};
use once_cell::unsync::OnceCell;

/// The maximum number of entities for which the parser uses a linear search to find a contact by
/// ID. For larger responses, building a hash map is faster.
const MAX_ENTITIES_FOR_LINEAR_SEARCH: usize = 24;

/// Returns the contacts that have the given role, such as all technical contacts. The contacts are
/// in the same order as in the response, without duplicates.
///
/// If the response mentions a contact by ID, as in `tech-c: AB123-EX`, the iterator returns the
/// full contact that has this ID.
pub(crate) fn parties(part: IndexPart<'_>, role: Roles) -> Parties<'_> {
    let handles = HandleResolver { part, by_handle: OnceCell::new() };
    Parties { handles, role, seen: 0, first_key: None, later_keys: None }
}

pub(crate) struct Parties<'a> {
    handles: HandleResolver<'a>,
    role: Roles,
    /// The number of entities that the iterator has examined.
    seen: usize,
    /// The [`Entity::key`] of the first contact that the iterator returned, for detecting
    /// duplicates.
    ///
    /// This key is kept outside `later_keys` to avoid allocating a hash set in the common case,
    /// where a role has only one contact.
    first_key: Option<u32>,
    /// The keys of the other contacts that were returned, for removing duplicates.
    later_keys: Option<HashSet<u32>>,
}

impl<'a> Iterator for Parties<'a> {
    type Item = Entity<'a>;

    #[inline(never)]
    fn next(&mut self) -> Option<Entity<'a>> {
        loop {
            let entity = self.handles.part.entity(self.seen)?;
            self.seen += 1;
            if !entity.has_data_in_role(self.role) {
                continue;
            }
            let party = self.handles.follow(entity);
            let Some(first_key) = self.first_key else {
                self.first_key = Some(party.key());
                return Some(party);
            };
            if party.key() != first_key
                && self.later_keys.get_or_insert_default().insert(party.key())
            {
                return Some(party);
            }
        }
    }
}

/// Finds contacts by handle within one server's response.
struct HandleResolver<'a> {
    part: IndexPart<'a>,
    /// The contacts by handle (ID). This map is built only if the response is too large for a
    /// linear search.
    ///
    /// An example of a key is `("AB123-EX", Roles::NONE)`. The handle is in upper case, and the
    /// roles come from [`reachable_from`].
    by_handle: OnceCell<HashMap<(String, Roles), Entity<'a>>>,
}

impl<'a> HandleResolver<'a> {
    /// If `entity` is a reference such as `tech-c: AB123-EX`, returns the contact whose ID is
    /// `AB123-EX`.
    ///
    /// Returns `entity` unchanged if it is not a reference, or if the response has no contact with
    /// the referenced ID.
    fn follow(&self, entity: Entity<'a>) -> Entity<'a> {
        let Some(wanted) = referenced_handle(entity) else { return entity };
        self.find(wanted, Roles::NONE)
            .or_else(|| self.find(wanted, entity.roles()))
            .unwrap_or(entity)
    }

    fn find(&self, wanted: &str, from_roles: Roles) -> Option<Entity<'a>> {
        let objects =
            self.part.entities().skip(1).filter(|entity| referenced_handle(*entity).is_none());
        let named = objects.filter_map(|entity| Some((handle(entity)?, entity)));
        if self.part.is_small(MAX_ENTITIES_FOR_LINEAR_SEARCH) {
            let is_wanted = |(candidate, entity): &(&str, Entity<'_>)| {
                candidate.eq_ignore_ascii_case(wanted) && reachable_from(*entity) == from_roles
            };
            return named.filter(is_wanted).last().map(|(_, entity)| entity);
        }
        let by_handle = self.by_handle.get_or_init(|| {
            named
                .map(|(candidate, entity)| {
                    ((candidate.to_ascii_uppercase(), reachable_from(entity)), entity)
                })
                .collect()
        });
        by_handle.get(&(wanted.to_ascii_uppercase(), from_roles)).copied()
    }
}

/// Returns the role that a reference must have in order to resolve to this contact. For example,
/// the reference `tech-c: J. Doe` has the role `Roles::TECH`.
///
/// If the contact has an ID, no particular role is required, and the result is `Roles::NONE`. For
/// example, both `admin-c: AB123-EX` and `tech-c: AB123-EX` resolve to the contact with the ID
/// `AB123-EX`.
///
/// If the contact has no ID, the result is the contact's own roles, because a name alone is
/// ambiguous. For example, the registrant `J. Doe` and the technical contact `J. Doe` could be two
/// different people.
fn reachable_from(entity: Entity<'_>) -> Roles {
    if entity.has(Attr::Id) { Roles::NONE } else { entity.roles() }
}

/// Returns the contact ID if `entity` is only a reference, such as `tech-c: AB123-EX`.
fn referenced_handle(entity: Entity<'_>) -> Option<&str> {
    let mut fields = entity.fields();
    let (attr, value) = fields.next()?;
    if fields.next().is_some() {
        return None;
    }
    match attr {
        Attr::Reference | Attr::Id => Some(value),
        Attr::Organization if is_organization_handle(value) => Some(value),
        // ARIN writes `Name (HANDLE)`.
        Attr::Organization => split_remark(value).map(|(_, handle)| handle),
        Attr::Holder => Some(value),
        _ => None,
    }
}

/// Returns the handle that other entities can use to refer to `entity`.
fn handle(entity: Entity<'_>) -> Option<&str> {
    let by_organization =
        || entity.value(Attr::Organization).filter(|value| is_organization_handle(value));
    entity.value(Attr::Id).or_else(|| entity.value(Attr::Holder)).or_else(by_organization)
}

/// Returns true if `value` is an organization's ID, such as `ORG-EX1-RIPE`. Several IP address
/// registries, including RIPE, use IDs of this form.
pub(crate) fn is_organization_handle(value: &str) -> bool {
    value.starts_with("ORG-") && !value.contains(' ')
}
