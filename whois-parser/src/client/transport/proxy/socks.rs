//! Opens a tunnel through a SOCKS5 proxy (RFC 1928), with optional authentication by user and
//! password (RFC 1929).

use crate::client::transport::login::Login;
use crate::client::transport::ssrf_filter;
use crate::client::transport::stream::Stream;
use std::io::{self, ErrorKind, Read, Write};
use std::net::{IpAddr, SocketAddr, TcpStream};
use std::time::Instant;

const VERSION: u8 = 5;
const LOGIN_VERSION: u8 = 1;
const CONNECT: u8 = 1;
const SUCCEEDED: u8 = 0;

// Authentication methods.
const NO_LOGIN: u8 = 0;
const PASSWORD: u8 = 2;

// Address types.
const IPV4: u8 = 1;
const NAME: u8 = 3;
const IPV6: u8 = 4;

pub(in crate::client::transport) enum Destination<'a> {
    Address(SocketAddr),
    Name(&'a str, u16),
}

impl<'a> Destination<'a> {
    pub(in crate::client::transport) fn of(host: &'a str, port: u16) -> Self {
        ssrf_filter::parse_ip_literal(host, port).map_or(Self::Name(host, port), Self::Address)
    }

    fn encode(&self) -> io::Result<Vec<u8>> {
        let (kind, host, port) = match *self {
            Self::Name(name, port) => (NAME, with_length(name.as_bytes())?, port),
            Self::Address(address) => match address.ip() {
                IpAddr::V4(ip) => (IPV4, ip.octets().to_vec(), address.port()),
                IpAddr::V6(ip) => (IPV6, ip.octets().to_vec(), address.port()),
            },
        };
        Ok([&[kind][..], &host, &port.to_be_bytes()].concat())
    }
}

/// Authenticates with the proxy and requests a tunnel. Call [`read_reply`] next.
///
/// This function does not wait for the tunnel to open. The caller can therefore request tunnels to
/// several addresses of a server, and use the tunnel that opens first (Happy Eyeballs).
pub(in crate::client::transport) fn send_request(
    socket: TcpStream,
    deadline: Instant,
    login: Option<&Login>,
    to: Destination<'_>,
) -> io::Result<TcpStream> {
    let mut stream = Stream::Tcp { socket: socket.try_clone()?, deadline };
    greet(&mut stream, login)?;
    stream.write_all(&[&[VERSION, CONNECT, 0][..], &to.encode()?].concat())?;
    Ok(socket)
}

pub(in crate::client::transport) fn read_reply(
    socket: TcpStream,
    deadline: Instant,
) -> io::Result<Stream> {
    let mut stream = Stream::Tcp { socket, deadline };
    let [_, outcome] = read(&mut stream)?;
    if outcome != SUCCEEDED {
        return Err(io::Error::other(describe_reply_code(outcome)));
    }
    // Skip the rest of the proxy's reply, which is its bound address and port. The server's data
    // follows.
    let address_length = match read(&mut stream)? {
        [_, IPV4] => 4,
        [_, IPV6] => 16,
        [_, NAME] => usize::from(read::<1>(&mut stream)?[0]),
        _ => return Err(io::Error::other("its reply is not SOCKS5")),
    };
    stream.read_exact(&mut vec![0; address_length + 2])?;
    Ok(stream)
}

fn greet(stream: &mut Stream, login: Option<&Login>) -> io::Result<()> {
    let methods: &[u8] = if login.is_some() { &[NO_LOGIN, PASSWORD] } else { &[NO_LOGIN] };
    stream.write_all(&[vec![VERSION], with_length(methods)?].concat())?;
    match (read(stream)?, login) {
        ([VERSION, NO_LOGIN], _) => Ok(()),
        ([VERSION, PASSWORD], Some(login)) => log_in(stream, login),
        ([VERSION, _], Some(_)) => Err(io::Error::other(
            "it requires a login method other than user and password, which is not supported",
        )),
        ([VERSION, _], None) => Err(io::Error::other("it wants a user and password")),
        _ => Err(io::Error::other(
            "it is not a SOCKS5 proxy; check the scheme and port of the proxy's URL",
        )),
    }
}

fn log_in(stream: &mut Stream, Login { user, password }: &Login) -> io::Result<()> {
    stream
        .write_all(&[vec![LOGIN_VERSION], with_length(user)?, with_length(password)?].concat())?;
    match read(stream)? {
        [_, SUCCEEDED] => Ok(()),
        _ => Err(io::Error::other("it refused the user and password")),
    }
}

fn with_length(bytes: &[u8]) -> io::Result<Vec<u8>> {
    let length = u8::try_from(bytes.len()).map_err(|_| {
        io::Error::other("SOCKS5 allows at most 255 bytes for a host name, a user or a password")
    })?;
    Ok([&[length], bytes].concat())
}

fn read<const N: usize>(stream: &mut Stream) -> io::Result<[u8; N]> {
    let mut bytes = [0; N];
    match stream.read_exact(&mut bytes) {
        Err(error) if error.kind() == ErrorKind::UnexpectedEof => {
            Err(io::Error::other("it closed the connection; is it a SOCKS5 proxy?"))
        }
        read => read.map(|()| bytes),
    }
}

fn describe_reply_code(code: u8) -> String {
    let description = match code {
        2 => "its rules do not allow the connection",
        3 => "it cannot reach the network",
        4 => "it cannot reach the host",
        5 => "the server refused the connection",
        6 => "the connection timed out",
        8 => "it does not take this type of address",
        _ => "it failed",
    };
    format!("{description} (SOCKS5 reply {code})")
}
