//! Reads RWhois responses (RFC 2167, section 3.4). RWhois is a variant of WHOIS that some network
//! operators use.
//!
//! A response is a list of objects, and each line has the form `class:Attribute[;type]:value`:
//!
//! ```text
//! network:IP-Network:192.0.2.0/24
//! network:Org-Name:Example Ltd
//! network:Tech-Contact;I:DESK-1.192.0.2.0/24
//! ```
//!
//! The first word of each line is its *class*, such as `network`. The class says what the line
//! describes. So the parser does not need headings or indentation to understand RWhois.
//!
//! The second part of each line is its *attribute*. Attribute names vary between servers: one
//! server prints `Org-Name`, and another prints `Organization`. So the parser has no fixed list of
//! attribute names. It splits each name into known words, as it does for an ordinary WHOIS label.

use super::boundaries::{Boundaries, identifies_subject};
use super::builder::Builder;
use super::fuzzy::MatchKind;
use super::label_kind::LabelKind;
use super::line::{Line, Shape};
use super::rwhois_line::{RwhoisClass, attribute, is_marked_as_id};
use crate::index::roles::Roles;
use crate::index::writer::EntityId;
use crate::tables::attr::Attr;
use crate::value::host::is_host;
use crate::value::name::{has_handle_affix, is_handle};
use crate::value::numbers::Numbers;
use crate::value::placeholder::is_data;
use crate::value::text::has_digit;
use crate::value::{email, phone};
use foldhash::HashMap;

/// The lines of one RWhois object, such as a network or a contact. The first line always has a
/// class prefix such as `network:`.
#[derive(Clone, Copy)]
struct RwhoisObject<'s, 'a>(&'s [Line<'a>]);

impl<'s, 'a> RwhoisObject<'s, 'a> {
    fn class(self) -> Option<RwhoisClass> {
        self.0[0].label.class
    }

    fn value(self, kind: LabelKind) -> Option<&'a str> {
        self.0.iter().find(|line| line.kind() == kind).map(Line::value)
    }

    fn id(self) -> Option<&'a str> {
        self.0.iter().find(|line| is_object_id(line)).map(Line::value)
    }

    fn subject(self) -> Option<&'s Line<'a>> {
        self.0.iter().find(|line| identifies_subject(line))
    }

    /// Returns the line that most likely holds the name of the registrant's organization.
    ///
    /// If several lines name an organization, this function prefers them in this order:
    ///
    /// 1. `Customer Organization`, because the customer is the registrant.
    /// 2. `Org-Name`.
    /// 3. `Organization;I`. Its value is often only an ID, or the name of the customer's Internet
    ///    provider.
    fn organization(self) -> Option<&'s Line<'a>> {
        let candidates = self.0.iter().filter(|line| {
            line.kind() == LabelKind::ContactField(Attr::Organization)
                && matches!(line.roles(), Roles::NONE | Roles::REGISTRANT)
                && is_data(line.value())
        });
        candidates.min_by_key(|line| (line.roles() == Roles::NONE, is_marked_as_id(line)))
    }

    /// Returns true if this object has attributes such as `Customer Organization` and
    /// `Customer City`. They describe the customer who uses the network.
    ///
    /// If an object has both `Customer City` and `City`, the plain `City` is the city of the
    /// customer's Internet provider. The customer is the registrant, so the parser must not add the
    /// provider's city to the registrant's address.
    fn describes_customer(self) -> bool {
        let has = |attrs: &[Attr]| {
            self.0.iter().any(|line| {
                line.roles() == Roles::REGISTRANT
                    && matches!(line.kind(), LabelKind::ContactField(attr) if attrs.contains(&attr))
            })
        };
        has(&[Attr::Organization, Attr::Name]) && has(&[Attr::Street, Attr::City, Attr::Zip])
    }

    fn is_party(self) -> bool {
        matches!(self.class(), Some(RwhoisClass::Contact | RwhoisClass::Organization))
    }

    /// Returns true if this object is a contact or an organization, and has an ID. Other objects
    /// can use the ID to refer to this object.
    fn is_shared(self) -> bool {
        self.is_party() && self.id().is_some()
    }
}

/// Splits `lines` into RWhois objects, such as one network or one contact. A blank line normally
/// ends an object.
///
/// Some servers print no blank line between objects. So a new object also starts in these cases:
///
/// - The class changes, for example from `network:` to `contact:`.
/// - The label of the object's first line appears again.
fn objects<'s, 'a>(mut lines: &'s [Line<'a>]) -> impl Iterator<Item = RwhoisObject<'s, 'a>> {
    std::iter::from_fn(move || {
        let (first, below) = lines.split_first()?;
        let begins_object = |line: &Line<'_>| {
            line.shape == Shape::Rwhois
                && (line.starts_paragraph
                    || line.label.class != first.label.class
                    || line.written_label() == first.written_label())
        };
        let length = 1 + below.iter().position(begins_object).unwrap_or(below.len());
        lines.split_off(..length).map(RwhoisObject)
    })
}

