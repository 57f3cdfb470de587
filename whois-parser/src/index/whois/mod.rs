//! Reads WHOIS text, in stages.
//!
//! | Stage | Knows | Decides |
//! |---|---|---|
//! | [`lines`] | one line, and the line above | its label, value and indent |
//! | [`sections`] | layout | which lines belong together |
//! | [`owners`] | one section | whose it is |
//! | [`parts`] | the subjects so far | where another server's answer begins |
//! | [`places`], [`filing`] | a section and its owner | the entity of each value |
//!
//! A label such as `Created` or `Address` means little alone: it is about its section's owner.
//! No section inherits the owner of an earlier one, though [`parties`] joins the labels of one
//! role wherever they stand.

mod ambiguity;
mod continuation;
mod filing;
mod label;
mod lines;
mod listing;
mod meaning;
mod owners;
mod pairs;
mod parties;
mod parts;
mod places;
mod recent;
mod sections;
mod shape;
mod tolerance;
mod words;

use super::writer::Writer;
use filing::Filer;
pub(super) use pairs::pairs;
use parts::Parts;

/// Reads `text[start..]` into the writer's current part, and further parts if it holds them.
pub(super) fn read(text: &str, start: usize, out: &mut Writer) {
    let lines = lines::read(&text[start..]);
    let mut filer = Filer::new(text, out);
    let mut parts = Parts::default();
    for section in sections::split(&lines) {
        let owner = owners::of(&section, parts.subject_kind());
        if let Some(boundary) = parts.boundary_before(&section, owner, filer.out) {
            filer.cross(boundary);
        }
        filer.section(&section, owner);
        if let Some(boundary) = parts.boundary_after(&section) {
            filer.cross(boundary);
        }
    }
}
