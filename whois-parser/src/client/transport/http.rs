//! One HTTP request, as RDAP makes them (RFC 7480). ureq speaks HTTP and keeps connections for
//! reuse, and the [`Dialer`] opens them.

use super::dial::{Call, Dialer};
use super::guard::Access;
use super::reply::{Reply, read_body};
use super::stream::Stream;
use crate::client::config::Protocol;
use crate::client::error::Error;
use std::io::{self, Read, Write};
use std::sync::Arc;
use std::time::{Duration, Instant};
use ureq::Agent;
use ureq::http::Uri;
use ureq::unversioned::resolver::{ResolvedSocketAddrs, Resolver};
use ureq::unversioned::transport::{
    Buffers, ConnectionDetails, Connector, LazyBuffers, NextTimeout, Transport,
};
use url::Url;

pub(super) const USER_AGENT: &str = concat!("whois-parser/", env!("CARGO_PKG_VERSION"));

pub(super) struct Http {
    /// Apart, so that a guarded request cannot reuse a connection that was never judged.
    any: Agent,
    public_only: Agent,
    dialer: Arc<Dialer>,
}

impl Http {
    pub(super) fn new(dialer: &Arc<Dialer>, jobs: usize) -> Self {
        let settings = Agent::config_builder()
            .user_agent(USER_AGENT)
            .accept("application/rdap+json, application/json")
            .http_status_as_error(false)
            .max_redirects(0)
            .max_idle_connections(jobs * 2)
            .max_idle_connections_per_host(jobs)
            .proxy(None)
            .build();
        let agent = |access: Access| {
            let connector = DialingConnector { dialer: Arc::clone(dialer), access };
            Agent::with_parts(settings.clone(), connector, NoResolver)
        };
        Self {
            any: agent(Access::Any),
            public_only: agent(Access::PublicOnly),
            dialer: Arc::clone(dialer),
        }
    }

    pub(super) fn get(&self, url: &Url, call: &Call<'_>) -> Result<Reply, Error> {
        let uri = url.as_str().parse::<Uri>();
        let uri =
            uri.map_err(|_| Error::bad_reply(call.server, "a URL that cannot be requested"))?;
        let agent = match call.access {
            Access::Any => &self.any,
            Access::PublicOnly => &self.public_only,
        };
        let left = call.deadline.saturating_duration_since(Instant::now());
        let response = agent.get(uri).config().timeout_global(Some(left)).build().call();
        let (head, content) = response.map_err(|error| self.failure(call, error))?.into_parts();
        let header = |name: &str| head.headers.get(name).and_then(|value| value.to_str().ok());
        let mut body = Vec::new();
        let failed = |error: io::Error| self.failure(call, error.into());
        read_body(content.into_reader(), &mut body, call.server, failed)?;
        Ok(Reply {
            retry_after: header("retry-after").and_then(delay),
            location: header("location").map(str::to_owned),
            ..Reply::new(head.status.as_u16(), body)
        })
    }

    fn failure(&self, call: &Call<'_>, error: ureq::Error) -> Error {
        match error {
            ureq::Error::Io(error) => {
                error.downcast().unwrap_or_else(|error| self.dialer.failure(call, &error))
            }
            ureq::Error::Timeout(_) => self.dialer.failure(call, &io::ErrorKind::TimedOut.into()),
            other => Error::bad_reply(call.server, format!("a broken reply ({other})")),
        }
    }
}

/// `Retry-After` is a number of seconds or a date.
fn delay(value: &str) -> Option<Duration> {
    if let Ok(seconds) = value.trim().parse() {
        return Some(Duration::from_secs(seconds));
    }
    let date = jiff::fmt::rfc2822::parse(value).ok()?.timestamp();
    Some(date.duration_since(jiff::Timestamp::now()).try_into().unwrap_or_default())
}

/// Leaves names to the dialer, which knows whether a proxy resolves them.
#[derive(Debug)]
struct NoResolver;

impl Resolver for NoResolver {
    fn resolve(
        &self,
        _: &Uri,
        _: &ureq::config::Config,
        _: NextTimeout,
    ) -> Result<ResolvedSocketAddrs, ureq::Error> {
        Ok(self.empty())
    }
}

#[derive(Debug)]
struct DialingConnector {
    dialer: Arc<Dialer>,
    access: Access,
}

impl Connector for DialingConnector {
    type Out = Connection;

    fn connect(
        &self,
        details: &ConnectionDetails<'_>,
        _: Option<()>,
    ) -> Result<Option<Connection>, ureq::Error> {
        let (host, port) = (details.uri.host().unwrap_or_default(), details.uri.port_u16());
        let is_tls = details.needs_tls();
        let call = Call {
            protocol: Protocol::Rdap,
            server: &port.map_or_else(|| host.to_owned(), |port| format!("{host}:{port}")),
            host,
            port: port.unwrap_or(if is_tls { 443 } else { 80 }),
            access: self.access,
            deadline: deadline(details.timeout),
        };
        let connect = if is_tls { Dialer::connect_with_tls } else { Dialer::connect };
        let stream = connect(&self.dialer, &call).map_err(io::Error::other)?;
        let sizes = details.config;
        let buffers = LazyBuffers::new(sizes.input_buffer_size(), sizes.output_buffer_size());
        Ok(Some(Connection { stream, buffers, is_tls }))
    }
}

/// Every request has a timeout, which ureq passes on as what is left of it.
fn deadline(timeout: NextTimeout) -> Instant {
    Instant::now() + *timeout.after
}

#[derive(Debug)]
struct Connection {
    stream: Stream,
    buffers: LazyBuffers,
    is_tls: bool,
}

impl Transport for Connection {
    fn buffers(&mut self) -> &mut dyn Buffers {
        &mut self.buffers
    }

    fn transmit_output(&mut self, amount: usize, timeout: NextTimeout) -> Result<(), ureq::Error> {
        self.stream.set_deadline(deadline(timeout));
        self.stream.write_all(&self.buffers.output()[..amount])?;
        Ok(self.stream.flush()?)
    }

    fn await_input(&mut self, timeout: NextTimeout) -> Result<bool, ureq::Error> {
        self.stream.set_deadline(deadline(timeout));
        let amount = self.stream.read(self.buffers.input_append_buf())?;
        self.buffers.input_appended(amount);
        Ok(amount > 0)
    }

    fn is_open(&mut self) -> bool {
        self.stream.is_idle().unwrap_or(false)
    }

    fn is_tls(&self) -> bool {
        self.is_tls
    }
}
