//! How long a value lasts.

use std::time::{Duration, Instant};

/// When a slot's value expires. A getter with no `ttl` has [`Never`], which takes no room and
/// reads no clock.
pub trait Expiry: Send + Sync + 'static {
    const CAN_PASS: bool;

    /// The expiry of a value that is stored now. `None` is for ever.
    fn after(ttl: Option<Duration>) -> Self;

    fn deadline(&self) -> Option<Instant>;

    #[inline]
    fn has_passed(&self) -> bool {
        has_passed(self.deadline(), Instant::now)
    }
}

/// A value has expired from its deadline on. Without one, the clock is not read.
#[inline]
pub(super) fn has_passed(deadline: Option<Instant>, now: impl FnOnce() -> Instant) -> bool {
    deadline.is_some_and(|deadline| deadline <= now())
}

pub struct Never;

impl Expiry for Never {
    const CAN_PASS: bool = false;

    #[inline]
    fn after(_: Option<Duration>) -> Self {
        Self
    }

    #[inline]
    fn deadline(&self) -> Option<Instant> {
        None
    }
}

pub struct Deadline(Option<Instant>);

impl Expiry for Deadline {
    const CAN_PASS: bool = true;

    fn after(ttl: Option<Duration>) -> Self {
        // A TTL too long for the clock is one that never ends.
        Self(ttl.and_then(|ttl| Instant::now().checked_add(ttl)))
    }

    #[inline]
    fn deadline(&self) -> Option<Instant> {
        self.0
    }
}

/// A getter's `ttl` option, as evaluated on a miss.
pub trait Ttl<T> {
    /// Whether it is known before the body runs that nothing will be stored.
    fn is_zero(&self) -> bool;

    /// How long `value` lasts. `None` is for ever.
    fn of(self, value: &T) -> Option<Duration>;
}

impl<T> Ttl<T> for Option<Duration> {
    #[inline]
    fn is_zero(&self) -> bool {
        *self == Some(Duration::ZERO)
    }

    #[inline]
    fn of(self, _: &T) -> Self {
        self
    }
}

/// `ttl = |value| ..`
pub struct TtlOfValue<F>(F);

/// Gives the closure its signature.
#[inline]
pub fn ttl_of_value<T, F: FnOnce(&T) -> Duration>(ttl: F) -> TtlOfValue<F> {
    TtlOfValue(ttl)
}

impl<T, F: FnOnce(&T) -> Duration> Ttl<T> for TtlOfValue<F> {
    #[inline]
    fn is_zero(&self) -> bool {
        false
    }

    #[inline]
    fn of(self, value: &T) -> Option<Duration> {
        Some(self.0(value))
    }
}
