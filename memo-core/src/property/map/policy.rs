//! How long a getter's values last, and how many it keeps.
//!
//! A value is *fresh* for its `ttl`, and has then *expired*. For `stale` longer it may still be served
//! while it is renewed. After that it is of no use.

use std::sync::OnceLock;
use std::time::{Duration, Instant};

/// A getter's options of these names, as evaluated on a miss.
pub struct Policy {
    pub ttl: Duration,
    pub stale: Duration,
    pub retry_after: Duration,
    pub capacity: usize,
}

impl Policy {
    pub const KEEP_ALL: Self = Self {
        ttl: Duration::MAX,
        stale: Duration::ZERO,
        retry_after: Duration::ZERO,
        capacity: usize::MAX,
    };

    #[inline]
    pub fn keeps_nothing(&self) -> bool {
        self.ttl.is_zero() || self.capacity == 0
    }
}

/// The deadlines of one value.
#[derive(Clone, Copy)]
pub struct Expiry {
    pub fresh_until: Deadline,
    pub stale_until: Deadline,
    /// Until then nobody tries to renew it.
    pub retry_at: Deadline,
}

impl Expiry {
    pub const NEVER: Self = Self {
        fresh_until: Deadline::NEVER,
        stale_until: Deadline::NEVER,
        retry_at: Deadline::PAST,
    };

    /// Of a value that is stored now.
    #[inline]
    pub fn new(policy: &Policy) -> Self {
        if policy.ttl == Duration::MAX {
            return Self::NEVER;
        }
        let fresh_until = Deadline::now().plus(policy.ttl);
        let stale = if policy.ttl.is_zero() { Duration::ZERO } else { policy.stale };
        Self { fresh_until, stale_until: fresh_until.plus(stale), retry_at: Deadline::PAST }
    }

    pub fn age_by(&mut self, time: Duration) {
        for deadline in [&mut self.fresh_until, &mut self.stale_until, &mut self.retry_at] {
            if *deadline != Deadline::NEVER {
                deadline.0 = deadline.0.saturating_sub(nanoseconds(time));
            }
        }
    }
}

/// Nanoseconds since the process first read the clock. They reach 584 years ahead.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Deadline(u64);

impl Deadline {
    pub const PAST: Self = Self(0);
    pub const NEVER: Self = Self(u64::MAX);

    pub fn now() -> Self {
        static START: OnceLock<Instant> = OnceLock::new();
        Self(nanoseconds(START.get_or_init(Instant::now).elapsed()))
    }

    pub fn plus(self, time: Duration) -> Self {
        if time == Duration::MAX {
            return Self::NEVER;
        }
        Self(self.0.saturating_add(nanoseconds(time)).min(Self::NEVER.0 - 1))
    }

    /// A getter with no `ttl` reads no clock here.
    #[inline]
    pub fn has_passed(self) -> bool {
        self != Self::NEVER && self <= Self::now()
    }
}

fn nanoseconds(time: Duration) -> u64 {
    time.as_nanos().try_into().unwrap_or(u64::MAX)
}
