//! Writes a section's values into the index, each in its [place](super::places). What is not filed
//! becomes a note.

use super::continuation::{goes_on, may_go_on};
use super::label::Match;
use super::lines::Line;
use super::meaning::Meaning;
use super::owners::Owner;
use super::parties::Parties;
use super::parts::Boundary;
use super::places::{Place, Scope};
use super::sections::Section;
use super::shape::Shape;
use super::{ambiguity, listing};
use crate::index::fields::{Attr, NoteKind};
use crate::index::roles::Roles;
use crate::index::writer::{EntityId, Writer};
use crate::value::sentence;
use crate::value::text::has_digit;
use std::ops::Range;

pub(super) struct Filer<'a, 'w> {
    text: &'a str,
    pub(super) out: &'w mut Writer,
    pub(super) parties: Parties<'a>,
    /// Whether the last line became a note.
    in_note: bool,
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
        let mut scope = self.scope(section, owner);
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
                    scope.end_lead();
                    self.note(line);
                }
                Shape::Translated => {}
            }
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
        let Some(name) = ambiguity::domain(value) else { return };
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
