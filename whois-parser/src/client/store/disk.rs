//! The disk cache. It stores the servers' replies in the folder `whois-parser`. It stores IANA's
//! lists of RDAP servers (the "bootstrap files") in the folder `rdap`.

use super::{AnswerStore, CachePolicy, Purpose, StoredFile};
use crate::client::error::Error;
use crate::client::transport::Deadline;
use memo_core::FileCache;
use memo_core::disk::{self, Request, Response, ResponseCache, Settings};
use std::path::{Path, PathBuf};
use std::time::SystemTime;

pub(super) struct DiskStore {
    /// The replies of registries and registrars.
    answers: ResponseCache,
    /// The replies of IANA's WHOIS server. Each reply names the WHOIS server for a TLD or an
    /// address block. They are stored in the same folder as the replies of registries and
    /// registrars, but have a different TTL.
    directory: ResponseCache,
    files_dir: PathBuf,
    policy: CachePolicy,
}

impl DiskStore {
    pub(super) fn new(policy: CachePolicy, cache_dir: &Path) -> Self {
        let view = |purpose: Purpose| {
            let mut settings = Settings::new(cache_dir.join("whois-parser"));
            settings.mode = policy.mode;
            settings.ttl = policy.ttl(purpose);
            settings.max_entries = policy.max_entries;
            ResponseCache::new(settings)
        };
        Self {
            answers: view(Purpose::Answer),
            directory: view(Purpose::Directory),
            files_dir: cache_dir.join("rdap"),
            policy,
        }
    }

    fn replies(&self, purpose: Purpose) -> &ResponseCache {
        match purpose {
            Purpose::Answer => &self.answers,
            Purpose::Directory => &self.directory,
        }
    }

    /// Opens the cache of bootstrap files, and creates its folder if necessary.
    fn files(&self) -> Result<FileCache, disk::Error> {
        Ok(FileCache::in_dir(&self.files_dir)?.with_ttl(self.policy.bootstrap_ttl))
    }
}

impl AnswerStore for DiskStore {
    fn get(
        &self,
        request: Request<'_>,
        purpose: Purpose,
        _: &Deadline,
    ) -> Result<Option<Response>, Error> {
        self.replies(purpose).get(request).map_err(Error::cache)
    }

    fn put(
        &self,
        request: Request<'_>,
        purpose: Purpose,
        response: &Response,
        _: &Deadline,
    ) -> Result<Option<SystemTime>, Error> {
        self.replies(purpose).put(request, response).map_err(Error::cache)
    }

    fn get_file(&self, name: &str, _: &Deadline) -> Option<StoredFile> {
        if !self.policy.mode.reads() || !self.files_dir.is_dir() {
            return None;
        }
        let (json, has_expired) = self.files().ok()?.peek(name)?;
        Some(StoredFile { json, has_expired })
    }

    fn put_file(&self, name: &str, json: &[u8], _: &Deadline) -> Result<(), Error> {
        if !self.policy.mode.writes() {
            return Ok(());
        }
        self.files().and_then(|files| files.set(name, json)).map_err(Error::cache)
    }

    fn clear(&self) -> Result<u64, Error> {
        let mut cleared_files = Ok(());
        if self.policy.mode.writes() && self.files_dir.is_dir() {
            cleared_files = self.files().and_then(|files| files.clear());
        }
        // The replies are removed even if a bootstrap file could not be.
        cleared_files.and(self.answers.clear()).map_err(Error::cache)
    }
}
