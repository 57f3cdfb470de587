//! The client's error type.

use super::exchange::Class;
use crate::InputError;
use std::net::IpAddr;
use std::time::Duration;

/// An error from a lookup, or from creating or configuring a [`Client`](super::Client).
///
/// A rate-limit response from a server is not an error. The lookup returns an answer whose
/// availability is [`Throttled`](crate::Availability::Throttled).
///
/// The enum and its variants are non-exhaustive, so a pattern needs `..` and a `match` needs a
/// catch-all arm.
///
/// ```
/// use whois_parser::client::{Client, Config, Error};
///
/// let client = Client::new(Config::default())?;
/// match client.lookup("two words") {
///     Ok(answer) => println!("{:?}", answer.record()),
///     Err(Error::Query { cause, .. }) => println!("fix the input: {cause}"),
///     Err(error) if error.is_transient() => println!("try again later: {error}"),
///     Err(error) => return Err(error),
/// }
/// # Ok::<(), Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The query is not a valid domain, IP address or AS number.
    #[error("{query:?} cannot be looked up: {cause}")]
    #[non_exhaustive]
    Query {
        /// The query, truncated to 100 bytes.
        query: String,
        /// Why the query is invalid.
        cause: String,
    },
    /// A setting is invalid, or a settings file cannot be read.
    #[error("{setting}: {cause}")]
    #[non_exhaustive]
    Config {
        /// The name of the setting, or the path of the file.
        setting: String,
        /// What is wrong with the setting or the file.
        cause: String,
    },
    /// No server is known for the query, for example because its TLD does not exist.
    #[error("{subject} has no {services} service")]
    #[non_exhaustive]
    NoService {
        /// The TLD, zone, IP address or AS number that has no server.
        subject: String,
        /// The protocols that were tried: `"RDAP"`, `"WHOIS"` or `"RDAP or WHOIS"`.
        services: &'static str,
    },
    /// The lookup could not finish within [`Config::deadline`](super::Config::deadline).
    ///
    /// A lookup can return this error before its deadline has passed. For example, if the rate
    /// limit allows the next request in 20 seconds and the deadline is in 10 seconds, the lookup
    /// fails immediately.
    #[error(
        "{server} {} the query's deadline of {after:?}{}",
        if *.was_asked { "gave no answer within" } else { "was not asked, because waiting to send the request would not leave enough of" },
        .retry_after.map(|wait| format!("; try again in {} s", wait.as_secs() + 1)).unwrap_or_default()
    )]
    #[non_exhaustive]
    Deadline {
        /// The server that the lookup was waiting for.
        server: String,
        /// The configured deadline.
        after: Duration,
        /// True if the client sent the request to `server`. False if there was not enough time left
        /// to send the request.
        was_asked: bool,
        /// The time until the client may send a request to `server`, or `None` if the client does
        /// not know.
        retry_after: Option<Duration>,
    },
    /// A request did not finish within [`Config::timeout`](super::Config::timeout).
    #[error("{server} did not finish its answer within {after:?}")]
    #[non_exhaustive]
    Timeout {
        /// The server.
        server: String,
        /// The configured timeout.
        after: Duration,
    },
    /// The client could not connect. For example, the host name did not resolve, the server refused
    /// the connection, or a proxy failed.
    #[error("cannot connect to {server}: {cause}")]
    #[non_exhaustive]
    Connect {
        /// The server.
        server: String,
        /// The error from the operating system or the proxy.
        cause: String,
    },
    /// The connection was reset or closed before the reply was complete.
    #[error("the connection to {server} broke: {cause}")]
    #[non_exhaustive]
    Reset {
        /// The server.
        server: String,
        /// A description of the I/O error.
        cause: String,
    },
    /// TLS failed, for example because the server's certificate is not trusted.
    #[error("TLS with {server} failed: {cause}")]
    #[non_exhaustive]
    Tls {
        /// The server.
        server: String,
        /// A description of the TLS error.
        cause: String,
    },
    /// The server's reply was empty.
    #[error("{server} sent an empty reply")]
    #[non_exhaustive]
    EmptyReply {
        /// The server.
        server: String,
    },
    /// The server replied with an HTTP error, such as 403 or 500, instead of saying whether the
    /// domain or address is registered.
    #[error("{}", describe_status(server, *status, proxy.as_deref()))]
    #[non_exhaustive]
    Status {
        /// The server.
        server: String,
        /// The HTTP status code.
        status: u16,
        /// The address of the HTTP proxy, if the status may have come from the proxy instead of the
        /// server. `None` if the status certainly came from the server.
        proxy: Option<String>,
        /// How long the client will wait before it contacts this server again, for example because
        /// the server sent a `Retry-After` header.
        retry_after: Option<Duration>,
    },
    /// The reply exceeds one of the parser's limits, such as
    /// [`MAX_INPUT_BYTES`](crate::MAX_INPUT_BYTES), so the client rejected the reply.
    #[error("the reply of {server} is refused: {cause}")]
    #[non_exhaustive]
    Refused {
        /// The server.
        server: String,
        /// The limit that was exceeded.
        cause: InputError,
    },
    /// The reply is not a usable answer. For example, an RDAP server sent an HTML page.
    #[error("{server} sent {what}")]
    #[non_exhaustive]
    BadReply {
        /// The server.
        server: String,
        /// A description of what the server sent.
        what: String,
        /// True if the server refused to answer the query. A refusal can be temporary, so the same
        /// lookup may succeed later.
        is_refusal: bool,
    },
    /// The client did not contact a server, because the server's address is not public.
    ///
    /// The client checks addresses to prevent server-side request forgery (SSRF), in which a remote
    /// server directs the client to a host in your own network. To turn the check off, set
    /// [`Config::allow_private_referrals`](super::Config::allow_private_referrals) to `true`.
    #[error(
        "{server} was not asked: {address} is not a public address{}; to allow that, use --allow-private-referrals or set allowPrivateReferrals",
        likely_cause(.address)
    )]
    #[non_exhaustive]
    PrivateAddress {
        /// The server.
        server: String,
        /// The non-public address that the server's host name resolved to.
        address: IpAddr,
    },
    /// The client did not contact a server, because the server has failed several lookups in a row.
    /// The client's circuit breaker tries the server again after a while.
    #[error("{server} was not asked, as it keeps failing: {cause}")]
    #[non_exhaustive]
    Skipped {
        /// The server.
        server: String,
        /// A description of the server's earlier failure.
        cause: String,
        /// The time until the client tries the server again.
        retry_after: Option<Duration>,
    },
    /// The lookup tried both RDAP and WHOIS, and both failed.
    #[error("{rdap}; and over WHOIS: {whois}")]
    #[non_exhaustive]
    Both {
        /// The error from RDAP.
        rdap: Box<Error>,
        /// The error from WHOIS.
        whois: Box<Error>,
    },
    /// The lookup needs a reply that is not cached or has expired. The client cannot fetch the
    /// reply, because [`CacheMode::ReadOnly`](super::CacheMode::ReadOnly) forbids requests.
    #[error("{url} is not in the cache, or has expired, and the cache is read-only")]
    #[non_exhaustive]
    NotCached {
        /// The URL of the missing reply.
        url: String,
    },
    /// Redis cannot be reached, or has rejected a command.
    #[error("Redis at {server} cannot be used: {cause}")]
    #[non_exhaustive]
    Redis {
        /// The URL of Redis, without the password.
        server: String,
        /// The error from Redis or from the operating system.
        cause: String,
    },
    /// The disk cache could not be cleared, or a client with `CacheMode::ReadOnly` could not read
    /// the disk cache.
    #[error("{cause}")]
    #[non_exhaustive]
    Cache {
        /// A description of the error, with the path if there is one.
        cause: String,
    },
    /// This process has run out of file descriptors or threads, so the server was not contacted.
    #[error("this process has run out of resources: {cause}")]
    #[non_exhaustive]
    Exhausted {
        /// The resource that ran out.
        cause: String,
    },
}

