//! [`ResponseCache`]: the modes and the limits, over the entries on disk.

use super::entry::{self, Entry, Meta, Stored};
use super::folder::{self, Size};
use super::message::{Request, Response};
use super::order::{self, Order};
use super::settings::{Mode, Settings};
use crate::Clock;
use crate::disk::error::Error;
use crate::disk::files;
use jiff::Timestamp;
use std::fs::File;
use std::time::{Duration, SystemTime};

/// Responses on disk, so that a second run needs no network.
///
/// Any number of threads and processes may share the folder, which can also be moved or
/// committed. Its files are readable by their owner alone.
///
/// ```
/// use memo_core::disk::{Request, Response, ResponseCache, Settings};
///
/// # let dir = tempfile::tempdir()?;
/// let cache = ResponseCache::new(Settings::new(dir.path()));
/// let request = Request::get("https://example.com/prices");
/// let download = || Ok::<_, std::io::Error>(Response::new(200, "42"));
///
/// assert!(!cache.fetch(request, download)?.from_cache);
/// let second = cache.fetch(request, download)?;
/// assert!(second.from_cache && second.response.body == b"42");
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
pub struct ResponseCache {
    settings: Settings,
    clock: Clock,
}

/// What [`ResponseCache::fetch`] gives.
#[derive(Debug)]
#[non_exhaustive]
pub struct Fetched {
    /// The response.
    pub response: Response,
    /// Whether it came from the cache and not from the loader.
    pub from_cache: bool,
    /// Why the loader's response could not be stored. It is good all the same.
    pub store_error: Option<Error>,
}

/// Why [`ResponseCache::fetch`] has no response.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum FetchError<E> {
    /// The cache is read-only, and cannot serve the request.
    #[error(transparent)]
    Cache(Error),
    /// The loader failed.
    #[error(transparent)]
    Loader(E),
}

impl ResponseCache {
    /// Touches no file yet.
    #[must_use]
    pub fn new(settings: Settings) -> Self {
        Self { settings, clock: Clock::system() }
    }

    /// Takes the time from `clock`.
    #[must_use]
    pub fn with_clock(self, clock: Clock) -> Self {
        Self { clock, ..self }
    }

    /// The settings.
    #[must_use]
    pub fn settings(&self) -> &Settings {
        &self.settings
    }

    /// The SHA-256, in 64 hex digits, of the method in upper case, a line feed and the URL.
    #[must_use]
    pub fn key_for(method: &str, url: &str) -> String {
        entry::key_for(Request::new(method, url))
    }

    /// The response, from the cache or from `loader` as the mode says.
    ///
    /// # Errors
    ///
    /// If the loader fails, in which case an old entry stays on disk, or if a read-only cache
    /// misses.
    pub fn fetch<E>(
        &self,
        request: Request<'_>,
        loader: impl FnOnce() -> Result<Response, E>,
    ) -> Result<Fetched, FetchError<E>> {
        match (self.get(request), self.settings.mode) {
            (Ok(Some(response)), _) => {
                return Ok(Fetched { response, from_cache: true, store_error: None });
            }
            (miss, Mode::ReadOnly) => {
                return Err(FetchError::Cache(
                    miss.err().unwrap_or_else(|| Error::NotCached { url: request.url.to_owned() }),
                ));
            }
            _ => {}
        }
        let mut response = loader().map_err(FetchError::Loader)?;
        let stored = self.put(request, &response);
        response.fetched_at =
            stored.as_ref().ok().copied().flatten().unwrap_or_else(|| self.clock.now());
        Ok(Fetched { response, from_cache: false, store_error: stored.err() })
    }

    /// The stored response, unless it is missing, damaged or expired, or the mode does not read.
    ///
    /// # Errors
    ///
    /// If the entry is of a newer format.
    pub fn get(&self, request: Request<'_>) -> Result<Option<Response>, Error> {
        if !self.settings.mode.reads() {
            return Ok(None);
        }
        let key = entry::key_for(request);
        let entry = Entry::new(&self.settings.dir, &key);
        // The outer `None` is a miss, and the inner one a body that is not there.
        let read = || match entry.read_meta() {
            Stored::Newer(error) => Err(error),
            Stored::Present(meta) if !self.has_expired(&meta) => {
                Ok(Some(entry.read_response(&meta, request)))
            }
            _ => Ok(None),
        };
        match read()? {
            // A writer may have replaced the entry between our two reads. Under the lock none can.
            Some(None) => {
                let _lock = folder::lock(&self.settings.dir, File::lock_shared);
                Ok(read()?.flatten())
            }
            other => Ok(other.flatten()),
        }
    }

    /// Stores a response, and gives the time that it was stamped with. Gives `None`, and stores
    /// nothing, if the mode does not write or the response would expire at once.
    ///
    /// # Errors
    ///
    /// If it cannot be written, or the entry there is of a newer format. The old entry then stays.
    pub fn put(
        &self,
        request: Request<'_>,
        response: &Response,
    ) -> Result<Option<SystemTime>, Error> {
        let Settings { dir, mode, ttl, max_entries } = &self.settings;
        if !mode.writes() || [*ttl, response.max_age].contains(&Some(Duration::ZERO)) {
            return Ok(None);
        }
        let key = entry::key_for(request);
        let entry = Entry::new(dir, &key);
        files::create_dir(dir)?;
        let _lock = folder::lock(dir, File::lock)?;
        let (old, is_new) = match entry.read_meta() {
            Stored::Newer(error) => return Err(error),
            Stored::Present(meta) => (Some(meta), false),
            Stored::Damaged => (None, false),
            Stored::Absent => (None, true),
        };
        // Stamped under the lock, so that the order of writing is the order of the stamps.
        let time = self.clock.now();
        let now = Timestamp::try_from(time).unwrap_or(Timestamp::MAX);
        let order = Order::begin(dir, max_entries.is_some())?;
        entry.write(request, response, now, old.as_ref())?;
        order.map_or(Ok(()), |order| order.finish(&key, now, is_new, *max_entries))?;
        Ok(Some(time))
    }

    /// Counts the entries and their bytes.
    ///
    /// # Errors
    ///
    /// If the folder cannot be listed.
    pub fn size(&self) -> Result<Size, Error> {
        folder::size(&self.settings.dir)
    }

    /// Removes expired and damaged entries, and what killed writers left behind. Gives the number
    /// of entries removed, which is zero in a mode that does not write.
    ///
    /// # Errors
    ///
    /// If the folder cannot be listed or a file cannot be removed.
    pub fn prune(&self) -> Result<u64, Error> {
        self.sweep(|meta| self.has_expired(meta))
    }

    /// Removes every entry, and gives their number. Other files and entries of a newer format
    /// stay, and so does everything in a mode that does not write.
    ///
    /// # Errors
    ///
    /// If the folder cannot be listed or a file cannot be removed.
    pub fn clear(&self) -> Result<u64, Error> {
        self.sweep(|_| true)
    }

    fn sweep(&self, is_done: impl Fn(&Meta) -> bool) -> Result<u64, Error> {
        let dir = &self.settings.dir;
        if !self.settings.mode.writes() || dir.try_exists().is_ok_and(|exists| !exists) {
            return Ok(0);
        }
        let _lock = folder::lock(dir, File::lock)?;
        order::discard(dir)?;
        folder::sweep(dir, is_done)
    }

    fn has_expired(&self, meta: &Meta) -> bool {
        let life = |ttl: Duration| meta.max_age().map_or(ttl, |age| age.min(ttl));
        self.settings.ttl.is_some_and(|ttl| self.clock.has_expired(meta.time(), life(ttl)))
    }
}
