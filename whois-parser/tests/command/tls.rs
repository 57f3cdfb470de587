use crate::run::{Home, Output, run};
use crate::servers::rdap_record;
use rcgen::{BasicConstraints, CertificateParams, CertifiedIssuer, DnType, IsCa, KeyPair};
use rustls::{ServerConfig, ServerConnection, StreamOwned};
use std::io::{BufRead, BufReader, Read, Write};
use std::net::{TcpListener, TcpStream};
use std::sync::Arc;

pub struct Authority(CertifiedIssuer<'static, KeyPair>);

impl Authority {
    pub fn new(name: &str) -> Self {
        let mut params = CertificateParams::default();
        params.is_ca = IsCa::Ca(BasicConstraints::Unconstrained);
        params.distinguished_name.push(DnType::CommonName, name);
        Self(CertifiedIssuer::self_signed(params, KeyPair::generate().unwrap()).unwrap())
    }

    pub fn pem(&self) -> String {
        self.0.pem()
    }

    pub fn issue(&self, name: &str) -> (rcgen::Certificate, KeyPair) {
        let (params, key) =
            (CertificateParams::new([name.to_owned()]).unwrap(), KeyPair::generate().unwrap());
        (params.signed_by(&key, &self.0).unwrap(), key)
    }

    /// Starts a TLS server with a certificate for `name`, and returns its address.
    pub fn serve(
        &self,
        name: &str,
        serve: fn(StreamOwned<ServerConnection, TcpStream>) -> std::io::Result<()>,
    ) -> String {
        let (certificate, key) = self.issue(name);
        let config = ServerConfig::builder_with_provider(
            rustls::crypto::aws_lc_rs::default_provider().into(),
        )
        .with_safe_default_protocol_versions()
        .unwrap()
        .with_no_client_auth()
        .with_single_cert(vec![certificate.into()], key.into());
        let (config, listener) =
            (Arc::new(config.unwrap()), TcpListener::bind("127.0.0.1:0").unwrap());
        let address = listener.local_addr().unwrap().to_string();
        std::thread::spawn(move || {
            for socket in listener.incoming().flatten() {
                let connection = ServerConnection::new(Arc::clone(&config)).unwrap();
                std::thread::spawn(move || serve(StreamOwned::new(connection, socket)));
            }
        });
        address
    }

    /// Starts an RDAP server with a certificate for `name`, and returns its URL.
    pub fn rdap(&self, name: &str) -> String {
        format!("https://{}", self.serve(name, |mut stream| answer_rdap(&mut stream)))
    }
}

/// Reads the request line and the headers of an HTTP request.
pub fn head(stream: impl Read) -> Vec<String> {
    let lines = BufReader::with_capacity(1, stream).lines().map_while(Result::ok);
    lines.take_while(|line| !line.is_empty()).collect()
}

pub fn answer_rdap(stream: &mut (impl Read + Write)) -> std::io::Result<()> {
    match head(&mut *stream).first() {
        Some(request) => stream.write_all(&rdap_record(request.split(' ').nth(1).unwrap(), "")),
        None => Ok(()),
    }
}

fn lookup(home: &Home, url: &str, flags: &str, variables: &[(&str, &str)]) -> Output {
    let call = format!("lookup a.example --cache-mode off --server {url}{flags}");
    run(home.command(&call).envs(variables.iter().copied()), b"")
}

#[test]
fn a_company_ca_is_trusted_wherever_it_is_named() {
    let (home, ca, other) = (Home::new(), Authority::new("Company"), Authority::new("Other"));
    let url = ca.rdap("127.0.0.1");
    home.write("certs/ca.pem", ca.pem());
    home.write("other.pem", other.pem());
    home.write("bundle.pem", format!("# Ours\n{}\n  {}", other.pem(), ca.pem()));
    home.write("ca.cer", ca.0.der());
    let windows = format!("\u{feff}{}", ca.pem().replace('\n', "\r\n"));
    home.write("utf16.pem", windows.encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<_>>());
    home.write("certs/settings.json", r#"{"caFile": "ca.pem"}"#);
    for (flags, variables) in [
        (" --ca-file certs/ca.pem", &[][..]),
        (" --ca-file bundle.pem", &[]),
        (" --ca-file ca.cer", &[]),
        (" --ca-file utf16.pem", &[]),
        (" --config certs/settings.json", &[]),
        (" --ca-file ca.cer", &[("SSL_CERT_FILE", "missing.pem")]),
        (" --ca-file other.pem", &[("SSL_CERT_FILE", "certs/ca.pem")]),
        ("", &[("SSL_CERT_DIR", "certs")]),
    ] {
        let output = lookup(&home, &url, flags, variables);
        assert_eq!(
            output.column("domain"),
            ["a.example"],
            "{flags}{variables:?}: {}",
            output.stderr
        );
    }
}

#[test]
fn an_unknown_ca_is_refused_with_what_to_do() {
    let (home, url) = (Home::new(), Authority::new("Company").rdap("127.0.0.1"));
    home.write("other.pem", Authority::new("Other").pem());
    for (flags, variables, advice) in [
        ("", &[][..], "--ca-file"),
        (" --ca-file other.pem", &[], "--ca-file"),
        ("", &[("SSL_CERT_FILE", "missing.pem")], "SSL_CERT_FILE missing.pem"),
    ] {
        let Output { status, stderr, .. } = lookup(&home, &url, flags, variables);
        assert!(status == 1, "{stderr}");
        assert!(stderr.contains("TLS with"), "{stderr}");
        assert!(stderr.contains(advice), "{stderr}");
    }
}

#[test]
fn a_certificate_for_another_host_is_refused() {
    let (home, ca) = (Home::new(), Authority::new("Company"));
    home.write("ca.pem", ca.pem());
    let output = lookup(&home, &ca.rdap("other.example"), " --ca-file ca.pem", &[]);
    assert_eq!(output.status, 1, "{}", output.stderr);
    assert!(output.stderr.contains("not valid for name"), "{}", output.stderr);
}

#[test]
fn an_unusable_ca_file_is_a_usage_error() {
    let (home, ca) = (Home::new(), Authority::new("Company"));
    home.write("key.pem", KeyPair::generate().unwrap().serialize_pem());
    home.write("cut.pem", &ca.pem()[..100]);
    for file in ["key.pem", "cut.pem", "missing.pem"] {
        let output = lookup(&home, &ca.rdap("127.0.0.1"), &format!(" --ca-file {file}"), &[]);
        assert_eq!(output.status, 2, "{}", output.stderr);
        assert!(output.stderr.contains(file), "{}", output.stderr);
    }
}

#[test]
fn the_deadline_covers_the_handshake() {
    let silent = TcpListener::bind("127.0.0.1:0").unwrap();
    let url = format!("https://{}", silent.local_addr().unwrap());
    let output = lookup(&Home::new(), &url, " --timeout 200ms", &[]);
    assert!(output.stderr.contains("within 200ms"), "{}", output.stderr);
}
