//! One run of a getter's body: what it was given, and in time what it gave.
//!
//! A slot's inputs never change, and it is filled at most once, so it is read without a lock.
//! While it is empty it is the claim of a running body. It counts as cached only as long as a store
//! holds it: a body whose slot was swept fills a slot that nobody can find.

use super::cell::Once;
use super::name::Types;
use super::store::Handle;
use super::ttl::Expiry;
use std::any::Any;
use std::marker::PhantomData;
use std::time::{Duration, Instant};

pub struct Slot<H: Handle, I, T, X> {
    pub(super) inputs: I,
    filled: H::Once<(T, X)>,
    pub(super) flight: H::Flight,
}

impl<H: Handle, I: SlotInputs, T: 'static, X: Expiry> Slot<H, I, T, X> {
    #[inline]
    pub(super) fn new(inputs: I) -> Self {
        Self { inputs, filled: H::Once::default(), flight: H::Flight::default() }
    }

    /// The slot behind a handle, if it is of this type, and so of this getter.
    #[inline]
    pub(super) fn behind(handle: &H) -> Option<&Self> {
        handle.as_any().downcast_ref()
    }

    /// Of several callers, the first one's value stays.
    #[inline]
    pub(super) fn fill(&self, value: T, ttl: Option<Duration>) {
        self.filled.offer((value, X::after(ttl)));
    }

    /// The value, expired or not.
    pub(super) fn value(&self) -> Option<&T> {
        self.filled.get().map(|(value, _)| value)
    }

    pub(super) fn has_expired(&self) -> bool {
        self.filled.get().is_some_and(|(_, expiry)| expiry.has_passed())
    }

    #[inline]
    pub(super) fn live_value(&self) -> Option<&T> {
        let (value, expiry) = self.filled.get()?;
        if expiry.has_passed() { None } else { Some(value) }
    }
}

/// The arguments `K` of the getter that has the marker `G`.
pub struct MarkedKey<G, K>(pub(super) K, Types<G>);

/// What a run was given. The key says which of a getter's values this is, and the dependency
/// whether it still holds.
pub struct Inputs<G, K, D> {
    pub(super) key: MarkedKey<G, K>,
    pub(super) dependency: D,
}

impl<G, K, D> Inputs<G, K, D> {
    #[inline]
    pub(super) fn new(key: K, dependency: D) -> Self {
        Self { key: MarkedKey(key, PhantomData), dependency }
    }
}

/// [`Inputs`] of any types.
pub trait SlotInputs: 'static {
    const HAS_ARGUMENTS: bool;
    fn key(&self) -> &dyn Any;
    fn has_same_key(&self, other: &Self) -> bool;
    fn has_same_dependency(&self, other: &Self) -> bool;
}

impl<G: 'static, K: Eq + 'static, D: PartialEq + 'static> SlotInputs for Inputs<G, K, D> {
    const HAS_ARGUMENTS: bool = size_of::<K>() != 0;

    fn key(&self) -> &dyn Any {
        &self.key
    }

    fn has_same_key(&self, other: &Self) -> bool {
        !Self::HAS_ARGUMENTS || self.key.0 == other.key.0
    }

    fn has_same_dependency(&self, other: &Self) -> bool {
        self.dependency == other.dependency
    }
}

#[derive(Clone, Copy)]
pub(super) enum State {
    Running,
    Filled { deadline: Option<Instant> },
}

/// What can be asked of a slot without knowing its type.
pub(super) trait AnySlot {
    fn state(&self) -> State;
    /// Its [`MarkedKey`].
    fn key(&self) -> &dyn Any;
}

impl<H: Handle, I: SlotInputs, T, X: Expiry> AnySlot for Slot<H, I, T, X> {
    fn state(&self) -> State {
        match self.filled.get() {
            Some((_, expiry)) => State::Filled { deadline: expiry.deadline() },
            None => State::Running,
        }
    }

    fn key(&self) -> &dyn Any {
        self.inputs.key()
    }
}
