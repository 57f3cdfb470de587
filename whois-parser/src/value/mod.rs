//! Readers of single values. They know nothing of an answer's layout.

pub(crate) mod date;
pub(crate) mod free_form;
mod grammar;
pub(crate) mod host;
pub(crate) mod numbers;
pub(crate) mod postal;
pub(crate) mod reach;
pub(crate) mod sentence;
pub(crate) mod text;
pub(crate) mod window;
