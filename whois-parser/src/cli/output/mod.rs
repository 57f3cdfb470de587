//! From a parser to the five formats.

pub(crate) mod escape;

mod csv;
mod fields;
mod json;
mod layout;
mod printer;
mod raw;
mod text;

pub(crate) use fields::Row;
pub(crate) use layout::{Format, Layout};
pub(crate) use printer::Printer;
