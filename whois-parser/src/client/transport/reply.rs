//! Defines [`Reply`], the raw reply of an RDAP or WHOIS server. This module also has functions that
//! recognize RDAP JSON and convert I/O errors.

use super::descriptors;
use super::tls::HandshakeError;
use crate::client::answer::Delivery;
use crate::client::error::Error;
use crate::{InputError, MAX_INPUT_BYTES};
use serde_json::Value;
use std::io::{self, ErrorKind, Read};
use std::time::Duration;
use url::Url;

pub(in crate::client) struct Reply {
    /// The HTTP status. WHOIS has no status, so a WHOIS reply uses 200.
    pub(in crate::client) status: u16,
    pub(in crate::client) body: Vec<u8>,
    pub(in crate::client) retry_after: Option<Duration>,
    pub(super) location: Option<String>,
    pub(in crate::client) delivery: Delivery,
}

impl Reply {
    pub(in crate::client) fn new(status: u16, body: Vec<u8>) -> Self {
        Self { status, body, retry_after: None, location: None, delivery: Delivery::Whole }
    }

    /// Creates a placeholder reply with status 429 (Too Many Requests). A lookup gets this reply if
    /// it could not send its request because the rate limiter has paused requests to the server.
    pub(in crate::client) fn unsent() -> Self {
        Self { delivery: Delivery::Unsent, ..Self::new(429, Vec::new()) }
    }

    pub(in crate::client) fn redirect(&self) -> Option<&str> {
        self.location.as_deref().filter(|_| matches!(self.status, 301..=303 | 307 | 308))
    }
}

/// Returns true if `body` is RDAP JSON that agrees with the HTTP `status`, such as
/// `{"errorCode": 404}` for status 404. This distinguishes the replies of an RDAP server from the
/// error pages of a gateway or a proxy.
pub(in crate::client) fn is_rdap_body(status: u16, body: &[u8]) -> bool {
    let Ok(body) = serde_json::from_slice::<Value>(body) else { return false };
    let member = |wanted: &str| {
        let mut members = body.as_object()?.iter();
        members.find(|(name, _)| name.eq_ignore_ascii_case(wanted)).map(|(_, value)| value)
    };
    let has = |name: &str| member(name).is_some();
    match member("errorCode") {
        _ if status == 200 => {
            ["rdapConformance", "notices", "objectClassName"].into_iter().any(has)
        }
        // API gateways also use the name `errorCode`, for their own codes. In RDAP, `errorCode`
        // equals the HTTP status (RFC 9083, section 6).
        Some(code) => {
            *code == status || code.as_str().is_some_and(|text| text.parse() == Ok(status))
        }
        None => has("rdapConformance") && !["ldhName", "handle"].into_iter().any(has),
    }
}

/// Returns true if `reply` confirms that a base URL, such as `https://rdap.example`, belongs to an
/// RDAP server. The `help` argument is the URL of the server's help page, such as
/// `https://rdap.example/help`. The `reply` argument is the response from that page.
///
/// - Status 200 with an RDAP help page confirms the base URL. JSON with an `errorCode`, `ldhName`
///   or `handle` member is not a help page.
/// - Status 404 with RDAP JSON also confirms the base URL, because some RDAP servers have no help
///   page.
/// - If the base URL ends in an RDAP query type, such as `/domain` or `/ip`, a 404 does not confirm
///   it. Such a base URL is wrong: the server reads `/domain/help` as a query for a domain named
///   "help".
/// - Any other status, such as 403, does not confirm the base URL, because a server may send that
///   status for a wrong URL too.
pub(in crate::client) fn confirms_base(help: &Url, reply: &Reply) -> bool {
    let body = serde_json::from_slice::<Value>(&reply.body).unwrap_or_default();
    let has = |name: &str| {
        body.as_object().is_some_and(|body| body.keys().any(|key| key.eq_ignore_ascii_case(name)))
    };
    let last_of_base = help.path().rsplit('/').nth(1).unwrap_or_default().to_ascii_lowercase();
    let is_help = match reply.status {
        200 => !["errorCode", "ldhName", "handle"].into_iter().any(has),
        404 => !["domain", "ip", "autnum", "nameserver", "entity"].contains(&last_of_base.as_str()),
        _ => false,
    };
    is_help && is_rdap_body(reply.status, &reply.body)
}

/// Reads the stream to its end, and fails if it is longer than [`MAX_INPUT_BYTES`]. After an error,
/// `body` contains the bytes that were read before the error.
pub(super) fn read_body(
    stream: impl Read,
    body: &mut Vec<u8>,
    server: &str,
    failed: impl FnOnce(io::Error) -> Error,
) -> Result<(), Error> {
    stream.take(MAX_INPUT_BYTES as u64 + 1).read_to_end(body).map_err(failed)?;
    if body.len() > MAX_INPUT_BYTES {
        return Err(Error::Refused { server: server.to_owned(), cause: InputError::TooLarge });
    }
    Ok(())
}

pub(super) fn io_error(server: &str, timeout: Duration, error: &io::Error) -> Error {
    if let Some(shortage) = descriptors::shortage(error) {
        return shortage;
    }
    let (server, cause) = (server.to_owned(), error.to_string());
    let inner = error.get_ref();
    match error.kind() {
        _ if inner
            .is_some_and(|inner| inner.is::<HandshakeError>() || inner.is::<rustls::Error>()) =>
        {
            Error::Tls { server, cause }
        }
        ErrorKind::TimedOut => Error::Timeout { server, after: timeout },
        ErrorKind::ConnectionReset
        | ErrorKind::ConnectionAborted
        | ErrorKind::BrokenPipe
        | ErrorKind::UnexpectedEof => Error::Reset { server, cause },
        _ => Error::Connect { server, cause },
    }
}
