//! Opens connections to RDAP and WHOIS servers.
//!
//! Every connection to a server goes through this module. This ensures that no request bypasses the
//! user's proxy or the SSRF filter. (The SSRF filter blocks private IP addresses.)
//!
//! The client resolves a host name only once, and uses the same addresses for the SSRF filter and
//! for the connection. This prevents DNS rebinding, in which a DNS server returns a public address
//! for the check and then a private address for the connection.
//!
//! If a proxy resolves the host name, the client cannot prevent DNS rebinding, because it cannot
//! see which address the proxy uses.

use super::descriptors;
use super::happy_eyeballs;
use super::proxy::connect::{self, TunnelError};
use super::proxy::{Proxies, Proxy, ProxyKind, socks};
use super::reply::io_error;
use super::ssrf_filter::{self, Access};
use super::stream::Stream;
use super::tls::Tls;
use crate::client::config::{Config, Protocol};
use crate::client::error::Error;
use std::io;
use std::net::{SocketAddr, TcpStream};
use std::time::{Duration, Instant};

/// The destination and the limits of one request.
pub(super) struct RequestContext<'a> {
    pub(super) protocol: Protocol,
    /// The server's name for error messages.
    pub(super) server: &'a str,
    /// A host name or an IP address. An IPv6 address is in brackets.
    pub(super) host: &'a str,
    pub(super) port: u16,
    pub(super) access: Access,
    pub(super) deadline: Instant,
}

#[derive(Debug)]
pub(super) struct Dialer {
    proxies: Proxies,
    tls: Tls,
    /// The configured request timeout. It is used only in error messages.
    timeout: Duration,
}

impl Dialer {
    pub(super) fn new(config: &Config) -> Result<Self, Error> {
        let tls = Tls::new(config.ca_file.as_deref())?;
        Ok(Self { proxies: Proxies::new(config)?, tls, timeout: config.timeout })
    }

    /// Connects to the server, through a tunnel if a proxy applies.
    pub(super) fn connect(&self, context: &RequestContext<'_>) -> Result<Stream, Error> {
        let Some(proxy) = self.proxies.choose(context.protocol, context.host, context.port)? else {
            let socket = happy_eyeballs::connect(&self.addresses(context)?, context.deadline);
            let socket = socket.map_err(|error| self.failure(context, &error))?;
            return Ok(Stream::Tcp { socket, deadline: context.deadline });
        };
        self.tunnel(proxy, context)?.map_err(|error| proxy.connect_error(context.server, error))
    }

    pub(super) fn http_proxy(&self, context: &RequestContext<'_>) -> Result<Option<&Proxy>, Error> {
        let proxy = self.proxies.choose(context.protocol, context.host, context.port)?;
        Ok(proxy.filter(|proxy| matches!(proxy.kind, ProxyKind::Http | ProxyKind::Https)))
    }

    pub(super) fn has_http_proxy(&self, (host, port): (&str, u16)) -> bool {
        let proxy = self.proxies.choose(Protocol::Rdap, host, port).ok().flatten();
        proxy.is_some_and(|proxy| matches!(proxy.kind, ProxyKind::Http | ProxyKind::Https))
    }

    /// Connects to an HTTP proxy, so that the proxy can forward a request to the server in
    /// `context`. Fails without connecting if the SSRF filter rejects that server's address.
    pub(super) fn connect_to_proxy(
        &self,
        forwarder: &Proxy,
        context: &RequestContext<'_>,
    ) -> Result<Stream, Error> {
        self.filter_if_resolvable(context)?;
        self.open_proxy_stream(forwarder, context.deadline)
            .map_err(|error| forwarder.connect_error(context.server, error.into()))
    }

    pub(super) fn connect_with_tls(&self, context: &RequestContext<'_>) -> Result<Stream, Error> {
        // Load the CA certificates before connecting. Otherwise the connections could use up the
        // file descriptors that are needed to read the certificate files.
        self.tls.load();
        let stream = self.tls.handshake(self.connect(context)?, context.host);
        stream.map_err(|error| self.failure(context, &error))
    }

