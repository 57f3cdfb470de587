//! The persistent cache. It holds the servers' replies, and IANA's lists of RDAP servers (the
//! "bootstrap files"). [`AnswerStore`] has one implementation for the disk and one for Redis.

#[cfg(feature = "redis")]
mod claims;
mod disk;
#[cfg(feature = "redis")]
mod redis_store;

use super::config::Config;
use super::error::Error;
use super::transport::{Deadline, RedisPool};
use disk::DiskStore;
use memo_core::disk::{Mode, Request, Response, user_cache_dir};
use std::path::PathBuf;
use std::sync::Arc;
use std::time::{Duration, SystemTime};

/// The store that [`open`] chose for a configuration.
pub(super) struct OpenedStore {
    pub(super) store: Box<dyn AnswerStore>,
    /// The cache mode in effect. This is the configured mode, unless the cache had to be turned
    /// off. A read-write or write-only cache is turned off if its TTL is zero, or if the client
    /// cannot determine the user's cache folder.
    pub(super) mode: Mode,
    /// The error that prevented the client from determining the user's cache folder. If this is
    /// `Some`, the disk cache is off.
    pub(super) disk_error: Option<Error>,
}

impl OpenedStore {
    /// Removes all replies and bootstrap files, and returns the number of replies removed.
    pub(super) fn clear(&self) -> Result<u64, Error> {
        self.disk_error.clone().map_or_else(|| self.store.clear(), Err)
    }
}

pub(super) fn open(config: &Config, redis: Option<Arc<RedisPool>>) -> Result<OpenedStore, Error> {
    let (mut policy, mut disk_error) = (CachePolicy::of(config), None);
    let dir = match (redis, policy.mode, &config.cache.dir) {
        #[cfg(feature = "redis")]
        (Some(redis_pool), mode, _) => {
            let store = Box::new(redis_store::RedisStore::new(redis_pool, policy));
            return Ok(OpenedStore { store, mode, disk_error });
        }
        (_, Mode::Off, _) => PathBuf::new(),
        (_, _, Some(dir)) => dir.clone(),
        (_, Mode::ReadOnly, None) => user_cache_dir().map_err(Error::cache)?,
        (_, _, None) => user_cache_dir().unwrap_or_else(|error| {
            (policy.mode, disk_error) = (Mode::Off, Some(Error::cache(error)));
            PathBuf::new()
        }),
    };
    Ok(OpenedStore { store: Box::new(DiskStore::new(policy, &dir)), mode: policy.mode, disk_error })
}

/// Why a reply was requested. The purpose determines which TTL applies to the reply.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Purpose {
    /// A reply from a registry or a registrar about the query.
    Answer,
    /// A reply from IANA that says which WHOIS server to ask.
    Directory,
}

/// The settings that control when a store is read and written, and when its entries expire.
#[derive(Clone, Copy)]
struct CachePolicy {
    mode: Mode,
    max_entries: Option<u64>,
    bootstrap_ttl: Duration,
    answer_ttl: Option<Duration>,
}

impl CachePolicy {
    fn of(config: &Config) -> Self {
        let cache = &config.cache;
        let is_off = cache.mode.writes() && cache.ttl == Some(Duration::ZERO);
        Self {
            mode: if is_off { Mode::Off } else { cache.mode },
            max_entries: cache.max_entries,
            bootstrap_ttl: config.bootstrap_ttl,
            answer_ttl: cache.ttl,
        }
    }

    /// Returns the TTL for replies with this purpose, or `None` if they never expire.
    ///
    /// IANA's replies say which WHOIS server serves a TLD. They never expire if the cache mode is
    /// read-only, because the client cannot fetch them again. The client needs them even to read
    /// the cache, because each cache key contains the name of the WHOIS server.
    fn ttl(&self, purpose: Purpose) -> Option<Duration> {
        match purpose {
            Purpose::Answer => self.answer_ttl,
            Purpose::Directory => (self.mode != Mode::ReadOnly).then_some(self.bootstrap_ttl),
        }
    }
}

pub(super) struct StoredFile {
    pub(super) json: Vec<u8>,
    pub(super) has_expired: bool,
}

/// A lock on one WHOIS or RDAP request. It stops other processes from sending the same request at
/// the same time. Dropping the value releases the lock.
pub(super) trait Claim {}

/// A persistent cache. Every method obeys the store's [`CachePolicy`]. For example, `put` does
/// nothing in read-only mode.
pub(super) trait AnswerStore: Send + Sync {
    /// Checks that Redis accepts the commands that the cache needs. Does nothing for the disk
    /// cache.
    ///
    /// The client calls this at startup, so that the user learns immediately if Redis is full, is
    /// read-only, or denies a command. The check leaves no keys in Redis.
    fn check_access(&self) -> Result<(), Error> {
        Ok(())
    }

    /// Returns the stored reply, or `None` if it is missing or has expired.
    fn get(
        &self,
        request: Request<'_>,
        purpose: Purpose,
        deadline: &Deadline,
    ) -> Result<Option<Response>, Error>;

    /// Stores a reply. Returns the timestamp that was stored with it, or `None` if the reply was
    /// not stored.
    fn put(
        &self,
        request: Request<'_>,
        purpose: Purpose,
        response: &Response,
        deadline: &Deadline,
    ) -> Result<Option<SystemTime>, Error>;

    /// Locks the request, so that only one process at a time sends it to the server. If another
    /// process holds the lock, this method blocks until the lock is free.
    ///
    /// After taking the lock, the caller should check the cache again, because the previous holder
    /// of the lock may have just stored the reply.
    ///
    /// Returns `None` if the store does not support locking, if Redis is unavailable, or if the
    /// deadline is too close to wait for the lock.
    fn claim(&self, _: Request<'_>, _: &Deadline) -> Option<Box<dyn Claim + '_>> {
        None
    }

    /// Returns a stored bootstrap file (one of IANA's lists of RDAP servers). An expired file is
    /// returned too, so that the caller can use it if downloading a new copy fails.
    fn get_file(&self, name: &str, deadline: &Deadline) -> Option<StoredFile>;

    fn put_file(&self, name: &str, json: &[u8], deadline: &Deadline) -> Result<(), Error>;

    /// Removes all replies and bootstrap files, and returns the number of replies removed.
    fn clear(&self) -> Result<u64, Error>;
}
