//! Writes a section's values into the index.
//!
//! A label that says whose it is goes to that party or to the subject. Any other goes to the
//! section's owner, with one exception: details go to the *lead*, a party that a line above them
//! in the same section has named, as `Address:` does under `Registrant: X`. What is not filed
//! becomes a note.

use super::label::{Joint, Match};
use super::lines::Line;
use super::listing;
use super::meaning::{Class, Meaning};
use super::owners::Owner;
use super::parties::Parties;
use super::parts::Boundary;
use super::sections::Section;
use super::shape::{self, Shape};
use crate::index::fields::{Attr, NoteKind};
use crate::index::handles::is_organization_handle;
use crate::index::roles::Roles;
use crate::index::writer::{EntityId, Writer};
use crate::value::host::{first_word, is_host, leading_host};
use crate::value::sentence;
use crate::value::text::has_digit;
use std::ops::Range;

pub(super) struct Filer<'a, 'w> {
    text: &'a str,
    pub(super) out: &'w mut Writer,
    parties: Parties<'a>,
    /// Whether the last line became a note.
    in_note: bool,
}

/// One section, while it is filed.
struct Scope<'s, 'a> {
    section: &'s Section<'s, 'a>,
    owner: Owner,
    /// The owner's entity, if the owner is a contact.
    entity: Option<EntityId>,
    lead: Option<Lead<'s, 'a>>,
}

#[derive(Clone, Copy)]
struct Lead<'s, 'a> {
    entity: EntityId,
    line: &'s Line<'a>,
}

/// Where a line's value goes.
#[derive(Clone, Copy)]
enum Place {
    Field(EntityId, Attr),
    /// It counts only if the entity gets no other field of that kind.
    Fallback(EntityId, Attr),
    Nowhere,
    Note,
}

impl<'a, 'w> Filer<'a, 'w> {
    pub(super) fn new(text: &'a str, out: &'w mut Writer) -> Self {
        Self { text, out, parties: Parties::default(), in_note: false }
    }

    pub(super) fn cross(&mut self, boundary: Boundary) {
        match boundary {
            Boundary::Next => self.out.begin_part(),
            Boundary::Instead => self.out.restart_part(),
        }
        (self.parties, self.in_note) = (Parties::default(), false);
    }

    pub(super) fn section(&mut self, section: &Section<'_, 'a>, owner: Owner) {
        match section.heading {
            Some(heading) if heading.meaning() == Meaning::Unread => self.note(heading),
            Some(_) => self.in_note = false,
            None => {}
        }
        let entity = self.entity_of(section, owner);
        let mut scope = Scope { section, owner, entity, lead: None };
        let mut rest = section.body;
        while let Some((line, below)) = rest.split_first() {
            rest = below;
            match line.shape {
                Shape::Field | Shape::Heading => {
                    let place = self.place_of_field(line, &mut scope);
                    rest = self.field(line, place, below, &scope);
                }
                Shape::Text | Shape::BareHeading => {
                    let place = self.place_of_text(line, &scope);
                    self.put(place, line, line.item());
                }
                Shape::Listing => self.listing(line),
                Shape::Footer if has_digit(line.text) => self.in_note = false,
                Shape::Comment | Shape::Footer => {
                    scope.lead = None;
                    self.note(line);
                }
                Shape::Translated => {}
            }
        }
    }

    fn entity_of(&mut self, section: &Section<'_, 'a>, owner: Owner) -> Option<EntityId> {
        let first_has_role =
            || section.body.first().is_some_and(|line| line.roles() != Roles::NONE);
        match owner {
            // Its first line finds the contact.
            Owner::Party(_) if section.heading.is_none() && first_has_role() => None,
            Owner::Party(roles) | Owner::FreeFormParty(roles) => {
                Some(self.parties.begin(roles, self.out))
            }
            Owner::ContactObject => Some(self.out.entity(Roles::NONE)),
            Owner::Object(Class::Irt) => Some(self.out.entity(Roles::ABUSE)),
            _ => None,
        }
    }

