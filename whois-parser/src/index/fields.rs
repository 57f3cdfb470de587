//! The index as the properties read it.

use crate::record::Availability;
use crate::tables::labels;
use std::ops::Range;
use std::rc::Rc;

/// What a field holds.
#[derive(Clone, Copy, PartialEq, Debug)]
pub(crate) enum Attr {
    Domain,
    DomainId,
    Status,
    Created,
    Updated,
    Expires,
    Nameserver,
    NameserverAddress,
    Dnssec,
    DnsKey,
    ReferralWhois,
    ReferralUrl,
    Range,
    AsNumber,
    Origin,
    NetworkName,
    Description,

    /// The value of a bare role, as in `Registrant: X`. It may be a name or a handle.
    Holder,
    /// A handle whose contact may stand elsewhere in the answer.
    Reference,
    Id,
    IanaId,
    Name,
    GivenName,
    FamilyName,
    Organization,
    Street,
    City,
    Zip,
    State,
    Country,
    Phone,
    Fax,
    Email,
    Url,
    /// A line with no label, in a contact's block.
    Line,
    /// The server says that it withheld something of this contact.
    Redacted,

    /// A paragraph that is no field: a comment, a message or legal text.
    Note,
    /// A paragraph that the server marks as its notice.
    Notice,
}

/// A set of roles.
#[derive(Clone, Copy, PartialEq)]
pub(crate) struct Roles(pub(super) u8);

impl Roles {
    pub(crate) const NONE: Self = Self(0);
    pub(crate) const REGISTRANT: Self = Self::of(labels::REGISTRANT);
    pub(crate) const ADMIN: Self = Self::of(labels::ADMIN);
    pub(crate) const TECH: Self = Self::of(labels::TECH);
    pub(crate) const BILLING: Self = Self::of(labels::BILLING);
    pub(crate) const REGISTRAR: Self = Self::of(labels::REGISTRAR);
    pub(crate) const ABUSE: Self = Self::of(labels::ABUSE);
    /// Someone or something that the record has no place for, such as a reseller.
    pub(crate) const BYSTANDER: Self = Self::of(labels::BYSTANDER);

    pub(super) const fn of(notions: labels::Notions) -> Self {
        Self((notions & labels::ROLES) as u8)
    }

    pub(crate) fn has(self, role: Self) -> bool {
        self.0 & role.0 != 0
    }
}

/// Marks the end of an entity's list of fields.
pub(super) const END: u32 = u32::MAX;

pub(super) struct Field {
    pub(super) attr: Attr,
    pub(super) span: Range<u32>,
    /// The next field of the same entity.
    pub(super) next: u32,
}

pub(super) struct EntityData {
    pub(super) roles: Roles,
    pub(super) first: u32,
    pub(super) last: u32,
    /// One bit for each [`Attr`] that it has.
    pub(super) attrs: u64,
}

impl EntityData {
    pub(super) fn has(&self, attr: Attr) -> bool {
        self.attrs & (1 << attr as u32) != 0
    }
}

pub(crate) struct Index {
    pub(super) text: Rc<String>,
    pub(super) fields: Vec<Field>,
    pub(super) entities: Vec<EntityData>,
    /// Each is a run of entities, of which the first is the registration itself.
    pub(super) parts: Vec<Range<usize>>,
    /// What the first server said by a code rather than in words.
    pub(crate) verdict: Option<Availability>,
    pub(crate) warnings: Vec<String>,
}

impl Index {
    pub(crate) fn parts(&self) -> impl Iterator<Item = Part<'_>> {
        self.parts.iter().enumerate().map(|(place, run)| Part {
            index: self,
            entities: &self.entities[run.clone()],
            is_first: place == 0,
        })
    }

    /// The registration's own values of one kind, the registry's first.
    pub(crate) fn values(&self, attr: Attr) -> impl Iterator<Item = &str> {
        self.parts().flat_map(move |part| part.root().values(attr))
    }
}

/// What one server said.
#[derive(Clone, Copy)]
pub(crate) struct Part<'a> {
    pub(crate) index: &'a Index,
    entities: &'a [EntityData],
    pub(crate) is_first: bool,
}

impl<'a> Part<'a> {
    /// The registration itself.
    pub(crate) fn root(self) -> Entity<'a> {
        Entity { index: self.index, data: &self.entities[0] }
    }

    /// The root, then all the others.
    pub(crate) fn entities(self) -> impl Iterator<Item = Entity<'a>> {
        self.entities.iter().map(move |data| Entity { index: self.index, data })
    }

    pub(crate) fn with_role(self, role: Roles) -> impl Iterator<Item = Entity<'a>> {
        self.entities().filter(move |entity| entity.roles().has(role) && entity.data.attrs != 0)
    }
}

#[derive(Clone, Copy)]
pub(crate) struct Entity<'a> {
    index: &'a Index,
    data: &'a EntityData,
}

impl<'a> Entity<'a> {
    pub(crate) fn roles(self) -> Roles {
        self.data.roles
    }

    pub(crate) fn has(self, attr: Attr) -> bool {
        self.data.has(attr)
    }

    fn list(self, first: u32) -> impl Iterator<Item = &'a Field> {
        let fields = &self.index.fields;
        std::iter::successors(fields.get(first as usize), |field| fields.get(field.next as usize))
    }

    fn text(self, field: &Field) -> &'a str {
        &self.index.text[field.span.start as usize..field.span.end as usize]
    }

    pub(crate) fn fields(self) -> impl Iterator<Item = (Attr, &'a str)> {
        self.list(self.data.first).map(move |field| (field.attr, self.text(field)))
    }

    pub(crate) fn values(self, attr: Attr) -> impl Iterator<Item = &'a str> {
        let fields = self.list(if self.has(attr) { self.data.first } else { END });
        fields.filter(move |field| field.attr == attr).map(move |field| self.text(field))
    }

    pub(crate) fn value(self, attr: Attr) -> Option<&'a str> {
        self.values(attr).next()
    }
}
