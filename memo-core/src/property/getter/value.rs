//! A value as a table keeps it, with just what its getter's options need beside it.

use super::outcome::Cacheable;
use super::ttl::Expiry;
use crate::property::claim::serial::Serial;
use crate::property::map::held::{Age, HeldValue, Pointer};
use crate::property::map::order::Order;
use std::time::{Duration, Instant};

pub type Lifetime<V> = <<V as Value>::Expiry as Expiry>::Lifetime;

pub trait Value: HeldValue {
    /// What the getter's callers get.
    type Output;
    type Expiry: Expiry;

    /// A value that is stored now.
    fn new(value: Self::Output, lifetime: Lifetime<Self>) -> Self;

    /// This may run the user's `Clone`.
    fn open(self) -> Self::Output
    where
        Self::Output: Cacheable;

    /// What a pass knows it by.
    fn number(&self) -> Option<Serial>;
}

/// A getter's options, as a tuple of these types. Each takes no room unless its option is given.
pub trait Options: 'static {
    /// For `ttl` and `stale`.
    type Expiry: Expiry;
    /// For `depends_on`.
    type Number: Number;
    /// For `capacity`.
    type Order: Order;
}

impl<X: Expiry, N: Number, O: Order> Options for (X, N, O) {
    type Expiry = X;
    type Number = N;
    type Order = O;
}

/// The held value `H` of a getter with the options `O`.
pub struct Kept<H, O: Options> {
    held: H,
    expiry: O::Expiry,
    number: O::Number,
}

impl<H: Held, O: Options> Clone for Kept<H, O> {
    #[inline]
    fn clone(&self) -> Self {
        Self { held: self.held.clone(), expiry: self.expiry.clone(), number: self.number.clone() }
    }
}

impl<H: Held, O: Options> HeldValue for Kept<H, O> {
    const CAN_EXPIRE: bool = O::Expiry::CAN_PASS;
    type Order = O::Order;

    #[inline]
    fn age(&self) -> Age {
        self.expiry.age()
    }

    #[inline]
    fn kept_until(&self) -> Option<Instant> {
        self.expiry.kept_until()
    }

    fn age_by(&mut self, time: Duration) {
        self.expiry.age_by(time);
    }
}

impl<H: Held, O: Options> Value for Kept<H, O> {
    type Output = H::Value;
    type Expiry = O::Expiry;

    #[inline]
    fn new(value: H::Value, lifetime: Lifetime<Self>) -> Self {
        Self { held: H::new(value), expiry: O::Expiry::after(lifetime), number: O::Number::new() }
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
