//! Chooses the servers for a query. If the user configured a server, that server is used. Otherwise
//! the `rdap` and `whois` modules each find the registry's server for their protocol.

mod bootstrap;
mod cache;
mod rdap;
mod types;
mod whois;

use super::config::{Config, Protocol};
use super::error::Error;
use super::exchange::{Attempt, Exchange, Origin, Reach};
use super::secret::SecretUrl;
use super::target::Target;
use super::transport::Deadline;
use super::transport::endpoint::{WhoisServer, http_url};
use crate::tables::routes::{self, Note, RouteVersion};
use rdap::RdapRoutes;
use url::Url;
use whois::WhoisRoutes;

pub(super) use types::Authoritative;
pub use types::Route;

/// A server that is specified in the [`Config`].
enum ConfiguredServer {
    Rdap(Url),
    Whois(WhoisServer),
}

pub(super) struct Router {
    protocol: Protocol,
    configured: Option<ConfiguredServer>,
    rdap: RdapRoutes,
    whois: WhoisRoutes,
}

impl Router {
    pub(super) fn new(config: &Config) -> Result<Self, Error> {
        Ok(Self {
            protocol: config.protocol,
            configured: config
                .server
                .as_deref()
                .map(|server| parse_server(server, config.protocol))
                .transpose()?,
            rdap: RdapRoutes::new(config)?,
            whois: WhoisRoutes::new(config)?,
        })
    }

    /// Returns the host and port of each server that the [`Config`] names. The user chose these
    /// servers, so the client trusts them even if they have private IP addresses. The SSRF filter
    /// would otherwise block those addresses.
    pub(super) fn named_servers(&self) -> Vec<(String, u16)> {
        let services = [
            ConfiguredServer::Rdap(self.rdap.source.clone()),
            ConfiguredServer::Whois(self.whois.iana.clone()),
        ];
        let host_and_port = |configured: &ConfiguredServer| match configured {
            ConfiguredServer::Rdap(url) => (
                url.host_str().unwrap_or_default().to_owned(),
                url.port_or_known_default().unwrap_or_default(),
            ),
            ConfiguredServer::Whois(server) => (server.host.clone(), server.port),
        };
        services.iter().chain(&self.configured).map(host_and_port).collect()
    }

    /// Returns the protocols to try for the target, in order.
    pub(super) fn protocols(&self, target: &Target) -> &'static [Protocol] {
        match (&self.configured, self.protocol, target) {
            (Some(ConfiguredServer::Rdap(_)), ..) | (None, Protocol::Rdap, _) => &[Protocol::Rdap],
            (Some(ConfiguredServer::Whois(_)), ..)
            | (None, Protocol::Whois, _)
            | (None, _, Target::Tld(_)) => &[Protocol::Whois],
            _ if self.rdap.note(target) == Some(Note::Second) => &[Protocol::Whois, Protocol::Rdap],
            _ => &[Protocol::Rdap, Protocol::Whois],
        }
    }

    /// Returns true if the registry's WHOIS server is known to refuse queries from the public.
    pub(super) fn has_closed_whois(&self, target: &Target) -> bool {
        self.rdap.note(target) == Some(Note::Final)
    }

    /// Returns the route to the target's registry over `protocol`, or `None` if the registry has no
    /// server for that protocol.
    pub(super) fn find(
        &self,
        protocol: Protocol,
        target: &Target,
        exchange: &Exchange,
        attempt: &mut Attempt,
    ) -> Result<Option<Route>, Error> {
        let route = match &self.configured {
            Some(ConfiguredServer::Rdap(base)) => Some(Route::rdap(base, target, Origin::User)),
            Some(ConfiguredServer::Whois(server)) => {
                Some(Route::whois(server.clone(), target, Origin::User))
            }
            None if protocol == Protocol::Rdap => self.rdap.find(target, exchange, attempt)?,
            None => self.whois.find(target, exchange, attempt)?,
        };
        if self.must_not_report_available(target, attempt.route_version) {
            return Ok(route.map(|route| route.with_authoritative(Authoritative::No)));
        }
        Ok(route)
    }

    /// Returns true if `target` must not be reported as available for registration, even if the
    /// server replies "not found".
    ///
    /// For example, IP addresses are divided among five regional registries. If one registry does
    /// not find an address, another registry may still have it.
    fn must_not_report_available(&self, target: &Target, route_version: RouteVersion) -> bool {
        let Target::Domain(name) = target else { return target.tld().is_none() };
        // A public suffix such as `co.uk` has no record, but nobody can register it.
        let is_a_suffix = psl::suffix(name.as_bytes()).is_some_and(|suffix| {
            suffix.typ() == Some(psl::Type::Icann) && suffix.as_bytes() == name.as_bytes()
        });
        if is_a_suffix || routes::is_zone(name) {
            return true;
        }
        // Some zones, such as `edu.cn`, have a separate registry. With `RouteVersion::Former`,
        // which the client uses to find old cached answers, a domain in `edu.cn` is routed to the
        // server for `cn`. That server does not know the domain, so its "not found" proves nothing.
        routes::parent_zone(name, RouteVersion::Current).is_some()
            && routes::parent_zone(name, route_version).is_none()
    }

    pub(super) fn no_service(&self, target: &Target) -> Error {
        let services = match self.protocols(target) {
            [only] => only.name(),
            _ => Protocol::Auto.name(),
        };
        let name = target.to_string();
        let zone = routes::parent_zone(&name, RouteVersion::Current).map(|zone| zone.name);
        let subject = zone.or(target.tld()).map_or(name, |zone| format!(".{zone}"));
        Error::NoService { subject, services }
    }

    /// Returns the name of the queue for `target`. Lookups wait in queues until a thread is free,
    /// and lookups for the same server share a queue.
    ///
    /// The queue is normally named after the server. There are two exceptions:
    ///
    /// - If finding the server would need a network request, the queue is named after the TLD.
    /// - If the user configured one server for all queries, the queue's name is an empty string.
    pub(super) fn queue_key(
        &self,
        target: &Target,
        exchange: &Exchange,
        deadline: &Deadline,
    ) -> String {
        if self.configured.is_some() {
            return String::new();
        }
        let known = self.protocols(target).iter().find_map(|protocol| {
            let mut attempt = Attempt::new(Reach::CacheOnly, deadline.clone());
            self.find(*protocol, target, exchange, &mut attempt).ok()?
        });
        match known {
            Some(route) => route.endpoint.server(),
            None => target.tld().unwrap_or_default().to_owned(),
        }
    }

    pub(super) fn clear(&self) {
        self.whois.clear();
        self.rdap.clear();
    }
}

fn parse_server(server: &str, protocol: Protocol) -> Result<ConfiguredServer, Error> {
    let is_url = server.contains("://") && !server.starts_with("whois://");
    let configured = match (is_url, protocol) {
        (true, Protocol::Whois) => {
            Err(format!("WHOIS needs HOST or HOST:PORT, not the URL {:?}", SecretUrl::from(server)))
        }
        (true, _) => http_url(server).map(ConfiguredServer::Rdap),
        (false, Protocol::Rdap) => {
            http_url(&format!("https://{server}")).map(ConfiguredServer::Rdap)
        }
        (false, _) => WhoisServer::parse(server).map(ConfiguredServer::Whois).map_err(|cause| {
            format!("{cause}; the URL of an RDAP server begins with https:// or http://")
        }),
    };
    configured.map_err(|cause| Error::config("server", cause))
}
