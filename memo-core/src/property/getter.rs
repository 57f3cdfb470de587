//! One getter on one store: what an expansion calls.

use super::call::Call;
use super::key::{self, Key, Probe, QUICK_BYTES};
use super::name::{Name, Types};
use super::outcome::Cacheable;
use super::slot::{Inputs, MarkedKey, Slot};
use super::slot_set::Entry;
use super::store::{Handle, Holds, Store};
use super::ttl::{Expiry, Ttl};
use std::hash::Hash;
use std::marker::PhantomData;
use std::mem;
use std::time::Duration;

/// A getter of values `T` that expire as `X` says. The marker `G` tells it from others of its name.
pub struct Getter<'a, S, G, T, X> {
    store: &'a S,
    name: &'static Name,
    types: Types<(G, T, X)>,
}

impl<'a, S: Store, G: 'static, T: 'static, X: Expiry> Getter<'a, S, G, T, X> {
    #[inline]
    pub fn new(store: &'a S, name: &'static Name, _marker: G) -> Self {
        Self { store, name, types: PhantomData }
    }

    /// A clone of the live value for these inputs, if there is one.
    ///
    /// The slot is read outside the store, but for the common case where that would cost more than
    /// the rest: quick inputs, and a small value that owns nothing. That value's `Clone` is all of
    /// the user's code that ever runs inside a store.
    #[inline(always)]
    pub fn hit<K: Key, D: Probe>(&self, key: &K, dependency: &D) -> Option<T>
    where
        T: Cacheable,
    {
        let hash = key::hash::<K::Stored>(key);
        let read = |handle: &S::Handle| {
            let slot = Slot::<_, Inputs<G, K::Stored, D::Stored>, T, X>::behind(handle)?;
            let value = slot.live_value()?;
            let inputs = &slot.inputs;
            let holds = key.matches(&inputs.key.0) && dependency.matches(&inputs.dependency);
            if holds { Some(value.duplicate()) } else { None }
        };
        let is_small = !mem::needs_drop::<T>() && size_of::<T>() <= QUICK_BYTES;
        if is_small && key.is_quick() && dependency.is_quick() {
            return self.store.read(self.name, |slots| slots.find_map::<K::Stored, _>(hash, read));
        }

        // Of keys that share a hash this tries the first. `call` finds the others.
        let own = |handle: &S::Handle| {
            let slot = handle.as_any();
            slot.is::<Slot<S::Handle, Inputs<G, K::Stored, D::Stored>, T, X>>()
                .then(|| handle.clone())
        };
        read(&self.store.read(self.name, |slots| slots.find_map::<K::Stored, _>(hash, own))?)
    }

    /// Gives the value after a miss, by running `body` or from a caller that does.
    #[cold]
    #[inline(never)]
    pub fn compute<K, D, E>(
        self,
        key: K,
        dependency: D,
        ttl: impl Ttl<T>,
        body: impl FnOnce() -> Result<T, E>,
    ) -> Result<T, E>
    where
        K: Hash + Eq + 'static,
        D: PartialEq + 'static,
        T: Cacheable,
        S::Handle: Holds<K, D, T>,
    {
        self.call(key, dependency).compute(ttl, body)
    }

    /// Begins a call that missed.
    #[inline]
    pub fn call<K, D>(&self, key: K, dependency: D) -> Call<'a, S, Inputs<G, K, D>, T, X>
    where
        K: Hash + Eq + 'static,
        D: PartialEq + 'static,
        S::Handle: Holds<K, D, T>,
    {
        let hash = key::hash::<K>(&key);
        let handle = Holds::new::<G, X>(Slot::new(Inputs::new(key, dependency)));
        let entry = Entry::new::<Slot<S::Handle, Inputs<G, K, D>, T, X>>(hash, handle);
        Call::new(self.store, self.name, entry)
    }

    /// Drops the value or the running claim of one key, and says whether it was a live value.
    pub fn invalidate<K: Key>(&self, key: &K) -> bool {
        let hash = key::hash::<K::Stored>(key);
        let candidates: Option<Vec<_>> =
            self.store.read(self.name, |slots| Some(slots.with_hash(hash).cloned().collect()));
        let mut was_cached = false;
        for entry in candidates.unwrap_or_default() {
            let stored = entry.slot().key().downcast_ref::<MarkedKey<G, K::Stored>>();
            if stored.is_some_and(|stored| key.matches(&stored.0)) {
                let is_live = entry.is_live();
                let is_removed = self.store.write(self.name, |slots| slots.remove(&entry));
                was_cached |= is_live && is_removed;
            }
        }
        was_cached
    }
}

/// Gives the `ttl` expression its type, so that a mistake is reported there.
#[inline]
pub fn ttl(ttl: Duration) -> Option<Duration> {
    Some(ttl)
}
