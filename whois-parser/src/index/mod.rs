//! The index of an answer's fields, which every property reads.
//!
//! WHOIS text and RDAP JSON both become the same thing: *parts* (the registry's, then the
//! registrar's), each with *entities* (the registration itself, then contacts), each with
//! *fields*, which are spans of one text.

mod build;
mod fields;
mod rdap;
mod whois;
mod writer;

pub(crate) use build::{Source, build};
pub(crate) use fields::{Attr, Entity, Index, Part, Roles};
