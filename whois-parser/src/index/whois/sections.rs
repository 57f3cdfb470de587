//! Groups lines into sections by their layout. A section is usually a paragraph, or a heading with
//! the block of lines below it:
//!
//! ```text
//! Domain Name: example.com     section 1: a paragraph
//! Status: active
//!
//! Registrant:                  section 2: a heading and its block
//!     Example Ltd
//! ```
//!
//! Every line belongs to exactly one section. The `owners` module later decides what each section
//! describes.

use super::label_kind::LabelKind;
use super::line::{Line, Shape};
use crate::index::roles::Roles;
use crate::tables::attr::Attr;
use crate::value::host::{is_host, leading_host};

const MAX_HEADING_WORDS: usize = 5;

pub(super) struct Section<'s, 'a> {
    pub(super) heading: Option<&'s Line<'a>>,
    pub(super) body: &'s [Line<'a>],
    /// True if no lines follow this section, except perhaps a shell prompt.
    pub(super) is_last: bool,
}

impl Section<'_, '_> {
    /// Returns true if the section has a heading, and the body is indented under the heading.
    pub(super) fn is_indented(&self) -> bool {
        self.heading
            .zip(self.body.first())
            .is_some_and(|(heading, first)| first.is_indented_under(heading))
    }

    /// Returns true if the section starts a paragraph, or has an indented body.
    pub(super) fn is_visually_separate(&self) -> bool {
        let first = self.heading.or(self.body.first());
        first.is_some_and(|line| line.starts_paragraph) || self.is_indented()
    }
}

pub(super) fn split<'s, 'a>(mut lines: &'s [Line<'a>]) -> impl Iterator<Item = Section<'s, 'a>> {
    std::iter::from_fn(move || {
        let (first, below) = lines.split_first()?;
        let (heading, length) = match first.shape {
            Shape::Footer | Shape::Listing | Shape::Comment | Shape::Connection => (None, 1),
            Shape::Rwhois => (None, rwhois_length(lines)),
            _ if is_heading(first, below) => (Some(first), 1 + block_length(first, below)),
            _ => (None, paragraph_length(lines)),
        };
        let (section_lines, rest) = lines.split_at(length);
        lines = rest;
        let is_last = matches!(rest, []) || matches!(rest, [last] if is_prompt(last));
        Some(Section { heading, body: &section_lines[usize::from(heading.is_some())..], is_last })
    })
}

/// Returns the number of lines in the RWhois response at the start of `lines`.
///
/// A blank line does not end an RWhois response. The response must stay in one section, because its
/// records refer to each other by ID. For example, a network's record can refer to a contact's
/// record further down.
///
/// Plain text between two RWhois lines also counts as part of the response, because a long value
/// can continue on a second line.
fn rwhois_length(lines: &[Line<'_>]) -> usize {
    let is_inside = |line: &&Line<'_>| line.shape == Shape::Rwhois || line.is_text();
    let candidates = &lines[..lines.iter().take_while(is_inside).count()];
    candidates.iter().rposition(|line| line.shape == Shape::Rwhois).map_or(1, |last| last + 1)
}

fn is_prompt(line: &Line<'_>) -> bool {
    line.text.ends_with(['$', '%', '>'])
}

/// Returns true if the line is the heading of a block. The `below` argument must hold all later
/// lines.
#[inline]
fn is_heading(line: &Line<'_>, below: &[Line<'_>]) -> bool {
    let next = below.first();
    match line.shape {
        Shape::Heading | Shape::BareHeading => {
            // An empty `Reseller:` in the middle of a list of fields is a field, and not a heading.
            line.starts_paragraph
                || line.kind() == LabelKind::SubjectHeading
                || next
                    .is_some_and(|next| next.is_indented_under(line) || can_start_block(line, next))
        }
        Shape::Field if !line.has_value() => {
            next.is_some_and(|next| is_empty_field_a_heading(line, next))
        }
        // A short line of unknown words is a heading if a field such as `Name:` follows it.
        Shape::Text => {
            line.starts_paragraph
                && next.is_some_and(Line::is_roleless_contact_field)
                && is_short(line.text)
        }
        _ => false,
    }
}

