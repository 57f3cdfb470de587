//! Where the reader stands: its part, its block, and the value that may go on.

use super::lines::Line;
use super::meaning::Meaning;
use crate::index::fields::{Attr, Roles};
use crate::index::writer::{EntityId, Writer};
use crate::value::host::{first_word, is_host, is_name};
use crate::value::sentence;
use std::ops::Range;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Opener {
    /// `Registrant:` on a line of its own.
    Heading,
    /// `Registrant: value`. The block ends at the next field of the registration.
    Value,
    /// The first line of a paragraph, such as `person: value`.
    Object,
    /// The same for a set of name servers, whose technical contact is the domain's.
    ServerSet,
}

#[derive(Clone, Copy)]
pub(super) struct Block {
    pub(super) entity: EntityId,
    pub(super) opener: Opener,
    pub(super) indent: usize,
    pub(super) opens_paragraph: bool,
    /// Whether its first line is indented under the opener. `None` while it has none.
    pub(super) indented: Option<bool>,
    pub(super) has_labels: bool,
}

/// A label whose value goes on in the lines below it.
#[derive(Clone, Copy)]
pub(super) struct Continued {
    pub(super) entity: EntityId,
    pub(super) attr: Attr,
    pub(super) indent: usize,
    /// The label's own line had no value.
    pub(super) is_heading: bool,
    pub(super) is_empty: bool,
}

/// What holds within one part.
#[derive(Default)]
pub(super) struct State {
    pub(super) block: Option<Block>,
    pub(super) continued: Option<Continued>,
    /// The entity last written for each role, which later labels of that role add to.
    pub(super) latest: [Option<EntityId>; 8],
    pub(super) labels_since_subject: Option<usize>,
    /// The block under a heading such as `Name servers`.
    pub(super) server_list: Option<EntityId>,
    pub(super) is_network: bool,
    pub(super) subject_in_other_script: bool,
    pub(super) is_over: bool,
}

pub(super) struct Reader<'a> {
    pub(super) text: &'a str,
    pub(super) out: &'a mut Writer,
    pub(super) state: State,
    pub(super) in_note: bool,
    /// The meaning of the line above, if its label was in another script.
    pub(super) translated: Option<(Roles, Meaning)>,
}

impl<'a> Reader<'a> {
    pub(super) fn new(text: &'a str, out: &'a mut Writer) -> Self {
        Self { text, out, state: State::default(), in_note: false, translated: None }
    }

    #[inline]
    pub(super) fn span(&self, value: &str) -> Range<usize> {
        let start = value.as_ptr().addr() - self.text.as_ptr().addr();
        start..start + value.len()
    }

    #[inline]
    pub(super) fn push(&mut self, entity: EntityId, attr: Attr, value: &str) {
        self.out.push(entity, attr, self.span(value));
    }

    #[inline]
    pub(super) fn leave_finished_blocks(&mut self, line: Line<'_>) {
        if let Some(block) = self.state.block {
            let is_under = line.indent > block.indent;
            let goes_on = match block.indented {
                Some(true) => {
                    is_under && (!line.opens_paragraph || block.opener == Opener::Heading)
                }
                Some(false) => !line.opens_paragraph,
                None => !line.opens_paragraph || block.opener == Opener::Heading,
            };
            if !goes_on {
                self.state.block = None;
            }
        }
        if line.opens_paragraph {
            self.state.continued.take_if(|open| {
                !(open.is_empty && (open.attr == Attr::Nameserver || line.indent > open.indent))
            });
        }
    }

    pub(super) fn begin_part(&mut self) {
        if self.state.subject_in_other_script {
            self.out.restart_part()
        } else {
            self.out.begin_part()
        }
        self.state = State::default();
    }

    pub(super) fn leave_loose_block(&mut self) {
        self.state.block.take_if(|block| {
            block.opener == Opener::Value
                || block.opener == Opener::Heading && block.indented.is_none()
        });
    }

    #[inline]
    pub(super) fn write(&mut self, line: Line<'_>, entity: EntityId, attr: Attr, value: &str) {
        let is_empty = value.is_empty();
        if !is_empty {
            self.push(entity, attr, value);
        }
        self.state.continued =
            Some(Continued { entity, attr, indent: line.indent, is_heading: is_empty, is_empty });
    }

    pub(super) fn open(&mut self, line: Line<'_>, roles: Roles, opener: Opener) {
        let entity = self.new_entity(roles);
        self.state.block = Some(Block {
            entity,
            opener,
            indent: line.indent,
            opens_paragraph: line.opens_paragraph,
            indented: None,
            has_labels: false,
        });
    }

    pub(super) fn new_entity(&mut self, roles: Roles) -> EntityId {
        let entity = self.out.entity(roles);
        if roles != Roles::NONE {
            self.state.latest[roles.0.trailing_zeros() as usize] = Some(entity);
        }
        entity
    }

    /// Notes a labelled line in the current block.
    pub(super) fn enter_block(&mut self, line: Line<'_>) -> Option<EntityId> {
        let block = self.state.block.as_mut()?;
        block.indented.get_or_insert(line.indent > block.indent);
        block.has_labels = true;
        Some(block.entity)
    }

    pub(super) fn domain(&mut self, value: &str, other_script: bool) -> bool {
        let name = first_word(value);
        let rest = value[name.len()..].trim_ascii_start();
        if !is_name(name)
            || !(rest.is_empty() || is_host(name) && sentence::verdict(value).is_none())
        {
            return false;
        }
        // Variants of one name follow each other. A name further down begins another record.
        if self.state.labels_since_subject.is_some_and(|count| count > 1) {
            self.begin_part();
        }
        self.state.subject_in_other_script |= other_script;
        self.state.labels_since_subject = Some(0);
        self.state.block = None;
        self.push(self.out.root(), Attr::Domain, name);
        let state = rest.strip_prefix("is ").unwrap_or(rest).trim_matches(['(', ')']);
        if !state.is_empty() && sentence::bare_verdict(state).is_some() {
            self.push(self.out.root(), Attr::Status, state);
        }
        true
    }
}
