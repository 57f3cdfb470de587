//! Turns raw bytes into clean text, and enforces the input limits.

mod accents;
mod decode;
mod limits;
mod markup;
mod tidy;

pub(crate) use decode::decode;
pub use limits::{InputError, MAX_INPUT_BYTES, MAX_JSON_DEPTH};
pub(crate) use limits::{check, json_start};
pub(crate) use markup::{may_have_markup, without_entities, without_tags};
pub(crate) use tidy::tidy;
