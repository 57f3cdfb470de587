//! Builds the client's configuration from the settings file and the flags. Flags override the file.
//!
//! The Redis URL can also come from the environment variable `WHOIS_PARSER_REDIS`. This variable
//! overrides the file, and `--redis` overrides both.

use crate::arguments::{Location, Settings};
use crate::failure::Failure;
use crate::values::Rate;
use whois_parser::Parser;
use whois_parser::client::{Client, Config, Error};

const REDIS_VARIABLE: &str = "WHOIS_PARSER_REDIS";

pub(crate) fn failure(error: Error) -> Failure {
    match error {
        Error::Redis { .. } => Failure::Other(error.to_string()),
        _ => Failure::Usage(error.to_string()),
    }
}

pub(crate) fn client(flags: &Settings) -> Result<Client, Failure> {
    Client::new(config(flags)?).map_err(failure)
}

/// Returns true if an RDAP record has no expiry date. Pass this function to
/// [`Client::add_whois_if`] to make the client look for the missing date in WHOIS.
pub(crate) fn lacks_expiry(rdap: &Parser) -> bool {
    rdap.expires_on().is_none()
}

/// Reads the settings file, and applies only the flags that are needed to reach the cache:
/// `--cache-dir`, `--redis` and `--ca-file`. The `clear-cache` command needs no other flags.
pub(crate) fn base_config(location: &Location) -> Result<Config, Failure> {
    let mut config = location
        .config
        .as_ref()
        .map_or_else(Config::from_user_file, Config::from_file)
        .map_err(failure)?;
    config.cache.dir = location.cache_dir.clone().or(config.cache.dir);
    config.ca_file = location.ca_file.clone().or(config.ca_file);
    let variable = std::env::var_os(REDIS_VARIABLE).filter(|url| !url.is_empty());
    let variable = variable.map(|url| url.to_string_lossy().into_owned().into());
    config.redis = location.redis.clone().or(variable).or(config.redis);
    Ok(config)
}

pub(crate) fn config(flags: &Settings) -> Result<Config, Failure> {
    let mut config = base_config(&flags.location)?;
    config.protocol = flags.protocol.unwrap_or(config.protocol);
    config.server = flags.server.clone().or(config.server);
    config.follow &= !flags.no_follow;
    config.iana_server = flags.iana_server.clone().unwrap_or(config.iana_server);
    config.bootstrap_url = flags.bootstrap_url.clone().unwrap_or(config.bootstrap_url);
    config.allow_private_referrals |= flags.allow_private_referrals;
    config.proxy = flags.proxy.clone().or(config.proxy);
    config.timeout = flags.timeout.unwrap_or(config.timeout);
    config.deadline = flags.deadline.map_or(config.deadline, |deadline| deadline.0);
    config.jobs = flags.jobs.unwrap_or(config.jobs);
    for Rate { server, per_second } in flags.rate.iter().cloned() {
        match server {
            Some(server) => _ = config.rates.insert(server, per_second),
            None => config.rate = per_second,
        }
    }
    config.cache.mode = flags.cache_mode.unwrap_or(config.cache.mode);
    config.cache.ttl = flags.cache_ttl.map_or(config.cache.ttl, |ttl| ttl.0);
    config.cache.max_entries = flags.cache_max_entries.or(config.cache.max_entries);
    Ok(config)
}
