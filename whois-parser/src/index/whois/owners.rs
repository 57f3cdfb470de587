//! Decides what a section of WHOIS text describes, such as the domain, a contact or a list of name
//! servers. The result is called the section's *owner*.
//!
//! The decision depends mainly on the section's own heading and fields. It also depends on whether
//! an earlier section has identified the domain or network, with a line such as
//! `Domain Name: example.com`.

use super::label_kind::{LabelKind, ObjectKind};
use super::line::{Line, Shape};
use super::sections::Section;
use crate::index::roles::Roles;
use crate::tables::attr::Attr;
use crate::tables::labels::{
    CONTACT, DATE, DOMAIN, INFO, REGISTRATION, ROLES, UNRELATED, WHOIS, WORDS,
};

/// What a section describes.
#[derive(Clone, Copy, PartialEq, Debug)]
pub(super) enum Owner {
    /// The section describes the queried domain, network or autonomous system itself.
    ///
    /// If a response lists several networks, each network's section is a `Subject`.
    Subject,
    /// A contact with a known role, or the registrar.
    Party(Roles),
    /// A section that has a contact's heading, but whose dates belong to the domain. For example,
    /// `Created:` in this section is the creation date of the domain.
    ///
    /// The parser chooses this variant in either of these cases:
    ///
    /// - The contact is plain text, without labels such as `Name:` or `Address:`.
    /// - The section has an expiry date, which only a domain can have.
    FreeFormParty(Roles),
    /// A contact's record with an ID, such as `AB123-EX`, but without a role. Another section
    /// supplies the role. For example, `admin-c: AB123-EX` in the domain's section makes this
    /// contact the administrative contact.
    ContactObject,
    /// Another kind of database record, such as a `route:` object.
    Object(ObjectKind),
    NameServers,
    /// The domain's DNSSEC keys.
    Keys,
    /// The section describes the WHOIS server itself. For example, a date in this section is not
    /// one of the domain's dates.
    Server,
    /// No rule recognized the section.
    Unknown,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum SubjectKind {
    Domain,
    Network,
}

/// Returns what `section` describes, such as the domain or a contact.
///
/// The `subject` argument says whether the response is about a domain or a network. It is `None`
/// until the parser has read a section with a line such as `Domain Name: example.com`.
pub(super) fn of(section: &Section<'_, '_>, subject: Option<SubjectKind>) -> Owner {
    let contents = SectionContents::of(section.body);
    match section.heading {
        Some(heading) => owner_of_block(heading, contents, subject),
        None => owner_of_paragraph(section.body, contents, subject),
    }
}

/// Which kinds of field a section contains.
#[derive(Clone, Copy, Default)]
struct SectionContents {
    subject: bool,
    expiry: bool,
    subject_field: bool,
    shared_field: bool,
    registrar: bool,
    contact_field: bool,
    address: bool,
    handle: bool,
    /// True if the section has a `source:` line. Some registries, such as RIPE, end each database
    /// record with that line.
    source: bool,
}

impl SectionContents {
    fn of(lines: &[Line<'_>]) -> Self {
        let mut has = Self::default();
        for line in lines.iter().filter(|line| line.shape == Shape::Field) {
            match line.kind() {
                LabelKind::Subject(_) => return Self { subject: true, ..has },
                LabelKind::SubjectField(Attr::Expires | Attr::RegistrarExpires) => {
                    has.expiry = true
                }
                LabelKind::SubjectField(_) => has.subject_field = true,
                LabelKind::ContactField(attr) if line.roles() == Roles::NONE => {
                    has.contact_field = true;
                    has.address |= matches!(attr, Attr::Street | Attr::City);
                    has.handle |= attr == Attr::Id;
                }
                LabelKind::SharedField(_) => has.shared_field = true,
                LabelKind::Role if line.roles() == Roles::REGISTRAR => has.registrar = true,
                LabelKind::Contact => has.handle = true,
                LabelKind::RpslSource => has.source = true,
                _ => {}
            }
        }
        has
    }
}

/// Returns what a section describes, for a section that has a heading.
fn owner_of_block(heading: &Line<'_>, has: SectionContents, subject: Option<SubjectKind>) -> Owner {
    let party = |roles: Roles| {
        // Only a domain can expire. If the block has an expiry date, all its dates are the
        // domain's.
        if has.contact_field && !has.expiry {
            Owner::Party(roles)
        } else {
            Owner::FreeFormParty(roles)
        }
    };
    match heading.kind() {
        _ if has.subject => Owner::Subject,
        LabelKind::Role | LabelKind::Reference => party(heading.roles()),
        LabelKind::ContactField(Attr::Organization) => party(Roles::REGISTRANT),
        LabelKind::Contact => party(Roles::PRESUMED_REGISTRANT),
        LabelKind::SubjectHeading => Owner::Subject,
        LabelKind::SubjectField(Attr::Nameserver) => Owner::NameServers,
        LabelKind::SubjectField(Attr::DnsKey) | LabelKind::SharedField(Attr::Dnssec) => Owner::Keys,
        // If domain data follows an empty `WHOIS Server:` line, that line is not a real heading.
        LabelKind::SubjectField(Attr::ReferralWhois) if has.expiry || has.registrar => {
            Owner::Subject
        }
        LabelKind::SubjectField(Attr::ReferralWhois) => Owner::Server,
        _ if has.handle => Owner::ContactObject,
        // No line has identified the domain or network yet, so this unknown heading is just the
        // title of the response.
        _ if subject.is_none() && !has.contact_field => Owner::Subject,
        _ if !has.contact_field && is_subject_heading(heading, has) => Owner::Subject,
        _ => Owner::Unknown,
    }
}

/// Returns true if the fields below an unrecognized heading describe the domain or network itself.
/// An example is the heading `Important Dates`.
fn is_subject_heading(heading: &Line<'_>, has: SectionContents) -> bool {
    let words = WORDS.find(heading.text).fold(0, |all, word| all | word.meaning);
    if words & (UNRELATED | ROLES | CONTACT | WHOIS) != 0 {
        return false;
    }
    let has_lifecycle_fields = has.expiry && (has.shared_field || words & INFO != 0);
    has.subject_field
        || has.registrar
        || has_lifecycle_fields
        || words & (DATE | DOMAIN | REGISTRATION) != 0
}

/// Returns what a section describes, for a section that has no heading.
fn owner_of_paragraph(
    lines: &[Line<'_>],
    has: SectionContents,
    subject: Option<SubjectKind>,
) -> Owner {
    let Some(first) = lines.iter().find(|line| line.shape == Shape::Field) else {
        return Owner::Subject;
    };
    match first.kind() {
        _ if has.subject => Owner::Subject,
        // After a domain has been identified, `Server Name:` is one of that domain's name servers.
        LabelKind::Object(ObjectKind::Host) if subject.is_some() => Owner::Subject,
        LabelKind::Object(class) => Owner::Object(class),
        _ if has.expiry => Owner::Subject,
        LabelKind::SubjectField(Attr::DnsKey) => Owner::Keys,
        LabelKind::Role | LabelKind::ContactField(_) if first.roles() != Roles::NONE => {
            owner_of_named_party(first.roles(), has)
        }
        LabelKind::ContactField(_) | LabelKind::Contact => {
            owner_of_unnamed_party(first, has, subject)
        }
        LabelKind::Unknown if has.handle && has.contact_field => Owner::ContactObject,
        LabelKind::Unknown if has.source || has.contact_field && !has.subject_field => {
            Owner::Unknown
        }
        _ => Owner::Subject,
    }
}

/// Decides whether a paragraph describes a contact or the domain. Call this only if the paragraph's
/// first label names a role, as `Registrar:` and `Admin Name:` do.
///
/// The first rule that matches decides:
///
/// 1. A paragraph with a domain field, such as `Name Server:`, describes the domain.
/// 2. A paragraph with a street, a city or a contact ID describes the contact.
/// 3. A paragraph that starts with a registrar or a reseller describes the domain.
/// 4. A paragraph with another contact field, such as `Phone:`, describes the contact.
/// 5. Any other paragraph describes the domain.
///
/// Rules 2 and 4 count only labels without a role, so they ignore `Admin Phone:`.
fn owner_of_named_party(roles: Roles, has: SectionContents) -> Owner {
    let is_contact = has.address || has.handle || has.contact_field && !roles.has(Roles::SELLERS);
    if is_contact && !has.subject_field { Owner::Party(roles) } else { Owner::Subject }
}

/// Decides what a paragraph describes if it starts with a contact field that does not state the
/// contact's role. For example, the first label is `Name:` instead of `Admin Name:`.
fn owner_of_unnamed_party(
    first: &Line<'_>,
    has: SectionContents,
    subject: Option<SubjectKind>,
) -> Owner {
    let is_organization = first.kind() == LabelKind::ContactField(Attr::Organization);
    match subject {
        None if !has.handle => Owner::Subject,
        // The registry ARIN describes the registrant in a paragraph that starts with `OrgName:`. A
        // contact with an ID normally gets its role from a line that refers to the ID. ARIN's
        // response for an AS number has no such line, so assign the role here.
        Some(SubjectKind::Network) if is_organization && has.handle && !has.source => {
            Owner::Party(Roles::REGISTRANT)
        }
        _ if has.handle || has.source => Owner::ContactObject,
        _ if first.kind() == LabelKind::ContactField(Attr::Description) => Owner::Subject,
        _ => Owner::Party(Roles::PRESUMED_REGISTRANT),
    }
}