/// Returns true if a label without a value is a heading, and false if it is just an empty field.
///
/// The result depends on the next line. For example, if `Organization:` starts a paragraph and the
/// next line is indented under it, `Organization:` is a heading.
fn is_empty_field_a_heading(line: &Line<'_>, next: &Line<'_>) -> bool {
    let is_above_fields = next.shape == Shape::Field && !next.starts_paragraph;
    match line.kind() {
        LabelKind::Unknown => {
            let is_above_a_name = next.is_roleless_contact_field()
                && next.kind() == LabelKind::ContactField(Attr::Name);
            let is_above_a_contact =
                line.starts_paragraph && next.is_roleless_contact_field() || is_above_a_name;
            let is_separated = line.starts_paragraph || next.is_indented_under(line);
            (is_above_a_contact || is_above_fields && is_separated) && is_short(line.text)
        }
        LabelKind::Reference => next.is_indented_under(line),
        LabelKind::ContactField(Attr::Organization) => {
            line.starts_paragraph
                && line.roles() == Roles::NONE
                && (next.is_indented_under(line) || next.is_text())
        }
        _ => false,
    }
}

fn is_short(text: &str) -> bool {
    !text.ends_with('.') && text.split_ascii_whitespace().nth(MAX_HEADING_WORDS).is_none()
}

/// Returns true if `line` can be the first line of the block under `heading`, even without an
/// indent. For example, `Name: Example Ltd` can start the block under `Registrant:`.
fn can_start_block(heading: &Line<'_>, line: &Line<'_>) -> bool {
    let is_party = heading.roles() != Roles::NONE || heading.kind() == LabelKind::Contact;
    match line.shape {
        Shape::Field if line.kind() == heading.kind() || heading.roles().has(line.roles()) => true,
        Shape::Field if is_party => match line.kind() {
            LabelKind::ContactField(Attr::State) => false,
            LabelKind::Unknown | LabelKind::Contact => true,
            _ => line.is_roleless_contact_field(),
        },
        Shape::Field if line.kind() == LabelKind::ContactField(Attr::Name) => {
            line.is_roleless_contact_field()
        }
        Shape::Field if line.starts_paragraph => {
            heading.kind() == LabelKind::Unknown && line.is_roleless_contact_field()
        }
        Shape::Field => {
            heading.starts_paragraph
                || matches!(heading.kind(), LabelKind::SubjectHeading | LabelKind::Unknown)
        }
        Shape::Translated => true,
        Shape::Text => !line.starts_paragraph || leading_host(line.item()).is_some(),
        Shape::BareHeading => !line.starts_paragraph,
        _ => false,
    }
}

/// Returns the number of lines in the block under a heading. The `below` argument must hold all
/// lines after the heading.
fn block_length<'a>(heading: &Line<'a>, below: &[Line<'a>]) -> usize {
    let Some(first) = below.first() else { return 0 };
    let is_indented = first.is_indented_under(heading);
    if !is_indented && !can_start_block(heading, first) {
        return 0;
    }
    let is_about_a_party = heading.roles() != Roles::NONE;
    let mut domains = DomainTracker::default();
    let mut ends_block = |at: usize, line: &Line<'a>| {
        let above = at.checked_sub(1).map(|above| &below[above]);
        let is_outside = match above {
            None => false,
            Some(_) if is_indented && !line.is_indented_under(heading) => true,
            Some(above) if line.starts_paragraph => {
                !(is_value_below(above, line) || is_indented && continues_after_blank(line))
            }
            Some(_) => false,
        };
        let is_next_heading = match line.shape {
            Shape::Footer | Shape::Listing | Shape::Rwhois | Shape::Connection => true,
            Shape::BareHeading if is_about_a_party && is_name_in_block(heading, below, at) => false,
            Shape::Text if line.is_indented_under(heading) => false,
            _ => is_heading(line, &below[at + 1..]),
        };
        is_outside
            || is_next_heading
            || line.identifies_domain() && (is_about_a_party || domains.starts_new_answer(at, line))
    };
    below.iter().enumerate().position(|(at, line)| ends_block(at, line)).unwrap_or(below.len())
}

