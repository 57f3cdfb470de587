//! A pool of connections to Redis, and the handling of Redis outages.
//!
//! Creating a client fails if Redis is down, but an existing client keeps working. During the
//! outage, the client caches answers only in memory, and each process enforces the rate limits on
//! its own.
//!
//! The Redis keys are a stable format, which the manual in `docs/` describes.

mod connection;

use super::deadline::Deadline;
use super::tls::Tls;
use crate::client::error::Error;
use crate::client::notices::{Notice, Notices};
use crate::client::secret::SecretUrl;
use connection::RedisAddress;
use redis::{ErrorKind, RedisError, RedisResult};
use std::hash::{BuildHasher, RandomState};
use std::path::Path;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

pub(in crate::client) use connection::Connection;

/// The prefix of every key that this crate writes. The number is the version of the stored format.
pub(in crate::client) const PREFIX: &str = "whois-parser:1:";
/// The time limit for one call to Redis. A call that takes longer counts as a failure of Redis.
///
/// A lookup's deadline can shorten this limit, because a lookup may spend only a third of its time
/// on Redis. For example, a deadline of six seconds allows two seconds for all Redis calls
/// together.
const TIMEOUT: Duration = Duration::from_secs(3);
/// How long to wait after a failure before trying Redis again.
const RETRY_AFTER: Duration = Duration::from_secs(10);

/// A Lua script for compare-and-swap. If the key's value is `ARGV[1]`, the script sets the key to
/// `ARGV[2]`, with an expiry of `ARGV[3]` milliseconds.
///
/// An empty `ARGV[1]` matches a key that does not exist. An empty `ARGV[2]` deletes the key.
const SWAP: &str = "
if (redis.call('GET', KEYS[1]) or '') ~= ARGV[1] then return 0 end
if ARGV[2] == '' then redis.call('DEL', KEYS[1]) else redis.call('SET', KEYS[1], ARGV[2], 'PX', ARGV[3]) end
return 1";

pub(in crate::client) struct RedisPool {
    address: RedisAddress,
    tls: Tls,
    url: SecretUrl,
    state: Mutex<ConnectionState>,
    notices: Arc<Notices>,
}

#[derive(Default)]
struct ConnectionState {
    idle: Vec<Connection>,
    unavailable_until: Option<Instant>,
    has_warned: bool,
}

pub(in crate::client) fn key(kind: &str, name: &str) -> String {
    format!("{PREFIX}{kind}:{name}")
}

/// Returns a random string that is very unlikely to be used by another process.
pub(in crate::client) fn token() -> String {
    format!("{:016x}", RandomState::new().hash_one(std::process::id()))
}

/// Returns a compare-and-swap command. If the key's current value equals the `old` argument, the
/// command stores the `new` argument, which expires after `ttl`. Redis replies true if the values
/// were equal.
///
/// An empty `old` argument matches a key that does not exist. An empty `new` argument deletes the
/// key.
pub(in crate::client) fn swap(key: &str, old: &[u8], new: &[u8], ttl: Duration) -> redis::Cmd {
    let mut command = redis::cmd("EVAL");
    command.arg(SWAP).arg(1).arg(key).arg(old).arg(new).arg(ttl.as_millis() as u64);
    command
}

impl RedisPool {
    pub(in crate::client) fn connect(
        url: &SecretUrl,
        ca_file: Option<&Path>,
        notices: Arc<Notices>,
    ) -> Result<Self, Error> {
        let Some(address) = RedisAddress::parse(url) else {
            let form = "redis://[USER:PASSWORD@]HOST[:PORT][/DATABASE]; in a password, write / as %2F, ? as %3F and # as %23";
            return Err(Error::config("redis", format!("{url:?} is not {form}")));
        };
        let tls = Tls::new(ca_file)?;
        let redis_pool = Self { address, tls, url: url.clone(), state: Mutex::default(), notices };
        redis_pool.call_or_fail(|redis| redis.query::<()>(&redis::cmd("PING")))?;
        Ok(redis_pool)
    }

