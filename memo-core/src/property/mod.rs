//! The stores behind `#[cached_property]`.

pub(crate) mod cell;
pub(crate) mod field_type;
pub(crate) mod getter;
pub(crate) mod key;
pub(crate) mod local;
pub(crate) mod sync;

mod cycle;
mod entries;

mod flight;
mod namesakes;
mod shelf;
