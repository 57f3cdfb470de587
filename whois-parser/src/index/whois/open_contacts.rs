//! Groups labels such as `Admin Name` and `Admin Email` into contacts.
//!
//! Fields with the same role, such as `Admin`, normally belong to one contact. This is true even if
//! the fields are in different sections of a response.
//!
//! If the label of a contact's name or ID appears again with exactly the same spelling, a new
//! contact starts. For example, a second `Admin Name:` line starts a second administrative contact.

use super::line::Line;
use crate::index::roles::Roles;
use crate::index::writer::{EntityId, Writer};
use crate::tables::attr::Attr;

#[derive(Clone, Copy)]
struct OpenContact<'a> {
    entity: EntityId,
    /// The labels of this contact's `Attr::Id`, `Attr::Name` and `Attr::Holder` fields, in that
    /// order. A later line with one of these labels starts a new contact.
    ///
    /// A missing field has an empty string, as in `["Admin ID:", "Admin Name:", ""]`.
    labels: [&'a str; 3],
}

/// The most recent contact of each role. For example, an `Admin Email:` line belongs to the most
/// recent administrative contact.
#[derive(Default)]
pub(super) struct OpenContacts<'a>([Option<OpenContact<'a>>; Roles::COUNT]);

impl<'a> OpenContacts<'a> {
    /// Starts a new contact, which receives the later fields that have these roles.
    pub(super) fn begin(&mut self, roles: Roles, out: &mut Writer) -> EntityId {
        let entity = out.entity(roles);
        self.0[roles.position()] = Some(OpenContact { entity, labels: [""; 3] });
        entity
    }

    /// Returns the contact that should receive the line's field. This is normally the most recent
    /// contact with the given roles.
    ///
    /// - If no contact has these roles yet, this function starts a new contact.
    /// - If the line names a different person or company, this function also starts a new contact.
    ///   An example is a second `Admin Name:` line.
    #[inline]
    pub(super) fn find_or_begin(
        &mut self,
        roles: Roles,
        attr: Attr,
        line: &Line<'a>,
        out: &mut Writer,
    ) -> EntityId {
        let naming =
            [Attr::Id, Attr::Name, Attr::Holder].iter().position(|candidate| *candidate == attr);
        let label = line.written_label();
        let is_same = |open: &OpenContact<'_>| match naming {
            // If the contact has lines without labels, one of them is already the contact's name.
            // So a later line such as `Registrant: Example Ltd` starts another contact.
            Some(_) if attr == Attr::Holder && out.has(open.entity, Attr::Line) => false,
            Some(position) => open.labels[position] != label,
            None => true,
        };
        let latest = &mut self.0[roles.position()];
        let open = match latest {
            Some(open) if is_same(open) => open,
            _ => latest.insert(OpenContact { entity: out.entity(roles), labels: [""; 3] }),
        };
        if let Some(position) = naming
            && open.labels[position].is_empty()
        {
            open.labels[position] = label;
        }
        open.entity
    }
}
