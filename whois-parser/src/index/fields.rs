//! The data structures of the index, and the methods that read them.

use super::roles::Roles;
use crate::record::Availability;
use crate::tables::attr::Attr;
use std::ops::Range;
use std::rc::Rc;

/// A set of field kinds ([`Attr`]), stored as a bit mask.
#[derive(Clone, Copy, Default)]
pub(super) struct AttrSet(u64);

impl AttrSet {
    pub(super) fn of(attr: Attr) -> Self {
        Self(attr.bit())
    }

    pub(super) fn has(self, attr: Attr) -> bool {
        self.0 & attr.bit() != 0
    }

    pub(super) fn with(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }
}

/// The position that means "no field", like a null pointer. It marks the end of an entity's linked
/// list of fields (see [`FieldData::next`]).
pub(super) const END: u32 = u32::MAX;

/// One stored field. The fields of each entity form a linked list within `Index::fields`.
pub(super) struct FieldData {
    pub(super) attr: Attr,
    pub(super) span: Range<u32>,
    /// The position in `Index::fields` of the same entity's next field, or [`END`].
    pub(super) next: u32,
}

pub(super) struct EntityData {
    pub(super) roles: Roles,
    /// The position in `Index::fields` of the entity's first field, or [`END`].
    pub(super) first: u32,
    pub(super) last: u32,
    /// A bit mask of the field kinds ([`Attr`]) that the entity has.
    pub(super) attrs: u64,
}

impl EntityData {
    pub(super) fn has(&self, attr: Attr) -> bool {
        self.attrs & attr.bit() != 0
    }
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum NoteKind {
    /// Text that is not a field, such as a comment, an error message or legal text.
    Plain,
    /// The description of an entry in an RDAP `notices` array.
    Notice,
    /// The title of an RDAP notice, or any text in the `remarks` of an RDAP error.
    Title,
}

pub(super) struct NoteData {
    pub(super) kind: NoteKind,
    pub(super) span: Range<u32>,
}

/// A paragraph of a response that is not a field, such as the server's terms of use.
#[derive(Clone, Copy)]
pub(crate) struct Note<'a> {
    pub(crate) kind: NoteKind,
    pub(crate) text: &'a str,
}

/// The stored form of an [`IndexPart`].
#[derive(Clone)]
pub(super) struct PartData {
    /// The positions in `Index::entities` that belong to this part.
    ///
    /// The first of these entities is the domain, network or autonomous system that the response
    /// describes. The other entities are its contacts.
    pub(super) entities: Range<usize>,
    pub(super) notes: Range<usize>,
    /// The number of the lookup that produced this response, counted from 1.
    ///
    /// A user may run the Sysinternals `whois` client several times, and save all the output in one
    /// file. Each run of that client is one lookup.
    ///
    /// For any other input, the number is 0.
    pub(super) lookup: usize,
}

/// The fields and notes of all the responses to one lookup.
pub(crate) struct Index {
    pub(super) text: Rc<String>,
    pub(super) fields: Vec<FieldData>,
    pub(super) entities: Vec<EntityData>,
    /// All notes, including the notes of parts that were removed from `parts`.
    pub(super) notes: Vec<NoteData>,
    pub(super) parts: Vec<PartData>,
    /// The records of larger IP networks that contain the selected network, narrowest first.
    pub(super) enclosing: Vec<PartData>,
    /// The domain's availability, if the first response is RDAP. For example, HTTP status 404 means
    /// that the domain is available. The `availability` property can override this value, based on
    /// the message of an RDAP error.
    ///
    /// The value is `None` if the first response is WHOIS text, or if it describes a network and
    /// not a domain.
    pub(crate) verdict: Option<Availability>,
    /// True if the first response was an HTML page.
    pub(crate) is_web_page: bool,
    pub(crate) warnings: Vec<String>,
}

impl Index {
    pub(crate) fn parts(&self) -> impl Iterator<Item = IndexPart<'_>> {
        self.parts.iter().enumerate().map(|(position, part)| self.part(part, position == 0))
    }

    /// Returns the records of larger IP networks that contain the selected network, narrowest
    /// first.
    pub(crate) fn enclosing(&self) -> impl Iterator<Item = IndexPart<'_>> {
        self.enclosing.iter().map(|part| self.part(part, false))
    }

    #[inline]
    fn part(&self, part: &PartData, is_first: bool) -> IndexPart<'_> {
        IndexPart {
            index: self,
            entities: &self.entities[part.entities.clone()],
            notes: &self.notes[part.notes.clone()],
            is_first,
        }
    }

    /// Returns the values of one kind of field, such as `Attr::Created`, for the domain or network
    /// itself. The fields of contacts are not included.
    ///
    /// The values from the registry's response come first, followed by the values from the
    /// registrar's response.
    pub(crate) fn values(&self, attr: Attr) -> Values<'_> {
        Values { index: self, attr, field: END, parts: &self.parts }
    }

    /// Returns all notes, including the notes of parts that were dropped from the index.
    pub(crate) fn notes(&self) -> impl Iterator<Item = Note<'_>> {
        self.notes.iter().map(|note| self.note(note))
    }

    /// Returns the string that holds the text of all fields and notes.
    ///
    /// For WHOIS, the string is the whole response. For RDAP, the string holds only the values that
    /// were copied out of the JSON.
    pub(crate) fn text(&self) -> &str {
        &self.text
    }

    /// Returns all of the index's text that comes before `piece`.
    ///
    /// The `piece` argument must be a slice of [`Self::text`], such as a field's value. Do not pass
    /// a copy, because this method finds the slice's position from its memory address.
    pub(crate) fn text_above(&self, piece: &str) -> &str {
        &self.text[..piece.as_ptr().addr() - self.text.as_ptr().addr()]
    }

    pub(crate) fn has_fields(&self) -> bool {
        !self.fields.is_empty()
    }

    fn note(&self, note: &NoteData) -> Note<'_> {
        Note { kind: note.kind, text: self.slice(&note.span) }
    }

    fn slice(&self, span: &Range<u32>) -> &str {
        &self.text[span.start as usize..span.end as usize]
    }
}

