//! One getter on one store: what an expansion calls.
//!
//! Only the hit, and the few lines around the body, are compiled for each getter. The rest of a miss
//! is shared by the getters of the same types, and its rules by all.

pub(crate) mod branch;
pub(crate) mod form;
#[cfg(feature = "async")]
pub(crate) mod future;
pub(crate) mod input;
pub(crate) mod outcome;
pub(crate) mod probe;
pub(crate) mod receiver;
pub(crate) mod refresh;
pub(crate) mod run;
pub(crate) mod ttl;
pub(crate) mod value;
pub(crate) mod wrappers;

use crate::property::claim::{Likeness, pass};
use crate::property::map::getter_id::GetterId;
use crate::property::map::held::{HeldInputs, Inputs, key_hash};
use crate::property::map::order::Order;
use crate::property::map::place::Place;
use crate::property::map::store::{Holds, Store};
use crate::property::map::table::Capacity;
use form::{InputsForm, InputsOfType, ValueForm};
use outcome::Cacheable;
use probe::{Detached, Key, Probe};
use run::{Purpose, Run, Terms, is_kept};
use std::ptr;
use ttl::Ttl;
use value::{Kept, Lifetime, Options, Value};

/// A getter in the store `S`, whose table holds the inputs `I` and the values `V`.
pub struct Getter<'a, S, I, V>(Place<'a, S, I, V>);

/// A getter of values `T` with the options `O`.
#[inline]
pub fn getter<'a, T, O: Options, S: Store, I, F: ValueForm<S::Sharing, T>>(
    store: &'a S,
    id: &'static GetterId,
    _form: F,
) -> Getter<'a, S, I, Kept<F::Held, O>> {
    Getter(Place::new(store, id))
}

impl<S, I, V> Clone for Getter<'_, S, I, V> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<S, I, V> Copy for Getter<'_, S, I, V> {}

impl<'a, S: Store, I: HeldInputs, T, V: Value<Output = T>> Getter<'a, S, I, V> {
    /// A clone of the live value for these inputs, if there is one.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn hit<K, D>(&self, key: &K, dependency: &D) -> Option<T>
    where
        K: Key<Stored = I::Key>,
        D: Probe<Stored = I::Dependency>,
        T: Cacheable,
    {
        self.live_value(key, dependency).map(V::open)
    }

    /// A hit and a claim in one, for a getter whose inputs are just its arguments and whose values
    /// never expire. Most misses then need no second visit to the store.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn hit_or_claim<K, F>(&self, key: &K, _form: F, run: &mut Run<'a, S, I, V>) -> Option<T>
    where
        K: Key<Stored = I::Key>,
        F: InputsForm<S::Sharing, K::Stored, (), Held = I>,
        I: HeldInputs<Dependency = ()>,
        T: Cacheable,
        S::Sharing: Holds<I, V>,
    {
        let (hash, is_it) = (key_hash(key), |held: &Inputs<I::Key, ()>| key.matches(&held.key));
        let inputs = || I::new(Inputs { key: key.to_stored(), dependency: () });
        let found = if const { I::IS_IN_PLACE } {
            self.0.find_or_claim(hash, is_it, inputs, &mut run.ticket)
        } else {
            self.0.find(hash, is_it)
        };
        match found {
            Some(value) => Some(value.open()),
            None if run.ticket.is_some() => None,
            None => run.claim(inputs(), Purpose::Value),
        }
    }

    /// As [`Self::hit`], and the pass that is going on need not check this value again.
    #[inline]
    pub fn checked_hit<O: ?Sized, K, D>(&self, owner: &O, key: &K, dependency: &D) -> Option<T>
    where
        K: Key<Stored = I::Key>,
        D: Probe<Stored = I::Dependency>,
        T: Cacheable,
    {
        let value = self.live_value(key, dependency)?;
        if let Some(number) = value.number().filter(|_| pass::is_nested()) {
            pass::record((number, ptr::from_ref(owner).addr()));
        }
        Some(value.open())
    }