    #[inline]
    fn place_of_field<'s>(&mut self, line: &'s Line<'a>, scope: &mut Scope<'s, 'a>) -> Place {
        match line.meaning() {
            Meaning::Unread | Meaning::Topic => Place::Note,
            _ if scope.owner == Owner::Server => Place::Nowhere,
            Meaning::Detail(attr) | Meaning::Shared(attr) if line.roles() != Roles::NONE => {
                self.of_named_party(line, attr, scope)
            }
            Meaning::Role | Meaning::Reference => self.of_role(line, scope),
            Meaning::Subject(attr) | Meaning::Own(attr) => {
                scope.lead = None;
                self.of_subject(attr, scope)
            }
            Meaning::Object(Class::Host) if scope.owner == Owner::Subject => {
                Place::Field(self.out.subject(), Attr::Nameserver)
            }
            Meaning::Shared(attr) => self.of_shared(attr, scope),
            Meaning::Detail(attr) => self.of_detail(line, attr, scope),
            Meaning::Contact if is_objects_handle(line, scope) => {
                self.of_detail(line, Attr::Id, scope)
            }
            Meaning::Contact => self.of_detail(line, Attr::Holder, scope),
            _ => Place::Nowhere,
        }
    }

    /// A label such as `Admin Email`.
    #[inline]
    fn of_named_party<'s>(
        &mut self,
        line: &'s Line<'a>,
        attr: Attr,
        scope: &mut Scope<'s, 'a>,
    ) -> Place {
        let roles = line.roles();
        if roles == Roles::ABUSE
            && attr == Attr::Email
            && let Some(entity) = scope.entity.filter(|_| is_object(scope.owner))
        {
            return Place::Field(entity, Attr::AbuseEmail);
        }
        let entity = self.parties.of(roles, attr, line, self.out);
        let is_owners =
            matches!(scope.owner, Owner::Party(own) | Owner::FreeFormParty(own) if own.has(roles));
        if is_owners {
            (scope.entity, scope.lead) = (Some(entity), None);
        } else if roles != Roles::ABUSE && !is_object(scope.owner) {
            scope.lead = Some(Lead { entity, line });
        }
        Place::Field(entity, attr)
    }

    /// A role with a name or a handle.
    fn of_role<'s>(&mut self, line: &'s Line<'a>, scope: &mut Scope<'s, 'a>) -> Place {
        let (roles, is_reference) = (line.roles(), line.meaning() == Meaning::Reference);
        let is_the_subjects = match scope.owner {
            Owner::Object(Class::ServerSet) => roles == Roles::TECH,
            Owner::ContactObject => roles == Roles::ABUSE,
            Owner::Object(_) | Owner::Keys => false,
            // A contact's own registrar and contacts are not the domain's.
            Owner::Party(own) if !own.has(roles) => {
                let has_handle = scope.entity.is_some_and(|entity| self.out.has(entity, Attr::Id));
                !(is_reference || has_handle && roles == Roles::REGISTRAR)
            }
            _ => true,
        };
        if !is_the_subjects || !line.has_value() {
            scope.lead = None;
            Place::Nowhere
        } else if is_reference || is_object(scope.owner) {
            scope.lead = None;
            Place::Field(self.out.entity(roles), Attr::Reference)
        } else {
            self.of_named_party(line, Attr::Holder, scope)
        }
    }

    /// A label that only a subject has.
    #[inline]
    fn of_subject(&mut self, attr: Attr, scope: &Scope<'_, 'a>) -> Place {
        let subject = self.out.subject();
        let is_about_something_else = || match scope.owner {
            Owner::Nobody
            | Owner::Party(Roles::BYSTANDER)
            | Owner::FreeFormParty(Roles::BYSTANDER) => scope.section.stands_apart(),
            Owner::Keys => scope.section.is_indented(),
            _ => false,
        };
        match attr {
            _ if scope.owner == Owner::Object(Class::Host) => Place::Nowhere,
            Attr::Expires if is_about_something_else() => Place::Field(subject, Attr::StrayExpiry),
            Attr::Released if is_about_something_else() => Place::Nowhere,
            // LACNIC lists the AS of a block, and the blocks of an AS.
            Attr::AsNumber if self.out.has(subject, Attr::Range) => {
                Place::Field(subject, Attr::Origin)
            }
            Attr::Range if self.out.has(subject, Attr::AsNumber) => Place::Nowhere,
            _ => Place::Field(subject, attr),
        }
    }

    /// A date, a status or `DNSSEC`, which a contact may have too.
    fn of_shared(&mut self, attr: Attr, scope: &mut Scope<'_, 'a>) -> Place {
        let (subject, section) = (self.out.subject(), scope.section);
        let of_owner = scope.entity.map_or(Place::Nowhere, |entity| Place::Field(entity, attr));
        scope.lead.take_if(|lead| lead.line.roles().has(Roles::SELLERS));
        match (scope.owner, attr) {
            (Owner::Subject, _) => Place::Field(subject, attr),
            (Owner::Keys, Attr::Status) => Place::Field(subject, Attr::DnsKey),
            (Owner::Keys | Owner::NameServers, Attr::Dnssec) => Place::Field(subject, attr),
            (Owner::NameServers, _) if section.body[0].is_text() => Place::Field(subject, attr),
            (Owner::NameServers, Attr::Created | Attr::Status) => Place::Fallback(subject, attr),
            (Owner::FreeFormParty(_), Attr::Status) if section.is_indented() => of_owner,
            (Owner::FreeFormParty(_), _) => Place::Field(subject, attr),
            (Owner::Party(_) | Owner::Nobody, Attr::Dnssec) if !section.is_indented() => {
                Place::Field(subject, attr)
            }
            (Owner::Party(_), Attr::Status) if !section.stands_apart() => {
                Place::Fallback(subject, attr)
            }
            _ => of_owner,
        }
    }

    /// A name, an address or the like, with no role in its label.
    fn of_detail<'s>(
        &mut self,
        line: &'s Line<'a>,
        attr: Attr,
        scope: &mut Scope<'s, 'a>,
    ) -> Place {
        if let Some(lead) = scope.lead.filter(|lead| self.lead_takes(*lead, attr)) {
            return Place::Field(lead.entity, attr);
        }
        match (scope.owner, scope.entity) {
            (Owner::Subject, _) => self.of_detail_beside_subject(line, attr, scope),
            (Owner::NameServers, _) if attr == Attr::Name => {
                Place::Field(self.out.subject(), Attr::Nameserver)
            }
            // A second name under one heading begins a second contact.
            (Owner::Party(roles), Some(entity))
                if attr == Attr::Name
                    && scope.section.heading.is_some()
                    && self.out.has(entity, attr) =>
            {
                let next = self.parties.begin(roles, self.out);
                scope.entity = Some(next);
                Place::Field(next, attr)
            }
            (_, Some(entity)) => Place::Field(entity, attr),
            (_, None) => Place::Nowhere,
        }
    }

    fn lead_takes(&self, lead: Lead<'_, 'a>, attr: Attr) -> bool {
        match attr {
            // Without an address, `State` is the domain's status.
            Attr::State => {
                [Attr::Street, Attr::City].iter().any(|own| self.out.has(lead.entity, *own))
            }
            // In the domain's own paragraph, a name after the registrar's is the holder's.
            Attr::Name | Attr::Organization => {
                lead.line.opens_paragraph || !lead.line.roles().has(Roles::SELLERS)
            }
            _ => true,
        }
    }

    /// Contact data in the subject's own section is the holder's.
    fn of_detail_beside_subject<'s>(
        &mut self,
        line: &'s Line<'a>,
        attr: Attr,
        scope: &mut Scope<'s, 'a>,
    ) -> Place {
        let subject = self.out.subject();
        let is_network =
            self.out.has(subject, Attr::Range) || self.out.has(subject, Attr::AsNumber);
        match attr {
            Attr::State if !is_network => Place::Field(subject, Attr::Status),
            Attr::Description | Attr::Country if is_network => Place::Field(subject, attr),
            Attr::Id if self.out.has(subject, Attr::Domain) => {
                Place::Fallback(subject, Attr::DomainId)
            }
            Attr::Id | Attr::Url | Attr::Created | Attr::Updated => Place::Note,
            _ if !line.has_value() => Place::Nowhere,
            Attr::Organization if is_organization_handle(line.value()) => {
                Place::Field(self.out.entity(Roles::REGISTRANT), Attr::Reference)
            }
            _ => {
                let entity = self.parties.of(Roles::REGISTRANT, attr, line, self.out);
                scope.lead = (!is_network).then_some(Lead { entity, line });
                Place::Field(entity, attr)
            }
        }
    }

    /// A line with no label that is no part of the value above it.
    fn place_of_text(&self, line: &Line<'a>, scope: &Scope<'_, 'a>) -> Place {
        let (subject, section) = (self.out.subject(), scope.section);
        if let Some(lead) = scope.lead {
            let is_registrars_paragraph =
                lead.line.roles().has(Roles::SELLERS) && lead.line.opens_paragraph;
            if line.is_under(lead.line) || is_registrars_paragraph && line.text.len() < 50 {
                return Place::Field(lead.entity, Attr::Line);
            }
        }
        let opening = section.heading.unwrap_or(&section.body[0]);
        match (scope.owner, scope.entity) {
            (Owner::NameServers, _) if leading_host(line.item()).is_some() => {
                Place::Field(subject, Attr::Nameserver)
            }
            (Owner::Keys, _) if has_digit(line.text) => Place::Field(subject, Attr::DnsKey),
            (Owner::Party(_) | Owner::FreeFormParty(_), Some(entity)) => {
                let is_above_the_labels =
                    || section.heading.is_some() && self.out.has_only(entity, Attr::Line);
                let is_in_block = line.is_under(opening) || is_above_the_labels();
                if is_in_block { Place::Field(entity, Attr::Line) } else { Place::Note }
            }
            (Owner::Subject, _) if is_ds_record(line.text) => Place::Field(subject, Attr::DnsKey),
            _ => Place::Note,
        }
    }

    /// Files a field with the lines that go on with its value, and gives the lines after them.
    #[inline]
    fn field<'s>(
        &mut self,
        line: &Line<'a>,
        place: Place,
        below: &'s [Line<'a>],
        scope: &Scope<'_, 'a>,
    ) -> &'s [Line<'a>] {
        let place = match place {
            Place::Field(entity, attr) if line.label.matched == Match::Loose => {
                Place::Fallback(entity, attr)
            }
            place => place,
        };
        if line.has_value() || matches!(place, Place::Note) {
            self.put(place, line, line.value());
        } else {
            self.in_note = false;
        }
        let mut rest = below;
        while let Some((next, after)) =
            rest.split_first().filter(|(next, _)| may_go_on(place, next))
        {
            let is_first_value = !line.has_value() && rest.len() == below.len();
            if !goes_on(line, place, next, is_first_value, scope) {
                break;
            }
            self.put(place, next, next.item());
            rest = after;
        }
        rest
    }

    #[inline]
    fn put(&mut self, place: Place, line: &Line<'a>, value: &'a str) {
        match place {
            Place::Note => return self.note(line),
            Place::Field(subject, Attr::Domain) => self.domain(subject, value),
            Place::Field(entity, attr) => self.out.push(entity, attr, self.span(value)),
            Place::Fallback(entity, attr) => self.out.push_fallback(entity, attr, self.span(value)),
            Place::Nowhere => {}
        }
        self.in_note = false;
    }

    /// `example.org`, `example.org (free)` or `example.org is active`.
    fn domain(&mut self, subject: EntityId, value: &'a str) {
        let Some(name) = shape::domain(value) else { return };
        self.out.push(subject, Attr::Domain, self.span(name));
        let rest = value[name.len()..].trim_ascii_start();
        let state = rest.strip_prefix("is ").unwrap_or(rest).trim_matches(['(', ')']);
        if !state.is_empty() && sentence::bare_verdict(state).is_some() {
            self.out.push(subject, Attr::Status, self.span(state));
        }
    }

    fn listing(&mut self, line: &Line<'a>) {
        let Some(row) = listing::row(line.text) else { return };
        let (subject, holder) = (self.out.subject(), self.out.entity(Roles::REGISTRANT));
        self.put(Place::Field(subject, Attr::Range), line, row.range);
        self.put(Place::Field(subject, Attr::NetworkName), line, row.name);
        self.put(Place::Field(holder, Attr::Organization), line, row.organization);
    }

    /// Lines in a row that are not filed are one note.
    #[inline]
    fn note(&mut self, line: &Line<'a>) {
        let span = self.span(line.text);
        if self.in_note && !line.opens_paragraph {
            self.out.extend_note(span.end);
        } else {
            self.out.note(NoteKind::Plain, span);
        }
        self.in_note = true;
    }

    #[inline]
    fn span(&self, value: &str) -> Range<usize> {
        let start = value.as_ptr().addr() - self.text.as_ptr().addr();
        start..start + value.len()
    }
}

