//! The cache in Redis. It stores each server reply as one Redis hash. It stores IANA's lists of
//! RDAP servers (the "bootstrap files") in the same way.
//!
//! Clients that share one Redis can have different TTLs, so Redis cannot decide when an entry has
//! expired. Instead, each client compares the entry's age with the client's own TTL.
//!
//! Redis deletes an answer one week after the TTL of the client that stored it has passed. The
//! extra week lets clients with a longer TTL use the answer too.

use super::claims::Claims;
use super::{AnswerStore, CachePolicy, Claim, Purpose, StoredFile};
use crate::client::error::Error;
use crate::client::transport::Deadline;
use crate::client::transport::redis::{PREFIX, RedisPool, key, token};
use memo_core::disk::{Mode, Request, Response, ResponseCache};
use std::sync::Arc;
use std::time::{Duration, SystemTime, UNIX_EPOCH};

/// How long Redis keeps an answer after the answer's TTL has passed. For example, if the TTL is one
/// day, Redis deletes the answer after eight days.
const REPLAY_GRACE_PERIOD: Duration = Duration::from_hours(7 * 24);
/// The largest expected difference between the clocks of two machines that share Redis.
const MAX_CLOCK_SKEW: Duration = Duration::from_secs(60);

/// A Lua script that limits the cache to `max_entries` replies, by deleting the oldest replies. The
/// client runs the script each time it stores a reply. The script's arguments are:
///
/// - `KEYS[1]`: the sorted set that lists the stored replies by age
/// - `ARGV[1]`: the key of the new reply
/// - `ARGV[2]`: the timestamp of the new reply
/// - `ARGV[3]`: the number of replies to keep
///
/// Replies that were stored by a client without a `max_entries` setting are not in the sorted set.
/// The script does not count or delete them.
const EVICT: &str = "
redis.call('ZADD', KEYS[1], ARGV[2], ARGV[1])
for _ = 1, redis.call('ZCARD', KEYS[1]) - tonumber(ARGV[3]) do
    redis.call('DEL', redis.call('ZPOPMIN', KEYS[1])[1])
end";

pub(super) struct RedisStore {
    redis_pool: Arc<RedisPool>,
    claims: Arc<Claims>,
    policy: CachePolicy,
}

fn digest(request: Request<'_>) -> String {
    ResponseCache::key_for(request.method, request.url)
}

fn millis(time: Duration) -> u64 {
    time.as_millis().try_into().unwrap_or(u64::MAX)
}

fn since_epoch(time: SystemTime) -> Duration {
    time.duration_since(UNIX_EPOCH).unwrap_or_default()
}

/// Returns true if the response is older than the TTL or than its own `max_age`. If there is no
/// TTL, the response never expires, even if it has a `max_age`.
///
/// A response also counts as expired if its timestamp is more than [`MAX_CLOCK_SKEW`] in the
/// future. Such a timestamp comes from a wrong clock, so the response's real age is unknown.
fn has_expired(response: &Response, ttl: Option<Duration>) -> bool {
    let Some(ttl) = ttl else { return false };
    let max_age = response.max_age.map_or(ttl, |age| age.min(ttl));
    match response.fetched_at.elapsed() {
        Ok(age) => age >= max_age,
        Err(ahead) => ahead.duration() > MAX_CLOCK_SKEW || max_age.is_zero(),
    }
}

impl RedisStore {
    pub(super) fn new(redis_pool: Arc<RedisPool>, policy: CachePolicy) -> Self {
        Self { claims: Claims::start(Arc::clone(&redis_pool)), redis_pool, policy }
    }

    /// Reads an entry. Returns `None` if the entry is missing or damaged, or if Redis is
    /// unavailable.
    fn read(&self, key: &str, deadline: &Deadline) -> Option<Response> {
        if !self.policy.mode.reads() {
            return None;
        }
        let mut command = redis::cmd("HMGET");
        command.arg(key).arg(&["status", "fetchedAtMs", "maxAgeMs", "body"]);
        let fields = self.redis_pool.try_call(deadline, |redis| match redis.query(&command) {
            Err(error) if error.code() == Some("WRONGTYPE") => Ok(redis::Value::Nil),
            fields => fields,
        })?;
        let (status, fetched_at, max_age, body): (u16, u64, Option<u64>, Option<Vec<u8>>) =
            redis::from_redis_value(fields).ok()?;
        let mut response = Response::new(status, body?);
        response.fetched_at = UNIX_EPOCH.checked_add(Duration::from_millis(fetched_at))?;
        response.max_age = max_age.map(Duration::from_millis);
        Some(response)
    }

    /// Returns a transaction that replaces the entry at `key` atomically.
    fn write_commands(key: &str, response: &Response, stamp: Duration) -> redis::Pipeline {
        let mut write = redis::pipe();
        write.atomic().del(key);
        write.hset(key, "status", response.status);
        write.hset(key, "fetchedAtMs", millis(stamp));
        write.hset(key, "body", &response.body);
        if let Some(max_age) = response.max_age {
            write.hset(key, "maxAgeMs", millis(max_age));
        }
        write
    }
}

