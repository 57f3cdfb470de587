//! Chooses the proxy for a connection, from the settings and the environment variables.
//!
//! If the proxy fails, the request fails. The client never sends that request again without the
//! proxy. To contact a host directly, the user must list the host in `NO_PROXY`.
//!
//! Behind a proxy, the client can detect a truncated reply only if the reply states its length or
//! the connection uses TLS. The reason is that a proxy hides a connection reset: if the server
//! resets its connection, the proxy closes the client's connection normally.

mod bypass;
pub(super) mod connect;
pub(super) mod socks;

use crate::client::config::{Config, Protocol};
use crate::client::error::Error;
use crate::client::secret::SecretUrl;
use crate::client::transport::descriptors;
use crate::client::transport::endpoint::authority;
use crate::client::transport::login::Login;
use crate::client::transport::reply::{Reply, is_rdap_body};
use crate::input::json_start;
use bypass::Bypass;
use connect::TunnelError;
use std::fmt;

/// The environment variables that can specify a proxy. The first variable that is set is used.
/// `ALL_PROXY` applies to both RDAP and WHOIS, and the other variables apply only to RDAP.
const VARIABLES: [&str; 6] =
    ["ALL_PROXY", "all_proxy", "HTTPS_PROXY", "https_proxy", "HTTP_PROXY", "http_proxy"];

const CLOSED_BY_PROXY: &str = "it closed the connection; is it an HTTP proxy?";

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum ProxyKind {
    Http,
    /// An HTTP proxy that the client connects to over TLS.
    Https,
    /// A SOCKS5 proxy. The client resolves host names.
    Socks5,
    /// A SOCKS5 proxy that resolves host names itself.
    Socks5h,
}

pub(super) struct Proxy {
    pub(super) kind: ProxyKind,
    pub(super) host: String,
    pub(super) port: u16,
    pub(super) login: Option<Login>,
}

#[derive(Debug)]
pub(super) struct Proxies {
    /// The proxy, or an error if an environment variable such as `HTTPS_PROXY` has an invalid
    /// value. Only the lookups that need the proxy fail with this error. Other lookups still work.
    proxy: Option<Result<Proxy, Error>>,
    covers_whois: bool,
    bypass: Bypass,
}

impl Proxies {
    pub(super) fn new(config: &Config) -> Result<Self, Error> {
        let variable = |name: &'static str| {
            let value = std::env::var_os(name).filter(|_| config.proxy_from_env)?;
            let value = value.to_string_lossy().trim().to_owned();
            (!value.is_empty()).then_some((name, value))
        };
        let (proxy, covers_whois) = match (&config.proxy, VARIABLES.into_iter().find_map(variable))
        {
            (Some(url), _) if url.expose().is_empty() => (None, false),
            (Some(url), _) => (Some(Ok(Proxy::parse("proxy", url)?)), true),
            (None, Some((name, url))) => {
                (Some(Proxy::parse(name, &url.into())), name.eq_ignore_ascii_case("ALL_PROXY"))
            }
            (None, None) => (None, false),
        };
        let (_, list) = ["NO_PROXY", "no_proxy"].into_iter().find_map(variable).unwrap_or_default();
        Ok(Self { proxy, covers_whois, bypass: Bypass::parse(&list) })
    }

    pub(super) fn choose(
        &self,
        protocol: Protocol,
        host: &str,
        port: u16,
    ) -> Result<Option<&Proxy>, Error> {
        let is_covered = protocol == Protocol::Rdap || self.covers_whois;
        if !is_covered || self.bypass.covers(host, port) {
            return Ok(None);
        }
        self.proxy.as_ref().map(|proxy| proxy.as_ref().map_err(Error::clone)).transpose()
    }
}

impl Proxy {
    fn parse(setting: &str, given: &SecretUrl) -> Result<Self, Error> {
        let invalid = |cause: &str| Error::config(setting, format!("{given:?} {cause}"));
        let (scheme, rest) = given.expose().split_once("://").unwrap_or(("http", given.expose()));
        let (kind, default_port) = match scheme.to_ascii_lowercase().as_str() {
            "http" => (ProxyKind::Http, 80),
            "https" => (ProxyKind::Https, 443),
            "socks5" | "socks" => (ProxyKind::Socks5, 1080),
            "socks5h" => (ProxyKind::Socks5h, 1080),
            _ => return Err(invalid("is not an http, https, socks5 or socks5h proxy")),
        };
        let Some((host, url)) = authority(rest).filter(|_| !given.has_unescaped_login()) else {
            return Err(invalid(
                "is not [USER:PASSWORD@]HOST[:PORT]; in a password, write / as %2F, ? as %3F and # as %23",
            ));
        };
        Ok(Self { kind, host, port: url.port().unwrap_or(default_port), login: Login::of(&url) })
    }

    /// Returns the `Proxy-Authorization` header line, including its CR LF. Returns an empty string
    /// if the proxy's URL has no user or password.
    pub(super) fn login_header(&self) -> String {
        let header = |login: &Login| format!("Proxy-Authorization: {}\r\n", login.basic());
        self.login.as_ref().map(header).unwrap_or_default()
    }

    fn describe_login_failure(&self, status: u16) -> String {
        let what = if self.login.is_some() { "refused the" } else { "wants a" };
        format!("it {what} user and password (HTTP status {status})")
    }

    /// Returns an error if the reply to a forwarded request may be the proxy's own error page. In
    /// RDAP, a 404 means that the domain is available, so the client must not mistake the proxy's
    /// 404 for the server's.
    ///
    /// For example, a 404 is accepted as the server's reply only if its body is RDAP JSON.
    ///
    /// The caller need not call this method for a reply with the content type
    /// `application/rdap+json`, unless the status is 407 (Proxy Authentication Required).
    pub(super) fn check_forwarded_reply(&self, server: &str, reply: Reply) -> Result<Reply, Error> {
        let Reply { status, retry_after, .. } = reply;
        match status {
            407 => Err(self.failure(server, self.describe_login_failure(status))),
            // Obey a redirect or a rate-limit response, whether it came from the server or the
            // proxy.
            301..=308 | 429 => Ok(reply),
            200 if json_start(String::from_utf8_lossy(&reply.body).trim()).is_some() => Ok(reply),
            _ if is_rdap_body(status, &reply.body) => Ok(reply),
            _ => {
                let (server, proxy) = (server.to_owned(), Some(self.name()));
                Err(Error::Status { server, status, proxy, retry_after })
            }
        }
    }

    pub(super) fn closed_error(&self, server: &str) -> Error {
        let cause = format!("through the proxy {}: {CLOSED_BY_PROXY}", self.name());
        Error::Reset { server: server.to_owned(), cause }
    }

    /// Returns the error to report if the client could not connect to `server` through this proxy.
    pub(super) fn connect_error(&self, server: &str, cause: TunnelError) -> Error {
        let shortage = match &cause {
            TunnelError::Failed(error) => descriptors::shortage(error),
            TunnelError::Refused(_) => None,
        };
        shortage.unwrap_or_else(|| self.failure(server, cause))
    }

    /// Returns an [`Error::Connect`] for `server` whose message names this proxy.
    fn failure(&self, server: &str, cause: impl fmt::Display) -> Error {
        let cause = format!("through the proxy {}: {cause}", self.name());
        Error::Connect { server: server.to_owned(), cause }
    }

    fn name(&self) -> String {
        format!("{}:{}", self.host, self.port)
    }
}

impl fmt::Debug for Proxy {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.name())
    }
}