/// What one server said about one domain, IP network or AS.
#[derive(Clone, Copy)]
pub(crate) struct IndexPart<'a> {
    pub(crate) index: &'a Index,
    entities: &'a [EntityData],
    notes: &'a [NoteData],
    pub(crate) is_first: bool,
}

impl<'a> IndexPart<'a> {
    /// Returns the entity for the domain, IP network or AS that this part describes.
    pub(crate) fn subject(self) -> Entity<'a> {
        Entity { index: self.index, data: &self.entities[0] }
    }

    /// Returns true if this response is small enough for a fast linear search of its contacts.
    ///
    /// The time of the search depends on the number of entities and on the number of fields, so
    /// both must be small:
    ///
    /// - This response has at most `max_entities` entities.
    /// - The whole index has at most `max_entities * max_entities` fields.
    pub(super) fn is_small(self, max_entities: usize) -> bool {
        self.entities.len() <= max_entities
            && self.index.fields.len() <= max_entities * max_entities
    }

    /// Returns true if this response describes a range of IP addresses or an AS number.
    pub(crate) fn is_network(self) -> bool {
        self.subject().has(Attr::Range) || self.subject().has(Attr::AsNumber)
    }

    /// Returns all entities: first the domain, network or AS, and then the contacts.
    pub(crate) fn entities(self) -> impl Iterator<Item = Entity<'a>> {
        self.entities.iter().map(move |data| Entity { index: self.index, data })
    }

    pub(super) fn entity(self, position: usize) -> Option<Entity<'a>> {
        Some(Entity { index: self.index, data: self.entities.get(position)? })
    }

    pub(crate) fn with_role(self, role: Roles) -> impl Iterator<Item = Entity<'a>> {
        self.entities().filter(move |entity| entity.has_data_in_role(role))
    }

    pub(crate) fn notes(self) -> impl Iterator<Item = Note<'a>> {
        self.notes.iter().map(move |note| self.index.note(note))
    }
}

/// A group of fields that describe one domain, network, AS or contact.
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

    /// Returns true if the entity has the role and at least one field.
    pub(super) fn has_data_in_role(self, role: Roles) -> bool {
        self.roles().has(role) && self.data.attrs != 0
    }

    /// Returns a key that identifies this entity within the index. Callers compare keys to detect
    /// that they have found the same contact twice.
    ///
    /// The key is the position of the entity's first field. All entities without fields therefore
    /// have the same key, [`END`].
    pub(crate) fn key(self) -> u32 {
        self.data.first
    }

    /// Returns true if both entities have the same fields with the same values, in the same order.
    pub(crate) fn has_same_fields_as(self, other: Self) -> bool {
        self.data.attrs == other.data.attrs
            && (self.key() == other.key() || self.fields().eq(other.fields()))
    }

    fn linked_fields(self, first: u32) -> impl Iterator<Item = &'a FieldData> {
        let fields = &self.index.fields;
        std::iter::successors(fields.get(first as usize), |field| fields.get(field.next as usize))
    }

    pub(crate) fn fields(self) -> impl Iterator<Item = (Attr, &'a str)> {
        self.linked_fields(self.data.first)
            .map(move |field| (field.attr, self.index.slice(&field.span)))
    }

    #[inline]
    pub(crate) fn values(self, attr: Attr) -> Values<'a> {
        let field = if self.has(attr) { self.data.first } else { END };
        Values { index: self.index, attr, field, parts: &[] }
    }

    pub(crate) fn value(self, attr: Attr) -> Option<&'a str> {
        self.values(attr).next()
    }
}

/// An iterator over the field values of one kind, such as all name servers.
///
/// An iterator from [`Index::values`] returns the values of the domain or network itself, from
/// every server's response. It skips the values of contacts.
///
/// `Values` is a struct and not a chain of iterator adapters, to keep the machine code small. The
/// compiler would copy a chain of adapters into every caller, but all callers share one
/// `Values::next`.
///
/// Smaller machine code makes the parser faster. Most of the parser's code runs only once per
/// record, so the code is often not in the CPU's cache and must be loaded from memory.
pub(crate) struct Values<'a> {
    index: &'a Index,
    attr: Attr,
    field: u32,
    parts: &'a [PartData],
}

impl<'a> Iterator for Values<'a> {
    type Item = &'a str;

    #[inline(never)]
    fn next(&mut self) -> Option<&'a str> {
        loop {
            while let Some(field) = self.index.fields.get(self.field as usize) {
                self.field = field.next;
                if field.attr == self.attr {
                    return Some(self.index.slice(&field.span));
                }
            }
            let subject = &self.index.entities[self.parts.split_off_first()?.entities.start];
            if subject.has(self.attr) {
                self.field = subject.first;
            }
        }
    }
}
