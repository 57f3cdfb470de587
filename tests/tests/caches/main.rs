//! The three standalone caches.

mod file_cache;
#[cfg(unix)]
mod processes;
mod response_cache;
mod stored_format;
mod support;
mod ttl_cache;