    /// A clone of the live value for this key, if the pass that is going on has checked it.
    #[inline]
    pub fn already_checked<O: ?Sized, K>(&self, owner: &O, key: &K) -> Option<T>
    where
        K: Key<Stored = I::Key>,
        T: Cacheable,
    {
        if !pass::is_nested() {
            return None;
        }
        let value = self.0.find(key_hash(key), |held| key.matches(&held.key))?;
        let holds = pass::has_checked((value.number()?, ptr::from_ref(owner).addr()));
        (holds && value.is_live()).then(|| value.open())
    }

    #[inline(always)]
    fn live_value<K, D>(&self, key: &K, dependency: &D) -> Option<V>
    where
        K: Key<Stored = I::Key>,
        D: Probe<Stored = I::Dependency>,
    {
        let is_it = |held: &Inputs<I::Key, I::Dependency>| {
            key.matches(&held.key) && dependency.matches(&held.dependency)
        };
        self.0.find(key_hash(key), is_it).filter(V::is_live)
    }

    /// The key, without its borrows.
    #[inline]
    pub fn detach<K: Key<Stored = I::Key>>(&self, key: &K) -> Detached<K::Stored, I> {
        let shared = self.0.share_inputs(key_hash(key)).filter(|held| key.matches(&held.get().key));
        shared.map_or_else(|| Detached::Copied(key.to_stored()), Detached::Shared)
    }

    /// Says how the table holds inputs, for a method that stores none.
    #[inline]
    pub fn holds<K, D, F: InputsForm<S::Sharing, K, D, Held = I>>(
        &self,
        _: InputsOfType<K, D>,
        _form: F,
    ) {
    }

    /// The inputs as the table holds them.
    #[inline]
    pub fn inputs<K, D, F>(&self, key: &K, dependency: &D, _form: F) -> I
    where
        K: Probe<Stored = I::Key>,
        D: Probe<Stored = I::Dependency>,
        F: InputsForm<S::Sharing, K::Stored, D::Stored, Held = I>,
    {
        I::new(Inputs { key: key.to_stored(), dependency: dependency.to_stored() })
    }

    /// Begins a miss.
    #[inline]
    pub fn run(self) -> Run<'a, S, I, V> {
        Run::new(self.0)
    }

    /// What a call that missed is after.
    #[inline]
    pub fn purpose<L: Ttl<T>>(&self, terms: &Terms<L, Capacity<V>>, is_refresh: bool) -> Purpose {
        match (is_refresh, terms.ttl.is_zero() || V::Order::has_no_room(terms.capacity)) {
            (true, _) => Purpose::Refresh,
            (false, true) => Purpose::Uncached,
            (false, false) => Purpose::Value,
        }
    }

    /// A clone of the live value for these inputs. It neither claims nor waits, and is no use.
    pub fn peek<K, D>(&self, key: &K, dependency: &D) -> Option<T>
    where
        K: Key<Stored = I::Key>,
        D: Probe<Stored = I::Dependency>,
        T: Cacheable,
    {
        let compare = |held: &Inputs<I::Key, I::Dependency>| match key.matches(&held.key) {
            true => Likeness::of_same_key(dependency.matches(&held.dependency)),
            false => Likeness::OtherKey,
        };
        self.0.peek(key_hash(key), compare).filter(V::is_live).map(V::open)
    }

    /// Stores `value` in place of whatever the key has, or is about to get from a running body.
    pub fn preset<L>(self, inputs: I, terms: Terms<L, Capacity<V>>, value: T)
    where
        L: Ttl<T, Lifetime = Lifetime<V>>,
        S::Sharing: Holds<I, V>,
    {
        let lifetime = terms.ttl.of(&value);
        let kept = is_kept::<V>(lifetime, terms.capacity).then(|| V::new(value, lifetime));
        self.0.replace(inputs, kept, terms.capacity);
    }

    /// Drops the value of one key, and says whether it was live. A running body stores none.
    pub fn invalidate<K: Key<Stored = I::Key>>(&self, key: &K) -> bool {
        self.0.invalidate(key_hash(key), |held| key.matches(held))
    }
}
