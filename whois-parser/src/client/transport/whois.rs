//! WHOIS (RFC 3912): send one line that ends in CR LF, and read until the server closes.

use super::guard;
use super::reply::{Reply, io_error, read_body};
use crate::client::endpoint::WhoisServer;
use crate::client::error::Error;
use std::io::{self, Read, Write};
use std::net::{SocketAddr, TcpStream};
use std::time::{Duration, Instant};

/// `name` is what errors call the server.
pub(in crate::client) fn exchange(
    server: &WhoisServer,
    name: &str,
    line: &str,
    guarded: bool,
    timeout: Duration,
) -> Result<Reply, Error> {
    let deadline = Instant::now() + timeout;
    let failed = |error: io::Error| io_error(name, timeout, &error);
    let addresses = guard::resolve(&server.host, server.port, timeout).map_err(failed)?;
    if let Some(address) = guard::first_private(&addresses).filter(|_| guarded) {
        return Err(Error::PrivateAddress { server: name.to_owned(), address });
    }
    let mut stream = connect(&addresses, deadline).map_err(failed)?;
    stream
        .set_write_timeout(Some(left(deadline).map_err(failed)?))
        .and_then(|()| stream.write_all(format!("{line}\r\n").as_bytes()))
        .map_err(failed)?;
    let body = read_body(Until { stream, deadline }, name, failed)?;
    Ok(Reply { status: 200, body, retry_after: None, location: None })
}

fn left(deadline: Instant) -> io::Result<Duration> {
    deadline
        .checked_duration_since(Instant::now())
        .filter(|left| !left.is_zero())
        .ok_or(io::ErrorKind::TimedOut.into())
}

/// Each address gets a share of the time, so that a dead one does not use it all.
fn connect(addresses: &[SocketAddr], deadline: Instant) -> io::Result<TcpStream> {
    let mut outcome = Err(io::Error::other("its name has no address"));
    for (tried, address) in addresses.iter().enumerate() {
        outcome = TcpStream::connect_timeout(
            address,
            left(deadline)? / (addresses.len() - tried).min(2) as u32,
        );
        if outcome.is_ok() {
            break;
        }
    }
    outcome
}

/// A socket's own timeout starts again with each byte; this one does not.
struct Until {
    stream: TcpStream,
    deadline: Instant,
}

impl Read for Until {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.stream.set_read_timeout(Some(left(self.deadline)?))?;
        self.stream.read(buffer)
    }
}
