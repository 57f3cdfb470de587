//! A getter's inputs: borrowed for a hit, owned once stored.

use foldhash::fast::RandomState;
use std::any::TypeId;
use std::borrow::Borrow;
use std::hash::{BuildHasher, Hash};
use std::sync::OnceLock;

/// A list of borrowed inputs, such as `(&str, (&usize, ()))`.
pub trait Probe {
    type Stored: PartialEq + 'static;

    fn matches(&self, stored: &Self::Stored) -> bool;

    fn to_stored(&self) -> Self::Stored;

    /// Whether `matches` is short, and all of it std's own code, so that it may run under a lock.
    fn is_quick(&self) -> bool;
}

/// A list that can be looked up. It hashes as its stored form does, which the contract of `Borrow`
/// guarantees for each member.
pub trait Key: Probe<Stored: Hash + Eq> + Hash {}

impl<P: Probe<Stored: Hash + Eq> + Hash> Key for P {}

/// Hashes a key, borrowed or stored. The seed is the process's, so that no store need be locked.
#[inline]
pub(super) fn hash<Stored>(key: &impl Hash) -> u64 {
    static SEED: OnceLock<RandomState> = OnceLock::new();

    if size_of::<Stored>() == 0 {
        return 0;
    }
    SEED.get_or_init(RandomState::default).hash_one(key)
}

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

    #[inline]
    fn is_quick(&self) -> bool {
        true
    }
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

    #[inline]
    fn is_quick(&self) -> bool {
        macro_rules! is_one_of {
            ($($std:ty),*) => { $(TypeId::of::<T::Owned>() == TypeId::of::<$std>())||* };
        }
        let is_std = is_one_of!(u8, u16, u32, u64, u128, usize, i8, i16, i32, i64, i128, isize)
            || is_one_of!(f32, f64, bool, char);
        // A `String` may be of any length, but a `str` tells its own.
        let is_text = is_one_of!(String) && size_of::<&T>() > size_of::<usize>();
        is_std || (is_text && size_of_val(*self) <= QUICK_BYTES)
    }
}

/// The most that is compared or copied under a lock.
pub(super) const QUICK_BYTES: usize = 256;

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

    #[inline]
    fn is_quick(&self) -> bool {
        self.as_ref().is_none_or(P::is_quick)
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

    #[inline]
    fn is_quick(&self) -> bool {
        self.0.is_quick() && self.1.is_quick()
    }
}
