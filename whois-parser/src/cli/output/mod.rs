//! Formats parsed records as text, JSON, CSV, a table or raw replies.

pub(crate) mod escape;
pub(crate) mod flat;

mod csv;
mod fields;
mod format;
mod json;
mod layout;
mod printer;
mod raw;
mod table;
mod text;

pub(crate) use fields::Row;
pub(crate) use format::Format;
pub(crate) use layout::{Layout, has_colour};
pub(crate) use printer::Printer;
pub(crate) use text::days_left;
