//! The filter against server-side request forgery (SSRF), and host name resolution.
//!
//! A remote server can name another server in a referral or a redirect. The filter rejects
//! loopback, private and other non-public addresses, so that a remote server cannot direct the
//! client into the user's own network.

use super::descriptors::explain_resolver_error;
use super::stream::time_left;
use crate::client::error::Error;
use std::io;
use std::net::{IpAddr, Ipv4Addr, Ipv6Addr, SocketAddr, ToSocketAddrs};
use std::sync::mpsc;
use std::time::Instant;

/// The addresses that a request is allowed to connect to.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(in crate::client) enum Access {
    Any,
    PublicOnly,
}

impl Access {
    /// Returns an error if any of the server's `addresses` is not allowed. With `PublicOnly`, one
    /// private address is enough for an error, even if the other addresses are public.
    pub(super) fn check(self, server: &str, addresses: &[SocketAddr]) -> Result<(), Error> {
        let private = addresses.iter().map(SocketAddr::ip).find(|address| !is_public(*address));
        match (self, private) {
            (Self::PublicOnly, Some(address)) => {
                Err(Error::PrivateAddress { server: server.to_owned(), address })
            }
            _ => Ok(()),
        }
    }
}

fn is_public(address: IpAddr) -> bool {
    match address {
        IpAddr::V4(address) => is_public_v4(address),
        IpAddr::V6(address) => is_public_v6(address),
    }
}

fn is_public_v4(address: Ipv4Addr) -> bool {
    // The patterns match these non-public ranges, in order: "this network", carrier-grade NAT, IETF
    // protocol assignments, benchmarking, and multicast or reserved.
    let is_special = matches!(
        address.octets(),
        [0, ..] | [100, 64..=127, ..] | [192, 0, 0, _] | [198, 18 | 19, ..] | [224..=255, ..]
    );
    !(is_special || address.is_loopback() || address.is_private() || address.is_link_local())
}

fn is_public_v6(address: Ipv6Addr) -> bool {
    let embedded = |high: u16, low: u16| {
        is_public_v4(Ipv4Addr::from_bits(u32::from(high) << 16 | u32::from(low)))
    };
    match address.segments() {
        // IPv4-mapped, NAT64 and 6to4 addresses lead to the IPv4 address that they embed, so check
        // that address.
        [0, 0, 0, 0, 0, 0xffff, high, low]
        | [0x64, 0xff9b, 0, 0, 0, 0, high, low]
        | [0x2002, high, low, ..] => embedded(high, low),
        // A Teredo address tunnels to an IPv4 host, which could be private.
        [0x2001, 0, ..] => false,
        [first, ..] => (0x2000..0x4000).contains(&first),
    }
}

/// Returns the socket address if `host` is an IP address, such as `192.0.2.1` or `[::1]`.
pub(super) fn parse_ip_literal(host: &str, port: u16) -> Option<SocketAddr> {
    Some(SocketAddr::new(host.trim_matches(['[', ']']).parse().ok()?, port))
}

/// Returns the address of `host` if no DNS query is needed to find it. That is the case for an IP
/// address, and for `localhost` and its subdomains (RFC 6761).
pub(super) fn resolve_without_dns(host: &str, port: u16) -> Option<SocketAddr> {
    let is_localhost = host.trim_end_matches('.').rsplit('.').next() == Some("localhost");
    if is_localhost {
        Some((Ipv4Addr::LOCALHOST, port).into())
    } else {
        parse_ip_literal(host, port)
    }
}

/// Resolves `host`, and fails with a timeout at `deadline`.
///
/// The system's resolver has no timeout parameter, so this function runs it on a separate thread.
/// At the deadline, the function returns and leaves that thread running.
pub(super) fn resolve(host: &str, port: u16, deadline: Instant) -> io::Result<Vec<SocketAddr>> {
    if let Some(address) = parse_ip_literal(host, port) {
        return Ok(vec![address]);
    }
    let ((sender, receiver), name) = (mpsc::channel(), (host.to_owned(), port));
    std::thread::Builder::new()
        .spawn(move || sender.send(name.to_socket_addrs().map(Iterator::collect)).is_ok())?;
    let resolved = receiver.recv_timeout(time_left(deadline)?);
    resolved.map_err(|_| io::ErrorKind::TimedOut)?.map_err(explain_resolver_error)
}

#[cfg(test)]
mod tests {
    use super::is_public;

    #[test]
    fn only_public_addresses_pass() {
        let private = "127.0.0.1 127.9.9.9 0.0.0.0 10.1.2.3 172.16.0.1 172.31.255.255 192.168.0.1 169.254.1.1 100.64.0.1 \
                       224.0.0.1 255.255.255.255 :: ::1 fe80::1 fd00::1 ff02::1 ::ffff:127.0.0.1 ::127.0.0.1 64:ff9b::a00:1 2002:c0a8:1::";
        let public =
            "192.0.2.1 172.32.0.1 100.128.0.1 2001:db8::1 ::ffff:203.0.113.1 64:ff9b::c000:201";
        for (addresses, expected) in [(private, false), (public, true)] {
            for address in addresses.split(' ') {
                assert_eq!(is_public(address.parse().unwrap()), expected, "{address}");
            }
        }
    }
}
