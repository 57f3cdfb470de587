//! A SOCKS5 proxy on loopback that plays the part of every server.
//!
//! The manual's commands send all their requests to this proxy, and leave it to resolve host names.
//! The proxy never opens a connection, so no command can reach a real server, not even a server in
//! the built-in table of routes. The output can also show host names without ports that vary.

use crate::example_servers::{self, Scenario};
use rcgen::{BasicConstraints, CertificateParams, CertifiedIssuer, DnType, IsCa, KeyPair};
use rustls::{ServerConfig, ServerConnection, StreamOwned};
use std::io::{self, BufRead, BufReader, Read, Write};
use std::net::{TcpListener, TcpStream};
use std::sync::{Arc, Mutex};

type Authority = CertifiedIssuer<'static, KeyPair>;

pub struct Sandbox {
    pub url: String,
    /// Signs the servers' certificates. The commands trust this authority by default.
    pub public_ca: Authority,
    /// Signs the certificates in [`Scenario::TlsInspection`].
    pub company_ca: Authority,
    pub scenario: Mutex<Scenario>,
    /// The hosts that a command asked for, but that are not example servers.
    pub unknown_hosts: Mutex<Vec<String>>,
}

impl Sandbox {
    pub fn start() -> Arc<Self> {
        let listener = TcpListener::bind("127.0.0.1:0").unwrap();
        let sandbox = Arc::new(Self {
            url: format!("socks5h://{}", listener.local_addr().unwrap()),
            public_ca: authority("Public CA"),
            company_ca: authority("Company CA"),
            scenario: Mutex::new(Scenario::Normal),
            unknown_hosts: Mutex::default(),
        });
        let shared = Arc::clone(&sandbox);
        std::thread::spawn(move || {
            for stream in listener.incoming().flatten() {
                let sandbox = Arc::clone(&shared);
                std::thread::spawn(move || sandbox.serve(stream));
            }
        });
        sandbox
    }

    fn serve(&self, mut stream: TcpStream) -> io::Result<()> {
        let (host, port) = socks_handshake(&mut stream)?;
        let scenario = *self.scenario.lock().unwrap();
        if port != 443 {
            return self.answer(&host, scenario, &mut stream);
        }
        let is_inspected = scenario == Scenario::TlsInspection;
        let issuer = if is_inspected { &self.company_ca } else { &self.public_ca };
        let mut tls = StreamOwned::new(tls_connection(&host, issuer), stream);
        self.answer(&host, scenario, &mut tls)
    }

    /// Reads one HTTP request or WHOIS query, and writes the reply of the example server `host`.
    fn answer(
        &self,
        host: &str,
        scenario: Scenario,
        stream: &mut (impl Read + Write),
    ) -> io::Result<()> {
        let mut lines = BufReader::new(&mut *stream).lines();
        let first_line = lines.next().ok_or(io::ErrorKind::UnexpectedEof)??;
        let path = first_line.strip_suffix(" HTTP/1.1");
        if path.is_some() {
            lines.map_while(Result::ok).take_while(|header| !header.is_empty()).for_each(drop);
        }
        match example_servers::reply(host, path.unwrap_or(&first_line), scenario) {
            Some(reply) => stream.write_all(&reply)?,
            None => self.unknown_hosts.lock().unwrap().push(host.to_owned()),
        }
        stream.flush()
    }
}

/// Accepts a SOCKS5 request without a login (RFC 1928), and returns the requested host and port.
fn socks_handshake(stream: &mut TcpStream) -> io::Result<(String, u16)> {
    fn read(stream: &mut TcpStream, length: u8) -> io::Result<Vec<u8>> {
        let mut bytes = vec![0; length.into()];
        stream.read_exact(&mut bytes).map(|()| bytes)
    }
    let greeting = read(stream, 2)?;
    read(stream, greeting[1])?;
    stream.write_all(&[5, 0])?;

    let request = read(stream, 5)?;
    assert_eq!(request[3], 3, "an example must name its server by a host name, not by an address");
    let host = String::from_utf8(read(stream, request[4])?).unwrap();
    let port = read(stream, 2)?;
    stream.write_all(&[5, 0, 0, 1, 0, 0, 0, 0, 0, 0])?;
    Ok((host, u16::from_be_bytes([port[0], port[1]])))
}

fn authority(name: &str) -> Authority {
    let mut params = CertificateParams::default();
    params.is_ca = IsCa::Ca(BasicConstraints::Unconstrained);
    params.distinguished_name.push(DnType::CommonName, name);
    CertifiedIssuer::self_signed(params, KeyPair::generate().unwrap()).unwrap()
}

fn tls_connection(host: &str, issuer: &Authority) -> ServerConnection {
    let key = KeyPair::generate().unwrap();
    let certificate =
        CertificateParams::new([host.to_owned()]).unwrap().signed_by(&key, issuer).unwrap();
    let provider = rustls::crypto::aws_lc_rs::default_provider();
    let config = ServerConfig::builder_with_provider(provider.into())
        .with_safe_default_protocol_versions()
        .unwrap()
        .with_no_client_auth()
        .with_single_cert(vec![certificate.into()], key.into())
        .unwrap();
    ServerConnection::new(config.into()).unwrap()
}
