//! A getter's inputs: borrowed for a hit, owned once stored.

use std::borrow::Borrow;
use std::hash::Hash;

/// A list of borrowed inputs, such as `(&str, (&usize, ()))`.
pub trait Probe {
    type Stored: PartialEq + 'static;

    fn matches(&self, stored: &Self::Stored) -> bool;

    fn to_stored(&self) -> Self::Stored;
}

/// A list that can be looked up. It hashes as its stored form does, which the contract of `Borrow`
/// guarantees for each member.
pub trait Key: Probe<Stored: Hash + Eq> + Hash {}

impl<P: Probe<Stored: Hash + Eq> + Hash> Key for P {}

#[inline]
pub fn stored<P: Probe<Stored = S>, S>(probe: &P) -> S {
    probe.to_stored()
}

impl Probe for () {
    type Stored = ();

    #[inline]
    fn matches(&self, (): &()) -> bool {
        true
    }

    #[inline]
    fn to_stored(&self) {}
}

impl<T: ?Sized + PartialEq + ToOwned<Owned: PartialEq + 'static>> Probe for &T {
    type Stored = T::Owned;

    #[inline]
    fn matches(&self, stored: &T::Owned) -> bool {
        **self == *stored.borrow()
    }

    #[inline]
    fn to_stored(&self) -> T::Owned {
        T::to_owned(self)
    }
}

impl<P: Probe> Probe for Option<P> {
    type Stored = Option<P::Stored>;

    #[inline]
    fn matches(&self, stored: &Self::Stored) -> bool {
        match (self, stored) {
            (Some(probe), Some(stored)) => probe.matches(stored),
            (probe, stored) => probe.is_none() && stored.is_none(),
        }
    }

    #[inline]
    fn to_stored(&self) -> Self::Stored {
        self.as_ref().map(P::to_stored)
    }
}

impl<First: Probe, Rest: Probe> Probe for (First, Rest) {
    type Stored = (First::Stored, Rest::Stored);

    #[inline]
    fn matches(&self, stored: &Self::Stored) -> bool {
        self.0.matches(&stored.0) && self.1.matches(&stored.1)
    }

    #[inline]
    fn to_stored(&self) -> Self::Stored {
        (self.0.to_stored(), self.1.to_stored())
    }
}
