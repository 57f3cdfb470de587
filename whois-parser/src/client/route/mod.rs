//! Finds the registry's server for a query.

mod bootstrap;
mod known;
mod rdap;
mod router;
mod whois;

pub(super) use router::Router;
