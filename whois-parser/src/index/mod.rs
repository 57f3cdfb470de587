//! Turns WHOIS text and RDAP JSON into one index of fields. The code that computes a property, such
//! as the expiry date, reads this index, so the same code works for both protocols.
//!
//! The index has these levels:
//!
//! - A *part* ([`fields::IndexPart`]) is what one server said. A domain often has two parts: the
//!   registry's response, and then the registrar's response.
//! - An *entity* ([`Entity`]) is a group of fields within a part, such as one contact.
//! - The *subject* is the first entity of each part. It is the domain, IP network or autonomous
//!   system (AS) that the response describes.
//! - A *field* is one value and its kind, such as the email address `admin@example.com`.
//! - A *note* ([`Note`]) is text that is not a field, such as the server's terms of use.
//!
//! For example, the following text becomes one part with two entities and one note:
//!
//! ```text
//! Domain Name: example.com          a field of the subject
//! Admin Email: admin@example.com    a field of the administrative contact
//! % Terms of use apply.             a note
//! ```
//!
//! The index keeps all its text in one string. Each field or note stores only a byte range (a
//! *span*) of that string, so it needs no allocation of its own.

mod build;
mod by_label;
mod fields;
mod handles;
mod rdap;
mod roles;
mod subject;
mod visit;
mod whois;
mod writer;

pub(crate) use build::{InputText, build};
pub(crate) use by_label::ByLabel;
pub(crate) use fields::{Entity, Index, IndexPart, Note, NoteKind};
pub(crate) use handles::{is_organization_handle, parties};
pub(crate) use roles::Roles;
pub(crate) use subject::{is_stub, numbers, other_subjects_warning};
