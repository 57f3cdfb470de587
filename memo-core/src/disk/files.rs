//! The file operations that both caches use.

use super::error::{Error, failed};
use std::fs::{self, DirBuilder, DirEntry};
use std::io::{self, ErrorKind, Read, Write};
use std::path::{Path, PathBuf};
use std::time::SystemTime;

/// How the name of a file begins while it is being written.
pub(super) const UNFINISHED: &str = ".memo-tmp-";

/// `$XDG_CACHE_HOME` if it is an absolute path, else `~/.cache`, on every platform.
///
/// # Errors
///
/// If there is no home folder either.
pub fn user_cache_dir() -> Result<PathBuf, Error> {
    let xdg = std::env::var_os("XDG_CACHE_HOME").map(PathBuf::from).filter(|dir| dir.is_absolute());
    xdg.or_else(|| Some(std::env::home_dir().filter(|home| home.is_absolute())?.join(".cache")))
        .ok_or(Error::NoHome)
}

/// Whether the text names a file in a folder, and the same on every platform.
pub(super) fn is_file_name(name: &str) -> bool {
    !matches!(name, "" | "." | "..") && !name.contains(['/', '\\', ':', '\0'])
}

/// Creates a folder and its parents, for their owner alone.
pub(super) fn create_dir(dir: &Path) -> Result<(), Error> {
    let mut builder = DirBuilder::new();
    #[cfg(unix)]
    std::os::unix::fs::DirBuilderExt::mode(&mut builder, 0o700);
    builder.recursive(true).create(dir).map_err(|cause| {
        let is_file = cause.kind() == ErrorKind::AlreadyExists;
        failed("create the folder", dir)(if is_file {
            io::Error::new(ErrorKind::NotADirectory, "a file is in its place")
        } else {
            cause
        })
    })
}

/// Replaces a file at once or not at all, with one that its owner alone can read.
///
/// It is not synced: a process that dies cannot tear it, and a cache can do without what a
/// power cut takes.
pub(super) fn write_atomically(
    path: &Path,
    bytes: &[u8],
    modified: Option<SystemTime>,
) -> Result<(), Error> {
    let write = || {
        let mut file = tempfile::Builder::new()
            .prefix(UNFINISHED)
            .tempfile_in(path.parent().unwrap_or(path))?;
        file.as_file_mut().write_all(bytes)?;
        if let Some(time) = modified {
            file.as_file().set_modified(time)?;
        }
        Ok(file.persist(path)?)
    };
    write().map(drop).map_err(failed("write", path))
}

/// Reads up to `limit` bytes of a file that is no link. A small one takes a single read.
pub(super) fn read(path: &Path, limit: u64) -> io::Result<Vec<u8>> {
    let mut options = fs::File::options();
    #[cfg(unix)]
    std::os::unix::fs::OpenOptionsExt::custom_flags(
        &mut options,
        libc::O_NOFOLLOW | libc::O_NONBLOCK,
    );
    #[cfg(not(unix))]
    if path.is_symlink() {
        return Err(ErrorKind::InvalidInput.into());
    }
    let (mut file, mut first) = (options.read(true).open(path)?, [0; 8192]);
    let length = file.read(&mut first)?;
    let mut bytes = first[..length].to_vec();
    if length == first.len() && file.metadata()?.is_file() {
        file.take(limit).read_to_end(&mut bytes)?;
    }
    Ok(bytes)
}

fn unless_absent<T>(result: io::Result<T>) -> io::Result<Option<T>> {
    match result {
        Err(error) if error.kind() == ErrorKind::NotFound => Ok(None),
        other => other.map(Some),
    }
}

/// Removes a file, which may be gone already.
pub(super) fn remove(path: &Path) -> Result<(), Error> {
    unless_absent(fs::remove_file(path)).map(drop).map_err(failed("remove", path))
}

/// What a folder holds. One that does not exist holds nothing.
pub(super) fn list(dir: &Path) -> Result<Vec<DirEntry>, Error> {
    let entries = unless_absent(fs::read_dir(dir))
        .and_then(|entries| entries.into_iter().flatten().collect());
    entries.map_err(failed("list", dir))
}
