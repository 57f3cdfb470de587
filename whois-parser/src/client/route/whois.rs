//! Finds the WHOIS server for a query.
//!
//! The client asks IANA's WHOIS server which server to use, because a built-in list of all servers
//! would go out of date. For the few servers that IANA does not list, the client has a built-in
//! table, `routes.tsv`.

use super::cache::RouteCache;
use super::types::{Authoritative, Route};
use crate::client::config::Config;
use crate::client::error::Error;
use crate::client::exchange::{Attempt, Exchange, Origin, Purpose};
use crate::client::target::Target;
use crate::client::transport::endpoint::{Endpoint, WhoisServer};
use crate::tables::routes::{self, Note, Server};
use std::net::{IpAddr, Ipv4Addr, Ipv6Addr};

pub(super) struct WhoisRoutes {
    pub(super) iana: WhoisServer,
    cache: RouteCache<Target, Option<WhoisServer>>,
}

/// Returns the query to send to IANA in order to find the target's WHOIS server:
///
/// - For a domain, this is its TLD. `example.com` becomes `com`.
/// - For an IPv4 address, this is the first address of its /8 block. `192.0.2.1` becomes
///   `192.0.0.0`.
/// - For an IPv6 address, this is the first address of its /23 block.
///
/// The query is shortened so that the client can reuse IANA's reply. For example, all .com domains
/// have the same WHOIS server, so one cached reply for `com` is enough for all of them.
fn delegation(target: &Target) -> Target {
    match (target.block().map(|block| block.addr()), target.tld()) {
        (Some(IpAddr::V4(address)), _) => {
            Target::Address(Ipv4Addr::from_bits(address.to_bits() & !(u32::MAX >> 8)).into())
        }
        (Some(IpAddr::V6(address)), _) => {
            Target::Address(Ipv6Addr::from_bits(address.to_bits() & !(u128::MAX >> 23)).into())
        }
        (None, Some(tld)) => Target::Tld(tld.to_owned()),
        (None, None) => target.clone(),
    }
}

fn built_in(server: Server, target: &Target) -> Route {
    let host = WhoisServer::parse(server.address).expect("routes.tsv holds hosts for WHOIS");
    let authoritative =
        if server.note == Some(Note::Partial) { Authoritative::No } else { Authoritative::Yes };
    Route::whois(host, target, Origin::Directory).with_authoritative(authoritative)
}

impl WhoisRoutes {
    pub(super) fn new(config: &Config) -> Result<Self, Error> {
        let iana = WhoisServer::parse(&config.iana_server)
            .map_err(|cause| Error::config("IANA server", cause))?;
        Ok(Self { iana, cache: RouteCache::new(2048, config) })
    }

    pub(super) fn find(
        &self,
        target: &Target,
        exchange: &Exchange,
        attempt: &mut Attempt,
    ) -> Result<Option<Route>, Error> {
        if matches!(target, Target::Tld(_)) {
            return Ok(Some(Route::whois(self.iana.clone(), target, Origin::User)));
        }
        if let Some(zone) = routes::parent_zone(&target.to_string(), attempt.route_version) {
            return Ok(zone.whois.map(|server| built_in(server, target)));
        }
        let listed =
            self.cache.resolve(delegation(target), &attempt.deadline.clone(), |delegation| {
                self.ask_iana(delegation, exchange, attempt)
            });
        match (listed, target.tld().and_then(|tld| routes::of_tld(tld)?.whois)) {
            (Ok(Some(server)), _) => Ok(Some(Route::whois(server, target, Origin::Directory))),
            (_, Some(server)) => Ok(Some(built_in(server, target))),
            (unlisted, None) => unlisted.map(|_| None),
        }
    }

    fn ask_iana(
        &self,
        delegation: &Target,
        exchange: &Exchange,
        attempt: &mut Attempt,
    ) -> Result<Option<WhoisServer>, Error> {
        let iana = Endpoint::whois(self.iana.clone(), delegation);
        let (part, parser, class) =
            exchange.part((&iana, Origin::User), delegation, Purpose::Directory, attempt)?;
        match parser.referral_whois() {
            None if !class.is_answer() => Err(Error::refusal(
                part.server(),
                format!(
                    "no WHOIS server for {delegation} (its reply counts as {})",
                    parser.availability()
                ),
            )),
            server => Ok(server.and_then(|server| WhoisServer::parse(&server).ok())),
        }
    }

    pub(super) fn clear(&self) {
        self.cache.clear();
    }
}
