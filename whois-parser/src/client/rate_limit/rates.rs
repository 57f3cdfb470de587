//! Finds the maximum request rate for each server.

use crate::client::config::Config;
use crate::client::error::Error;
use crate::client::secret::hide_passwords;
use crate::client::transport::endpoint::{Endpoint, authority};
use crate::tables::servers;
use std::collections::HashMap;
use std::time::Duration;

pub(super) struct Rates {
    general: f64,
    /// The rates that the user set for single servers. A key without a port applies to all ports of
    /// the host.
    by_server: HashMap<(String, Option<u16>), f64>,
}

impl Rates {
    pub(super) fn new(config: &Config) -> Result<Self, Error> {
        let by_server = config.rates.iter().map(|(server, rate)| match host_and_port(server) {
            Some(address) => Ok((address, *rate)),
            None => Err(Error::config(
                "rates",
                hide_passwords(&format!("{server:?} is not HOST or HOST:PORT")),
            )),
        });
        Ok(Self { general: config.rate, by_server: by_server.collect::<Result<_, _>>()? })
    }

    /// Returns the minimum time between two requests to the endpoint.
    ///
    /// A rate in `Config::rates` for this server overrides all other rates. Without such a rate,
    /// the client uses `Config::rate` or the crate's built-in limit for the server, whichever is
    /// lower.
    pub(super) fn gap(&self, endpoint: &Endpoint) -> Duration {
        let (host, port) = endpoint.host_and_port();
        let configured = [Some(port), None]
            .into_iter()
            .find_map(|port| self.by_server.get(&(host.into(), port)));
        let general = || servers::rate_limit(host).unwrap_or(f64::INFINITY).min(self.general);
        Duration::from_secs_f64(configured.copied().unwrap_or_else(general).recip())
    }
}

/// Parses `HOST` or `HOST:PORT`. A URL is accepted too, because the `route` command prints servers
/// as URLs.
fn host_and_port(server: &str) -> Option<(String, Option<u16>)> {
    let address = server.split_once("://").map_or(server, |(_, address)| address);
    let (host, url) = authority(address).filter(|(host, _)| !host.contains('*'))?;
    Some((host, url.port()))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_configured_rate_overrides_a_known_limit_which_lowers_the_general_rate() {
        let configured =
            [("A.example", 4.0), ("a.example:8443", 5.0), ("https://whois.lacnic.net/", 1.0)];
        let rates = configured.map(|(server, rate)| (server.to_owned(), rate)).into();
        let rates = Rates::new(&Config { rates, ..Config::default() }).unwrap();
        let hosts =
            ["a.example", "a.example:8443", "b.example", "rdap.lacnic.net", "whois.lacnic.net"];
        let gap = |host| rates.gap(&Endpoint::Rdap(format!("https://{host}/").parse().unwrap()));
        assert_eq!(hosts.map(|host| gap(host).as_millis()), [250, 200, 500, 6000, 1000]);
        assert_eq!(
            ["whois.punktum.dk", "whois.nic.uk"].map(|host| gap(host).as_millis()),
            [1000, 500]
        );
    }
}
