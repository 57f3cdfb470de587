//! Converts an HTTP response into a [`Reply`]: reads and decompresses the body, and extracts the
//! `Retry-After` and `Location` headers.
//!
//! This module never returns a truncated body, because the parser could read a wrong answer from
//! it.

use super::http1::{Body, malformed_reply};
use super::reply::{Reply, read_body};
use crate::client::error::Error;
use flate2::read::MultiGzDecoder;
use jiff::Timestamp;
use percent_encoding::{CONTROLS, percent_encode};
use serde::de::IgnoredAny;
use std::io::{self, ErrorKind};
use std::time::Duration;
use ureq_proto::http::{HeaderMap, Response};

pub(super) fn read(
    response: &mut Response<Body>,
    server: &str,
    failed: impl Fn(io::Error) -> Error,
) -> Result<Reply, Error> {
    let status = response.status().as_u16();
    let body = match content(response, server, failed) {
        Ok(body) => body,
        Err(error) if matches!(status, 200 | 400 | 404 | 422) => return Err(error),
        // For any other status, such as 429 or a redirect, the client does not need the body.
        Err(_) => Vec::new(),
    };
    let headers = response.headers();
    let location = headers.get("location").map(|url| percent_encode(url.as_bytes(), CONTROLS));
    Ok(Reply {
        retry_after: text(headers, "retry-after").and_then(delay),
        location: location.map(|url| url.to_string()),
        ..Reply::new(status, body)
    })
}

/// Reads and decompresses the body. Returns an error if the body may be truncated.
fn content(
    response: &mut Response<Body>,
    server: &str,
    failed: impl Fn(io::Error) -> Error,
) -> Result<Vec<u8>, Error> {
    let ends_at_close = response.body().ends_at_close();
    let mut content = Vec::new();
    let reset = match read_body(response.body_mut(), &mut content, server, &failed) {
        Ok(()) => None,
        Err(reset @ Error::Reset { .. }) if ends_at_close => Some(reset),
        Err(error) => return Err(error),
    };
    if is_gzip(response.headers()) && !content.is_empty() {
        let deflated = std::mem::take(&mut content);
        let in_gzip = |error: io::Error| match error.kind() {
            ErrorKind::UnexpectedEof if ends_at_close => failed(error),
            _ => failed(malformed_reply(format!("gzip decompression failed: {error}"))),
        };
        read_body(MultiGzDecoder::new(deflated.as_slice()), &mut content, server, in_gzip)?;
    }
    // A body without a length is known to be complete only if the connection closes cleanly (RFC
    // 9112, sections 8 and 9.8). Many servers close abruptly, so a 200 response is accepted anyway
    // if its JSON is complete. A 404 is not accepted, because a truncated 404 could make a domain
    // look available.
    let is_a_record =
        || response.status() == 200 && serde_json::from_slice::<IgnoredAny>(&content).is_ok();
    // An empty 404 has two possible sources. An RDAP server may send it for an available domain. Or
    // a gateway may have crashed after it sent the headers of its own 404 page.
    //
    // Only `Content-Type` distinguishes the two. If the header names a type other than RDAP, assume
    // a gateway. If the header is missing, assume the RDAP server.
    let is_truncated_error_page = ends_at_close
        && content.trim_ascii().is_empty()
        && response.status().is_client_error()
        && response.headers().contains_key("content-type")
        && !is_typed_as_rdap(response);
    match reset {
        Some(reset) if !is_a_record() => Err(reset),
        _ if is_truncated_error_page => {
            let status = response.status().as_u16();
            Err(Error::bad_reply(
                server,
                format!("only the headers of a {status} page that is not RDAP"),
            ))
        }
        _ => Ok(content),
    }
}

pub(super) fn is_typed_as_rdap(response: &Response<Body>) -> bool {
    let content_type = text(response.headers(), "content-type").unwrap_or_default();
    content_type.to_ascii_lowercase().starts_with("application/rdap+json")
}

fn text<'a>(headers: &'a HeaderMap, name: &str) -> Option<&'a str> {
    Some(headers.get(name)?.to_str().ok()?.trim())
}

fn is_gzip(headers: &HeaderMap) -> bool {
    let coding = text(headers, "content-encoding").unwrap_or_default();
    ["gzip", "x-gzip"].iter().any(|name| coding.eq_ignore_ascii_case(name))
}

/// Parses a `Retry-After` header into the time to wait. The value is a number of seconds, a date in
/// one of HTTP's three formats, or an e-mail date (RFC 2822).
fn delay(value: &str) -> Option<Duration> {
    if let Ok(seconds) = value.parse() {
        return Some(Duration::from_secs(seconds));
    }
    let date = match httpdate::parse_http_date(value) {
        Ok(date) => Timestamp::try_from(date).ok()?,
        Err(_) => jiff::fmt::rfc2822::parse(value).ok()?.timestamp(),
    };
    Some(date.duration_since(Timestamp::now()).try_into().unwrap_or_default())
}
