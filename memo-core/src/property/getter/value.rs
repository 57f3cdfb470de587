//! A value as a table keeps it, with just what its getter's options need beside it.

use super::outcome::Cacheable;
use super::ttl::Expiry;
use crate::property::claim::serial::Serial;
use crate::property::map::held::{HeldValue, Pointer};
use std::time::{Duration, Instant};

pub trait Value: HeldValue {
    /// What the getter's callers get.
    type Output;

    /// A value that is stored now. A `ttl` of `None` is for ever.
    fn new(value: Self::Output, ttl: Option<Duration>) -> Self;

    /// This may run the user's `Clone`.
    fn open(self) -> Self::Output
    where
        Self::Output: Cacheable;

    /// What a pass knows it by.
    fn number(&self) -> Option<Serial>;
}

/// The value `H`, its expiry `X` and its number `N`. The last two take no room unless they are used.
#[derive(Clone)]
pub struct Kept<H, X, N> {
    held: H,
    expiry: X,
    number: N,
}

impl<H: Held, X: Expiry, N: Number> HeldValue for Kept<H, X, N> {
    const CAN_EXPIRE: bool = X::CAN_PASS;

    #[inline]
    fn deadline(&self) -> Option<Instant> {
        self.expiry.deadline()
    }
}

impl<H: Held, X: Expiry, N: Number> Value for Kept<H, X, N> {
    type Output = H::Value;

    #[inline]
    fn new(value: H::Value, ttl: Option<Duration>) -> Self {
        Self { held: H::new(value), expiry: X::after(ttl), number: N::new() }
    }

    #[inline]
    fn open(self) -> H::Value
    where
        H::Value: Cacheable,
    {
        self.held.open()
    }

    #[inline]
    fn number(&self) -> Option<Serial> {
        self.number.get()
    }
}

/// A value in one of its two forms.
pub trait Held: Clone + 'static {
    type Value;

    fn new(value: Self::Value) -> Self;

    fn open(self) -> Self::Value
    where
        Self::Value: Cacheable;
}

#[derive(Clone)]
pub struct InPlace<T>(T);

impl<T: Clone + 'static> Held for InPlace<T> {
    type Value = T;

    #[inline]
    fn new(value: T) -> Self {
        Self(value)
    }

    #[inline]
    fn open(self) -> T {
        self.0
    }
}

#[derive(Clone)]
pub struct Behind<P>(P);

impl<P: Pointer> Held for Behind<P> {
    type Value = P::Target;

    #[inline]
    fn new(value: P::Target) -> Self {
        Self(value.into())
    }

    #[inline]
    fn open(self) -> P::Target
    where
        P::Target: Cacheable,
    {
        P::Target::duplicate(&self.0)
    }
}

/// A getter with `depends_on` numbers its values. Others have `()`.
pub trait Number: Clone + 'static {
    fn new() -> Self;
    fn get(&self) -> Option<Serial>;
}

impl Number for () {
    #[inline]
    fn new() {}

    #[inline]
    fn get(&self) -> Option<Serial> {
        None
    }
}

impl Number for Serial {
    #[inline]
    fn new() -> Self {
        Self::new()
    }

    #[inline]
    fn get(&self) -> Option<Serial> {
        Some(*self)
    }
}
