//! How long a value lasts.

use crate::property::map::held::Age;
use std::time::{Duration, Instant};

/// When a value expires. A getter with no `ttl` has [`Never`], which takes no room and reads no clock.
pub trait Expiry: Clone + 'static {
    const CAN_PASS: bool = true;
    /// Whether an expired value may still be served.
    const HAS_GRACE: bool = false;
    /// What the getter's options give for a value.
    type Lifetime: Copy;

    fn is_zero(lifetime: Self::Lifetime) -> bool;

    /// The expiry of a value that is stored now.
    fn after(lifetime: Self::Lifetime) -> Self;

    fn age(&self) -> Age;

    /// From when on the value is of no use. `None` is never.
    fn kept_until(&self) -> Option<Instant>;

    fn age_by(&mut self, time: Duration);
}

#[derive(Clone, Copy)]
pub struct Never;

impl Expiry for Never {
    const CAN_PASS: bool = false;
    type Lifetime = Self;

    #[inline]
    fn is_zero(_: Self) -> bool {
        false
    }

    #[inline]
    fn after(_: Self) -> Self {
        Self
    }

    #[inline]
    fn age(&self) -> Age {
        Age::Fresh
    }

    #[inline]
    fn kept_until(&self) -> Option<Instant> {
        None
    }

    fn age_by(&mut self, _: Duration) {}
}

/// For `ttl`. One too long for the clock never ends.
#[derive(Clone)]
pub struct Deadline(Option<Instant>);

impl Expiry for Deadline {
    type Lifetime = Duration;

    #[inline]
    fn is_zero(ttl: Duration) -> bool {
        ttl.is_zero()
    }

    fn after(ttl: Duration) -> Self {
        Self(Instant::now().checked_add(ttl))
    }

    #[inline]
    fn age(&self) -> Age {
        if self.0.is_none_or(|deadline| Instant::now() < deadline) {
            Age::Fresh
        } else {
            Age::Expired
        }
    }

    #[inline]
    fn kept_until(&self) -> Option<Instant> {
        self.0
    }

    /// A time before the clock's beginning has passed as surely as this moment has.
    fn age_by(&mut self, time: Duration) {
        self.0 = self.0.map(|deadline| deadline.checked_sub(time).unwrap_or_else(Instant::now));
    }
}

/// For `ttl` with `stale`.
#[derive(Clone)]
pub struct Grace {
    fresh: Deadline,
    stale: Deadline,
}

impl Expiry for Grace {
    const HAS_GRACE: bool = true;
    type Lifetime = (Duration, Duration);

    #[inline]
    fn is_zero((ttl, _): Self::Lifetime) -> bool {
        ttl.is_zero()
    }

    fn after((ttl, stale): Self::Lifetime) -> Self {
        let fresh = Deadline::after(ttl);
        Self { stale: Deadline(fresh.0.and_then(|deadline| deadline.checked_add(stale))), fresh }
    }

    #[inline]
    fn age(&self) -> Age {
        match self.fresh.age() {
            Age::Expired if self.stale.age() == Age::Fresh => Age::Stale,
            age => age,
        }
    }

    #[inline]
    fn kept_until(&self) -> Option<Instant> {
        self.stale.0
    }

    fn age_by(&mut self, time: Duration) {
        self.fresh.age_by(time);
        self.stale.age_by(time);
    }
}

/// A getter's `ttl` and `stale`, as evaluated on a miss.
pub trait Ttl<T> {
    type Lifetime;

    /// Whether it is known before the body runs that nothing will be stored.
    #[inline]
    fn is_zero(&self) -> bool {
        false
    }

    fn of(self, value: &T) -> Self::Lifetime;
}

impl<T> Ttl<T> for Never {
    type Lifetime = Self;

    #[inline]
    fn of(self, _: &T) -> Self {
        self
    }
}

impl<T> Ttl<T> for Duration {
    type Lifetime = Self;

    #[inline]
    fn is_zero(&self) -> bool {
        *self == Self::ZERO
    }

    #[inline]
    fn of(self, _: &T) -> Self {
        self
    }
}

/// A `ttl`, and `stale`.
impl<T, L: Ttl<T>> Ttl<T> for (L, Duration) {
    type Lifetime = (L::Lifetime, Duration);

    #[inline]
    fn is_zero(&self) -> bool {
        self.0.is_zero()
    }

    #[inline]
    fn of(self, value: &T) -> Self::Lifetime {
        (self.0.of(value), self.1)
    }
}

/// Gives the `ttl` expression its type, so that a mistake is reported there.
#[inline]
pub fn ttl(ttl: Duration) -> Duration {
    ttl
}

/// `ttl = |value| ..`
pub struct TtlOfValue<F>(F);

/// Gives the closure its signature.
#[inline]
pub fn ttl_of_value<T, F: FnOnce(&T) -> Duration>(ttl: F) -> TtlOfValue<F> {
    TtlOfValue(ttl)
}

impl<T, F: FnOnce(&T) -> Duration> Ttl<T> for TtlOfValue<F> {
    type Lifetime = Duration;

    #[inline]
    fn of(self, value: &T) -> Duration {
        self.0(value)
    }
}
