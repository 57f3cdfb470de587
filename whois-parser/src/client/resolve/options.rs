//! The options that a caller sets on a `Client`, in addition to its `Config`.

use crate::Parser;
use crate::client::answer::Answer;
use std::sync::Arc;
use std::time::Duration;

type Predicate<T> = Arc<dyn Fn(&T) -> bool + Send + Sync>;

#[derive(Clone)]
pub(in crate::client) struct LookupOptions {
    pub(in crate::client) follow: bool,
    /// Receives the registry's record, and returns true if the registrar should be asked too.
    pub(in crate::client) follow_if: Predicate<Parser>,
    /// Receives an RDAP record, and returns true if the client should also ask the registry's WHOIS
    /// server.
    pub(in crate::client) add_whois_if: Option<Predicate<Parser>>,
    /// The arguments of `Client::refetch_if`. If a cached answer is at least as old as the
    /// `Duration`, the client passes the answer to the predicate. If the predicate returns true,
    /// the client asks the servers again.
    pub(in crate::client) refetch_if: Option<(Duration, Predicate<Answer>)>,
}

impl LookupOptions {
    pub(in crate::client) fn new(follow: bool) -> Self {
        Self { follow, follow_if: Arc::new(|_| true), add_whois_if: None, refetch_if: None }
    }
}
