//! A getter's arguments as a key: borrowed for a hit, owned once stored.

use std::borrow::Borrow;
use std::hash::Hash;

/// The owned form of a [`Key`].
pub trait Stored: Hash + Eq + Clone + 'static {}

impl<K: Hash + Eq + Clone + 'static> Stored for K {}

/// A list of borrowed arguments, such as `(&str, (&usize, ()))`. It hashes as its stored form
/// does, which the contract of `Borrow` guarantees for each member.
#[diagnostic::on_unimplemented(
    message = "an argument of this getter cannot be part of a cache key",
    note = "each argument must be `Hash + Eq + Clone`, or a reference to a `ToOwned` type that is; pass a float as `to_bits()`"
)]
pub trait Key: Hash {
    type Stored: Stored;
    fn matches(&self, stored: &Self::Stored) -> bool;
    fn to_stored(&self) -> Self::Stored;
}

#[diagnostic::do_not_recommend]
impl Key for () {
    type Stored = ();

    #[inline]
    fn matches(&self, (): &()) -> bool {
        true
    }

    #[inline]
    fn to_stored(&self) {}
}

impl<T: ?Sized + Hash + Eq + ToOwned<Owned: Stored>> Key for &T {
    type Stored = T::Owned;

    #[inline]
    fn matches(&self, stored: &T::Owned) -> bool {
        **self == *stored.borrow()
    }

    fn to_stored(&self) -> T::Owned {
        T::to_owned(self)
    }
}

impl<K: Key> Key for Option<K> {
    type Stored = Option<K::Stored>;

    #[inline]
    fn matches(&self, stored: &Self::Stored) -> bool {
        match (self, stored) {
            (Some(key), Some(stored)) => key.matches(stored),
            (key, stored) => key.is_none() && stored.is_none(),
        }
    }

    fn to_stored(&self) -> Self::Stored {
        self.as_ref().map(K::to_stored)
    }
}

#[diagnostic::do_not_recommend]
impl<First: Key, Rest: Key> Key for (First, Rest) {
    type Stored = (First::Stored, Rest::Stored);

    #[inline]
    fn matches(&self, stored: &Self::Stored) -> bool {
        self.0.matches(&stored.0) && self.1.matches(&stored.1)
    }

    fn to_stored(&self) -> Self::Stored {
        (self.0.to_stored(), self.1.to_stored())
    }
}

#[inline]
pub fn stored<Q: Key<Stored = K>, K>(key: &Q) -> K {
    key.to_stored()
}
