//! Defines [`Endpoint`]: a server's address together with the request to send there. This module
//! also has helper functions for URLs.

use crate::client::config::Protocol;
use crate::client::secret::SecretUrl;
use crate::client::target::Target;
use crate::tables::servers;
use memo_core::disk::ResponseCache;
use url::{Host, Position, Url};

const WHOIS_PORT: u16 = 43;

#[derive(Clone, Debug, PartialEq, Eq)]
pub(in crate::client) struct WhoisServer {
    /// The host in lower-case ASCII. An IPv6 address is in brackets.
    pub(in crate::client) host: String,
    pub(in crate::client) port: u16,
}

impl WhoisServer {
    pub(in crate::client) fn parse(text: &str) -> Result<Self, String> {
        let text = text.strip_prefix("whois://").unwrap_or(text);
        let bracketed = text
            .parse::<std::net::Ipv6Addr>()
            .map_or_else(|_| text.to_owned(), |address| format!("[{address}]"));
        // The `url` crate normalizes a host only for well-known schemes, and it drops the scheme's
        // default port. Use `ftp`, because a WHOIS server is unlikely to use port 21. An explicit
        // `:21` is restored below.
        let url = Url::parse(&format!("ftp://{bracketed}")).ok().filter(|url| {
            let is_plain =
                !text.contains(char::is_whitespace) && !SecretUrl::from(text).has_unescaped_login();
            url.path() == "/" && url.username().is_empty() && is_plain
        });
        let server = url.and_then(|url| {
            Some(Self {
                host: url.host_str()?.to_owned(),
                port: url.port().unwrap_or(if text.ends_with(":21") { 21 } else { WHOIS_PORT }),
            })
        });
        server.ok_or_else(|| format!("{:?} is not HOST or HOST:PORT", SecretUrl::from(text)))
    }
}

pub(in crate::client) fn http_url(text: &str) -> Result<Url, String> {
    Url::parse(text)
        .ok()
        .filter(|url| matches!(url.scheme(), "http" | "https"))
        .ok_or_else(|| format!("{:?} is not an http or https URL", SecretUrl::from(text)))
}

/// Parses `[USER:PASSWORD@]HOST[:PORT]`. Returns the normalized host, and a URL from which the
/// caller can read the user, password and port.
///
/// The returned URL has the made-up scheme `any`. With a real scheme, the `url` crate would drop
/// the default port, so `host:80` and `host` could not be told apart.
pub(in crate::client) fn authority(text: &str) -> Option<(String, Url)> {
    let url = Url::parse(&format!("any://{text}")).ok()?;
    Some((Host::parse(url.host_str()?).ok()?.to_string(), url))
}

/// Appends `path` to the path of `base`. RFC 9224 requires a base URL to end in a slash, but this
/// function also accepts a base URL without the slash.
pub(in crate::client) fn join_path(base: &Url, path: &str) -> Url {
    let mut url = base.clone();
    url.set_path(&format!("{}/{path}", base.path().trim_end_matches('/')));
    url
}

/// Returns the URL to send in a request, which is `url` without its user name and password.
pub(super) fn without_login(url: &Url) -> String {
    format!("{}://{}", url.scheme(), &url[Position::BeforeHost..])
}

/// Returns the URL for use in messages, without its user and password.
///
/// An `@` in the URL's path may also end a password, so this function hides the text before that
/// `@` too. For example, `http://me:12/34@host` has the password `12/34`, but a URL parser reads
/// `/34@host` as the path.
pub(in crate::client) fn display_url(url: &Url) -> String {
    let url = without_login(url);
    if url.contains('@') { SecretUrl::from(url).to_string() } else { url }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(in crate::client) enum Endpoint {
    Rdap(Url),
    Whois { server: WhoisServer, line: String },
}

impl Endpoint {
    pub(in crate::client) fn rdap(base: &Url, target: &Target) -> Self {
        Self::Rdap(join_path(base, &rdap_path(target)))
    }

    /// Returns the URL of the RDAP server's `help` resource, or `None` for WHOIS. For example,
    /// `https://rdap.example/domain/example.com` becomes `https://rdap.example/help`.
    pub(in crate::client) fn help_url(&self, target: &Target) -> Option<Url> {
        let Self::Rdap(url) = self else { return None };
        let mut help = url.clone();
        help.set_path(&format!("{}help", url.path().strip_suffix(&rdap_path(target))?));
        Some(help)
    }

    pub(in crate::client) fn whois(server: WhoisServer, target: &Target) -> Self {
        Self::Whois {
            line: servers::query_line(&server.host, target.subject(), &target.to_string()),
            server,
        }
    }

    pub(in crate::client) fn protocol(&self) -> Protocol {
        match self {
            Self::Rdap(_) => Protocol::Rdap,
            Self::Whois { .. } => Protocol::Whois,
        }
    }

    pub(in crate::client) fn host_and_port(&self) -> (&str, u16) {
        match self {
            Self::Rdap(url) => (
                url.host_str().unwrap_or_default(),
                url.port_or_known_default().unwrap_or_default(),
            ),
            Self::Whois { server, .. } => (&server.host, server.port),
        }
    }

    /// Returns the server as `HOST:PORT`, or as `HOST` if the port is the protocol's default.
    pub(in crate::client) fn server(&self) -> String {
        match (self, self.host_and_port()) {
            (Self::Rdap(url), (host, _)) if url.port().is_none() => host.to_owned(),
            (Self::Whois { .. }, (host, WHOIS_PORT)) => host.to_owned(),
            (_, (host, port)) => format!("{host}:{port}"),
        }
    }

    /// Returns the key under which the reply is cached: a method, such as `GET`, and a URL.
    ///
    /// Do not change the format of the key, because the client would no longer find the replies in
    /// existing caches.
    pub(in crate::client) fn cache_key(&self, target: &Target) -> (&'static str, String) {
        match self {
            Self::Rdap(url) => ("GET", without_secrets(url)),
            Self::Whois { server, .. } => {
                ("WHOIS", format!("whois://{}:{}/{target}", server.host, server.port))
            }
        }
    }

    /// Returns the URL as it appears in old cache keys, which include the user name and password.
    /// Returns `None` if the URL has no user name or password.
    ///
    /// The client still reads keys in the older format, because existing caches can contain them.
    /// It never writes such a key, because the key would reveal the password.
    pub(in crate::client) fn legacy_cache_url(&self) -> Option<&str> {
        let Self::Rdap(url) = self else { return None };
        url.authority().contains('@').then_some(url.as_str())
    }
}

/// Returns the path of the RDAP query for the target (RFC 9082), such as `domain/example.com`.
fn rdap_path(target: &Target) -> String {
    match target {
        Target::Domain(_) | Target::Tld(_) | Target::ReverseZone(..) => format!("domain/{target}"),
        Target::Address(_) | Target::Prefix(_) => format!("ip/{target}"),
        Target::AsNumber(number) => format!("autnum/{number}"),
    }
}

/// Returns the URL for a cache key, with the password removed and the user name hashed.
///
/// The key depends on the user, because a server may show different data to different users. The
/// user name is hashed because it may be a secret API token.
fn without_secrets(url: &Url) -> String {
    if !url.authority().contains('@') {
        return url.to_string();
    }
    let user = ResponseCache::key_for("USER", url.username());
    format!("{}://{}@{}", url.scheme(), &user[..16], &url[Position::BeforeHost..])
}
