//! Opens a tunnel through an HTTP proxy with the `CONNECT` method (RFC 9110, section 9.3.6).

use super::{CLOSED_BY_PROXY, Proxy};
use crate::client::transport::http1::{USER_AGENT, is_abrupt_close};
use crate::client::transport::stream::Stream;
use std::io::{self, Read, Write};

const MAX_HEAD_BYTES: usize = 64 << 10;

#[derive(Debug, thiserror::Error)]
pub(in crate::client::transport) enum TunnelError {
    /// The proxy refused to open a tunnel. It may still be willing to forward a plain HTTP request.
    #[error("{0}")]
    Refused(String),
    #[error(transparent)]
    Failed(#[from] io::Error),
}

pub(in crate::client::transport) fn tunnel(
    mut stream: Stream,
    proxy: &Proxy,
    host: &str,
    port: u16,
) -> Result<Stream, TunnelError> {
    let mut request = format!("CONNECT {host}:{port} HTTP/1.1\r\nHost: {host}:{port}\r\n");
    request += &format!("User-Agent: {USER_AGENT}\r\n");
    request += &proxy.login_header();
    stream.write_all((request + "\r\n").as_bytes())?;
    stream.flush()?;
    let answered =
        |status: u16| format!("it answered CONNECT to port {port} with HTTP status {status}");
    let cause = match status(&read_head(&mut stream)?) {
        Some(200..=299) => return Ok(stream),
        // Some proxies answer a wrong password with 401 instead of 407.
        Some(401) => proxy.describe_login_failure(401),
        // A 407 does not prove that the password is wrong, so forwarding is worth trying. Squid
        // also sends 407 when an access rule that lists users denies the tunnel.
        Some(407) => return Err(TunnelError::Refused(proxy.describe_login_failure(407))),
        // The proxy tried to reach the server and failed, so forwarding would fail too.
        Some(status @ 502..=504) => answered(status),
        Some(status) => return Err(TunnelError::Refused(answered(status))),
        None => "it is not an HTTP proxy; check the scheme and port of the proxy's URL".to_owned(),
    };
    Err(io::Error::other(cause).into())
}

/// Reads the status line and headers of the proxy's response. This reads one byte at a time,
/// because the bytes after the headers come from the server and must stay in the stream.
fn read_head(stream: &mut Stream) -> Result<Vec<u8>, TunnelError> {
    let mut head = Vec::new();
    while !head.ends_with(b"\n\r\n") && !head.ends_with(b"\n\n") {
        let mut byte = [0];
        match stream.read_exact(&mut byte) {
            Err(error) if is_abrupt_close(&error) => {
                return Err(TunnelError::Refused(CLOSED_BY_PROXY.to_owned()));
            }
            read => read?,
        }
        head.extend(byte);
        if head.len() > MAX_HEAD_BYTES {
            return Err(io::Error::other("the head of its reply is longer than 64 KiB").into());
        }
    }
    Ok(head)
}

fn status(head: &[u8]) -> Option<u16> {
    let code = head.strip_prefix(b"HTTP/1.")?.get(2..5)?;
    str::from_utf8(code).ok()?.parse().ok()
}
