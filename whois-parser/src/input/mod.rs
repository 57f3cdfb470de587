//! From bytes to text, within the limits.

mod decode;
mod limits;

pub(crate) use decode::{decode, plain_spacing};
pub use limits::{InputError, MAX_INPUT_BYTES, MAX_JSON_DEPTH};
pub(crate) use limits::{check, json_start};
