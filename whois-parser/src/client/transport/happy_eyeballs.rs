//! Happy Eyeballs (RFC 8305): connects to a host that has several addresses, without waiting for an
//! unreachable address to time out. This is used for servers, proxies and Redis.
//!
//! The addresses are tried in order. The next attempt starts after [`ATTEMPT_DELAY`], or as soon as
//! an attempt fails. Earlier attempts keep running. The first connection that succeeds is used, and
//! the others are closed.

use super::stream::time_left;
use mio::{Events, Interest, Poll, Token};
use std::collections::HashMap;
use std::io::{self, ErrorKind};
use std::net::{SocketAddr, TcpStream};
use std::time::{Duration, Instant};

const ATTEMPT_DELAY: Duration = Duration::from_millis(250);

pub(super) fn connect(addresses: &[SocketAddr], deadline: Instant) -> io::Result<TcpStream> {
    let socket = run(addresses, deadline, mio::net::TcpStream::connect, Interest::WRITABLE, Ok)?;
    socket.set_nodelay(true)?;
    Ok(socket)
}

/// Opens a tunnel through a SOCKS5 proxy to whichever of the server's `addresses` responds first.
///
/// `send_request` asks the proxy for a tunnel to one address. `read_reply` reads the proxy's reply
/// when it arrives.
pub(super) fn tunnel<T>(
    addresses: &[SocketAddr],
    deadline: Instant,
    send_request: impl Fn(SocketAddr) -> io::Result<TcpStream>,
    read_reply: impl Fn(TcpStream) -> io::Result<T>,
) -> io::Result<T> {
    let start = |address: SocketAddr| {
        let socket = send_request(address)?;
        socket.set_nonblocking(true)?;
        Ok(mio::net::TcpStream::from_std(socket))
    };
    run(addresses, deadline, start, Interest::READABLE, read_reply)
}

/// Races connection attempts to `addresses`, and returns the first one that succeeds. If all
/// attempts fail, returns the last error.
///
/// The `start` closure begins the attempt for one address, and returns a non-blocking socket. When
/// the socket is ready, the `finish` closure completes the attempt. The `interest` argument says
/// whether "ready" means readable or writable.
fn run<T>(
    addresses: &[SocketAddr],
    deadline: Instant,
    start: impl Fn(SocketAddr) -> io::Result<mio::net::TcpStream>,
    interest: Interest,
    finish: impl Fn(TcpStream) -> io::Result<T>,
) -> io::Result<T> {
    let (mut poll, mut events) = (Poll::new()?, Events::with_capacity(8));
    let mut unstarted = interleave_families(addresses).into_iter().enumerate();
    let mut running = HashMap::new();
    let mut next_start = Instant::now();
    let mut failure = io::Error::other("its name has no address");
    while !running.is_empty() || unstarted.len() > 0 {
        let mut poll_timeout = time_left(deadline)?;
        if Instant::now() >= next_start
            && let Some((number, address)) = unstarted.next()
        {
            match start(address) {
                Ok(mut socket) => {
                    poll.registry().register(&mut socket, Token(number), interest)?;
                    running.insert(Token(number), socket);
                    next_start = Instant::now() + ATTEMPT_DELAY;
                }
                Err(error) => failure = error,
            }
            continue;
        }
        if unstarted.len() > 0 {
            poll_timeout = poll_timeout.min(next_start.saturating_duration_since(Instant::now()));
        }
        match poll.poll(&mut events, Some(poll_timeout)) {
            Err(error) if error.kind() == ErrorKind::Interrupted => continue,
            polled => polled?,
        }
        for token in events.iter().map(mio::event::Event::token) {
            let Some(outcome) = running.get(&token).and_then(outcome) else { continue };
            let mut socket = running.remove(&token).expect("it has an outcome");
            poll.registry().deregister(&mut socket)?;
            let socket = TcpStream::from(socket);
            match outcome.and_then(|()| socket.set_nonblocking(false)).and_then(|()| finish(socket))
            {
                Ok(winner) => return Ok(winner),
                Err(error) => (failure, next_start) = (error, Instant::now()),
            }
        }
    }
    Err(failure)
}