    /// Runs the `work` closure on a Redis connection. Returns `None` if the call fails, or is too
    /// slow for the lookup's deadline.
    ///
    /// After a failure, this method does not contact Redis for ten seconds ([`RETRY_AFTER`]), and
    /// returns `None` instead.
    ///
    /// Only the first failure creates a [`Notice`], so a long outage produces one warning.
    pub(in crate::client) fn try_call<T>(
        &self,
        deadline: &Deadline,
        work: impl Fn(&mut Connection) -> RedisResult<T>,
    ) -> Option<T> {
        if !self.should_try() {
            return None;
        }
        let outcome = deadline.call_store(|time| self.call(time.min(TIMEOUT), work));
        let mut state = self.state();
        state.unavailable_until = outcome.is_err().then(|| Instant::now() + RETRY_AFTER);
        if let Err(error) = &outcome
            && !std::mem::replace(&mut state.has_warned, true)
        {
            self.notices.add(Notice::RedisAway(error.clone()));
        }
        outcome.ok()
    }

    /// Runs the `work` closure on a Redis connection, and returns any failure as an error. This is
    /// for operations that require Redis, such as the startup checks and clearing the cache.
    ///
    /// Only [`TIMEOUT`] limits the call. There is no deadline, because the call is not part of a
    /// lookup.
    pub(in crate::client) fn call_or_fail<T>(
        &self,
        work: impl Fn(&mut Connection) -> RedisResult<T>,
    ) -> Result<T, Error> {
        self.call(TIMEOUT, work)
    }

    fn call<T>(
        &self,
        time: Duration,
        work: impl Fn(&mut Connection) -> RedisResult<T>,
    ) -> Result<T, Error> {
        let end = Instant::now() + time;
        let open = || Connection::open(&self.address, &self.tls, end);
        let run = |mut connection: Connection| {
            connection.set_deadline(end);
            let value = work(&mut connection)?;
            self.state().idle.push(connection);
            Ok(value)
        };
        let idle = self.state().idle.pop();
        let outcome: RedisResult<T> = match idle.map(run) {
            // Redis may have closed the idle connection, or may have become a replica in a
            // failover. The other idle connections are then stale too, so drop them. A new
            // connection resolves the host name again, and so finds the new primary.
            Some(Err::<_, RedisError>(error)) if !error.is_timeout() => {
                self.state().idle.clear();
                open().and_then(run)
            }
            Some(outcome) => outcome,
            None => open().and_then(run),
        };
        outcome.map_err(|error| self.failure(&error))
    }

    /// Returns true if the caller should contact Redis.
    ///
    /// After a Redis failure, this method returns false for ten seconds ([`RETRY_AFTER`]). It then
    /// returns true for one caller, whose call tests whether Redis is back. The other callers
    /// continue without Redis until that test succeeds.
    fn should_try(&self) -> bool {
        let (mut state, now) = (self.state(), Instant::now());
        let Some(until) = &mut state.unavailable_until else { return true };
        if now < *until {
            return false;
        }
        *until = now + RETRY_AFTER;
        // The idle connections may lead to a host that is down.
        state.idle.clear();
        true
    }

    fn failure(&self, error: &RedisError) -> Error {
        let mut cause = match error.kind() {
            _ if error.is_timeout() => "it did not answer in time".to_owned(),
            ErrorKind::Parse => {
                "the reply is not in the Redis protocol; check the scheme, host and port".to_owned()
            }
            _ => error.to_string(),
        };
        // Redis's error for an unknown command quotes the arguments, which can include the
        // password.
        if let Some(password) = self.address.password().filter(|password| !password.is_empty()) {
            cause = cause.replace(password, "***");
        }
        Error::Redis { server: self.url.to_string(), cause }
    }

    fn state(&self) -> MutexGuard<'_, ConnectionState> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
