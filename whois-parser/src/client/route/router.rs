//! Chooses between the server that the user named, RDAP's routes and WHOIS's.

use super::rdap::RdapRoutes;
use super::whois::WhoisRoutes;
use crate::client::config::{Config, Protocol};
use crate::client::endpoint::{Endpoint, WhoisServer, http_url};
use crate::client::error::Error;
use crate::client::fetch::{Attempt, Fetcher};
use crate::client::query::Target;
use memo_core::disk::{self, Mode};
use std::path::Path;
use url::Url;

/// The server that the user named.
enum Named {
    Rdap(Url),
    Whois(WhoisServer),
}

pub(in crate::client) struct Router {
    protocol: Protocol,
    named: Option<Named>,
    rdap: RdapRoutes,
    whois: WhoisRoutes,
}

impl Router {
    pub(in crate::client) fn new(
        config: &Config,
        mode: Mode,
        cache_dir: &Path,
    ) -> Result<Self, Error> {
        Ok(Self {
            protocol: config.protocol,
            named: config
                .server
                .as_deref()
                .map(|server| named(server, config.protocol))
                .transpose()?,
            rdap: RdapRoutes::new(config, mode, cache_dir)?,
            whois: WhoisRoutes::new(config)?,
        })
    }

    /// The host and port of each server in the settings.
    pub(in crate::client) fn named_servers(&self) -> Vec<(String, u16)> {
        let services =
            [Named::Rdap(self.rdap.source.clone()), Named::Whois(self.whois.iana.clone())];
        let place = |named: &Named| match named {
            Named::Rdap(url) => (
                url.host_str().unwrap_or_default().to_owned(),
                url.port_or_known_default().unwrap_or_default(),
            ),
            Named::Whois(server) => (server.host.clone(), server.port),
        };
        services.iter().chain(&self.named).map(place).collect()
    }

    /// The base URL of the RDAP server in the settings.
    pub(in crate::client) fn named_rdap(&self) -> Option<Url> {
        match &self.named {
            Some(Named::Rdap(base)) => Some(base.clone()),
            _ => None,
        }
    }

    /// Whether this protocol's routes come from bootstrap files that the user chose.
    pub(in crate::client) fn is_users_choice(&self, protocol: Protocol) -> bool {
        protocol == Protocol::Rdap && self.rdap.is_custom()
    }

    /// The protocols to try, in order.
    pub(in crate::client) fn protocols(&self, target: &Target) -> &'static [Protocol] {
        match (&self.named, self.protocol, target) {
            (Some(Named::Rdap(_)), ..) | (None, Protocol::Rdap, _) => &[Protocol::Rdap],
            (Some(Named::Whois(_)), ..)
            | (None, Protocol::Whois, _)
            | (None, _, Target::Tld(_)) => &[Protocol::Whois],
            (None, Protocol::Auto, _) => &[Protocol::Rdap, Protocol::Whois],
        }
    }

    pub(in crate::client) fn find(
        &self,
        protocol: Protocol,
        target: &Target,
        fetcher: &Fetcher,
        attempt: &mut Attempt,
    ) -> Result<Option<Endpoint>, Error> {
        match &self.named {
            Some(Named::Rdap(base)) => Ok(Some(Endpoint::rdap(base, target))),
            Some(Named::Whois(server)) => Ok(Some(Endpoint::whois(server.clone(), target))),
            None if protocol == Protocol::Rdap => self.rdap.find(target, fetcher, attempt),
            None => self.whois.find(target, fetcher, attempt),
        }
    }

    /// Queries for one server share a lane. Until the server is known, their TLD stands for it.
    pub(in crate::client) fn lane(&self, target: &Target, fetcher: &Fetcher) -> String {
        if self.named.is_some() {
            return String::new();
        }
        let known = self.protocols(target).iter().find_map(|protocol| {
            self.find(*protocol, target, fetcher, &mut Attempt::new(false)).ok()?
        });
        known.map_or_else(
            || target.tld().unwrap_or_default().to_owned(),
            |endpoint| endpoint.server(),
        )
    }

    pub(in crate::client) fn clear(&self) -> Result<(), disk::Error> {
        self.whois.clear();
        self.rdap.clear()
    }
}

fn named(server: &str, protocol: Protocol) -> Result<Named, Error> {
    let is_url = server.contains("://") && !server.starts_with("whois://");
    let named = match (is_url, protocol) {
        (true, Protocol::Whois) => {
            Err(format!("WHOIS needs HOST or HOST:PORT, not the URL {server:?}"))
        }
        (true, _) => http_url(server).map(Named::Rdap),
        (false, Protocol::Rdap) => http_url(&format!("https://{server}")).map(Named::Rdap),
        (false, _) => WhoisServer::parse(server).map(Named::Whois),
    };
    named.map_err(|cause| Error::config("server", cause))
}