/// Returns the result of a connection attempt, or `None` if the socket is still connecting. A
/// socket can still be connecting after an event, because mio may report spurious events.
fn outcome(socket: &mio::net::TcpStream) -> Option<io::Result<()>> {
    match socket.take_error() {
        Ok(None) => socket.peer_addr().ok().map(|_| Ok(())),
        Ok(Some(error)) | Err(error) => Some(Err(error)),
    }
}

/// Reorders the addresses so that IPv6 and IPv4 alternate (RFC 8305, section 4). The addresses of
/// each family stay in the resolver's order.
fn interleave_families(addresses: &[SocketAddr]) -> Vec<SocketAddr> {
    let is_preferred = |address: &SocketAddr| address.is_ipv6() == addresses[0].is_ipv6();
    let (preferred, others): (Vec<_>, Vec<_>) = addresses.iter().copied().partition(is_preferred);
    let pairs = (0..addresses.len()).flat_map(|at| [preferred.get(at), others.get(at)]);
    pairs.flatten().copied().collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use std::io::Write;
    use std::net::TcpListener;

    fn listener() -> (TcpListener, SocketAddr) {
        let listener = TcpListener::bind("127.0.0.1:0").unwrap();
        let address = listener.local_addr().unwrap();
        (listener, address)
    }

    /// Returns a deadline an hour away, so that a test hangs if the code wrongly waits for an
    /// unreachable address. With a short deadline, the test could pass despite that bug.
    fn distant_deadline() -> Instant {
        Instant::now() + Duration::from_hours(1)
    }

    #[test]
    fn ipv6_and_ipv4_addresses_alternate() {
        let parsed = |text: &str| {
            text.split(' ').map(|address| address.parse().unwrap()).collect::<Vec<_>>()
        };
        let sorted = interleave_families(&parsed("[::1]:1 [::1]:2 [::1]:3 127.0.0.1:4"));
        assert_eq!(sorted, parsed("[::1]:1 127.0.0.1:4 [::1]:2 [::1]:3"));
    }

    #[test]
    fn an_address_that_refuses_is_skipped_and_the_last_refusal_is_the_error() {
        let ((_open, live), closed) = (listener(), "127.0.0.1:1".parse().unwrap());
        assert_eq!(
            connect(&[closed, live], distant_deadline()).unwrap().peer_addr().unwrap(),
            live
        );
        assert_eq!(
            connect(&[closed], distant_deadline()).unwrap_err().kind(),
            ErrorKind::ConnectionRefused
        );
    }

    /// This test needs an address at which connecting hangs. It fills a listener's backlog, because
    /// Linux ignores connection attempts to a listener whose backlog is full.
    #[cfg(target_os = "linux")]
    #[test]
    fn the_next_address_is_tried_while_the_first_hangs() {
        let ((_full, dead), (_open, live)) = (listener(), listener());
        let fill = || TcpStream::connect_timeout(&dead, Duration::from_millis(200)).ok();
        std::iter::from_fn(fill).for_each(drop);
        assert_eq!(connect(&[dead, live], distant_deadline()).unwrap().peer_addr().unwrap(), live);
        let late = connect(&[dead], Instant::now() + ATTEMPT_DELAY).unwrap_err();
        assert_eq!(late.kind(), ErrorKind::TimedOut);
    }

    #[test]
    fn the_tunnel_that_is_answered_first_wins() {
        let ((_silent, dead), (open, live)) = (listener(), listener());
        std::thread::spawn(move || open.accept().unwrap().0.write_all(b"granted"));
        let read_reply = |socket: TcpStream| io::read_to_string(socket);
        assert_eq!(
            tunnel(&[dead, live], distant_deadline(), TcpStream::connect, read_reply).unwrap(),
            "granted"
        );
    }
}
