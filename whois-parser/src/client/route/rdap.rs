//! Finds the RDAP server for a query.
//!
//! IANA publishes "bootstrap files", which list the RDAP server for each TLD and address block. The
//! client downloads these files, and caches them in memory and in the persistent cache (on disk or
//! in Redis).
//!
//! If the bootstrap files list no server for the query, or if the client cannot load them, the
//! client falls back on its built-in table of servers, `routes.tsv`.

use super::bootstrap::{self, Bootstrap};
use super::cache::RouteCache;
use super::types::{Authoritative, Route};
use crate::client::config::{Config, IANA_BOOTSTRAP};
use crate::client::error::Error;
use crate::client::exchange::{Attempt, Exchange, Origin};
use crate::client::target::Target;
use crate::client::transport::endpoint::{display_url, http_url, join_path};
use crate::tables::routes::{self, Note, RouteVersion, Server};
use memo_core::disk::ResponseCache;
use std::sync::Arc;
use url::Url;

const IANA_RDAP: &str = "https://rdap.iana.org/";

pub(super) struct RdapRoutes {
    /// The URL of the folder that contains the bootstrap files.
    pub(super) source: Url,
    loaded: RouteCache<&'static str, Arc<Bootstrap>>,
}

impl RdapRoutes {
    pub(super) fn new(config: &Config) -> Result<Self, Error> {
        // Also accept the URL of a bootstrap file, such as `.../dns.json`, and use its folder.
        let folder = bootstrap::FILES
            .iter()
            .find_map(|file| config.bootstrap_url.strip_suffix(file))
            .unwrap_or(&config.bootstrap_url);
        let source = join_path(
            &http_url(folder).map_err(|cause| Error::config("bootstrap URL", cause))?,
            "",
        );
        Ok(Self { source, loaded: RouteCache::new(16, config) })
    }

    /// Returns true if the user has replaced IANA's bootstrap files with other files, by setting
    /// `Config::bootstrap_url`.
    ///
    /// With custom bootstrap files, the client ignores its built-in table of RDAP servers. It also
    /// connects to a server from those files even if the server has a private IP address.
    fn is_custom(&self) -> bool {
        self.source.as_str() != IANA_BOOTSTRAP
    }

    /// Returns the note that `routes.tsv` has for the target's RDAP server, if any.
    pub(super) fn note(&self, target: &Target) -> Option<Note> {
        self.built_in(target, RouteVersion::Current)?.note
    }

    fn built_in(&self, target: &Target, route_version: RouteVersion) -> Option<Server> {
        if self.is_custom() {
            return None;
        }
        routes::parent_zone(&target.to_string(), route_version)
            .or_else(|| routes::of_tld(target.tld()?))?
            .rdap
    }

    pub(super) fn find(
        &self,
        target: &Target,
        exchange: &Exchange,
        attempt: &mut Attempt,
    ) -> Result<Option<Route>, Error> {
        let origin = if self.is_custom() { Origin::User } else { Origin::Directory };
        if matches!(target, Target::Tld(_)) && !self.is_custom() {
            return Ok(http_url(IANA_RDAP).ok().map(|base| Route::rdap(&base, target, origin)));
        }
        let listed = self.listed(target, exchange, attempt);
        match (listed, self.built_in(target, attempt.route_version)) {
            (Ok(Some(base)), _) => Ok(Some(Route::rdap(&base, target, origin))),
            (_, Some(Server { address, note })) => {
                let authoritative = match note {
                    Some(Note::Final) => Authoritative::Yes,
                    Some(Note::Partial) => Authoritative::No,
                    Some(Note::Second) | None => Authoritative::IfLastRoute,
                };
                let base = http_url(address).expect("routes.tsv holds URLs for RDAP");
                Ok(Some(Route::rdap(&base, target, origin).with_authoritative(authoritative)))
            }
            (unlisted, None) => unlisted.map(|_| None),
        }
    }

    /// Returns the base URL that the bootstrap files list for the target.
    fn listed(
        &self,
        target: &Target,
        exchange: &Exchange,
        attempt: &mut Attempt,
    ) -> Result<Option<Url>, Error> {
        let bootstrap = self.loaded.resolve(
            bootstrap::file_for(target),
            &attempt.deadline.clone(),
            |file| self.load(file, exchange, attempt).map(Arc::new),
        )?;
        let Some((entry, base)) = bootstrap.find(target) else { return Ok(None) };
        // Some zones, such as `ac.uk`, have a separate registry. Ignore the TLD's entry for a
        // domain in such a zone, because the TLD's server would answer "not found".
        let zone = routes::parent_zone(&target.to_string(), attempt.route_version);
        let is_entry_for_zone = zone.is_none_or(|zone| entry.len() >= zone.name.len());
        Ok(is_entry_for_zone.then(|| base.clone()))
    }

    fn load(
        &self,
        file: &str,
        exchange: &Exchange,
        attempt: &mut Attempt,
    ) -> Result<Bootstrap, Error> {
        let url = join_path(&self.source, file);
        // Prefix the cache key of a custom file with a hash of its folder's URL, so that the file
        // is never mistaken for IANA's file of the same name.
        let key = if self.is_custom() {
            format!("{}-{file}", &ResponseCache::key_for("GET", self.source.as_str())[..16])
        } else {
            file.to_owned()
        };
        let read = |json: &[u8]| {
            let failed = |cause| {
                Error::bad_reply(
                    &display_url(&url),
                    format!("a reply that is not an RDAP bootstrap file ({cause})"),
                )
            };
            Bootstrap::parse(json).map_err(failed)
        };
        exchange.file(&url, &key, read, attempt)
    }

    pub(super) fn clear(&self) {
        self.loaded.clear();
    }
}
