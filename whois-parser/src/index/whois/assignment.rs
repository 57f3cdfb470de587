//! Writes the lines of a section to the index.
//!
//! The [`destinations`](super::destinations) module decides whether each value belongs to the
//! domain or to one of the domain's contacts.
//!
//! Comments and unrecognized lines are not fields. This module stores them as plain text, which the
//! index calls *notes*.

use super::builder::Builder;
use super::continuation::{continues_value, may_continue_value};
use super::destinations::{Destination, SectionState};
use super::fuzzy::MatchKind;
use super::label_kind::LabelKind;
use super::line::{Line, Shape};
use super::owners::Owner;
use super::sections::Section;
use super::{ambiguity, listing};
use crate::index::roles::Roles;
use crate::index::writer::EntityId;
use crate::tables::attr::Attr;
use crate::value::sentence;
use crate::value::text::has_digit;

impl<'a> Builder<'a, '_> {
    /// Writes all lines of `section` to the index, as fields or as notes.
    pub(super) fn assign_section(&mut self, section: &Section<'_, 'a>, owner: Owner) {
        match section.heading {
            Some(heading) if heading.kind() == LabelKind::Unknown => self.note(heading),
            Some(_) => self.in_note = false,
            None => {}
        }
        let mut state = self.begin_section(section, owner);
        let mut rest = section.body;
        while let Some((line, below)) = rest.split_first() {
            rest = below;
            match line.shape {
                Shape::Field | Shape::Heading => {
                    let destination = self.destination_of_field(line, &mut state);
                    rest = self.assign_field(line, destination, below, &state);
                }
                Shape::Text | Shape::BareHeading => {
                    let destination = self.destination_of_text(line, &state);
                    self.put(destination, line, line.item());
                }
                Shape::Listing => self.assign_listing_row(line),
                Shape::Footer if has_digit(line.text) => self.in_note = false,
                Shape::Comment | Shape::Footer => {
                    state.clear_active_contact();
                    self.note(line);
                }
                Shape::Connection => self.in_note = false,
                Shape::Translated | Shape::Rwhois => {}
            }
        }
    }

    /// Writes a field's value to the index. If the value has several lines, as a street address
    /// often does, this function writes all of them.
    ///
    /// The `below` argument must hold the section's remaining lines. Returns the lines that still
    /// remain after the value.
    #[inline]
    fn assign_field<'s>(
        &mut self,
        line: &Line<'a>,
        destination: Destination,
        below: &'s [Line<'a>],
        state: &SectionState<'_, 'a>,
    ) -> &'s [Line<'a>] {
        let destination = match destination {
            Destination::Field(entity, attr) if line.label.matched == MatchKind::Loose => {
                Destination::Fallback(entity, attr)
            }
            destination => destination,
        };
        // Do not store `address: n/a`. The contact may also have a real address under a
        // low-priority label such as `address-loc:`, and a stored `n/a` would override that
        // address.
        let is_not_available =
            matches!(line.kind(), LabelKind::ContactField(_)) && line.value() == "n/a";
        if line.has_value() && !is_not_available || matches!(destination, Destination::Note) {
            self.put(destination, line, line.value());
        } else {
            self.in_note = false;
        }
        let mut rest = below;
        while let Some((next, after)) =
            rest.split_first().filter(|(next, _)| may_continue_value(destination, next))
        {
            let is_first_value = !line.has_value() && rest.len() == below.len();
            if !continues_value(line, destination, next, is_first_value, state) {
                break;
            }
            self.put(destination, next, next.item());
            rest = after;
        }
        rest
    }

    #[inline]
    fn put(&mut self, destination: Destination, line: &Line<'a>, value: &'a str) {
        match destination {
            Destination::Note => return self.note(line),
            Destination::Field(subject, Attr::Domain) => self.assign_domain(subject, value),
            Destination::Field(entity, attr) => self.out.push(entity, attr, self.span(value)),
            Destination::Fallback(entity, attr) => {
                self.out.push_fallback(entity, attr, self.span(value))
            }
            Destination::Discard => {}
        }
        self.in_note = false;
    }

    /// Writes a domain name to the index. If `value` also has a status, writes the status too. For
    /// example, `example.org (free)` has the status `free`, and `example.org is active` has the
    /// status `active`.
    fn assign_domain(&mut self, subject: EntityId, value: &'a str) {
        let Some(name) = ambiguity::domain(value) else { return };
        self.out.push(subject, Attr::Domain, self.span(name));
        let rest = value[name.len()..].trim_ascii_start();
        let status = rest.strip_prefix("is ").unwrap_or(rest).trim_matches(['(', ')']);
        if !status.is_empty() && sentence::bare_verdict(status).is_some() {
            self.out.push(subject, Attr::Status, self.span(status));
        }
    }

    /// Writes one row of a list of networks to the index. A row holds an IP range, a network name
    /// and an organization. The [`listing`] module shows an example.
    fn assign_listing_row(&mut self, line: &Line<'a>) {
        let Some(row) = listing::row(line.text) else { return };
        let (subject, registrant) = (self.out.subject(), self.out.entity(Roles::REGISTRANT));
        self.put(Destination::Field(subject, Attr::Range), line, row.range);
        self.put(Destination::Field(subject, Attr::NetworkName), line, row.name);
        self.put(Destination::Field(registrant, Attr::Organization), line, row.organization);
    }
}
