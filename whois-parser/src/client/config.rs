//! The client's settings, and how they are read from a JSON file.

use super::error::Error;
use super::secret::{SecretUrl, hide_passwords};
use memo_core::disk::Mode;
use serde::{Deserialize, Deserializer, Serialize};
use std::collections::BTreeMap;
use std::fmt;
use std::io::Read;
use std::path::{Path, PathBuf};
use std::time::Duration;

pub(super) const IANA_BOOTSTRAP: &str = "https://data.iana.org/rdap/";
const MAX_FILE_MIB: usize = 1;
const MAX_JOBS: usize = 1024;
const MAX_TIMEOUT: Duration = Duration::from_hours(24);

/// The protocol that a lookup uses. RDAP is JSON over HTTP, and WHOIS is the older plain-text
/// protocol.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Protocol {
    /// Tries RDAP first. Falls back to WHOIS if the domain's registry has no RDAP server, or if the
    /// RDAP server fails.
    ///
    /// If the RDAP server sends a rate-limit response (HTTP status 429), the client does not fall
    /// back to WHOIS. The lookup returns a [`Throttled`](crate::Availability::Throttled) answer.
    ///
    /// For a few TLDs, such as `.de`, the client tries WHOIS first, because their WHOIS servers
    /// return more data than their RDAP servers.
    ///
    /// A query for a TLD itself, such as `com`, uses only WHOIS.
    #[default]
    Auto,
    /// Uses only RDAP.
    Rdap,
    /// Uses only WHOIS.
    Whois,
}

impl Protocol {
    pub(super) fn name(self) -> &'static str {
        match self {
            Self::Auto => "RDAP or WHOIS",
            Self::Rdap => "RDAP",
            Self::Whois => "WHOIS",
        }
    }
}

