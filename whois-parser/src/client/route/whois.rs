//! WHOIS routes: IANA is asked, so that no long list of servers goes stale.

use super::known::Known;
use crate::client::config::Config;
use crate::client::endpoint::{Endpoint, WhoisServer};
use crate::client::error::Error;
use crate::client::fetch::{Attempt, Fetcher};
use crate::client::query::Target;
use crate::client::verdict;
use crate::tables::zones::{self, Registry, Zone};
use crate::{Availability, Parser};
use std::net::{IpAddr, Ipv4Addr, Ipv6Addr};
use std::time::Duration;

pub(super) struct WhoisRoutes {
    pub(super) iana: WhoisServer,
    known: Known<Target, Option<WhoisServer>>,
}

/// What shares a server with the target: IANA delegates TLDs, and blocks no smaller than these.
fn delegation(target: &Target) -> Target {
    match target {
        Target::Address(IpAddr::V4(address)) => {
            Target::Address(Ipv4Addr::from_bits(address.to_bits() & !(u32::MAX >> 8)).into())
        }
        Target::Address(IpAddr::V6(address)) => {
            Target::Address(Ipv6Addr::from_bits(address.to_bits() & !(u128::MAX >> 23)).into())
        }
        other => other.tld().map_or_else(|| other.clone(), |tld| Target::Tld(tld.to_owned())),
    }
}

impl WhoisRoutes {
    pub(super) fn new(config: &Config) -> Result<Self, Error> {
        let iana = WhoisServer::parse(&config.iana_server)
            .map_err(|cause| Error::config("IANA server", cause))?;
        Ok(Self { iana, known: Known::new(2048, config) })
    }

    pub(super) fn find(
        &self,
        target: &Target,
        fetcher: &Fetcher,
        attempt: &mut Attempt,
    ) -> Result<Option<Endpoint>, Error> {
        let server = match (target, zones::above(&target.to_string(), attempt.routes)) {
            (Target::Tld(_), _) => Some(self.iana.clone()),
            (_, Some(Zone { registry: Registry::Whois(host), .. })) => {
                WhoisServer::parse(host).ok()
            }
            (_, Some(_)) => None,
            _ => self
                .known
                .resolve(delegation(target), |delegation| self.ask(delegation, fetcher, attempt))?,
        };
        Ok(server.map(|server| Endpoint::whois(server, target)))
    }

    fn ask(
        &self,
        delegation: &Target,
        fetcher: &Fetcher,
        attempt: &mut Attempt,
    ) -> Result<Option<WhoisServer>, Error> {
        let endpoint = Endpoint::whois(self.iana.clone(), delegation);
        let (method, url) = endpoint.cache_key(delegation);
        let life = |parser: &Parser| {
            (parser.referral_whois().is_none() && parser.availability() != Availability::Registered)
                .then_some(Duration::ZERO)
        };
        let (part, parser) = fetcher.part(
            (&fetcher.directory, method, &url),
            &endpoint,
            delegation,
            true,
            life,
            attempt,
        )?;
        match parser.referral_whois() {
            None if verdict::is_refusal(&part) => Err(Error::bad_reply(
                part.server(),
                format!("no server for {delegation}: it is {}", parser.availability()),
            )),
            server => Ok(server.and_then(|server| WhoisServer::parse(&server).ok())),
        }
    }

    pub(super) fn clear(&self) {
        self.known.clear();
    }
}
