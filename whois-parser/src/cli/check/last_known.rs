//! The expiry that a name had before its lookup failed, so that its series does not vanish.

use super::rules::{Listed, Rules};
use jiff::Timestamp;
use whois_parser::client::{CacheMode, Client, Config};

/// Reads the cache at any age, and never the network.
pub(super) struct LastKnown(Client);

impl LastKnown {
    /// Gives nothing if the settings allow no reading of the cache.
    pub(super) fn open(mut config: Config) -> Option<Self> {
        if !config.cache.mode.reads() {
            return None;
        }
        (config.cache.mode, config.cache.ttl) = (CacheMode::ReadOnly, None);
        Some(Self(Client::new(config).ok()?.add_whois_if(|rdap| rdap.expires_on().is_none())))
    }

    pub(super) fn safe_until(
        &self,
        name: &str,
        listed: Listed,
        rules: &Rules,
    ) -> Option<Timestamp> {
        let answer = self.0.lookup(name).ok()?;
        rules.judge(&answer, &answer.parser(), listed, Timestamp::now()).safe_until
    }
}