/// The settings of a [`Client`](super::Client).
///
/// The struct is non-exhaustive, so start from [`Config::default`] and assign to the fields:
///
/// ```
/// use whois_parser::client::{Client, Config};
///
/// let mut config = Config::default();
/// config.rate = 1.0;
/// config.rates.insert("rdap.example.com".to_owned(), 0.25);
/// let client = Client::new(config)?;
/// # Ok::<(), whois_parser::client::Error>(())
/// ```
///
/// You can also read the settings from JSON. The JSON field names are in camel case. Durations are
/// in milliseconds and have the suffix `Ms`, so `timeout` becomes `timeoutMs`. An unknown field is
/// an error.
///
/// ```
/// use whois_parser::client::{CacheMode, Config};
///
/// let config: Config = serde_json::from_str(r#"{"timeoutMs": 5000, "cache": {"mode": "off"}}"#)?;
/// assert_eq!((config.timeout.as_secs(), config.cache.mode), (5, CacheMode::Off));
/// # Ok::<(), serde_json::Error>(())
/// ```
#[derive(Clone, PartialEq, Deserialize)]
#[serde(default, rename_all = "camelCase", deny_unknown_fields)]
#[non_exhaustive]
pub struct Config {
    /// The protocol to use. The default is [`Protocol::Auto`], which tries RDAP and then WHOIS.
    pub protocol: Protocol,
    /// Set this to send every query to one server of your choice. The default is `None`, which lets
    /// the client find the right server for each query.
    ///
    /// Write a base URL for RDAP, such as `https://rdap.example.com/`, or `HOST[:PORT]` for WHOIS.
    /// If [`protocol`](Self::protocol) is `Rdap`, a plain `HOST` means `https://HOST/`.
    ///
    /// An RDAP URL can contain `USER:PASSWORD@`. The client percent-decodes the user name and the
    /// password, so write a `/` in a password as `%2F`.
    pub server: Option<String>,
    /// Whether to follow referrals. The default is `true`.
    ///
    /// A referral is the part of a reply that names another server with more data. Usually a TLD's
    /// registry refers to the registrar that sold the domain. A lookup follows at most three
    /// referrals.
    pub follow: bool,
    /// The address of IANA's WHOIS server, as `HOST[:PORT]`. The default is `whois.iana.org`.
    ///
    /// IANA keeps the directory of TLDs and address blocks. The client uses IANA's server to find
    /// other WHOIS servers. For example, the client asks which WHOIS server has the `.com` domains.
    pub iana_server: String,
    /// The URL of the folder that contains the RDAP bootstrap files, such as `dns.json`. These
    /// files list the RDAP server for each TLD, address block and AS number. The default is
    /// `https://data.iana.org/rdap/`.
    ///
    /// IANA's bootstrap files omit some RDAP servers, so the client has a built-in table of those
    /// servers. If you change `bootstrap_url`, the client ignores the built-in table and uses only
    /// the files at your URL.
    pub bootstrap_url: String,
    /// How long the client remembers which server to ask for a TLD or an address block. The default
    /// is 24 hours.
    ///
    /// This applies to the files from [`bootstrap_url`](Self::bootstrap_url) and to the replies of
    /// [`iana_server`](Self::iana_server).
    #[serde(rename = "bootstrapTtlMs", deserialize_with = "milliseconds")]
    pub bootstrap_ttl: Duration,
    /// Whether a remote server may direct the client to a non-public address, such as `127.0.0.1`
    /// or `10.0.0.1`. The default is `false`, which protects your own network from server-side
    /// request forgery (SSRF).
    ///
    /// This setting applies only to the servers that the client learns about from a referral, an
    /// HTTP redirect or IANA. The servers that you list yourself, in this `Config` or in your own
    /// RDAP bootstrap files, may always have a private address.
    pub allow_private_referrals: bool,
    /// The proxy for both RDAP and WHOIS, as `SCHEME://[USER:PASSWORD@]HOST[:PORT]`. The scheme is
    /// `http`, `https`, `socks5` or `socks5h`.
    ///
    /// The default is `None`, which takes the proxy from environment variables (see
    /// [`proxy_from_env`](Self::proxy_from_env)). If you set a URL here, the client uses your URL
    /// instead. To use no proxy at all, set an empty string.
    ///
    /// Many HTTP proxies allow `CONNECT` tunnels only to port 443. WHOIS uses port 43, so WHOIS
    /// lookups fail through those proxies.
    pub proxy: Option<SecretUrl>,
    /// Whether to read the proxy environment variables. The default is `true`.
    ///
    /// The client checks `ALL_PROXY`, `HTTPS_PROXY` and `HTTP_PROXY` in that order, and uses the
    /// first variable that is set. The names can also be in lower case.
    ///
    /// A proxy from `ALL_PROXY` is used for both RDAP and WHOIS. A proxy from `HTTPS_PROXY` or
    /// `HTTP_PROXY` is used only for RDAP.
    ///
    /// The client uses no proxy for the hosts in `NO_PROXY`, even if [`proxy`](Self::proxy) is set.
    /// `NO_PROXY` can contain domains, IP addresses, CIDR blocks and `*`.
    pub proxy_from_env: bool,
    /// A file of CA certificates to trust in addition to the system's certificates. The file
    /// contains PEM, or one certificate in DER. The default is `None`.
    ///
    /// If the operating system has no CA certificates, the client trusts a built-in set of CAs and
    /// the CAs in `ca_file`.
    pub ca_file: Option<PathBuf>,
    /// The time limit for one request to one server, including the connection and any redirects.
    /// The default is 15 seconds, and the maximum is 24 hours.
    ///
    /// A lookup may make several requests. Use [`deadline`](Self::deadline) to limit the whole
    /// lookup.
    #[serde(rename = "timeoutMs", deserialize_with = "milliseconds")]
    pub timeout: Duration,
    /// The time limit for a whole lookup, including its waits, retries and referrals. The default
    /// is `None`, which means no limit.
    ///
    /// If a lookup runs out of time, it has one of these results:
    ///
    /// - If the first server (the registry) has already answered, the lookup returns that server's
    ///   record with a warning.
    /// - If the registry has told the client to wait, and the wait would leave too little time for
    ///   a request, the lookup returns a [`Throttled`](crate::Availability::Throttled) answer.
    /// - Otherwise the lookup fails, usually with [`Error::Deadline`].
    ///
    /// Keep [`timeout`](Self::timeout) shorter than the deadline. Otherwise an RDAP server that
    /// never replies uses up the whole deadline, and the client has no time left to try WHOIS.
    ///
    /// The cache can make a lookup end after its deadline, in two ways:
    ///
    /// - Reading the disk cache has no time limit.
    /// - Storing the answer in Redis can add up to a third of the deadline. For example, a lookup
    ///   with a deadline of 9 seconds can take 12 seconds.
    #[serde(rename = "deadlineMs", deserialize_with = "optional_milliseconds")]
    pub deadline: Option<Duration>,
    /// How many lookups [`Client::lookup_many`](super::Client::lookup_many) runs at once, from 1 to
    /// 1024. The default is 8.
    ///
    /// The client also keeps up to `jobs` idle HTTP connections open to each server. Each
    /// connection counts as an open file, so keep `jobs` well below the process's limit on open
    /// files.
    pub jobs: usize,
    /// The maximum number of requests a second to each server. The default is 2.
    ///
    /// The client has built-in limits for some strict registries. For those registries, it uses the
    /// built-in limit or `rate`, whichever is lower.
    ///
    /// The client also slows down when a server sends a rate-limit response. It does not track a
    /// server's daily quota of requests.
    pub rate: f64,
    /// The maximum number of requests a second for individual servers, keyed by `HOST` or
    /// `HOST:PORT`. The default is an empty map.
    ///
    /// If a server is in this map, the client ignores [`rate`](Self::rate) and any built-in limit
    /// for that server.
    pub rates: BTreeMap<String, f64>,
    /// How many times to retry a request after a temporary failure, such as a rate-limit response,
    /// a reset connection or HTTP status 500. The default is 2. Timeouts are not retried.
    ///
    /// If the server is likely to recover, the client retries more often than this setting says:
    ///
    /// - If the server answers some requests, and rejects others with status 429 or 503, the client
    ///   retries a rejected request about seven times.
    /// - If the server has a short outage, the client keeps retrying until the outage ends.
    ///
    /// Zero turns retries off, except for one retry that works around a fault in some proxies.
    /// Those proxies reset every `http://` request that is sent through a `CONNECT` tunnel. After
    /// such a reset, the client still retries once without a tunnel.
    pub retries: u8,
    /// The URL of a Redis server. Set this to share cached answers and rate limits between
    /// processes. The client then uses Redis instead of the disk cache. This setting needs the
    /// feature `redis`.
    ///
    /// The default is `None`, which turns Redis off. An empty string also turns Redis off.
    ///
    /// The URL is `redis://[USER:PASSWORD@]HOST[:PORT][/DATABASE]`. Use `rediss://` for TLS, or
    /// `unix:///PATH` for a Unix socket. Redis Cluster is not supported, and the connection never
    /// goes through a proxy.
    pub redis: Option<SecretUrl>,
    /// Where and for how long answers are cached. By default, answers are cached on disk for 24
    /// hours.
    pub cache: CacheConfig,
}