/// Returns true if `line` holds the ID of the object that contains the line.
fn is_object_id(line: &Line<'_>) -> bool {
    line.kind() == LabelKind::ContactField(Attr::Id)
        && ["ID", "Handle"].iter().any(|name| name.eq_ignore_ascii_case(attribute(line)))
}

/// The kind of object that an ID refers to.
#[derive(Clone, Copy)]
enum IdTarget<'a> {
    /// A contact or an organization.
    Party,
    /// A name server, with its host name.
    Host(&'a str),
}

/// Writes the objects of one RWhois response to the index. If the response has several networks or
/// domains, this function starts a separate `IndexPart` for each one.
pub(super) fn read<'a>(
    lines: &[Line<'a>],
    boundaries: &mut Boundaries<'a>,
    builder: &mut Builder<'a, '_>,
) {
    let objects: Vec<_> = objects(lines).collect();
    let targets = objects.iter().filter_map(|object| target(*object)).collect();
    let mut reader =
        RwhoisReader { builder, targets, parties: [None; Roles::COUNT], has_registrant: false };
    // A response can list several networks, and each network gets its own `IndexPart`. The parser
    // later keeps only the main network's part. A reference such as `Tech-Contact;I:DESK-1` can
    // find a contact only in the same part. So write every contact that has an ID to the main
    // network's part, wherever the contact appears in the response.
    let main = main_subject(&objects);
    for (position, object) in objects.iter().enumerate() {
        if let Some(subject) = object.subject() {
            if let Some(boundary) = boundaries.boundary_before_subject(subject, reader.builder.out)
            {
                reader.builder.apply_boundary(boundary);
            }
            (reader.parties, reader.has_registrant) = ([None; Roles::COUNT], false);
        }
        if !object.is_shared() {
            reader.object(*object);
        }
        if position == main {
            objects
                .iter()
                .filter(|other| other.is_shared())
                .for_each(|other| reader.object(*other));
        }
    }
}

/// Returns the lower-case ID and the kind of an object that other objects can refer to. For
/// example, returns `("desk-1", IdTarget::Party)` for a contact with the ID `DESK-1`.
///
/// Returns `None` unless the object is a contact, an organization or a name server.
fn target<'a>(object: RwhoisObject<'_, 'a>) -> Option<(String, IdTarget<'a>)> {
    let target = match object.class()? {
        RwhoisClass::Contact | RwhoisClass::Organization => IdTarget::Party,
        RwhoisClass::Host => IdTarget::Host(
            object.value(LabelKind::SubjectField(Attr::Nameserver)).filter(|name| is_host(name))?,
        ),
        _ => return None,
    };
    Some((object.id()?.to_ascii_lowercase(), target))
}

/// Returns the position in `objects` of the main domain or network. If a response lists several
/// domains or networks, the parser later discards all except the main one.
///
/// The main object is normally the first domain or network. But if one network contains another,
/// the smaller network is the main object. For example, this function prefers `192.0.2.0/24` to
/// `192.0.0.0/16`.
fn main_subject(objects: &[RwhoisObject<'_, '_>]) -> usize {
    let subjects = objects.iter().enumerate().filter_map(|(position, object)| {
        Some((position, Numbers::block_or_address(object.subject()?.value())))
    });
    let narrowest = subjects.reduce(|best, next| match best.1.zip(next.1) {
        Some((outer, inner)) if outer != inner && outer.encloses(inner) => next,
        _ => best,
    });
    narrowest.map_or(0, |(position, _)| position)
}

struct RwhoisReader<'a, 'f, 'w> {
    builder: &'f mut Builder<'a, 'w>,
    /// The contacts, organizations and hosts of the response, by lower-case ID.
    targets: HashMap<String, IdTarget<'a>>,
    /// The most recent contact of each role, for the current network or domain.
    parties: [Option<EntityId>; Roles::COUNT],
    has_registrant: bool,
}

