//! Decides whether each value in a section belongs to the domain, to the network or to a contact.
//!
//! The rules are, in order:
//!
//! - If the label says what the value describes, the parser follows the label. For example,
//!   `Admin Email` belongs to the administrative contact.
//! - A label such as `Address:` does not say which contact it describes. If an earlier line of the
//!   section named a contact, such as `Registrant: Example Ltd`, the address belongs to that
//!   contact.
//! - Any other field belongs to the domain, network or contact that the whole section describes
//!   (see [`Owner`]).

use super::builder::Builder;
use super::label_kind::{LabelKind, ObjectKind};
use super::line::Line;
use super::owners::Owner;
use super::sections::Section;
use crate::index::handles::is_organization_handle;
use crate::index::roles::Roles;
use crate::index::writer::EntityId;
use crate::tables::attr::Attr;
use crate::tables::phrases::DNSSEC_VALUES;
use crate::value::host::{first_word, leading_host};
use crate::value::text::{has_digit, split_remark};

/// The state of the parser while it reads one section. A section is a paragraph, or a heading and
/// the lines below that heading.
pub(super) struct SectionState<'s, 'a> {
    pub(super) section: &'s Section<'s, 'a>,
    pub(super) owner: Owner,
    /// The contact that the section describes, if it describes a contact.
    entity: Option<EntityId>,
    active_contact: Option<ActiveContact<'s, 'a>>,
}

/// The contact that currently receives fields without a role, such as `Address:`. For example, the
/// line `Registrant: Example Ltd` makes the registrant the active contact.
#[derive(Clone, Copy)]
struct ActiveContact<'s, 'a> {
    entity: EntityId,
    /// The line that named the contact.
    line: &'s Line<'a>,
}

/// Where a line's value is stored.
#[derive(Clone, Copy)]
pub(super) enum Destination {
    Field(EntityId, Attr),
    /// A low-priority field. If the response also has a normal field with the same `EntityId` and
    /// `Attr`, the index discards the low-priority field.
    Fallback(EntityId, Attr),
    Discard,
    Note,
}

impl SectionState<'_, '_> {
    pub(super) fn clear_active_contact(&mut self) {
        self.active_contact = None;
    }
}

