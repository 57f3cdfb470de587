//! A tunnel through an HTTP proxy (RFC 9110, section 9.3.6).

use super::{HUNG_UP, Proxy};
use crate::client::transport::stream::Stream;
use std::io::{self, ErrorKind, Read, Write};

const MAX_HEAD_BYTES: usize = 64 << 10;

pub(in crate::client::transport) fn tunnel(
    mut stream: Stream,
    proxy: &Proxy,
    host: &str,
    port: u16,
) -> io::Result<Stream> {
    let mut request = format!("CONNECT {host}:{port} HTTP/1.1\r\nHost: {host}:{port}\r\n");
    request += &format!("User-Agent: {}\r\n", crate::client::transport::http::USER_AGENT);
    request += &proxy.login_header();
    stream.write_all((request + "\r\n").as_bytes())?;
    stream.flush()?;
    let cause = match status(&read_head(&mut stream)?) {
        Some(200..=299) => return Ok(stream),
        Some(407) => proxy.meaning_of_407().to_owned(),
        Some(status) => format!("it answered CONNECT to port {port} with HTTP status {status}"),
        None => "it is no HTTP proxy".to_owned(),
    };
    Err(io::Error::other(cause))
}

/// Reads byte by byte, because what follows the head is the server's.
fn read_head(stream: &mut Stream) -> io::Result<Vec<u8>> {
    let mut head = Vec::new();
    while !head.ends_with(b"\n\r\n") && !head.ends_with(b"\n\n") {
        let mut byte = [0];
        match stream.read_exact(&mut byte) {
            Err(error) if error.kind() == ErrorKind::UnexpectedEof => {
                return Err(io::Error::other(HUNG_UP));
            }
            read => read?,
        }
        head.extend(byte);
        if head.len() > MAX_HEAD_BYTES {
            return Err(io::Error::other("the head of its reply is longer than 64 KiB"));
        }
    }
    Ok(head)
}

fn status(head: &[u8]) -> Option<u16> {
    let code = head.strip_prefix(b"HTTP/1.")?.get(2..5)?;
    str::from_utf8(code).ok()?.parse().ok()
}