/// Whether the section is an RPSL object, whose lines are all its own.
fn is_object(owner: Owner) -> bool {
    matches!(owner, Owner::ContactObject | Owner::Object(_) | Owner::Keys)
}

/// A line of a zone file: `example.org IN DS 13 2 8EFD…`.
#[inline]
fn is_ds_record(line: &str) -> bool {
    line.ends_with(|c: char| c.is_ascii_hexdigit())
        && line[first_word(line).len()..].trim_ascii_start().starts_with("IN DS ")
}

/// `contact: AB123` as the first line of an object.
fn is_objects_handle(line: &Line<'_>, scope: &Scope<'_, '_>) -> bool {
    scope.owner == Owner::ContactObject
        && std::ptr::eq(line, &scope.section.body[0])
        && !line.value().contains([' ', '\t'])
}

/// An address may have a colon in it, as in `No:12`.
#[inline]
fn may_go_on(place: Place, next: &Line<'_>) -> bool {
    let is_in_address = matches!(place, Place::Field(_, Attr::Street)) && next.indent > 0;
    next.is_text()
        || is_in_address && next.shape == Shape::Field && next.meaning() == Meaning::Unread
}

/// Whether the line `next` goes on with the value of `field`.
fn goes_on(
    field: &Line<'_>,
    place: Place,
    next: &Line<'_>,
    is_first_value: bool,
    scope: &Scope<'_, '_>,
) -> bool {
    // Under another label, a host in a list of name servers is not one of them.
    if scope.owner == Owner::NameServers && !field.has_value() && !next.opens_paragraph {
        return true;
    }
    let (Place::Field(_, attr) | Place::Fallback(_, attr)) = place else {
        return next.is_under(field);
    };
    let is_under = next.is_under(field);
    let is_below_label = !field.has_value() && !next.opens_paragraph;
    match attr {
        Attr::Nameserver => {
            is_under && (leading_host(next.item()).is_some() || next.text.starts_with(':'))
        }
        Attr::Domain => is_first_value && is_host(first_word(next.text)),
        Attr::Street if !next.is_text() => is_under,
        Attr::Street => is_under || scope.section.heading.is_some() && !next.opens_paragraph,
        Attr::Status => is_under || is_first_value && is_below_label && next.text.len() < 50,
        Attr::DnsKey => is_under || next.text.starts_with("- "),
        _ => is_first_value && (is_under || is_below_label && field.label.joint == Joint::End),
    }
}
