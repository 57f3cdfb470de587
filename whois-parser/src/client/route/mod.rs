//! Finds the registry's servers for a query.

mod bootstrap;
mod known;
mod rdap;
mod router;
mod step;
mod whois;

pub(super) use router::Router;
pub use step::Route;
pub(super) use step::{LastWord, Origin};
