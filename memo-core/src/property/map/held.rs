//! How a table holds inputs and values: in place, or behind a counted pointer.
//!
//! In place, they are compared and cloned while the store is locked, so that form is only for types
//! whose code is std's. Behind a pointer, only the pointer is touched there.

use super::entries::Shape;
use super::order::Order;
use foldhash::fast::RandomState;
use std::hash::{BuildHasher, Hash};
use std::ops::Deref;
use std::sync::OnceLock;
use std::time::{Duration, Instant};

/// What a run is given. The key says which of a getter's values this is, and the dependency whether
/// that still holds. Each is a list, such as `(String, (usize, ()))`.
pub struct Inputs<K, D> {
    pub key: K,
    pub dependency: D,
}

pub type InputsOf<I> = Inputs<<I as HeldInputs>::Key, <I as HeldInputs>::Dependency>;

/// Hashes a key, borrowed or stored. The seed is the process's, so that no store need be locked.
#[inline]
pub fn key_hash<K: Hash>(key: &K) -> u64 {
    static SEED: OnceLock<RandomState> = OnceLock::new();

    if const { size_of::<K>() == 0 } {
        return 0;
    }
    SEED.get_or_init(RandomState::default).hash_one(key)
}

/// [`Inputs`] in a table. None of these methods runs the user's code, but for `new`.
pub trait HeldInputs: Sized + 'static {
    type Key: Shape + Hash + Eq;
    type Dependency: PartialEq;
    const IS_IN_PLACE: bool;

    fn new(inputs: Inputs<Self::Key, Self::Dependency>) -> Self;

    fn get(&self) -> &Inputs<Self::Key, Self::Dependency>;

    fn hash(&self) -> u64;

    /// Another pointer to them, if they are behind one.
    fn share(&self) -> Option<Self>;

    /// Whether the keys are equal; or, behind pointers, whether one is shared from the other.
    fn is_for_same_entry(&self, other: &Self) -> bool;
}

impl<K, D> HeldInputs for Inputs<K, D>
where
    K: Shape + Hash + Eq + 'static,
    D: PartialEq + 'static,
{
    type Key = K;
    type Dependency = D;
    const IS_IN_PLACE: bool = true;

    #[inline]
    fn new(inputs: Self) -> Self {
        inputs
    }

    #[inline]
    fn get(&self) -> &Self {
        self
    }

    #[inline]
    fn hash(&self) -> u64 {
        key_hash(&self.key)
    }

    #[inline]
    fn share(&self) -> Option<Self> {
        None
    }

    #[inline]
    fn is_for_same_entry(&self, other: &Self) -> bool {
        self.key == other.key
    }
}

/// An `Rc` or an `Arc`.
pub trait Pointer: Deref<Target: Sized> + From<Self::Target> + Clone + 'static {}

impl<T: 'static> Pointer for std::rc::Rc<T> {}
impl<T: 'static> Pointer for std::sync::Arc<T> {}

/// Inputs behind a pointer, with the hash that a table cannot work out by itself.
pub struct InputsBehind<P> {
    hash: u64,
    pointer: P,
}

impl<P: Pointer<Target = Inputs<K, D>>, K, D> HeldInputs for InputsBehind<P>
where
    K: Shape + Hash + Eq,
    D: PartialEq,
{
    type Key = K;
    type Dependency = D;
    const IS_IN_PLACE: bool = false;

    #[inline]
    fn new(inputs: Inputs<K, D>) -> Self {
        Self { hash: key_hash(&inputs.key), pointer: inputs.into() }
    }

    #[inline]
    fn get(&self) -> &Inputs<K, D> {
        &self.pointer
    }

    #[inline]
    fn hash(&self) -> u64 {
        self.hash
    }

    #[inline]
    fn share(&self) -> Option<Self> {
        Some(Self { hash: self.hash, pointer: self.pointer.clone() })
    }

    #[inline]
    fn is_for_same_entry(&self, other: &Self) -> bool {
        std::ptr::eq(self.get(), other.get())
    }
}

#[derive(Clone, Copy, PartialEq)]
pub enum Age {
    Fresh,
    /// It has expired, but may be served while it is renewed.
    Stale,
    Expired,
}

/// A value in a table. Its `Clone` may run while the store is locked.
pub trait HeldValue: Clone + 'static {
    const CAN_EXPIRE: bool;
    /// How its table picks the values to evict.
    type Order: Order;

    fn age(&self) -> Age;

    /// From when on it is [`Age::Expired`].
    fn kept_until(&self) -> Option<Instant>;

    fn age_by(&mut self, time: Duration);

    #[inline]
    fn is_live(&self) -> bool {
        self.age() == Age::Fresh
    }
}
