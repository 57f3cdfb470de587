//! A distributed lock in Redis. It stops several processes from sending the same WHOIS or RDAP
//! request at the same time.
//!
//! The lock is called a claim, and is stored as a Redis key. The key's value is a random token that
//! identifies the client that holds the claim.
//!
//! A claim expires after three seconds ([`LEASE`]), so a killed process cannot block the other
//! processes for long. A request can take longer than that, so a background thread keeps extending
//! the claim until the client releases it.

use super::Claim;
use crate::client::transport::Deadline;
use crate::client::transport::redis::{RedisPool, key, swap, token};
use std::collections::HashSet;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError, Weak};
use std::time::Duration;

const LEASE: Duration = Duration::from_secs(3);
const RENEWAL_INTERVAL: Duration = Duration::from_millis(750);
/// The time to wait before the first retry if another client holds the lock. The wait doubles after
/// each retry, up to [`MAX_POLL`].
const FIRST_POLL: Duration = Duration::from_millis(5);
const MAX_POLL: Duration = Duration::from_millis(100);

pub(super) struct Claims {
    redis_pool: Arc<RedisPool>,
    token: String,
    held: Mutex<HashSet<String>>,
}

/// A claim that this client holds. Dropping the value releases the claim.
pub(super) struct HeldClaim<'a> {
    claims: &'a Claims,
    key: String,
    deadline: Deadline,
}

impl Claims {
    pub(super) fn start(redis_pool: Arc<RedisPool>) -> Arc<Self> {
        let claims = Arc::new(Self { redis_pool, token: token(), held: Mutex::default() });
        let watched = Arc::downgrade(&claims);
        std::thread::spawn(move || renew_while_in_use(&watched));
        claims
    }

    /// Blocks until this client holds the lock (the "claim") called `name`.
    ///
    /// Returns `None` if Redis is unavailable, or if `deadline` is too close to keep waiting. The
    /// caller then sends its WHOIS or RDAP request without holding the lock.
    pub(super) fn take(&self, name: &str, deadline: &Deadline) -> Option<HeldClaim<'_>> {
        let (key, mut poll) = (key("claim", name), FIRST_POLL);
        let take = swap(&key, b"", self.token.as_bytes(), LEASE);
        while !self.redis_pool.try_call(deadline, |redis| redis.query::<bool>(&take))? {
            let wait = deadline.start_queue_wait();
            if wait.left(deadline.margin()) < poll {
                return None;
            }
            std::thread::sleep(poll);
            poll = (poll * 2).min(MAX_POLL);
        }
        self.held().insert(key.clone());
        Some(HeldClaim { claims: self, key, deadline: deadline.clone() })
    }

    fn renew(&self) {
        let (token, mut renewals) = (self.token.as_bytes(), redis::pipe());
        for key in self.held().iter() {
            renewals.add_command(swap(key, token, token, LEASE));
        }
        if !renewals.is_empty() {
            self.redis_pool
                .try_call(&Deadline::default(), |redis| redis.query_all::<()>(&renewals));
        }
    }

    fn held(&self) -> MutexGuard<'_, HashSet<String>> {
        self.held.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

fn renew_while_in_use(claims: &Weak<Claims>) {
    loop {
        std::thread::sleep(RENEWAL_INTERVAL);
        let Some(claims) = claims.upgrade() else { return };
        claims.renew();
    }
}

impl Claim for HeldClaim<'_> {}

impl Drop for HeldClaim<'_> {
    fn drop(&mut self) {
        let Claims { redis_pool, token, .. } = self.claims;
        self.claims.held().remove(&self.key);
        let release = swap(&self.key, token.as_bytes(), b"", LEASE);
        redis_pool.try_call(&self.deadline, |redis| redis.query::<()>(&release));
    }
}
