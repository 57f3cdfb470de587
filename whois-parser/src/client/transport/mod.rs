//! One exchange with one server.

mod dial;
mod guard;
mod http;
mod proxy;
mod reply;
mod stream;
mod tls;
mod whois;

use super::config::Config;
use super::endpoint::Endpoint;
use super::error::Error;
use dial::{Call, Dialer};
use http::Http;
use std::sync::Arc;
use std::time::{Duration, Instant};

pub(super) use guard::Access;
pub(super) use reply::{Delivery, Reply};

pub(super) struct Transport {
    dialer: Arc<Dialer>,
    http: Http,
}

impl Transport {
    pub(super) fn new(config: &Config) -> Result<Self, Error> {
        let dialer = Arc::new(Dialer::new(config)?);
        Ok(Self { http: Http::new(&dialer, config.jobs), dialer })
    }

    /// Sends one request, and follows no redirect. `left` is the time that it may take.
    pub(super) fn exchange(
        &self,
        endpoint: &Endpoint,
        access: Access,
        left: Duration,
    ) -> Result<Reply, Error> {
        let (host, port) = endpoint.host_and_port();
        let call = Call {
            protocol: endpoint.protocol(),
            server: &endpoint.server(),
            host,
            port,
            access,
            deadline: Instant::now() + left,
        };
        match endpoint {
            Endpoint::Rdap(url) => self.http.get(url, &call),
            Endpoint::Whois { line, .. } => whois::exchange(&self.dialer, line, &call),
        }
    }
}