impl Error {
    /// Returns true if the same lookup may succeed later, without any change to the query or the
    /// settings.
    ///
    /// The client has already made its [`retries`](super::Config::retries) when it returns an
    /// error, so wait before you try again.
    ///
    /// This method returns true for these errors:
    ///
    /// - a missed deadline or a timeout
    /// - a failed or reset connection, including any failure at a proxy
    /// - an empty reply, or a server's refusal to answer
    /// - the HTTP statuses 408, 429, 500, 502, 503 and 504
    /// - a server that is skipped because it keeps failing
    /// - a shortage of file descriptors or threads
    /// - a failure of Redis
    /// - [`Error::Both`], if either of its two errors is transient
    #[must_use]
    pub fn is_transient(&self) -> bool {
        match self {
            Self::Deadline { .. }
            | Self::Timeout { .. }
            | Self::Connect { .. }
            | Self::Reset { .. }
            | Self::EmptyReply { .. }
            | Self::Skipped { .. }
            | Self::Exhausted { .. }
            | Self::Status { proxy: Some(_), .. }
            | Self::Redis { .. } => true,
            Self::Status { .. } => Class::of_error(self).policy().is_retried,
            Self::BadReply { is_refusal, .. } => *is_refusal,
            Self::Both { rdap, whois } => rdap.is_transient() || whois.is_transient(),
            Self::Query { .. }
            | Self::Config { .. }
            | Self::NoService { .. }
            | Self::Tls { .. }
            | Self::Refused { .. }
            | Self::PrivateAddress { .. }
            | Self::NotCached { .. }
            | Self::Cache { .. } => false,
        }
    }

