//! How long a value lasts.

use std::time::{Duration, Instant};

/// When a value expires. A getter with no `ttl` has [`Never`], which takes no room and reads no clock.
pub trait Expiry: Clone + 'static {
    const CAN_PASS: bool;

    /// The expiry of a value that is stored now. `None` is for ever.
    fn after(ttl: Option<Duration>) -> Self;

    fn deadline(&self) -> Option<Instant>;
}

#[derive(Clone)]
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

#[derive(Clone)]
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
    const IS_OF_VALUE: bool = false;

    /// Whether it is known before the body runs that nothing will be stored.
    #[inline]
    fn is_zero(&self) -> bool {
        false
    }

    /// How long `value` lasts. `None` is for ever.
    fn of(self, value: &T) -> Option<Duration>;
}

impl<T> Ttl<T> for Never {
    #[inline]
    fn of(self, _: &T) -> Option<Duration> {
        None
    }
}

impl<T> Ttl<T> for Duration {
    #[inline]
    fn is_zero(&self) -> bool {
        *self == Self::ZERO
    }

    #[inline]
    fn of(self, _: &T) -> Option<Duration> {
        Some(self)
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
    const IS_OF_VALUE: bool = true;

    #[inline]
    fn of(self, value: &T) -> Option<Duration> {
        Some(self.0(value))
    }
}