/// The cache settings in [`Config::cache`].
///
/// A client has two caches. It keeps up to 2,048 answers in memory, and it stores each server's raw
/// reply on disk or in Redis. A lookup that finds its answer in a cache does not wait for the rate
/// limit.
///
/// The client does not cache errors. It also does not cache an answer whose availability is
/// `Throttled`, `Unavailable` or `Unknown`.
#[derive(Clone, Debug, PartialEq, Eq, Deserialize)]
#[serde(default, rename_all = "camelCase", deny_unknown_fields)]
#[non_exhaustive]
pub struct CacheConfig {
    /// The folder in which the client creates its cache folders, `whois-parser` and `rdap`. The
    /// default is `None`, which means `$XDG_CACHE_HOME` if that is set, and `~/.cache` otherwise.
    pub dir: Option<PathBuf>,
    /// Whether the client reads and writes the cache on disk or in Redis. The default is
    /// `ReadWrite`. The cache in memory is used in every mode.
    ///
    /// In `ReadOnly` mode, the client sends no RDAP or WHOIS requests. If the cache has no answer
    /// for a query, or only an expired answer, the lookup fails with [`Error::NotCached`].
    ///
    /// The client also caches which server to ask for each TLD or address block. In `ReadOnly` mode
    /// these entries never expire, because the client cannot fetch new ones.
    pub mode: Mode,
    /// How long a cached answer is used. The default is 24 hours.
    ///
    /// Two kinds of answer expire after at most five minutes: "the domain is available" and "the
    /// query is invalid".
    ///
    /// Set this to zero to turn caching off, including the cache in memory. Set this to `None` to
    /// turn expiry off, even for the "available" and "invalid" answers.
    #[serde(rename = "ttlMs", deserialize_with = "optional_milliseconds")]
    pub ttl: Option<Duration>,
    /// The maximum number of replies on disk or in Redis. When there are more, the oldest replies
    /// are evicted. The default is `None`, which means no limit.
    pub max_entries: Option<u64>,
}

