//! What can go wrong on disk.

use std::io;
use std::path::{Path, PathBuf};

/// Why a cache on disk could not do what was asked.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The file system refused.
    #[error("cannot {action} {}: {cause}", path.display())]
    #[non_exhaustive]
    Io {
        /// What was tried, such as "write".
        action: &'static str,
        /// The file or folder.
        path: PathBuf,
        /// The system's error.
        cause: io::Error,
    },
    /// A key or a name is not the name of one file in one folder.
    #[error("{0:?} is not a plain file name")]
    InvalidName(String),
    /// There is no default folder.
    #[error("cannot find the cache folder: neither XDG_CACHE_HOME nor a home folder is set")]
    NoHome,
    /// A later release wrote this entry. It is left as it is.
    #[error("{} has format {version}, which is newer than this release reads; it is left alone", path.display())]
    #[non_exhaustive]
    NewerFormat {
        /// The entry's metadata.
        path: PathBuf,
        /// Its format.
        version: u64,
    },
    /// A read-only cache does not have the response.
    #[error("{url} is not in the cache, or has expired, and the cache is read-only")]
    #[non_exhaustive]
    NotCached {
        /// What was asked for.
        url: String,
    },
}

/// For `map_err`: names the action and the path.
pub(super) fn failed<'a>(
    action: &'static str,
    path: &'a Path,
) -> impl FnOnce(io::Error) -> Error + 'a {
    move |cause| Error::Io { action, path: path.to_owned(), cause }
}
