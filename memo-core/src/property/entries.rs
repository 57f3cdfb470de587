//! The values of one getter, one for each set of arguments.
//!
//! Nothing here drops a value: what is displaced is returned, for the caller to drop once it
//! has let go of the store.

use super::getter::Cacheable;
use super::key::{Key, Stored};
use foldhash::fast::RandomState;
use hashbrown::HashTable;
use std::any::Any;
use std::hash::{BuildHasher, Hash};
use std::marker::PhantomData;
use std::mem;
use std::ops::Deref;
use std::time::{Duration, Instant};

/// A value that can leave the store before its `Clone` runs. `P` is an `Rc` or an `Arc`.
pub(super) enum Held<T, P> {
    /// A value that owns nothing, so that copying it is cheaper than counting references.
    Plain(T),
    Counted(P),
}

impl<T: Cacheable, P: Deref<Target = T> + From<T> + Clone> Held<T, P> {
    pub(super) fn new(value: T) -> Self {
        if mem::needs_drop::<T>() { Self::Counted(value.into()) } else { Self::Plain(value) }
    }

    #[inline]
    pub(super) fn share(&self) -> Self {
        match self {
            Self::Plain(value) => Self::Plain(value.duplicate()),
            Self::Counted(pointer) if mem::needs_drop::<T>() => Self::Counted(pointer.clone()),
            // Saying so lets the compiler drop the counting from a hit on a plain value.
            Self::Counted(_) => unreachable!("only a value that needs dropping is counted"),
        }
    }

    #[inline]
    pub(super) fn into_value(self) -> T {
        match self {
            Self::Plain(value) => value,
            Self::Counted(pointer) => T::duplicate(&pointer),
        }
    }
}

/// What stands under a key. A sweep removes the claim `C` of a running body, which is how that
/// body learns that its value is stale.
pub(super) enum State<V, C> {
    Ready { value: V, expires: Option<Instant> },
    Running(C),
}

impl<V, C> State<V, C> {
    pub(super) fn ready(value: V, ttl: Option<Duration>) -> Self {
        // A TTL too long for the clock is one that never ends.
        Self::Ready { value, expires: ttl.and_then(|ttl| Instant::now().checked_add(ttl)) }
    }

    #[inline]
    pub(super) fn live(&self) -> Option<&V> {
        match self {
            Self::Ready { value, expires } if expires.as_ref().is_none_or(is_ahead) => Some(value),
            _ => None,
        }
    }

    fn expires(&self) -> Option<Instant> {
        if let Self::Ready { expires, .. } = self { *expires } else { None }
    }
}

/// Out of line, so that a hit with no TTL does not pay for the registers that this needs.
#[inline(never)]
fn is_ahead(moment: &Instant) -> bool {
    Instant::now() < *moment
}

/// The entries of any getter.
pub(super) trait AnyEntries: Any {
    fn has_live_value(&self) -> bool;
    fn is_empty(&self) -> bool;
}

impl dyn AnyEntries {
    #[inline]
    pub(super) fn downcast<E: Any>(&self) -> Option<&E> {
        (self as &dyn Any).downcast_ref()
    }

    pub(super) fn downcast_mut<E: Any>(&mut self) -> Option<&mut E> {
        (self as &mut dyn Any).downcast_mut()
    }
}

/// The state that a change replaced, and the expired ones that it cleared out.
pub(super) type Displaced<K, V, C> = (Option<State<V, C>>, Vec<(K, State<V, C>)>);

pub(super) struct Entries<G, K, V, C> {
    /// Used in place of the table when the getter has no arguments.
    only: Option<State<V, C>>,
    table: HashTable<(K, State<V, C>)>,
    hasher: RandomState,
    /// Expired values are cleared out when the table has doubled since the last time, or when
    /// all that it held then has expired. Either way an insert pays a constant share.
    prune_at_len: usize,
    prune_at_time: Option<Instant>,
    getter: PhantomData<fn() -> G>,
}

impl<G, K, V, C> Default for Entries<G, K, V, C> {
    fn default() -> Self {
        Self {
            only: None,
            table: HashTable::new(),
            hasher: RandomState::default(),
            prune_at_len: 0,
            prune_at_time: None,
            getter: PhantomData,
        }
    }
}

impl<G, K: Stored, V, C> Entries<G, K, V, C> {
    const KEYLESS: bool = size_of::<K>() == 0;

    #[inline]
    fn find(&self, key: &impl Hash, matches: impl Fn(&K) -> bool) -> Option<&State<V, C>> {
        if Self::KEYLESS {
            return self.only.as_ref();
        }
        self.table
            .find(self.hasher.hash_one(key), |(stored, _)| matches(stored))
            .map(|(_, state)| state)
    }

    #[inline]
    pub(super) fn live(&self, key: &impl Key<Stored = K>) -> Option<&V> {
        self.find(key, |stored| key.matches(stored))?.live()
    }

    pub(super) fn state(&self, key: &K) -> Option<&State<V, C>> {
        self.find(key, |stored| stored == key)
    }

    /// Sets the state under `key`, or removes it.
    pub(super) fn set(&mut self, key: &K, state: Option<State<V, C>>) -> Displaced<K, V, C> {
        if Self::KEYLESS {
            return (mem::replace(&mut self.only, state), Vec::new());
        }
        let expires = state.as_ref().and_then(State::expires);
        let hash = self.hasher.hash_one(key);
        let replaced = match (self.table.find_entry(hash, |(stored, _)| stored == key), state) {
            (Ok(mut entry), Some(state)) => Some(mem::replace(&mut entry.get_mut().1, state)),
            (Ok(entry), None) => Some(entry.remove().0.1),
            (Err(_), Some(state)) => {
                self.table.insert_unique(hash, (key.clone(), state), |(key, _)| {
                    self.hasher.hash_one(key)
                });
                None
            }
            (Err(_), None) => None,
        };
        (replaced, if expires.is_some() { self.prune() } else { Vec::new() })
    }

    /// Ends a claim with a value or with none. If the claim was swept, nothing changes.
    pub(super) fn settle(
        &mut self,
        key: &K,
        is_mine: impl FnOnce(&C) -> bool,
        value: &mut Option<State<V, C>>,
    ) -> Option<Displaced<K, V, C>> {
        let claimed = matches!(self.state(key), Some(State::Running(claim)) if is_mine(claim));
        claimed.then(|| self.set(key, value.take()))
    }

    fn prune(&mut self) -> Vec<(K, State<V, C>)> {
        let now = Instant::now();
        if self.table.len() < self.prune_at_len && self.prune_at_time.is_some_and(|at| now < at) {
            return Vec::new();
        }
        let expired = self
            .table
            .extract_if(|(_, state)| state.expires().is_some_and(|at| at <= now))
            .collect();
        self.prune_at_len = 2 * self.table.len();
        self.prune_at_time = self.table.iter().filter_map(|(_, state)| state.expires()).max();
        self.table.shrink_to(self.prune_at_len, |(key, _)| self.hasher.hash_one(key));
        expired
    }
}

impl<G: 'static, K: 'static, V: 'static, C: 'static> AnyEntries for Entries<G, K, V, C> {
    fn has_live_value(&self) -> bool {
        self.only
            .iter()
            .chain(self.table.iter().map(|(_, state)| state))
            .any(|state| state.live().is_some())
    }

    fn is_empty(&self) -> bool {
        self.only.is_none() && self.table.is_empty()
    }
}
