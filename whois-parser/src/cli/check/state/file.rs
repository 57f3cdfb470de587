//! Reads and writes the state file.
//!
//! To save a state file named `FILE`, the program writes `FILE.new` and then renames it to `FILE`.
//! This way, a crash cannot leave `FILE` half-written.
//!
//! The program locks `FILE.lock` before it saves, so that two runs cannot save at the same time.
//!
//! If the state file is damaged, the run fails and leaves the file as it is.

use super::domain::StoredDomain;
use serde::{Deserialize, Serialize};
use std::collections::BTreeMap;
use std::fs::{self, File};
use std::io::{self, ErrorKind, Write};
#[cfg(unix)]
use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};

const MAX_MIB: u64 = 512;

pub(super) type StoredDomains = BTreeMap<String, StoredDomain>;

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct Contents {
    version: u32,
    names: StoredDomains,
}

pub(super) struct StateFile(PathBuf);

impl StateFile {
    /// Creates a handle for the state file at `path`. If `path` is a symbolic link, the handle
    /// refers to the link's target, so that saving does not replace the link with a regular file.
    pub(super) fn at(path: &Path) -> Self {
        let Ok(link) = fs::read_link(path) else { return Self(path.to_owned()) };
        Self(fs::canonicalize(path).unwrap_or_else(|_| path.with_file_name("").join(link)))
    }

    /// Reads the domains from the state file.
    ///
    /// This method also tests that the file's folder is writable, by briefly locking `FILE.lock`.
    /// If the folder is read-only, the run fails at the start instead of after all the lookups.
    pub(super) fn read(&self) -> Result<StoredDomains, String> {
        let names = self.names()?;
        self.lock().map_err(|error| {
            let lock = self.sibling_path("lock");
            let cause =
                format!("{}: {error}; its folder must exist and be writable", lock.display());
            self.failure("cannot be written", &cause)
        })?;
        Ok(names)
    }

    pub(super) fn update(&self, change: impl FnOnce(&mut StoredDomains)) -> Result<(), String> {
        let failed = |error: io::Error| self.failure("cannot be written", &error);
        let _lock = self.lock().map_err(failed)?;
        let mut names = self.names()?;
        change(&mut names);
        // Format 2 is format 1 with extra keys. If no domain uses an extra key, write format 1, so
        // that older versions of the program can still read the file.
        let version = if names.values().all(StoredDomain::fits_format_1) { 1 } else { 2 };
        self.replace(&Contents { version, names }).map_err(|error| {
            let _ = fs::remove_file(self.sibling_path("new"));
            failed(error)
        })
    }

    fn names(&self) -> Result<StoredDomains, String> {
        #[derive(Deserialize)]
        struct Versioned {
            version: u32,
        }

        let json = match self.bytes() {
            Err(error) if error.kind() == ErrorKind::NotFound => return Ok(StoredDomains::new()),
            json => json.map_err(|error| self.failure("cannot be read", &error))?,
        };
        let damaged = |cause: String| {
            self.failure(
                "is damaged or is not a state file, and was not changed; check the path, restore the file, or use a new path",
                &cause,
            )
        };
        let versioned = serde_json::from_slice(&json).map_err(|error| damaged(error.to_string()));
        let Versioned { version } = versioned?;
        if !matches!(version, 1 | 2) {
            let cause =
                format!("it has format {version}; upgrade whois-parser, or use another file");
            return Err(self.failure("needs another release", &cause));
        }
        let contents = serde_json::from_slice::<Contents>(&json);
        Ok(contents
            .map_err(|error| damaged(format!("it is not in format {version}: {error}")))?
            .names)
    }

    fn bytes(&self) -> io::Result<Vec<u8>> {
        let metadata = fs::metadata(&self.0)?;
        if !metadata.is_file() {
            return Err(io::Error::other("it is not a regular file"));
        }
        if metadata.len() > MAX_MIB << 20 {
            return Err(io::Error::other(format!("it is larger than the limit of {MAX_MIB} MiB")));
        }
        fs::read(&self.0)
    }

    /// Takes an exclusive lock on a separate file, `FILE.lock`. Locking the state file itself would
    /// not work, because each update replaces the state file, and the new file would be unlocked.
    fn lock(&self) -> io::Result<File> {
        let path = self.sibling_path("lock");
        let writable = File::options().create(true).append(true).open(&path);
        // A run as root may have created the lock file. Read access is enough to lock it.
        let lock = writable.or_else(|error| File::open(&path).map_err(|_| error))?;
        lock.lock()?;
        Ok(lock)
    }

    fn replace(&self, contents: &Contents) -> io::Result<()> {
        let mut new = File::create(self.sibling_path("new"))?;
        if let Ok(old) = fs::metadata(&self.0) {
            new.set_permissions(old.permissions())?;
            // Keep the file's owner, so that a run as root does not lock the usual user out. Only
            // root may change the owner, so a failure is ignored.
            #[cfg(unix)]
            let _ = std::os::unix::fs::fchown(&new, Some(old.uid()), Some(old.gid()));
        }
        new.write_all((serde_json::to_string_pretty(contents)? + "\n").as_bytes())?;
        new.sync_all()?;
        fs::rename(self.sibling_path("new"), &self.0)
    }

    fn sibling_path(&self, extension: &str) -> PathBuf {
        self.0.with_added_extension(extension)
    }

    fn failure(&self, what: &str, cause: &dyn std::fmt::Display) -> String {
        format!("the state file {} {what}: {cause}", self.0.display())
    }
}
