//! [`Attempt`]: the state that is shared by all the requests for one query, such as the deadline
//! and the warnings.
//!
//! A lookup usually makes two attempts. The first attempt uses only the cache. If it finds no
//! complete answer, the second attempt uses the network.

use crate::client::error::Error;
use crate::client::transport::Deadline;
use crate::tables::routes::RouteVersion;
use std::time::Duration;

/// Where the client learned about a server.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(in crate::client) enum Origin {
    /// The user chose the server, in the settings or in a custom RDAP bootstrap file (a list of the
    /// server for each TLD). The client trusts the user's choice, so this server may have a private
    /// IP address.
    User,
    /// From IANA or from the built-in table of routes.
    Directory,
    /// From the reply of another server, as when a registry refers to a registrar.
    Referral,
}

#[derive(Clone, Copy, PartialEq)]
pub(in crate::client) enum Reach {
    CacheOnly,
    Network,
}

pub(in crate::client) struct Attempt {
    pub(in crate::client) reach: Reach,
    pub(in crate::client) deadline: Deadline,
    pub(in crate::client) route_version: RouteVersion,
    /// If set, a cached answer of this age or older is ignored, even if its TTL has not expired.
    pub(in crate::client) max_age: Option<Duration>,
    /// True if the lookup can switch from RDAP to WHOIS, or from WHOIS to RDAP, if this server
    /// fails.
    pub(in crate::client) has_fallback: bool,
    /// The error from writing to the cache, if there was one.
    pub(in crate::client) not_stored: Option<Error>,
    pub(in crate::client) warnings: Vec<String>,
}

impl Attempt {
    pub(in crate::client) fn new(reach: Reach, deadline: Deadline) -> Self {
        Self {
            reach,
            deadline,
            route_version: RouteVersion::Current,
            max_age: None,
            has_fallback: false,
            not_stored: None,
            warnings: Vec::new(),
        }
    }

    pub(in crate::client) fn is_online(&self) -> bool {
        self.reach == Reach::Network
    }
}
