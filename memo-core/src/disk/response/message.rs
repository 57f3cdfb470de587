//! What a response cache is asked for, and what it keeps.

use std::time::{Duration, SystemTime};

/// What identifies a response. The method need not be one of HTTP's.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Request<'a> {
    /// Such as `GET`. Its letter case does not count.
    pub method: &'a str,
    /// Compared as it is written.
    pub url: &'a str,
}

impl<'a> Request<'a> {
    /// A request with any method.
    #[must_use]
    pub fn new(method: &'a str, url: &'a str) -> Self {
        Self { method, url }
    }

    /// A `GET` request.
    #[must_use]
    pub fn get(url: &'a str) -> Self {
        Self::new("GET", url)
    }
}

/// A status and raw bytes.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Response {
    /// The status code.
    pub status: u16,
    /// The bytes, as they came.
    pub body: Vec<u8>,
    /// When it was fetched. The cache sets this by its own clock.
    pub fetched_at: SystemTime,
    /// A shorter life than the cache's TTL. Zero means that it is not stored. A cache without a
    /// TTL ignores any other value.
    pub max_age: Option<Duration>,
}

impl Response {
    /// A response fetched just now.
    pub fn new(status: u16, body: impl Into<Vec<u8>>) -> Self {
        Self { status, body: body.into(), fetched_at: SystemTime::now(), max_age: None }
    }

    /// Sets [`max_age`](Self::max_age).
    #[must_use]
    pub fn with_max_age(self, max_age: Duration) -> Self {
        Self { max_age: Some(max_age), ..self }
    }
}