    /// Returns how long to wait before repeating the lookup, or `None` if the client does not know.
    ///
    /// The wait is known in two cases:
    ///
    /// - The client has stopped sending requests to the server for a while, for example because the
    ///   server sent a `Retry-After` header.
    /// - The lookup failed because the rate limit did not allow a request before the deadline.
    ///
    /// [`Error::Both`] contains an RDAP error and a WHOIS error. If the wait is known for both
    /// errors, this method returns the shorter wait.
    #[must_use]
    pub fn retry_after(&self) -> Option<Duration> {
        match self {
            Self::Deadline { retry_after, .. }
            | Self::Status { retry_after, .. }
            | Self::Skipped { retry_after, .. } => *retry_after,
            Self::Both { rdap, whois } => {
                rdap.retry_after().into_iter().chain(whois.retry_after()).min()
            }
            _ => None,
        }
    }

    /// Sets the `retry_after` field of an [`Error::Status`] to the given duration. Returns any
    /// other error unchanged.
    pub(super) fn with_pause(mut self, pause: Duration) -> Self {
        if let Self::Status { retry_after, .. } = &mut self {
            *retry_after = (!pause.is_zero()).then_some(pause);
        }
        self
    }

    pub(super) fn config(setting: &str, cause: impl ToString) -> Self {
        Self::Config { setting: setting.to_owned(), cause: cause.to_string() }
    }

    pub(super) fn status(server: &str, status: u16) -> Self {
        Self::Status { server: server.to_owned(), status, proxy: None, retry_after: None }
    }

    pub(super) fn bad_reply(server: &str, what: impl ToString) -> Self {
        Self::BadReply { server: server.to_owned(), what: what.to_string(), is_refusal: false }
    }

    pub(super) fn refusal(server: &str, what: impl ToString) -> Self {
        Self::BadReply { server: server.to_owned(), what: what.to_string(), is_refusal: true }
    }

    pub(super) fn cache(cause: memo_core::disk::Error) -> Self {
        Self::Cache { cause: cause.to_string() }
    }
}

fn describe_status(server: &str, status: u16, proxy: Option<&str>) -> String {
    match proxy {
        None if status == 401 => format!(
            "{server} answered with HTTP status 401; if it needs a login, write its URL as https://USER:PASSWORD@HOST/"
        ),
        None => format!("{server} answered with HTTP status {status}"),
        Some(proxy) => format!(
            "HTTP status {status} came through the proxy {proxy} and may be the proxy's own error, because no tunnel to {server} could be used; check that the proxy allows this server"
        ),
    }
}

/// Returns an explanation to add to the message of [`Error::PrivateAddress`], or an empty string.
fn likely_cause(address: &IpAddr) -> &'static str {
    match address {
        IpAddr::V4(address) if matches!(address.octets(), [198, 18 | 19, ..]) => {
            " (the DNS of some VPNs and proxies resolves every name to an address in 198.18.0.0/15)"
        }
        _ => "",
    }
}
