//! Finds a domain's last known expiry date in the cache.
//!
//! If a lookup fails, `check` writes the last known date to its Prometheus output. Without that
//! date, the domain's expiry metric would disappear, and Prometheus could not warn about the
//! expiry.

use super::context::CheckContext;
use super::expiry::ListDate;
use super::rules::Rules;
use crate::settings;
use jiff::Timestamp;
use std::cell::OnceCell;
use whois_parser::client::{CacheMode, Client, Config};

/// Reads cached answers of any age. Never uses the network.
pub(super) struct CachedExpiry {
    config: Config,
    client: OnceCell<Option<Client>>,
}

impl CachedExpiry {
    pub(super) fn new(config: Config) -> Self {
        Self { config, client: OnceCell::new() }
    }

    pub(super) fn safe_until(
        &self,
        name: &str,
        list_date: ListDate,
        rules: &Rules,
    ) -> Option<Timestamp> {
        let answer = self.client.get_or_init(|| self.open()).as_ref()?.lookup(name).ok()?;
        rules.judge(&CheckContext::new(&answer, list_date)).safe_until
    }

    fn open(&self) -> Option<Client> {
        let mut config = self.config.cache.mode.reads().then(|| self.config.clone())?;
        (config.cache.mode, config.cache.ttl) = (CacheMode::ReadOnly, None);
        Some(Client::new(config).ok()?.add_whois_if(settings::lacks_expiry))
    }
}