impl<'a> RwhoisReader<'a, '_, '_> {
    /// Writes all attributes of one object to the index.
    fn object(&mut self, object: RwhoisObject<'_, 'a>) {
        let entity = object.is_party().then(|| self.create_party_entity(object));
        let (organization, describes_customer) =
            (object.organization(), object.describes_customer());
        let is_overridden = |line: &Line<'_>, attr: Attr| match attr {
            _ if line.roles() != Roles::NONE => false,
            Attr::Country | Attr::Description => false,
            _ if describes_customer => true,
            Attr::Organization => organization.is_some_and(|best| !std::ptr::eq(best, line)),
            _ => false,
        };
        for line in object.0 {
            match (line.kind(), entity) {
                _ if line.shape != Shape::Rwhois => self.builder.note(line),
                (LabelKind::Unknown, _) => self.read_unknown_attribute(line),
                (LabelKind::ContactField(attr), _)
                    if is_overridden(line, attr)
                        && (describes_customer || !self.refers_to_party(line)) => {}
                (LabelKind::Role | LabelKind::Reference, _) => self.role(line),
                (LabelKind::ContactField(attr), _) if line.roles() != Roles::NONE => {
                    let party = self.party(line.roles());
                    self.put(party, attr, line);
                }
                (_, Some(entity)) => self.read_party_attribute(entity, line),
                (_, None) => self.read_subject_attribute(line),
            }
        }
        // Add the network's country to the registrant's address. This is done last, and only if a
        // registrant exists, so that a country alone does not create a contact.
        let country = object.0.iter().find(|line| {
            line.kind() == LabelKind::ContactField(Attr::Country) && line.roles() == Roles::NONE
        });
        if let (None, Some(country), Some(registrant)) =
            (entity, country, self.parties[Roles::REGISTRANT.position()])
            && !describes_customer
        {
            self.put(registrant, Attr::Country, country);
        }
    }

    /// Stores a line that has an unknown attribute name. The index normally keeps the line as plain
    /// text (a note).
    ///
    /// If the line holds an email address for abuse reports, this function stores the address as a
    /// field of the network instead. An example is `network:POC-Email:abuse@example.net`.
    fn read_unknown_attribute(&mut self, line: &Line<'a>) {
        if attribute(line).to_ascii_lowercase().ends_with("mail") && is_for_abuse(line.value()) {
            self.push(self.builder.out.subject(), Attr::AbuseEmail, line.value());
        } else {
            self.builder.note(line);
        }
    }

    /// Creates the entity for a contact or organization object.
    ///
    /// An `organization` object becomes the registrant, unless there is a registrant already.
    ///
    /// Every other contact or organization starts without a role. It gets a role when another
    /// object refers to its ID. For example, `network:Tech-Contact;I:DESK-1` makes the contact
    /// `DESK-1` the technical contact.
    fn create_party_entity(&mut self, object: RwhoisObject<'_, 'a>) -> EntityId {
        let is_registrant =
            object.class() == Some(RwhoisClass::Organization) && !self.has_registrant;
        self.entity(if is_registrant { Roles::REGISTRANT } else { Roles::NONE })
    }

    fn read_party_attribute(&mut self, entity: EntityId, line: &Line<'a>) {
        match line.kind() {
            LabelKind::ContactField(Attr::Id) if !is_object_id(line) => {}
            LabelKind::ContactField(Attr::Organization) if self.is_organization_id(line) => {}
            LabelKind::ContactField(Attr::Name)
                if line.label.class == Some(RwhoisClass::Organization) =>
            {
                self.put(entity, Attr::Organization, line)
            }
            LabelKind::ContactField(Attr::Description) => {}
            LabelKind::ContactField(attr) | LabelKind::SharedField(attr) => {
                self.put(entity, attr, line)
            }
            _ => {}
        }
    }

    fn read_subject_attribute(&mut self, line: &Line<'a>) {
        let subject = self.builder.out.subject();
        match line.kind() {
            _ if line.label.class == Some(RwhoisClass::Host) || line.roles() != Roles::NONE => {}
            LabelKind::SubjectField(Attr::Nameserver) => match self.target(line) {
                Some(IdTarget::Host(name)) => self.push(subject, Attr::Nameserver, name),
                _ if is_marked_as_id(line) => {}
                _ => self.put(subject, Attr::Nameserver, line),
            },
            LabelKind::Subject(attr)
            | LabelKind::SubjectField(attr)
            | LabelKind::SharedField(attr)
            | LabelKind::ContactField(attr @ (Attr::Country | Attr::Description)) => {
                self.put(subject, attr, line)
            }
            LabelKind::ContactField(Attr::Organization | Attr::Id)
                if self.refers_to_party(line) =>
            {
                self.push_reference(Roles::REGISTRANT, line)
            }
            LabelKind::ContactField(Attr::Id)
                if line.label.class == Some(RwhoisClass::Domain) && is_object_id(line) =>
            {
                self.put(subject, Attr::DomainId, line)
            }
            LabelKind::ContactField(Attr::Id) => {}
            LabelKind::ContactField(Attr::Organization) if self.is_organization_id(line) => {}
            LabelKind::ContactField(attr) => {
                let registrant = self.party(Roles::REGISTRANT);
                self.put(registrant, attr, line);
            }
            _ => {}
        }
    }

    /// Reads an attribute that names a role, such as `Tech-Contact`.
    ///
    /// The value should be a contact's ID, but some servers print an email address, a name or a
    /// phone number instead. So this function examines the value to decide what it is.
    ///
    /// The suffix `;I` in `Tech-Contact;I` declares that the value is an ID. This function still
    /// examines the value, because servers also print other values there.
    fn role(&mut self, line: &Line<'a>) {
        if self.refers_to_party(line) {
            return self.push_reference(line.roles(), line);
        }
        let value = line.value();
        let mailbox = email::span(value);
        let attr = match &mailbox {
            Some(_) => Attr::Email,
            None if value.starts_with(['+', '(']) && phone::is_phone(value) => Attr::Phone,
            None if value.contains([' ', '\t']) => Attr::Holder,
            None if is_marked_as_id(line) || looks_like_id(value) => Attr::Reference,
            None => Attr::Holder,
        };
        // A repeated attribute starts another contact with the same role.
        self.parties[line.roles().position()].take_if(|party| self.builder.out.has(*party, attr));
        let party = self.party(line.roles());
        self.put(party, attr, line);
        // Keep the name in a value such as `Example Desk <desk@example.net>`.
        let name = value[..mailbox.map_or(0, |span| span.start)].trim_end_matches([' ', '<', '(']);
        if name.contains(' ') || name.ends_with(char::is_alphabetic) {
            self.push(party, Attr::Name, name);
        }
    }

    fn target(&self, line: &Line<'a>) -> Option<IdTarget<'a>> {
        self.targets.get(&line.value().to_ascii_lowercase()).copied()
    }

    fn refers_to_party(&self, line: &Line<'a>) -> bool {
        !is_object_id(line) && matches!(self.target(line), Some(IdTarget::Party))
    }

    /// Returns true if the value of `line` is an organization's ID, and not the organization's
    /// name.
    ///
    /// The attribute `Organization;I` should hold an ID, because the suffix `;I` means "ID". But
    /// many servers print a name in that attribute, so this function also checks the value.
    fn is_organization_id(&self, line: &Line<'a>) -> bool {
        self.refers_to_party(line) || is_marked_as_id(line) && looks_like_id(line.value())
    }

    fn push_reference(&mut self, roles: Roles, line: &Line<'a>) {
        let pointer = self.entity(roles);
        self.push(pointer, Attr::Reference, line.value());
    }

    /// Returns the most recent contact that has the given roles in the current network or domain.
    /// Creates the contact if it does not exist yet.
    fn party(&mut self, roles: Roles) -> EntityId {
        let party = self.parties[roles.position()].unwrap_or_else(|| self.entity(roles));
        *self.parties[roles.position()].insert(party)
    }

    fn entity(&mut self, roles: Roles) -> EntityId {
        self.has_registrant |= roles.has(Roles::REGISTRANT);
        self.builder.out.entity(roles)
    }

    fn put(&mut self, entity: EntityId, attr: Attr, line: &Line<'a>) {
        let value = line.value();
        if line.label.matched == MatchKind::Loose {
            self.builder.out.push_fallback(entity, attr, self.builder.span(value));
        } else {
            self.push(entity, attr, value);
        }
        // Many servers have no attribute for abuse reports. So an address such as
        // `abuse@example.net` can appear under another role, for example as the technical contact's
        // address.
        if attr == Attr::Email && is_for_abuse(value) {
            self.push(entity, Attr::AbuseEmail, value);
        }
    }

    fn push(&mut self, entity: EntityId, attr: Attr, value: &'a str) {
        self.builder.out.push(entity, attr, self.builder.span(value));
        self.builder.in_note = false;
    }
}

fn is_for_abuse(value: &str) -> bool {
    email::read(value).is_some_and(|mailbox| email::is_for_abuse(&mailbox))
}

/// Returns true if `value` looks like the ID of an RWhois object, and not like a person's or
/// company's name.
///
/// Examples of IDs are `AB123-EX` and `MAINT-7.192.0.2.0/24`. In the second example, the suffix
/// `192.0.2.0/24` is the network that the object belongs to.
fn looks_like_id(value: &str) -> bool {
    let dots = value.matches('.').count();
    let has_area = dots > 1 || has_digit(value) && value.contains(['.', '/']);
    has_area && !value.contains([' ', '\t']) || is_handle(value) || has_handle_affix(value)
}
