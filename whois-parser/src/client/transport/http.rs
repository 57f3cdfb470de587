//! One HTTP request, as RDAP makes them (RFC 7480). The caller follows redirects.

use super::guard;
use super::reply::{Reply, io_error, read_body};
use crate::client::config::Config;
use crate::client::error::Error;
use std::io::{self, Read};
use std::net::IpAddr;
use std::time::{Duration, Instant};
use ureq::http::Uri;
use ureq::unversioned::resolver::{ResolvedSocketAddrs, Resolver};
use ureq::unversioned::transport::{DefaultConnector, NextTimeout};
use ureq::{Agent, Proxy};
use url::Url;

pub(in crate::client) struct Http {
    /// Apart, so that a guarded request cannot reuse a connection that was never judged.
    open: Agent,
    guarded: Agent,
    timeout: Duration,
}

#[derive(Debug, thiserror::Error)]
#[error("{0} is not public")]
struct NotPublic(IpAddr);

/// Judges the very addresses that are then connected to, so a name cannot change in between.
#[derive(Debug)]
struct Judge {
    guarded: bool,
}

impl Resolver for Judge {
    fn resolve(
        &self,
        uri: &Uri,
        config: &ureq::config::Config,
        timeout: NextTimeout,
    ) -> Result<ResolvedSocketAddrs, ureq::Error> {
        let port =
            uri.port_u16().unwrap_or(if uri.scheme_str() == Some("https") { 443 } else { 80 });
        let addresses = guard::resolve(uri.host().unwrap_or_default(), port, *timeout.after)?;
        let is_proxy = config.proxy().is_some_and(|proxy| proxy.uri() == uri);
        if let Some(address) =
            guard::first_private(&addresses).filter(|_| self.guarded && !is_proxy)
        {
            return Err(io::Error::other(NotPublic(address)).into());
        }
        let mut resolved = self.empty();
        addresses.into_iter().take(16).for_each(|address| resolved.push(address));
        if resolved.is_empty() { Err(ureq::Error::HostNotFound) } else { Ok(resolved) }
    }
}

impl Http {
    pub(in crate::client) fn new(config: &Config) -> Self {
        let settings = Agent::config_builder()
            .user_agent(concat!("whois-parser/", env!("CARGO_PKG_VERSION")))
            .accept("application/rdap+json, application/json")
            .http_status_as_error(false)
            .max_redirects(0)
            .max_idle_connections(config.jobs * 2)
            .max_idle_connections_per_host(config.jobs)
            .proxy(config.proxy_from_env.then(Proxy::try_from_env).flatten())
            .build();
        let agent = |guarded: bool| {
            Agent::with_parts(settings.clone(), DefaultConnector::default(), Judge { guarded })
        };
        Self { open: agent(false), guarded: agent(true), timeout: config.timeout }
    }

    /// `left` is what remains of the exchange's time.
    pub(in crate::client) fn get(
        &self,
        url: &Url,
        server: &str,
        guarded: bool,
        left: Duration,
    ) -> Result<Reply, Error> {
        let deadline = Instant::now() + left;
        let uri: Uri = url
            .as_str()
            .parse()
            .map_err(|_| Error::bad_reply(server, "a URL that cannot be requested"))?;
        // A proxy resolves the name itself. What this machine can resolve is judged all the same.
        if guarded && self.guarded.config().proxy().is_some() {
            let addresses =
                guard::resolve(uri.host().unwrap_or_default(), 0, left / 2).unwrap_or_default();
            if let Some(address) = guard::first_private(&addresses) {
                return Err(Error::PrivateAddress { server: server.to_owned(), address });
            }
        }
        let request = if guarded { &self.guarded } else { &self.open }.get(uri);
        let request = request
            .config()
            .timeout_global(Some(deadline.saturating_duration_since(Instant::now())))
            .build();
        let (head, body) =
            request.call().map_err(|error| self.failure(server, error))?.into_parts();
        let header = |name: &str| head.headers.get(name).and_then(|value| value.to_str().ok());
        let body = read_body(Until(body.into_reader(), deadline), server, |error| {
            self.failure(server, error.into())
        })?;
        Ok(Reply {
            status: head.status.as_u16(),
            body,
            retry_after: header("retry-after").and_then(delay),
            location: header("location").map(str::to_owned),
        })
    }

    fn failure(&self, name: &str, error: ureq::Error) -> Error {
        let (server, cause) = (name.to_owned(), error.to_string());
        match error {
            ureq::Error::Io(error) => match error.get_ref() {
                Some(inner) if let Some(NotPublic(address)) = inner.downcast_ref() => {
                    Error::PrivateAddress { server, address: *address }
                }
                Some(inner) if inner.is::<rustls::Error>() => {
                    Error::Tls { server, cause: inner.to_string() }
                }
                _ => io_error(name, self.timeout, &error),
            },
            ureq::Error::Timeout(_) => Error::Timeout { server, after: self.timeout },
            ureq::Error::Tls(_) | ureq::Error::Rustls(_) => Error::Tls { server, cause },
            ureq::Error::HostNotFound
            | ureq::Error::ConnectionFailed
            | ureq::Error::ConnectProxyFailed(_) => Error::Connect { server, cause },
            _ => Error::bad_reply(name, format!("a broken reply ({cause})")),
        }
    }
}

/// ureq's own deadline is checked only when it has to wait for the socket.
struct Until<R>(R, Instant);

impl<R: Read> Read for Until<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if Instant::now() >= self.1 {
            Err(io::ErrorKind::TimedOut.into())
        } else {
            self.0.read(buffer)
        }
    }
}

/// `Retry-After` is a number of seconds or a date.
fn delay(value: &str) -> Option<Duration> {
    let until_date = || {
        jiff::fmt::rfc2822::parse(value).ok().map(|date| {
            date.timestamp().duration_since(jiff::Timestamp::now()).try_into().unwrap_or_default()
        })
    };
    value.trim().parse().ok().map(Duration::from_secs).or_else(until_date)
}
