//! Finds the registry's server for a query.

mod bootstrap;
mod rdap;
mod whois;

pub(super) use rdap::RdapRoutes;
pub(super) use whois::WhoisRoutes;

use std::time::Duration;

/// How long a failure to find a route is remembered, so that a batch does not meet it again for
/// every name.
const FAILURE_FOR: Duration = Duration::from_secs(10);
