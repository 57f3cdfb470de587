//! Answers and pace that workers share through Redis.
//!
//! Redis only helps: once a client has started, no lookup fails or is lost because of it. While it
//! is away nothing is stored, and each server's pace goes on in this process from where it stood.
//! The keys are a stored format, which `docs/monitoring.md` describes.

mod answers;
mod claims;
mod link;
mod pace;

pub(super) use answers::RedisStore;
pub(super) use link::Link;
pub(super) use pace::RedisPace;

/// Ours, and the version of the format.
const PREFIX: &str = "whois-parser:1:";

fn key(kind: &str, name: &str) -> String {
    format!("{PREFIX}{kind}:{name}")
}
