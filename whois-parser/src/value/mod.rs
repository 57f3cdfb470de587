//! Readers of single values. They know nothing of an answer's layout.

pub(crate) mod address_range;
pub(crate) mod date;
pub(crate) mod free_form;
pub(crate) mod host;
pub(crate) mod postal;
pub(crate) mod reach;
pub(crate) mod sentence;
pub(crate) mod text;
