//! Parses WHOIS text, and writes its fields to the index. WHOIS has no standard format, so the
//! parser infers the structure of the text in these stages:
//!
//! | Stage | Input | Result |
//! |---|---|---|
//! | [`lines`] | the text | each line's label, value and indent |
//! | [`sections`] | the lines | groups of lines, such as a heading and its block |
//! | [`owners`] | one section | what the section describes: the domain, a contact, etc. |
//! | [`boundaries`] | the sections, in order | where the next server's response starts |
//! | [`destinations`] | a line and its section | the entity that receives the line's value |
//! | [`assignment`] | each value and its destination | the fields and notes of the index |
//!
//! The parser groups lines into sections because many labels are ambiguous. For example, `Created:`
//! in the domain's section is the creation date of the domain. In a contact's section, the same
//! label is the creation date of that contact.
//!
//! A label such as `Email:` does not say which contact it describes, so the parser looks at the
//! section. For example, under the heading `Admin Contact:`, the email address belongs to the
//! administrative contact.
//!
//! A label such as `Admin Email` does say which contact it describes. So `Admin Name` and
//! `Admin Email` form one contact even if they are in different sections (see [`open_contacts`]).
//!
//! RWhois is a variant of WHOIS in which the first word of each line says what the line describes,
//! as in `network:Org-Name:Example`. The [`rwhois`] module reads these lines. They skip the
//! `owners`, `destinations` and `assignment` stages.

mod ambiguity;
mod assignment;
mod boundaries;
mod builder;
mod continuation;
mod destinations;
mod fuzzy;
mod label;
mod label_cache;
mod label_kind;
mod line;
mod lines;
mod listing;
mod open_contacts;
mod owners;
mod rwhois;
mod rwhois_line;
mod sections;
mod shape;
mod sysinternals;
mod twnic;
mod words;
mod written_labels;

use super::writer::Writer;
use boundaries::Boundaries;
use builder::Builder;
use line::Shape;
pub(super) use written_labels::visit_labels;

/// Parses the WHOIS text in `text[start..]`, and writes its fields and notes to `out`.
///
/// The index stores each server's response in a separate `IndexPart`. The caller must start the
/// first `IndexPart` with `Writer::begin_part`. This function starts a new `IndexPart` for each
/// later response in the text.
pub(super) fn read(text: &str, start: usize, out: &mut Writer) {
    let mut lines = lines::read(&text[start..]);
    if lines.iter().any(|line| line.shape == Shape::Connection) {
        lines = sysinternals::restore(&lines);
    }
    let mut builder = Builder::new(text, out);
    let mut boundaries = Boundaries::default();
    let mut lines_read = 0;
    for section in sections::split(&lines) {
        let above = &lines[..lines_read];
        lines_read += usize::from(section.heading.is_some()) + section.body.len();
        if section.body.first().is_some_and(|line| line.shape == Shape::Rwhois) {
            rwhois::read(section.body, &mut boundaries, &mut builder);
            continue;
        }
        let owner = owners::of(&section, boundaries.subject_kind());
        if let Some(boundary) = boundaries.boundary_before(&section, owner, builder.out) {
            builder.apply_boundary(boundary);
        }
        match section.body {
            [line] if sysinternals::begins_lookup(line) => builder.out.begin_lookup(),
            [name, block, ..] if twnic::begins_network(name, block) => {
                twnic::read_registrant(above, &mut builder)
            }
            _ => {}
        }
        builder.assign_section(&section, owner);
        if let Some(boundary) = boundaries.boundary_after(&section) {
            builder.apply_boundary(boundary);
        }
    }
}

/// Returns true if `text` has a field such as `Domain Name: example.com`, which says what the
/// response is about. Fields for an IP range or an AS (autonomous system) number also count.
pub(super) fn has_subject(text: &str) -> bool {
    !text.is_empty() && lines::read(text).iter().any(boundaries::identifies_subject)
}
