//! Knowledge about registries and their wording, stored as data tables.
//!
//! To support a new registry, add rows to these tables and add a sample answer to the tests.

pub(crate) mod attr;
pub(crate) mod calendar;
pub(crate) mod countries;
pub(crate) mod labels;
pub(crate) mod phrases;
pub(crate) mod rdap;
pub(crate) mod registries;
#[cfg_attr(not(feature = "client"), allow(dead_code))]
pub(crate) mod routes;
#[cfg(feature = "client")]
pub(crate) mod servers;
pub(crate) mod statements;
pub(crate) mod statuses;
pub(crate) mod trie;
pub(crate) mod window;