impl<'a> Builder<'a, '_> {
    pub(super) fn begin_section<'s>(
        &mut self,
        section: &'s Section<'s, 'a>,
        owner: Owner,
    ) -> SectionState<'s, 'a> {
        SectionState {
            section,
            owner,
            entity: self.create_owner_entity(section, owner),
            active_contact: None,
        }
    }

    /// Creates an empty contact if the section describes a contact.
    ///
    /// If the section has no heading and starts with a field such as `Admin Name:`, this function
    /// creates nothing, because an earlier section may have created that contact already.
    /// [`Self::route_named_party`] later finds or creates the contact.
    fn create_owner_entity(&mut self, section: &Section<'_, 'a>, owner: Owner) -> Option<EntityId> {
        let first_has_role =
            || section.body.first().is_some_and(|line| line.roles() != Roles::NONE);
        match owner {
            Owner::Party(_) if section.heading.is_none() && first_has_role() => None,
            Owner::Party(roles) | Owner::FreeFormParty(roles) => {
                Some(self.contacts.begin(roles, self.out))
            }
            Owner::ContactObject => Some(self.out.entity(Roles::NONE)),
            Owner::Object(ObjectKind::Irt) => Some(self.out.entity(Roles::ABUSE)),
            _ => None,
        }
    }

    /// Returns the destination of a line that has a label.
    #[inline]
    pub(super) fn destination_of_field<'s>(
        &mut self,
        line: &'s Line<'a>,
        state: &mut SectionState<'s, 'a>,
    ) -> Destination {
        match line.kind() {
            LabelKind::Unknown | LabelKind::SubjectHeading => Destination::Note,
            _ if state.owner == Owner::Server => Destination::Discard,
            LabelKind::ContactField(attr) | LabelKind::SharedField(attr)
                if line.roles() != Roles::NONE =>
            {
                self.route_named_party(line, attr, state)
            }
            LabelKind::Role | LabelKind::Reference => self.route_role(line, state),
            LabelKind::Subject(attr) | LabelKind::SubjectField(attr) => {
                state.active_contact = None;
                self.route_subject_field(attr, state)
            }
            LabelKind::Object(ObjectKind::Host) if state.owner == Owner::Subject => {
                Destination::Field(self.out.subject(), Attr::Nameserver)
            }
            LabelKind::SharedField(attr) => self.route_shared_field(attr, state),
            LabelKind::ContactField(attr) => self.route_contact_field(line, attr, state),
            LabelKind::Contact if is_object_handle(line, state) => {
                self.route_contact_field(line, Attr::Id, state)
            }
            LabelKind::Contact => self.route_contact_field(line, Attr::Holder, state),
            _ => Destination::Discard,
        }
    }

    /// Decides where to store a field whose label names a role. For example, the value of
    /// `Admin Email` is stored in the administrative contact.
    #[inline]
    fn route_named_party<'s>(
        &mut self,
        line: &'s Line<'a>,
        attr: Attr,
        state: &mut SectionState<'s, 'a>,
    ) -> Destination {
        let roles = line.roles();
        if roles == Roles::ABUSE
            && attr == Attr::Email
            && let Some(entity) = state.entity.filter(|_| is_object(state.owner))
        {
            return Destination::Field(entity, Attr::AbuseEmail);
        }
        let entity = self.contacts.find_or_begin(roles, attr, line, self.out);
        let is_section_owner = match state.owner {
            Owner::Party(owner_roles) | Owner::FreeFormParty(owner_roles) => owner_roles.has(roles),
            _ => false,
        };
        if is_section_owner {
            (state.entity, state.active_contact) = (Some(entity), None);
        } else if roles != Roles::ABUSE && !is_object(state.owner) {
            state.active_contact = Some(ActiveContact { entity, line });
        }
        Destination::Field(entity, attr)
    }

    /// Decides where to store the value of a label that names only a contact's role. For example,
    /// `Registrant: Example Ltd` holds the registrant's name, and `admin-c: AB123-EX` holds the
    /// administrative contact's ID.
    fn route_role<'s>(
        &mut self,
        line: &'s Line<'a>,
        state: &mut SectionState<'s, 'a>,
    ) -> Destination {
        let (roles, is_reference) = (line.roles(), line.kind() == LabelKind::Reference);
        let belongs_to_subject = match state.owner {
            Owner::Object(ObjectKind::ServerSet) => roles == Roles::TECH,
            Owner::ContactObject => roles == Roles::ABUSE,
            Owner::Object(_) | Owner::Keys => false,
            // A contact can have a registrar and contacts of its own, which its section then lists.
            // Do not report them as the domain's registrar and contacts.
            Owner::Party(owner_roles) if !owner_roles.has(roles) => {
                let has_handle = state.entity.is_some_and(|entity| self.out.has(entity, Attr::Id));
                !(is_reference || has_handle && roles == Roles::REGISTRAR)
            }
            _ => true,
        };
        if !belongs_to_subject || !line.has_value() {
            state.active_contact = None;
            Destination::Discard
        } else if is_reference || is_object(state.owner) {
            state.active_contact = None;
            Destination::Field(self.out.entity(roles), Attr::Reference)
        } else {
            self.route_named_party(line, Attr::Holder, state)
        }
    }

    /// Decides where to store a field such as an expiry date or a name server. Only a domain or
    /// network can have these fields.
    #[inline]
    fn route_subject_field(&mut self, attr: Attr, state: &SectionState<'_, 'a>) -> Destination {
        let subject = self.out.subject();
        let is_about_something_else = || match state.owner {
            Owner::Unknown | Owner::Party(Roles::OTHER) | Owner::FreeFormParty(Roles::OTHER) => {
                state.section.is_visually_separate()
            }
            Owner::Keys => state.section.is_indented(),
            _ => false,
        };
        match attr {
            _ if state.owner == Owner::Object(ObjectKind::Host) => Destination::Discard,
            Attr::Expires if is_about_something_else() => {
                Destination::Field(subject, Attr::UnassignedExpiry)
            }
            Attr::Released if is_about_something_else() => Destination::Discard,
            // LACNIC, the Latin American registry, prints both an IP range and an AS number in one
            // record. If the IP range comes first, the record is about a network. If the AS number
            // comes first, the record is about an autonomous system.
            Attr::AsNumber if self.out.has(subject, Attr::Range) => {
                Destination::Field(subject, Attr::Origin)
            }
            Attr::Range if self.out.has(subject, Attr::AsNumber) => Destination::Discard,
            _ => Destination::Field(subject, attr),
        }
    }

    /// Decides whether a field such as `Created:` belongs to the domain or to a contact. For
    /// example, `Created:` in the registrant's section is normally the date on which that contact
    /// was created.
    ///
    /// This function handles creation dates, update dates, statuses and `DNSSEC`.
    fn route_shared_field(&mut self, attr: Attr, state: &mut SectionState<'_, 'a>) -> Destination {
        let (subject, section) = (self.out.subject(), state.section);
        let owner_destination =
            state.entity.map_or(Destination::Discard, |entity| Destination::Field(entity, attr));
        state
            .active_contact
            .take_if(|active_contact| active_contact.line.roles().has(Roles::SELLERS));
        match (state.owner, attr) {
            (Owner::Subject, _) => Destination::Field(subject, attr),
            (Owner::Keys, Attr::Status) => Destination::Field(subject, Attr::DnsKey),
            (Owner::Keys | Owner::NameServers, Attr::Dnssec) => Destination::Field(subject, attr),
            (Owner::NameServers, _) if section.body[0].is_text() => {
                Destination::Field(subject, attr)
            }
            (Owner::NameServers, Attr::Created | Attr::Status) => {
                Destination::Fallback(subject, attr)
            }
            (Owner::FreeFormParty(_), Attr::Status) if section.is_indented() => owner_destination,
            (Owner::FreeFormParty(_), _) => Destination::Field(subject, attr),
            (Owner::Party(_) | Owner::Unknown, Attr::Dnssec) if !section.is_indented() => {
                Destination::Field(subject, attr)
            }
            (Owner::Party(_), Attr::Status) if !section.is_visually_separate() => {
                Destination::Fallback(subject, attr)
            }
            _ => owner_destination,
        }
    }

    /// Decides where to store a contact field when its label does not say which contact it
    /// describes. An example is `Address:`.
    fn route_contact_field<'s>(
        &mut self,
        line: &'s Line<'a>,
        attr: Attr,
        state: &mut SectionState<'s, 'a>,
    ) -> Destination {
        if let Some(active_contact) = state
            .active_contact
            .filter(|active_contact| self.active_contact_accepts(*active_contact, attr))
        {
            return Destination::Field(active_contact.entity, attr);
        }
        match (state.owner, state.entity) {
            (Owner::Subject, _) => self.route_contact_field_in_subject(line, attr, state),
            (Owner::NameServers, _) if attr == Attr::Name => {
                Destination::Field(self.out.subject(), Attr::Nameserver)
            }
            // A second name under one heading starts a second contact.
            (Owner::Party(roles), Some(entity))
                if attr == Attr::Name
                    && state.section.heading.is_some()
                    && self.out.has(entity, attr) =>
            {
                let next = self.contacts.begin(roles, self.out);
                state.entity = Some(next);
                Destination::Field(next, attr)
            }
            (_, Some(entity)) => Destination::Field(entity, attr),
            (_, None) => Destination::Discard,
        }
    }

    /// Returns true if a field belongs to the contact that an earlier line named. For example, an
    /// `Address:` line after `Registrant: Example Ltd` belongs to the registrant.
    fn active_contact_accepts(&self, active_contact: ActiveContact<'_, 'a>, attr: Attr) -> bool {
        match attr {
            // `State:` can be part of an address, or can be the domain's status. It is part of the
            // address only if the contact already has a street or a city.
            Attr::State => [Attr::Street, Attr::City]
                .iter()
                .any(|attr| self.out.has(active_contact.entity, *attr)),
            // A `Registrar:` line in the middle of a paragraph is just one of the domain's fields.
            // So a later `Name:` line holds the registrant's name, and not the registrar's name.
            Attr::Name | Attr::Organization => {
                active_contact.line.starts_paragraph
                    || !active_contact.line.roles().has(Roles::SELLERS)
            }
            _ => true,
        }
    }

    /// Decides where to store a contact field, such as `Address:`, that appears among the fields of
    /// the domain or network itself.
    ///
    /// The label does not say whose address it is, so the parser normally assumes that it is the
    /// registrant's.
    fn route_contact_field_in_subject<'s>(
        &mut self,
        line: &'s Line<'a>,
        attr: Attr,
        state: &mut SectionState<'s, 'a>,
    ) -> Destination {
        let subject = self.out.subject();
        let is_network =
            self.out.has(subject, Attr::Range) || self.out.has(subject, Attr::AsNumber);
        match attr {
            Attr::State if !is_network => Destination::Field(subject, Attr::Status),
            Attr::Description | Attr::Country if is_network => Destination::Field(subject, attr),
            // An ID near the domain name is the domain's ID, as in `NORID Handle: EXA1D-NORID`.
            Attr::Id
                if self.out.has(subject, Attr::Domain) || starts_with_domain(state.section) =>
            {
                Destination::Fallback(subject, Attr::DomainId)
            }
            Attr::Id | Attr::Url | Attr::Created | Attr::Updated => Destination::Note,
            _ if !line.has_value() => Destination::Discard,
            Attr::Organization if is_organization_handle(line.value()) => {
                Destination::Field(self.out.entity(Roles::REGISTRANT), Attr::Reference)
            }
            _ => {
                let entity = self.contacts.find_or_begin(Roles::REGISTRANT, attr, line, self.out);
                state.active_contact = (!is_network).then_some(ActiveContact { entity, line });
                Destination::Field(entity, attr)
            }
        }
    }

    /// Decides where to store a line that has no label, such as `ns1.example.com` below the heading
    /// `Name Servers:`.
    ///
    /// This function is not called for a line that continues the value of the previous field.
    pub(super) fn destination_of_text(
        &self,
        line: &Line<'a>,
        state: &SectionState<'_, 'a>,
    ) -> Destination {
        let (subject, section) = (self.out.subject(), state.section);
        if let Some(active_contact) = state.active_contact {
            let is_registrar_paragraph = active_contact.line.roles().has(Roles::SELLERS)
                && active_contact.line.starts_paragraph;
            if line.is_indented_under(active_contact.line)
                || is_registrar_paragraph && line.text.len() < 50
            {
                return Destination::Field(active_contact.entity, Attr::Line);
            }
        }
        let opening = section.heading.unwrap_or(&section.body[0]);
        match (state.owner, state.entity) {
            (Owner::NameServers, _) if leading_host(line.item()).is_some() => {
                Destination::Field(subject, Attr::Nameserver)
            }
            // For example, `Signed` below the heading `DNSSEC:`.
            (Owner::Keys, _) if is_dnssec_status(line) => Destination::Field(subject, Attr::Dnssec),
            // For example, `keyTag:12345 flags:KSK` below the heading `Keys:`.
            (Owner::Keys, _) if has_digit(line.text) => Destination::Field(subject, Attr::DnsKey),
            (Owner::Party(_) | Owner::FreeFormParty(_), Some(entity)) => {
                let is_above_the_labels =
                    || section.heading.is_some() && self.out.has_only(entity, Attr::Line);
                let is_in_block = line.is_indented_under(opening) || is_above_the_labels();
                if is_in_block { Destination::Field(entity, Attr::Line) } else { Destination::Note }
            }
            (Owner::Subject, _) if is_ds_record(line.text) => {
                Destination::Field(subject, Attr::DnsKey)
            }
            _ => Destination::Note,
        }
    }
}

