//! The user and password in a URL.

use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use percent_encoding::percent_decode_str;
use url::Url;

/// A user name and a password, both percent-decoded.
pub(super) struct Login {
    pub(super) user: Vec<u8>,
    pub(super) password: Vec<u8>,
}

impl Login {
    pub(super) fn of(url: &Url) -> Option<Self> {
        let decoded = |text: &str| percent_decode_str(text).collect();
        (!url.username().is_empty() || url.password().is_some()).then(|| Self {
            user: decoded(url.username()),
            password: decoded(url.password().unwrap_or_default()),
        })
    }

    /// Returns the header value for HTTP Basic authentication (RFC 7617).
    pub(super) fn basic(&self) -> String {
        format!("Basic {}", STANDARD.encode([&self.user, &b":"[..], &self.password].concat()))
    }
}
