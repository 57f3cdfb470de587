//! The index as the WHOIS and RDAP readers write it.

use super::fields::{Attr, END, EntityData, Field, Index, Roles};
use crate::record::Availability;
use std::ops::Range;
use std::rc::Rc;

pub(super) type EntityId = usize;

#[derive(Default)]
pub(super) struct Writer {
    fields: Vec<Field>,
    entities: Vec<EntityData>,
    parts: Vec<Range<usize>>,
    /// The first entity of the part being written.
    root: EntityId,
    pub(super) verdict: Option<Availability>,
    pub(super) warnings: Vec<String>,
}

impl Writer {
    pub(super) fn for_text_of(bytes: usize) -> Self {
        Self {
            fields: Vec::with_capacity((bytes / 32).min(256)),
            entities: Vec::with_capacity(8),
            ..Self::default()
        }
    }

    pub(super) fn begin_part(&mut self) {
        self.end_part();
        self.entity(Roles::NONE);
    }

    fn end_part(&mut self) {
        if self.root < self.entities.len() {
            self.parts.push(self.root..self.entities.len());
        }
        self.root = self.entities.len();
    }

    /// Begins the part again, without what it holds so far.
    pub(super) fn restart_part(&mut self) {
        self.root = self.entities.len();
        self.entity(Roles::NONE);
    }

    pub(super) fn root(&self) -> EntityId {
        self.root
    }

    pub(super) fn entity(&mut self, roles: Roles) -> EntityId {
        self.entities.push(EntityData { roles, first: END, last: END, attrs: 0 });
        self.entities.len() - 1
    }

    pub(super) fn roles(&self, entity: EntityId) -> Roles {
        self.entities[entity].roles
    }

    pub(super) fn has(&self, entity: EntityId, attr: Attr) -> bool {
        self.entities[entity].has(attr)
    }

    /// Spans are kept in 32 bits, which the size limit allows.
    #[inline]
    pub(super) fn push(&mut self, entity: EntityId, attr: Attr, span: Range<usize>) {
        let (id, entity) = (self.fields.len() as u32, &mut self.entities[entity]);
        match self.fields.get_mut(entity.last as usize) {
            Some(last) => last.next = id,
            None => entity.first = id,
        }
        entity.last = id;
        entity.attrs |= 1 << attr as u32;
        self.fields.push(Field { attr, span: span.start as u32..span.end as u32, next: END });
    }

    /// The kind and the span of the field written last, so that a reader can amend it.
    #[inline]
    pub(super) fn last(&mut self) -> Option<(Attr, &mut Range<u32>)> {
        self.fields.last_mut().map(|field| (field.attr, &mut field.span))
    }

    pub(super) fn finish(mut self, text: Rc<String>) -> Index {
        self.end_part();
        let Self { fields, entities, parts, verdict, warnings, .. } = self;
        Index { text, fields, entities, parts, verdict, warnings }
    }
}