/// Returns true if the section is an extra record, which a registry prints in addition to the
/// queried record. For example, the RIPE registry prints `person:` and `route:` records after the
/// record of the queried network.
///
/// A field in an extra record normally describes only that record. For example, `created:` in a
/// `person:` record is not the creation date of the network.
fn is_object(owner: Owner) -> bool {
    matches!(owner, Owner::ContactObject | Owner::Object(_) | Owner::Keys)
}

fn is_dnssec_status(line: &Line<'_>) -> bool {
    DNSSEC_VALUES.whole(split_remark(line.text).map_or(line.text, |(words, _)| words)).is_some()
}

/// Returns true if one of the section's first three lines identifies the domain.
fn starts_with_domain(section: &Section<'_, '_>) -> bool {
    section.body.iter().take(3).any(Line::identifies_domain)
}

/// Returns true for a DNSSEC DS record in zone file syntax: `example.org IN DS 13 2 8EFD…`.
#[inline]
fn is_ds_record(line: &str) -> bool {
    line.ends_with(|c: char| c.is_ascii_hexdigit())
        && line[first_word(line).len()..].trim_ascii_start().starts_with("IN DS ")
}

/// Returns true if `line` starts a contact's record and holds that contact's ID. An example is
/// `contact: AB123`.
fn is_object_handle(line: &Line<'_>, state: &SectionState<'_, '_>) -> bool {
    state.owner == Owner::ContactObject
        && std::ptr::eq(line, &state.section.body[0])
        && !line.value().contains([' ', '\t'])
}
