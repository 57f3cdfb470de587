//! An in-memory cache for the results of searching for a server, including failed searches.

use crate::client::config::Config;
use crate::client::error::Error;
use crate::client::transport::Deadline;
use memo_core::TtlCache;
use std::hash::Hash;
use std::time::Duration;

/// The time for which a failed request to IANA is cached. If failures were not cached, an outage at
/// IANA would make the client repeat the same failing request for every domain.
const FAILURE_TTL: Duration = Duration::from_secs(10);

pub(super) struct RouteCache<K, V>(TtlCache<K, Result<V, Error>>);

impl<K: Hash + Eq + Clone, V: Clone> RouteCache<K, V> {
    /// Creates an in-memory cache. Its entries expire after `Config::bootstrap_ttl` or one hour,
    /// whichever is shorter. When an entry expires, the client looks in the persistent cache (on
    /// disk or in Redis) before it asks IANA again.
    pub(super) fn new(capacity: usize, config: &Config) -> Self {
        Self(TtlCache::new(capacity, config.bootstrap_ttl.min(Duration::from_hours(1))))
    }

    /// Returns the cached result for `key`, or calls `find` and caches its result. Concurrent
    /// callers with the same key share one call to `find`.
    pub(super) fn resolve(
        &self,
        key: K,
        deadline: &Deadline,
        find: impl FnOnce(&K) -> Result<V, Error>,
    ) -> Result<V, Error> {
        deadline.load_once(&self.0, key, |key| match find(key) {
            Ok(route) => Ok((Ok(route), Duration::MAX)),
            // Do not cache these errors. They come from this attempt's own limits (no network
            // access, or no time left), so the next attempt may succeed.
            Err(error @ (Error::NotCached { .. } | Error::Deadline { .. })) => Err(error),
            Err(error) => Ok((Err(error), FAILURE_TTL)),
        })?
    }

    pub(super) fn clear(&self) {
        self.0.clear_cache();
    }
}