/// Returns true if `line` can continue an indented block after a blank line.
///
/// A contact field such as `Phone:` can continue the block, and so can a name server field. A short
/// line without a label can also continue the block, because it may be part of an address.
fn continues_after_blank(line: &Line<'_>) -> bool {
    line.is_roleless_contact_field()
        || line.is_text() && line.text.len() < 100
        || matches!(line.kind(), LabelKind::SubjectField(Attr::Nameserver))
}

/// Returns true if a line looks like a heading, but is really a contact's name. For example,
/// directly under `Registrant:`, the line `Domain Administrator` is the registrant's name. The line
/// to check is `block[at]`.
fn is_name_in_block(heading: &Line<'_>, block: &[Line<'_>], at: usize) -> bool {
    let line = &block[at];
    let next = block.get(at + 1).filter(|next| !next.starts_paragraph);
    let is_above_a_name =
        next.is_some_and(|next| next.kind() == LabelKind::ContactField(Attr::Name));
    let follows_a_field = at > 0 && block[at - 1].shape == Shape::Field;
    let is_above_subject_field =
        next.is_some_and(|next| matches!(next.kind(), LabelKind::SubjectField(_)));
    line.is_indented_under(heading)
        || !(line.starts_paragraph || follows_a_field || is_above_a_name || is_above_subject_field)
}

/// Returns the number of lines in the section at the start of `lines`. Call this only for a section
/// that has no heading.
fn paragraph_length<'a>(lines: &[Line<'a>]) -> usize {
    let mut domains = DomainTracker::default();
    let mut ends_paragraph = |at: usize, line: &Line<'a>| {
        let is_another_answer = line.identifies_domain() && domains.starts_new_answer(at, line);
        let Some(above) = at.checked_sub(1).map(|above| &lines[above]) else { return false };
        match line.shape {
            _ if line.starts_paragraph => !is_value_below(above, line),
            Shape::Field if line.has_value() => is_another_answer,
            Shape::Footer | Shape::Listing | Shape::Rwhois => true,
            Shape::BareHeading if line.is_indented_under(above) => false,
            _ => is_another_answer || is_heading(line, &lines[at + 1..]),
        }
    };
    lines.iter().enumerate().position(|(at, line)| ends_paragraph(at, line)).unwrap_or(lines.len())
}

/// Returns true if the line holds the value of a label on the previous line. An example is an
/// indented date below `Registered on:`.
///
/// A label and its value must stay in one section, even if a blank line separates them.
fn is_value_below(above: &Line<'_>, line: &Line<'_>) -> bool {
    above.shape == Shape::Field
        && !above.has_value()
        && above.kind() != LabelKind::Unknown
        && line.shape == Shape::Text
        && line.indent > above.indent.saturating_add(1)
}

/// Detects where a second response starts, in text that has no blank line between its responses.
/// It looks for a section that has two lines such as `Domain Name: example.com`.
#[derive(Default)]
struct DomainTracker<'a> {
    /// The position and the label of the most recent line that identified a domain.
    last: Option<(usize, &'a str)>,
}

impl<'a> DomainTracker<'a> {
    /// Returns true if the line starts another server's response. The `at` argument is the line's
    /// position in the section.
    ///
    /// Call this for every domain line, such as `Domain Name: example.com`. Each domain line after
    /// the first normally starts a new response.
    ///
    /// If two adjacent domain lines have different labels, they belong to one response. For
    /// example, `Domain: bücher.example` and `ASCII Domain: xn--bcher-kva.example` are two
    /// spellings of one domain.
    fn starts_new_answer(&mut self, at: usize, line: &Line<'a>) -> bool {
        let Some((position, label)) = self.last.replace((at, line.written_label())) else {
            return false;
        };
        is_host(line.value()) && (at > position + 1 || label == line.written_label())
    }
}
