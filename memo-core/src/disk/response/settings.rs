//! How a response cache is set up.

use serde::{Deserialize, Deserializer, Serialize};
use std::path::PathBuf;
use std::time::Duration;

/// When a [`ResponseCache`](super::ResponseCache) reads and writes.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Mode {
    /// Serves what it has, and stores what it fetches.
    #[default]
    ReadWrite,
    /// Never writes and never fetches: a miss is an error.
    ReadOnly,
    /// Always fetches, and overwrites.
    WriteOnly,
    /// Always fetches, and leaves the disk alone.
    Off,
}

impl Mode {
    /// Whether stored responses are served.
    #[must_use]
    pub fn reads(self) -> bool {
        matches!(self, Self::ReadWrite | Self::ReadOnly)
    }

    /// Whether responses are stored.
    #[must_use]
    pub fn writes(self) -> bool {
        matches!(self, Self::ReadWrite | Self::WriteOnly)
    }
}

/// The settings of a [`ResponseCache`](super::ResponseCache).
///
/// ```
/// use memo_core::disk::{Mode, Settings};
///
/// let json = r#"{"dir": "cache", "mode": "read-only", "ttlMs": 86400000, "maxEntries": 500}"#;
/// let settings: Settings = serde_json::from_str(json)?;
/// assert_eq!((settings.mode, settings.max_entries), (Mode::ReadOnly, Some(500)));
/// # Ok::<(), serde_json::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "camelCase", deny_unknown_fields)]
#[non_exhaustive]
pub struct Settings {
    /// The folder. It is created at the first write.
    pub dir: PathBuf,
    /// When it reads and writes.
    #[serde(default)]
    pub mode: Mode,
    /// The age at which an entry is a miss. With none, entries never expire.
    #[serde(default, rename = "ttlMs", deserialize_with = "milliseconds")]
    pub ttl: Option<Duration>,
    /// The number of entries beyond which a write evicts the oldest.
    #[serde(default)]
    pub max_entries: Option<u64>,
}

impl Settings {
    /// Reads and writes in `dir`, with no limits.
    pub fn new(dir: impl Into<PathBuf>) -> Self {
        Self { dir: dir.into(), mode: Mode::default(), ttl: None, max_entries: None }
    }
}

fn milliseconds<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Option<Duration>, D::Error> {
    Ok(Option::deserialize(deserializer)?.map(Duration::from_millis))
}
