//! RDAP routes, from the bootstrap files in memory, on disk or at IANA.

use super::bootstrap::{self, Bootstrap};
use super::known::Known;
use crate::client::config::{Config, IANA_BOOTSTRAP};
use crate::client::endpoint::{Endpoint, below, http_url};
use crate::client::error::Error;
use crate::client::fetch::{Attempt, Fetcher};
use crate::client::query::Target;
use crate::tables::zones::{self, Registry};
use memo_core::disk::{self, Mode};
use memo_core::{FileCache, ResponseCache};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::Duration;
use url::Url;

const IANA_RDAP: &str = "https://rdap.iana.org/";

pub(super) struct RdapRoutes {
    pub(super) source: Url,
    dir: PathBuf,
    mode: Mode,
    ttl: Duration,
    loaded: Known<&'static str, Arc<Bootstrap>>,
}

impl RdapRoutes {
    pub(super) fn new(config: &Config, mode: Mode, cache_dir: &Path) -> Result<Self, Error> {
        // The URL of one of the files stands for its folder.
        let folder = bootstrap::FILES
            .iter()
            .find_map(|file| config.bootstrap_url.strip_suffix(file))
            .unwrap_or(&config.bootstrap_url);
        let source =
            below(&http_url(folder).map_err(|cause| Error::config("bootstrap URL", cause))?, "");
        Ok(Self {
            source,
            dir: cache_dir.join("rdap"),
            mode,
            ttl: config.bootstrap_ttl,
            loaded: Known::new(16, config),
        })
    }

    /// Whether the user chose the bootstrap files, and with them the servers that they list.
    pub(super) fn is_custom(&self) -> bool {
        self.source.as_str() != IANA_BOOTSTRAP
    }

    pub(super) fn find(
        &self,
        target: &Target,
        fetcher: &Fetcher,
        attempt: &mut Attempt,
    ) -> Result<Option<Endpoint>, Error> {
        if matches!(target, Target::Tld(_)) && !self.is_custom() {
            return Ok(http_url(IANA_RDAP).ok().map(|base| Endpoint::rdap(&base, target)));
        }
        let bootstrap = self.loaded.resolve(bootstrap::file_for(target), |file| {
            self.load(file, fetcher, attempt).map(Arc::new)
        })?;
        // The TLD's server would say "not found" of every name in a registry below it.
        let zone = zones::above(&target.to_string(), attempt.routes);
        let least = zone.map_or(0, |zone| zone.name.len());
        let listed = bootstrap.find(target).filter(|(entry, _)| entry.len() >= least);
        let base = match (listed, zone.map(|zone| zone.registry)) {
            (Some((_, base)), _) => Some(base.clone()),
            (None, Some(Registry::Rdap(base))) if !self.is_custom() => http_url(base).ok(),
            (None, _) => None,
        };
        Ok(base.map(|base| Endpoint::rdap(&base, target)))
    }

    fn load(
        &self,
        file: &str,
        fetcher: &Fetcher,
        attempt: &mut Attempt,
    ) -> Result<Bootstrap, Error> {
        let url = below(&self.source, file);
        // Files from elsewhere must not pass for IANA's.
        let key = if self.is_custom() {
            format!("{}-{file}", &ResponseCache::key_for("GET", self.source.as_str())[..16])
        } else {
            file.to_owned()
        };
        let stored = (self.mode.reads() && self.dir.is_dir())
            .then(|| self.files().ok()?.peek(&key))
            .flatten();
        let old = match stored
            .and_then(|(json, expired)| Some((Bootstrap::parse(&json).ok()?, expired)))
        {
            Some((bootstrap, expired)) if !expired || self.mode == Mode::ReadOnly => {
                return Ok(bootstrap);
            }
            _ if !attempt.online => return Err(Error::NotCached { url: url.into() }),
            old => old.map(|(bootstrap, _)| bootstrap),
        };
        let fresh = fetcher.download(&url).and_then(|json| {
            let bootstrap = Bootstrap::parse(&json).map_err(|cause| {
                Error::bad_reply(url.as_str(), format!("no bootstrap file ({cause})"))
            })?;
            if let Some(Err(error)) = self.mode.writes().then(|| self.files()?.set(&key, &json)) {
                attempt.not_stored(&error);
            }
            Ok(bootstrap)
        });
        fresh.or_else(|error| {
            old.inspect(|_| {
                attempt.warnings.push(format!("an expired bootstrap file was used: {error}"))
            })
            .ok_or(error)
        })
    }

    fn files(&self) -> Result<FileCache, disk::Error> {
        Ok(FileCache::in_dir(&self.dir)?.with_ttl(self.ttl))
    }

    pub(super) fn clear(&self) -> Result<(), disk::Error> {
        self.loaded.clear();
        if self.mode.writes() && self.dir.is_dir() { self.files()?.clear() } else { Ok(()) }
    }
}
