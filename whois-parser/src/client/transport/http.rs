//! One HTTP request, as RDAP makes them (RFC 7480), on an idle connection or else a new one.

use super::dial::{Call, Dialer};
use super::guard::Access;
use super::pool::Pool;
use super::proxy::{HUNG_UP, Proxy};
use super::reply::{Reply, read_body};
use super::stream::{Stream, time_left};
use super::wire::{self, Body, Broken, ForProxy, broken};
use crate::client::error::Error;
use flate2::read::MultiGzDecoder;
use std::io;
use std::time::Duration;
use ureq_proto::http::{Response, Uri};
use url::{Position, Url};

pub(super) const USER_AGENT: &str = concat!("whois-parser/", env!("CARGO_PKG_VERSION"));
const HEADERS: [(&str, &str); 3] = [
    ("accept-encoding", "gzip"),
    ("user-agent", USER_AGENT),
    ("accept", "application/rdap+json, application/json"),
];
/// Else a proxy may give its own copy, days old, which we would take for new.
const NO_CACHE: &str = "Cache-Control: no-cache\r\n";

pub(super) struct Http {
    /// Apart, so that a guarded request cannot reuse a connection that was never judged.
    any: Pool,
    public_only: Pool,
}

impl Http {
    pub(super) fn new(jobs: usize) -> Self {
        Self { any: Pool::new(jobs), public_only: Pool::new(jobs) }
    }

    pub(super) fn get(&self, dialer: &Dialer, url: &Url, call: &Call<'_>) -> Result<Reply, Error> {
        let failed = |error: io::Error| match error.downcast::<Broken>() {
            Ok(cause) => Error::bad_reply(call.server, format!("a broken reply ({cause})")),
            Err(error) => dialer.failure(call, &error),
        };
        let uri = url.as_str().parse::<Uri>();
        let uri =
            uri.map_err(|_| Error::bad_reply(call.server, "a URL that cannot be requested"))?;
        // Redirects may have used up the time, which is no fault of a proxy.
        time_left(call.deadline).map_err(failed)?;
        let pool = match call.access {
            Access::Any => &self.any,
            Access::PublicOnly => &self.public_only,
        };
        let site = &url[..Position::BeforePath];
        let forwarder = if url.scheme() == "http" { dialer.forwarder(call)? } else { None };
        let mut stream = match (pool.take(site), forwarder) {
            (Some(stream), _) => stream,
            (None, Some(proxy)) => dialer.connect_to(proxy, call)?,
            (None, None) if url.scheme() == "https" => dialer.connect_with_tls(call)?,
            (None, None) => dialer.connect(call)?,
        };
        stream.set_deadline(call.deadline);

        let response = match forwarder {
            Some(proxy) => forward(stream, proxy, uri, call, failed)?,
            None => wire::get(stream, uri, &HEADERS, ForProxy::default()).map_err(failed)?,
        };
        let (head, mut content) = response.into_parts();
        let header = |name: &str| head.headers.get(name).and_then(|value| value.to_str().ok());
        let mut body = Vec::new();
        if header("content-encoding") == Some("gzip") {
            let inflated = MultiGzDecoder::new(&mut content);
            read_body(inflated, &mut body, call.server, |error| failed(in_gzip(error)))?;
        } else {
            read_body(&mut content, &mut body, call.server, failed)?;
        }
        if let Some(stream) = content.into_stream() {
            pool.put(site, stream);
        }
        Ok(Reply {
            retry_after: header("retry-after").and_then(delay),
            location: header("location").map(str::to_owned),
            ..Reply::new(head.status.as_u16(), body)
        })
    }
}

/// Has the proxy make the request.
fn forward(
    stream: Stream,
    proxy: &Proxy,
    uri: Uri,
    call: &Call<'_>,
    failed: impl FnOnce(io::Error) -> Error,
) -> Result<Response<Body>, Error> {
    let additions = ForProxy {
        origin: format!("http://{}", call.server),
        headers: proxy.login_header() + NO_CACHE,
    };
    match wire::get(stream, uri, &HEADERS, additions) {
        Ok(response) if response.status() == 407 => {
            Err(proxy.failure(call.server, proxy.meaning_of_407()))
        }
        Ok(response) if is_the_proxys_own(&response) => {
            let status = response.status().as_u16();
            Err(proxy.failure(call.server, format!("it answered with HTTP status {status}")))
        }
        Ok(response) => Ok(response),
        Err(error) => Err(match failed(error) {
            Error::Reset { server, .. } => {
                Error::Reset { server, cause: format!("through the proxy {proxy:?}: {HUNG_UP}") }
            }
            other => other,
        }),
    }
}

/// Squid marks its error pages in its own way, and others as RFC 9209 has it.
fn is_the_proxys_own(response: &Response<Body>) -> bool {
    let status = response.headers().get("proxy-status").and_then(|value| value.to_str().ok());
    response.headers().contains_key("x-squid-error")
        || status.is_some_and(|own| own.contains("error="))
}

/// Blames gzip for an error, unless that is the deadline or already says what is broken.
fn in_gzip(error: io::Error) -> io::Error {
    let is_named = error.get_ref().is_some_and(|inner| inner.is::<Broken>());
    if is_named || error.kind() == io::ErrorKind::TimedOut {
        return error;
    }
    broken(format!("gzip decompression failed: {error}"))
}

/// `Retry-After` is a number of seconds or a date.
fn delay(value: &str) -> Option<Duration> {
    if let Ok(seconds) = value.trim().parse() {
        return Some(Duration::from_secs(seconds));
    }
    let date = jiff::fmt::rfc2822::parse(value).ok()?.timestamp();
    Some(date.duration_since(jiff::Timestamp::now()).try_into().unwrap_or_default())
}
