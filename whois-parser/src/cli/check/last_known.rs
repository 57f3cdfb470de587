//! The expiry that a name had before its lookup failed, so that its series does not vanish.

use super::evidence::Evidence;
use super::expiry::Listed;
use super::rules::Rules;
use crate::settings;
use jiff::Timestamp;
use std::cell::OnceCell;
use whois_parser::client::{CacheMode, Client, Config};

/// Reads the cache at any age, and never the network.
pub(super) struct LastKnown {
    config: Config,
    client: OnceCell<Option<Client>>,
}

impl LastKnown {
    pub(super) fn new(config: Config) -> Self {
        Self { config, client: OnceCell::new() }
    }

    pub(super) fn safe_until(
        &self,
        name: &str,
        listed: Listed,
        rules: &Rules,
    ) -> Option<Timestamp> {
        let answer = self.client.get_or_init(|| self.open()).as_ref()?.lookup(name).ok()?;
        rules.judge(&Evidence::new(&answer, listed)).safe_until
    }

    fn open(&self) -> Option<Client> {
        let mut config = self.config.cache.mode.reads().then(|| self.config.clone())?;
        (config.cache.mode, config.cache.ttl) = (CacheMode::ReadOnly, None);
        Some(Client::new(config).ok()?.add_whois_if(settings::lacks_expiry))
    }
}
