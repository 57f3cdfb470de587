//! TLS handshakes, and the set of trusted certificate authorities (CAs).
//!
//! The client trusts the system's CAs, or the built-in `webpki_roots` if the system has none. It
//! also trusts the CAs in `SSL_CERT_FILE`, `SSL_CERT_DIR` and `Config::ca_file`.
//!
//! On macOS and Windows, if `SSL_CERT_FILE` or `SSL_CERT_DIR` is set, the client trusts the
//! built-in CAs instead of the system's CAs. See [`system_roots`] for the reason.

use super::stream::Stream;
use crate::client::config::read_small_file;
use crate::client::error::Error;
use rustls::crypto::{CryptoProvider, aws_lc_rs};
use rustls::pki_types::pem::PemObject;
use rustls::pki_types::{CertificateDer, ServerName};
use rustls::{
    CertificateError, ClientConfig, ClientConnection, InvalidMessage, RootCertStore, StreamOwned,
};
use std::io;
use std::path::Path;
use std::sync::{Arc, OnceLock};

const MAX_CA_FILE_MIB: usize = 16;

/// The reason for a failed handshake, worded for the user.
#[derive(Debug, thiserror::Error)]
#[error("{0}")]
pub(super) struct HandshakeError(String);

#[derive(Debug)]
pub(super) struct Tls {
    ca_file_roots: RootCertStore,
    /// The TLS configuration, which is loaded on first use. Reading the system's certificates takes
    /// milliseconds, and WHOIS lookups and cached lookups do not need certificates.
    loaded: OnceLock<Result<Trust, rustls::Error>>,
}

#[derive(Debug)]
struct Trust {
    config: Arc<ClientConfig>,
    /// The error from reading `SSL_CERT_FILE`, if any. The client shows this error only if a
    /// server's certificate has an unknown issuer, because the issuer may be in the unreadable
    /// file.
    cert_file_error: Option<String>,
}

impl Tls {
    pub(super) fn new(ca_file: Option<&Path>) -> Result<Self, Error> {
        let ca_file_roots = match ca_file {
            None => RootCertStore::empty(),
            Some(path) => read_roots(path)
                .map_err(|cause| Error::config(&format!("CA file {}", path.display()), cause))?,
        };
        Ok(Self { ca_file_roots, loaded: OnceLock::new() })
    }

    /// Loads the system's certificates, if they are not loaded yet.
    pub(super) fn load(&self) {
        let _ = self.trust();
    }

    fn trust(&self) -> Result<&Trust, &rustls::Error> {
        self.loaded.get_or_init(|| Trust::load(self.ca_file_roots.clone())).as_ref()
    }

    pub(super) fn handshake(&self, mut stream: Stream, host: &str) -> io::Result<Stream> {
        let rejected = |cause: String| io::Error::other(HandshakeError(cause));
        let trust = self.trust().map_err(|error| rejected(error.to_string()))?;
        let name = ServerName::try_from(host.trim_matches(['[', ']']).to_owned())
            .map_err(|error| rejected(error.to_string()))?;
        let mut connection = ClientConnection::new(Arc::clone(&trust.config), name)
            .map_err(|error| rejected(error.to_string()))?;
        while connection.is_handshaking() {
            connection.complete_io(&mut stream).map_err(|error| match error.downcast() {
                Ok(refusal) => rejected(trust.explain(&refusal)),
                Err(error) => error,
            })?;
        }
        Ok(Stream::Tls(Box::new(StreamOwned::new(connection, stream))))
    }
}

impl Trust {
    fn load(mut roots: RootCertStore) -> Result<Self, rustls::Error> {
        roots.extend(system_roots().roots);
        let mut cert_file_error = None;
        if let Some(path) = std::env::var_os("SSL_CERT_FILE").filter(|path| !path.is_empty()) {
            match read_roots(path.as_ref()) {
                Ok(more) => roots.extend(more.roots),
                Err(cause) => {
                    cert_file_error = Some(format!("SSL_CERT_FILE {}: {cause}", path.display()))
                }
            }
        }
        let chosen = CryptoProvider::get_default().cloned();
        let provider = chosen.unwrap_or_else(|| Arc::new(aws_lc_rs::default_provider()));
        let config = ClientConfig::builder_with_provider(provider)
            .with_safe_default_protocol_versions()?
            .with_root_certificates(roots)
            .with_no_client_auth();
        Ok(Self { config: Arc::new(config), cert_file_error })
    }

    fn explain(&self, error: &rustls::Error) -> String {
        // rustls has no error variant for this case, so match on the message.
        if error.to_string().contains("CaUsedAsEndEntity") {
            return "the server uses a CA certificate as its server certificate; it needs a certificate with CA:FALSE"
                .to_owned();
        }
        if *error == rustls::Error::InvalidMessage(InvalidMessage::InvalidContentType) {
            return format!("{error}: the reply is not TLS; check the scheme and port of the URL");
        }
        if *error != rustls::Error::InvalidCertificate(CertificateError::UnknownIssuer) {
            return error.to_string();
        }
        let advice = "if your network has a CA of its own, name it with --ca-file or SSL_CERT_FILE";
        format!(
            "{error}: no trusted CA signed it; {}",
            self.cert_file_error.as_deref().unwrap_or(advice)
        )
    }
}

/// Returns the system's CAs, together with the CAs in `SSL_CERT_FILE` and `SSL_CERT_DIR`.
///
/// If `SSL_CERT_FILE` or `SSL_CERT_DIR` is set, `load_native_certs` leaves out the system's CAs.
/// This function therefore reads the system's CAs itself, from the usual OpenSSL folders.
///
/// macOS and Windows do not keep their CAs in the OpenSSL folders. So on those systems, if
/// `SSL_CERT_FILE` or `SSL_CERT_DIR` is set, this function uses the built-in `webpki_roots` instead
/// of the system's CAs.
fn system_roots() -> RootCertStore {
    let mut roots = RootCertStore::empty();
    let mut system = rustls_native_certs::load_native_certs().certs;
    if ["SSL_CERT_FILE", "SSL_CERT_DIR"].iter().any(|name| std::env::var_os(name).is_some()) {
        roots.add_parsable_certificates(system);
        let read = |dir: &Path| rustls_native_certs::load_certs_from_paths(None, Some(dir)).certs;
        system = openssl_probe::candidate_cert_dirs().flat_map(read).collect();
    }
    if let (0, _) = roots.add_parsable_certificates(system) {
        roots.extend(webpki_roots::TLS_SERVER_ROOTS.iter().cloned());
    }
    roots
}

/// Reads CA certificates from a PEM file, or one certificate from a DER file.
///
/// A PEM file may use UTF-16, a byte-order mark or CR LF line endings, because files from Windows
/// often do.
fn read_roots(path: &Path) -> Result<RootCertStore, String> {
    let bytes = read_small_file(path, MAX_CA_FILE_MIB)?;
    let (text, ..) = encoding_rs::UTF_8.decode(&bytes);
    let lines: Vec<&str> = text.split(['\r', '\n']).map(str::trim).collect();
    let pem = lines.join("\n");
    let certificates =
        CertificateDer::pem_slice_iter(pem.as_bytes()).collect::<Result<Vec<_>, _>>();
    let certificates = certificates.map_err(|error| format!("its PEM is damaged ({error})"))?;
    let mut roots = RootCertStore::empty();
    roots.add_parsable_certificates(certificates.into_iter().chain([bytes.as_slice().into()]));
    if roots.is_empty() {
        return Err("it contains no certificate in PEM or DER".to_owned());
    }
    Ok(roots)
}