impl AnswerStore for RedisStore {
    fn check_access(&self) -> Result<(), Error> {
        let key = key("claim", &token());
        if self.policy.mode.reads() {
            self.redis_pool.call_or_fail(|redis| {
                redis.query::<()>(redis::cmd("HMGET").arg(&key).arg("body"))
            })?;
        }
        if !self.policy.mode.writes() {
            return Ok(());
        }
        let mut write = Self::write_commands(&key, &Response::new(200, ""), Duration::ZERO);
        write.expire(&key, 1).del(&key);
        if self.policy.max_entries.is_some() {
            write.cmd("EVAL").arg(EVICT).arg(1).arg(&key).arg(&key).arg(0).arg(0);
        }
        self.redis_pool.call_or_fail(|redis| redis.query_all::<()>(&write))
    }

    fn get(
        &self,
        request: Request<'_>,
        purpose: Purpose,
        deadline: &Deadline,
    ) -> Result<Option<Response>, Error> {
        let stored = self.read(&key("reply", &digest(request)), deadline);
        Ok(stored.filter(|response| !has_expired(response, self.policy.ttl(purpose))))
    }

    fn put(
        &self,
        request: Request<'_>,
        purpose: Purpose,
        response: &Response,
        deadline: &Deadline,
    ) -> Result<Option<SystemTime>, Error> {
        let ttl = self.policy.ttl(purpose);
        if !self.policy.mode.writes() || [ttl, response.max_age].contains(&Some(Duration::ZERO)) {
            return Ok(None);
        }
        let (key, now) = (key("reply", &digest(request)), since_epoch(SystemTime::now()));
        let mut write = Self::write_commands(&key, response, now);
        write.hset(&key, "method", request.method).hset(&key, "url", request.url);
        // Set no expiry on IANA's replies, which name the WHOIS server for each TLD. There are few
        // of them, and a read-only client needs the server's name to find a cached answer.
        if let Some(ttl) = ttl.filter(|_| purpose == Purpose::Answer)
            && let Ok(seconds) = u32::try_from(ttl.saturating_add(REPLAY_GRACE_PERIOD).as_secs())
        {
            write.expire(&key, seconds.into());
        }
        if let Some(limit) = self.policy.max_entries {
            write.cmd("EVAL").arg(EVICT).arg(1).arg(format!("{PREFIX}order"));
            write.arg(&key).arg(now.as_secs_f64()).arg(limit);
        }
        let written = self.redis_pool.try_call(deadline, |redis| redis.query_all::<()>(&write));
        Ok(written.map(|()| UNIX_EPOCH + Duration::from_millis(millis(now))))
    }

    /// Takes the lock only if the cache is in read-write mode.
    ///
    /// The lock is useful only to a client that can both fetch a reply and read it from the cache.
    /// A write-only client never reads the cache, and a read-only client never fetches.
    fn claim(&self, request: Request<'_>, deadline: &Deadline) -> Option<Box<dyn Claim + '_>> {
        if self.policy.mode != Mode::ReadWrite {
            return None;
        }
        Some(Box::new(self.claims.take(&digest(request), deadline)?))
    }

    fn get_file(&self, name: &str, deadline: &Deadline) -> Option<StoredFile> {
        let stored = self.read(&key("bootstrap", name), deadline)?;
        let has_expired = has_expired(&stored, Some(self.policy.bootstrap_ttl));
        Some(StoredFile { json: stored.body, has_expired })
    }

    fn put_file(&self, name: &str, json: &[u8], deadline: &Deadline) -> Result<(), Error> {
        if self.policy.mode.writes() {
            let file = Response::new(200, json);
            let write =
                Self::write_commands(&key("bootstrap", name), &file, since_epoch(file.fetched_at));
            self.redis_pool.try_call(deadline, |redis| redis.query_all::<()>(&write));
        }
        Ok(())
    }

    fn clear(&self) -> Result<u64, Error> {
        if !self.policy.mode.writes() {
            return Ok(0);
        }
        remove_prefixed_keys(&self.redis_pool)
    }
}

/// Deletes every Redis key that starts with [`PREFIX`]. Returns the number of cached replies that
/// it deleted, which does not include other keys such as locks.
fn remove_prefixed_keys(redis_pool: &RedisPool) -> Result<u64, Error> {
    let (mut cursor, mut replies) = (0, 0);
    let reply_prefix = key("reply", "");
    loop {
        let mut scan = redis::cmd("SCAN");
        scan.arg(cursor).arg("MATCH").arg(format!("{PREFIX}*")).arg("COUNT").arg(1000);
        let (next, keys): (u64, Vec<Vec<u8>>) =
            redis_pool.call_or_fail(|redis| redis.query(&scan))?;
        let (of_replies, others): (Vec<_>, Vec<_>) =
            keys.into_iter().partition(|key| key.starts_with(reply_prefix.as_bytes()));
        replies += remove(redis_pool, &of_replies)?;
        remove(redis_pool, &others)?;
        if next == 0 {
            return Ok(replies);
        }
        cursor = next;
    }
}

fn remove(redis_pool: &RedisPool, keys: &[Vec<u8>]) -> Result<u64, Error> {
    if keys.is_empty() {
        Ok(0)
    } else {
        redis_pool.call_or_fail(|redis| redis.query(redis::cmd("DEL").arg(keys)))
    }
}
