//! The network layer: connections to RDAP servers, WHOIS servers and Redis.
//!
//! [`Transport`] sends a single request. Retries, redirects and rate limits belong to the layers
//! above it.

mod deadline;
mod descriptors;
mod dial;
pub(super) mod endpoint;
mod happy_eyeballs;
mod http;
mod http1;
mod login;
mod pool;
mod proxy;
#[cfg(feature = "redis")]
pub(super) mod redis;
mod reply;
mod response;
mod ssrf_filter;
mod stream;
mod tls;
mod whois;

use super::config::Config;
use super::error::Error;
use dial::{Dialer, RequestContext};
use endpoint::Endpoint;
use http::Http;
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

pub(super) use deadline::Deadline;
pub(super) use reply::{Reply, confirms_base, is_rdap_body};
pub(super) use ssrf_filter::Access;

#[cfg(feature = "redis")]
pub(super) use self::redis::RedisPool;
/// An uninhabited placeholder, so that `Option<Arc<RedisPool>>` compiles without the feature
/// `redis`.
#[cfg(not(feature = "redis"))]
pub(super) enum RedisPool {}

const DESCRIPTOR_POLL: Duration = Duration::from_millis(100);

pub(super) struct Transport {
    dialer: Dialer,
    http: Http,
    timeout: Duration,
    /// When this process ran out of file descriptors, or `None` if there is no shortage. The
    /// shortage is considered over as soon as a request ends without [`Error::Exhausted`].
    exhausted_since: Mutex<Option<Instant>>,
}

impl Transport {
    pub(super) fn new(config: &Config) -> Result<Self, Error> {
        Ok(Self {
            dialer: Dialer::new(config)?,
            http: Http::new(config.jobs),
            timeout: config.timeout,
            exhausted_since: Mutex::default(),
        })
    }

    /// Sends one request, with `left` as its timeout. This method does not follow redirects.
    pub(super) fn send(
        &self,
        endpoint: &Endpoint,
        access: Access,
        left: Duration,
    ) -> Result<Reply, Error> {
        let (host, port) = endpoint.host_and_port();
        let context = RequestContext {
            protocol: endpoint.protocol(),
            server: &endpoint.server(),
            host,
            port,
            access,
            deadline: Instant::now() + left,
        };
        let reply = match endpoint {
            Endpoint::Rdap(url) => self.http.get(&self.dialer, url, &context),
            Endpoint::Whois { line, .. } => whois::exchange(&self.dialer, line, &context),
        };
        if !matches!(reply, Err(Error::Exhausted { .. })) {
            *self.exhausted_since() = None;
        }
        reply
    }

    /// Returns true if the endpoint is an `http://` URL that is reached through an HTTP proxy. If a
    /// tunnel to such an endpoint fails, the proxy can forward the request instead.
    pub(super) fn may_forward(&self, endpoint: &Endpoint) -> bool {
        matches!(endpoint, Endpoint::Rdap(url) if url.scheme() == "http")
            && self.dialer.has_http_proxy(endpoint.host_and_port())
    }

    /// Closes this client's idle connections, and then waits briefly for file descriptors to become
    /// free. Returns true if the caller should try its request again.
    ///
    /// Returns false in two cases:
    ///
    /// - The lookup's deadline is near.
    /// - The process has had no free descriptors for longer than the request timeout. This client's
    ///   requests have all ended by then, so other code must be holding the descriptors. Waiting
    ///   longer is unlikely to help.
    pub(super) fn wait_for_descriptors(&self, deadline: &Deadline) -> bool {
        self.http.close_idle_connections();
        let since = *self.exhausted_since().get_or_insert_with(Instant::now);
        let _queue_wait = deadline.start_queue_wait();
        since.elapsed() < self.timeout && deadline.sleep(DESCRIPTOR_POLL)
    }

    fn exhausted_since(&self) -> MutexGuard<'_, Option<Instant>> {
        self.exhausted_since.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