    pub(super) fn failure(&self, context: &RequestContext<'_>, error: &io::Error) -> Error {
        io_error(context.server, self.timeout, error)
    }

    fn addresses(&self, context: &RequestContext<'_>) -> Result<Vec<SocketAddr>, Error> {
        let addresses = ssrf_filter::resolve(context.host, context.port, context.deadline);
        let addresses = addresses.map_err(|error| self.failure(context, &error))?;
        context.access.check(context.server, &addresses)?;
        Ok(addresses)
    }

    /// Opens a tunnel to the server through `proxy`.
    ///
    /// The result has two levels of errors:
    ///
    /// - `Err(_)`: the server's name could not be resolved, or the SSRF filter rejected its
    ///   address.
    /// - `Ok(Err(_))`: the proxy failed, or refused to open the tunnel.
    pub(super) fn tunnel(
        &self,
        proxy: &Proxy,
        context: &RequestContext<'_>,
    ) -> Result<Result<Stream, TunnelError>, Error> {
        let deadline = context.deadline;
        let send_request = |to: socks::Destination<'_>| {
            socks::send_request(
                connect_unfiltered(&proxy.host, proxy.port, deadline)?,
                deadline,
                proxy.login.as_ref(),
                to,
            )
        };
        let read_reply = |socket: TcpStream| socks::read_reply(socket, deadline);
        match proxy.kind {
            ProxyKind::Socks5 => {
                let send_request =
                    |address: SocketAddr| send_request(socks::Destination::Address(address));
                Ok(happy_eyeballs::tunnel(
                    &self.addresses(context)?,
                    deadline,
                    send_request,
                    read_reply,
                )
                .map_err(TunnelError::from))
            }
            // People choose `socks5h` to keep host names away from the local DNS resolver. So the
            // SSRF filter checks only IP addresses and `localhost` here.
            ProxyKind::Socks5h => {
                let plain = ssrf_filter::resolve_without_dns(context.host, context.port);
                context.access.check(context.server, plain.as_slice())?;
                let stream = send_request(socks::Destination::of(context.host, context.port))
                    .and_then(read_reply);
                Ok(stream.map_err(TunnelError::from))
            }
            ProxyKind::Http | ProxyKind::Https => {
                self.filter_if_resolvable(context)?;
                let stream =
                    self.open_proxy_stream(proxy, context.deadline).map_err(TunnelError::from);
                Ok(stream
                    .and_then(|stream| connect::tunnel(stream, proxy, context.host, context.port)))
            }
        }
    }

    /// Applies the SSRF filter to a server that is reached through an HTTP proxy.
    ///
    /// In many company networks, only the proxy can resolve external host names. So if the client
    /// cannot resolve the server's name, it allows the request, and relies on the proxy to block
    /// private addresses.
    ///
    /// The client waits for DNS for at most half of the remaining time, to leave time for the
    /// request.
    fn filter_if_resolvable(&self, context: &RequestContext<'_>) -> Result<(), Error> {
        if context.access == Access::Any {
            return Ok(());
        }
        let halfway =
            context.deadline - context.deadline.saturating_duration_since(Instant::now()) / 2;
        match ssrf_filter::resolve(context.host, context.port, halfway) {
            Ok(addresses) => context.access.check(context.server, &addresses),
            Err(error) => descriptors::shortage(&error).map_or(Ok(()), Err),
        }
    }

    fn open_proxy_stream(&self, proxy: &Proxy, deadline: Instant) -> io::Result<Stream> {
        let stream = Stream::Tcp {
            socket: connect_unfiltered(&proxy.host, proxy.port, deadline)?,
            deadline,
        };
        if proxy.kind == ProxyKind::Https {
            self.tls.handshake(stream, &proxy.host)
        } else {
            Ok(stream)
        }
    }
}

/// Connects without the SSRF filter. Use this only for a host that the user configured, such as a
/// proxy or Redis.
pub(super) fn connect_unfiltered(
    host: &str,
    port: u16,
    deadline: Instant,
) -> io::Result<TcpStream> {
    happy_eyeballs::connect(&ssrf_filter::resolve(host, port, deadline)?, deadline)
}
