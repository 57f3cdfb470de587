//! [`FileCache`].

use super::error::Error;
use super::files;
use crate::Clock;
use std::fs;
use std::path::{Path, PathBuf};
use std::time::Duration;

/// A folder of named files that expire, 24 hours after they were written unless told otherwise.
///
/// A file's age is that of its modification time. One dated in the future has expired.
///
/// ```
/// use memo_core::FileCache;
///
/// # let dir = tempfile::tempdir()?;
/// let cache = FileCache::in_dir(dir.path())?; // or FileCache::new("my-tool")
/// assert_eq!(cache.get("rates.json"), None);
/// cache.set("rates.json", b"{}")?;
/// assert_eq!(cache.get("rates.json"), Some(b"{}".to_vec()));
/// assert!(cache.set("../rates.json", b"{}").is_err());
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
pub struct FileCache {
    dir: PathBuf,
    ttl: Duration,
    clock: Clock,
}

impl FileCache {
    /// Uses the folder `name` in [`user_cache_dir`](super::user_cache_dir), and creates it.
    ///
    /// # Errors
    ///
    /// If `name` is no plain file name, or the folder cannot be found or created.
    pub fn new(name: &str) -> Result<Self, Error> {
        Self::in_dir(within(&files::user_cache_dir()?, name)?)
    }

    /// Uses any folder, and creates it.
    ///
    /// # Errors
    ///
    /// If the folder cannot be created.
    pub fn in_dir(dir: impl Into<PathBuf>) -> Result<Self, Error> {
        let dir = dir.into();
        files::create_dir(&dir)?;
        Ok(Self { dir, ttl: Duration::from_hours(24), clock: Clock::system() })
    }

    /// Sets how long a file lives.
    #[must_use]
    pub fn with_ttl(self, ttl: Duration) -> Self {
        Self { ttl, ..self }
    }

    /// Takes the time from `clock`.
    #[must_use]
    pub fn with_clock(self, clock: Clock) -> Self {
        Self { clock, ..self }
    }

    /// The folder.
    #[must_use]
    pub fn dir(&self) -> &Path {
        &self.dir
    }

    /// The file's bytes, unless it is missing, unreadable or expired, or the key is refused.
    /// An expired file is deleted.
    #[must_use]
    pub fn get(&self, key: &str) -> Option<Vec<u8>> {
        let (path, expired) = self.find(key)?;
        if expired {
            // If it stays, it is still expired the next time.
            let _ = files::remove(&path);
            return None;
        }
        fs::read(path).ok()
    }

    /// The file's bytes whatever their age, and whether they have expired. Nothing is deleted, so
    /// a caller can fall back on an old file when it cannot get a new one.
    #[must_use]
    pub fn peek(&self, key: &str) -> Option<(Vec<u8>, bool)> {
        let (path, expired) = self.find(key)?;
        Some((fs::read(path).ok()?, expired))
    }

    fn find(&self, key: &str) -> Option<(PathBuf, bool)> {
        let path = within(&self.dir, key).ok()?;
        let modified =
            fs::symlink_metadata(&path).ok().filter(fs::Metadata::is_file)?.modified().ok()?;
        Some((path, self.clock.has_expired(modified, self.ttl)))
    }

    /// Replaces the file atomically.
    ///
    /// # Errors
    ///
    /// If the key is no plain file name, or the file cannot be written. The old one then stays.
    pub fn set(&self, key: &str, bytes: impl AsRef<[u8]>) -> Result<(), Error> {
        let path = within(&self.dir, key)?;
        files::create_dir(&self.dir)?;
        files::write_atomically(&path, bytes.as_ref(), Some(self.clock.now()))
    }

    /// Deletes every file in the folder. Folders in it are not the cache's, and stay.
    ///
    /// # Errors
    ///
    /// If the folder cannot be listed or a file cannot be deleted.
    pub fn clear(&self) -> Result<(), Error> {
        let entries = files::list(&self.dir)?;
        let mut own =
            entries.iter().filter(|entry| entry.file_type().is_ok_and(|kind| !kind.is_dir()));
        own.try_for_each(|entry| files::remove(&entry.path()))
    }
}

fn within(dir: &Path, name: &str) -> Result<PathBuf, Error> {
    if files::is_file_name(name) {
        Ok(dir.join(name))
    } else {
        Err(Error::InvalidName(name.to_owned()))
    }
}