/// Formats the settings with the passwords in URLs hidden.
impl fmt::Debug for Config {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let hidden = |url: &str| SecretUrl::from(url);
        f.debug_struct("Config")
            .field("protocol", &self.protocol)
            .field("server", &self.server.as_deref().map(hidden))
            .field("follow", &self.follow)
            .field("iana_server", &hidden(&self.iana_server))
            .field("bootstrap_url", &hidden(&self.bootstrap_url))
            .field("bootstrap_ttl", &self.bootstrap_ttl)
            .field("allow_private_referrals", &self.allow_private_referrals)
            .field("proxy", &self.proxy)
            .field("proxy_from_env", &self.proxy_from_env)
            .field("ca_file", &self.ca_file)
            .field("timeout", &self.timeout)
            .field("deadline", &self.deadline)
            .field("jobs", &self.jobs)
            .field("rate", &self.rate)
            .field("rates", &self.rates)
            .field("retries", &self.retries)
            .field("redis", &self.redis)
            .field("cache", &self.cache)
            .finish()
    }
}

impl Default for Config {
    fn default() -> Self {
        Self {
            protocol: Protocol::Auto,
            server: None,
            follow: true,
            iana_server: "whois.iana.org".to_owned(),
            bootstrap_url: IANA_BOOTSTRAP.to_owned(),
            bootstrap_ttl: Duration::from_hours(24),
            allow_private_referrals: false,
            proxy: None,
            proxy_from_env: true,
            ca_file: None,
            timeout: Duration::from_secs(15),
            deadline: None,
            jobs: 8,
            rate: 2.0,
            rates: BTreeMap::new(),
            retries: 2,
            redis: None,
            cache: CacheConfig::default(),
        }
    }
}

impl Default for CacheConfig {
    fn default() -> Self {
        Self {
            dir: None,
            mode: Mode::ReadWrite,
            ttl: Some(Duration::from_hours(24)),
            max_entries: None,
        }
    }
}

impl Config {
    /// Reads the user's settings file. The command-line tool uses the same file. Returns the
    /// default settings if the file does not exist.
    ///
    /// The file is `$XDG_CONFIG_HOME/whois-parser/config.json`. If that variable is not set, the
    /// file is `~/.config/whois-parser/config.json`.
    ///
    /// # Errors
    ///
    /// Returns [`Error::Config`] if the file exists but cannot be read or is invalid.
    pub fn from_user_file() -> Result<Self, Error> {
        let xdg =
            std::env::var_os("XDG_CONFIG_HOME").map(PathBuf::from).filter(|dir| dir.is_absolute());
        let path = xdg
            .or_else(|| Some(std::env::home_dir()?.join(".config")))
            .map(|dir| dir.join("whois-parser/config.json"));
        path.filter(|path| path.exists()).map_or_else(|| Ok(Self::default()), Self::from_file)
    }

