//! Caches on disk: [`FileCache`] for a few named files, [`ResponseCache`] for many responses.

mod error;
mod file_cache;
mod files;
mod response;

pub use error::Error;
pub use file_cache::FileCache;
pub use files::user_cache_dir;
pub use response::{FetchError, Fetched, Mode, Request, Response, ResponseCache, Settings, Size};
