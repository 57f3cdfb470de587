//! Collects the entities, fields and notes that the WHOIS and RDAP readers find.
//!
//! Byte offsets are stored as `u32`. An offset always fits, because the parser rejects very large
//! input.

use super::fields::{END, EntityData, FieldData, Index, NoteData, NoteKind, PartData};
use super::roles::Roles;
use crate::record::Availability;
use crate::tables::attr::Attr;
use std::ops::Range;
use std::rc::Rc;

pub(super) type EntityId = usize;

#[derive(Default)]
pub(super) struct Writer {
    fields: Vec<FieldData>,
    entities: Vec<EntityData>,
    notes: Vec<NoteData>,
    parts: Vec<PartData>,
    /// The first entity of the current part: the domain, network or AS.
    subject: EntityId,
    /// The position in `notes` of the current part's first note.
    first_note: usize,
    lookup: usize,
    /// Low-priority fields, such as a phone number whose label matched only approximately.
    ///
    /// A low-priority field is used only if the response has no normal field to use instead. For
    /// example, a low-priority phone number is added only to a contact that has no phone number.
    fallbacks: Vec<(EntityId, Attr, Range<usize>)>,
    pub(super) verdict: Option<Availability>,
    pub(super) is_web_page: bool,
    pub(super) warnings: Vec<String>,
}

impl Writer {
    /// Creates a writer, and reserves enough memory for a typical input of the given length in
    /// bytes.
    pub(super) fn with_capacity_for(bytes: usize) -> Self {
        Self {
            fields: Vec::with_capacity((bytes / 32).min(60)),
            entities: Vec::with_capacity(8),
            notes: Vec::with_capacity(8),
            ..Self::default()
        }
    }

    /// Finishes the current part, if there is one, and starts a new part.
    pub(super) fn begin_part(&mut self) {
        self.end_part();
        self.restart_part();
    }

    fn end_part(&mut self) {
        let mut fallbacks = std::mem::take(&mut self.fallbacks);
        fallbacks.retain(|(entity, attr, _)| !self.has(*entity, *attr));
        for (entity, attr, span) in fallbacks {
            self.push(entity, attr, span);
        }
        if self.subject < self.entities.len() {
            self.parts.push(PartData {
                entities: self.subject..self.entities.len(),
                notes: self.first_note..self.notes.len(),
                lookup: self.lookup,
            });
        }
    }

    /// Discards the entities of the current part, and starts the part again.
    pub(super) fn restart_part(&mut self) {
        self.fallbacks.clear();
        self.first_note = self.notes.len();
        self.subject = self.entity(Roles::NONE);
    }

    /// Records that the output of another lookup starts here. A user may run a WHOIS client several
    /// times, and save all the output in one file.
    pub(super) fn begin_lookup(&mut self) {
        self.lookup += 1;
    }

    pub(super) fn subject(&self) -> EntityId {
        self.subject
    }

    pub(super) fn is_first_part(&self) -> bool {
        self.parts.is_empty()
    }

    /// Returns true if the current response already has data other than the domain's name and ID,
    /// such as an expiry date or a contact.
    pub(super) fn has_fields_besides_name(&self) -> bool {
        let names = Attr::Domain.bit() | Attr::DomainId.bit();
        self.entities[self.subject].attrs & !names != 0 || self.entities.len() > self.subject + 1
    }

    /// Adds an empty entity to the current part.
    pub(super) fn entity(&mut self, roles: Roles) -> EntityId {
        self.entities.push(EntityData { roles, first: END, last: END, attrs: 0 });
        self.entities.len() - 1
    }

    pub(super) fn has(&self, entity: EntityId, attr: Attr) -> bool {
        self.entities[entity].has(attr)
    }

    /// Returns true if all fields of the entity are of kind `attr`, or if the entity has no fields.
    pub(super) fn has_only(&self, entity: EntityId, attr: Attr) -> bool {
        self.entities[entity].attrs & !attr.bit() == 0
    }

    #[inline]
    pub(super) fn push(&mut self, entity: EntityId, attr: Attr, span: Range<usize>) {
        let (id, entity) = (self.fields.len() as u32, &mut self.entities[entity]);
        match self.fields.get_mut(entity.last as usize) {
            Some(last) => last.next = id,
            None => entity.first = id,
        }
        entity.last = id;
        entity.attrs |= attr.bit();
        self.fields.push(FieldData { attr, span: span.start as u32..span.end as u32, next: END });
    }

    /// Adds a low-priority field to an entity. If the response also has a normal field of the same
    /// kind for that entity, the low-priority field is discarded.
    pub(super) fn push_fallback(&mut self, entity: EntityId, attr: Attr, span: Range<usize>) {
        self.fallbacks.push((entity, attr, span));
    }

    pub(super) fn note(&mut self, kind: NoteKind, span: Range<usize>) {
        self.notes.push(NoteData { kind, span: span.start as u32..span.end as u32 });
    }

    /// Extends the most recent note to the byte offset `end`.
    pub(super) fn extend_note(&mut self, end: usize) {
        if let Some(note) = self.notes.last_mut() {
            note.span.end = end as u32;
        }
    }

    pub(super) fn finish(mut self, text: Rc<String>) -> Index {
        self.end_part();
        let Self { fields, entities, notes, parts, verdict, is_web_page, warnings, .. } = self;
        let enclosing = Vec::new();
        Index { text, fields, entities, notes, parts, enclosing, verdict, is_web_page, warnings }
    }
}