    /// Reads the settings from a JSON file. [`Config`] describes the format.
    ///
    /// If `caFile` or `cache.dir` is a relative path, the path starts at the folder that contains
    /// the settings file. A leading `~` means the user's home folder.
    ///
    /// # Errors
    ///
    /// Returns [`Error::Config`] if the file cannot be read, is larger than 1 MiB or is invalid.
    pub fn from_file(path: impl AsRef<Path>) -> Result<Self, Error> {
        let path = path.as_ref();
        let invalid =
            |cause: &dyn std::fmt::Display| Error::config(&path.display().to_string(), cause);
        let bytes = read_small_file(path, MAX_FILE_MIB).map_err(|cause| invalid(&cause))?;
        // `decode` switches to UTF-16 if the file starts with a UTF-16 byte-order mark.
        let (text, _, is_malformed) = encoding_rs::UTF_8.decode(&bytes);
        if is_malformed {
            return Err(invalid(&"the file is not in UTF-8; save it as UTF-8"));
        }
        let mut json =
            serde_json::Deserializer::from_str(if text.trim().is_empty() { "{}" } else { &text });
        let mut config: Self = serde_path_to_error::deserialize(&mut json)
            .map_err(|error| invalid(&hide_passwords(&error.to_string())))?;
        json.end().map_err(|error| invalid(&error))?;
        config.check().map_err(|error| invalid(&error))?;
        let resolve_path =
            |configured: PathBuf| match (configured.strip_prefix("~"), std::env::home_dir()) {
                (Ok(rest), Some(home)) => home.join(rest),
                _ => path.with_file_name("").join(configured),
            };
        config.cache.dir = config.cache.dir.map(resolve_path);
        config.ca_file = config.ca_file.map(resolve_path);
        Ok(config)
    }

    pub(super) fn check(&self) -> Result<(), Error> {
        let require = |is_valid: bool, setting: &str, rule: &str| {
            if is_valid { Ok(()) } else { Err(Error::config(setting, rule)) }
        };
        require((1..=MAX_JOBS).contains(&self.jobs), "jobs", "must be from 1 to 1024")?;
        let server_rates = self
            .rates
            .iter()
            .map(|(server, rate)| (format!("rate of {}", hide_passwords(server)), *rate));
        for (setting, rate) in server_rates.chain([("rate".to_owned(), self.rate)]) {
            let rule = "must be a number of requests a second, above zero";
            require((1e-5..=1e9).contains(&rate), &setting, rule)?;
        }
        require(
            !self.timeout.is_zero() && self.timeout <= MAX_TIMEOUT,
            "timeout",
            "must be above zero and at most 24 hours",
        )?;
        require(self.deadline != Some(Duration::ZERO), "deadline", "must be above zero")?;
        require(self.cache.max_entries != Some(0), "cache.maxEntries", "must be 1 or more")
    }
}

pub(super) fn read_small_file(path: &Path, max_mib: usize) -> Result<Vec<u8>, String> {
    let (limit, mut bytes) = (max_mib << 20, Vec::new());
    std::fs::File::open(path)
        .and_then(|file| file.take(limit as u64 + 1).read_to_end(&mut bytes))
        .map_err(|error| error.to_string())?;
    if bytes.len() > limit {
        return Err(format!("the file is larger than the limit of {max_mib} MiB"));
    }
    Ok(bytes)
}

fn milliseconds<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Duration, D::Error> {
    u64::deserialize(deserializer).map(Duration::from_millis)
}

fn optional_milliseconds<'de, D: Deserializer<'de>>(
    deserializer: D,
) -> Result<Option<Duration>, D::Error> {
    Ok(Option::deserialize(deserializer)?.map(Duration::from_millis))
}
