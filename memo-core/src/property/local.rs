//! The single-threaded store: the plain map, and [`PropertyCache`] around it.

use super::cycle;
use super::entries::{Entries, Held, State};
use super::field_type::{MapField, invisible_to_derives};
use super::getter::{Cacheable, Getter};
use super::key::{Key, Stored};
use super::namesakes::{self, Namesakes};
use rustc_hash::FxBuildHasher;
use std::any::Any;
use std::cell::{Cell, RefCell};
use std::collections::HashMap;
use std::hash::BuildHasher;
use std::mem;
use std::rc::Rc;
use std::time::Duration;

type Map<S> = RefCell<HashMap<&'static str, Box<dyn Any>, S>>;
type Value<T> = Held<T, Rc<T>>;
type Values<G, K, T> = Entries<G, K, Value<T>, u64>;

/// The plain map in a newtype with a fast hasher. Start with this one.
///
/// Its owner can still derive `Default`, `Debug`, `Clone`, `PartialEq`, `Eq` and `Hash`.
/// It is neither `Send` nor `Sync`; for that there is
/// [`SyncPropertyCache`](crate::SyncPropertyCache).
///
/// ```
/// use memo_core::{CachedProperties, PropertyCache, cached_property};
///
/// #[derive(Default, Debug, Clone, PartialEq, CachedProperties)]
/// struct Order {
///     prices: Vec<u32>,
///     cached_properties: PropertyCache,
/// }
///
/// impl Order {
///     #[cached_property]
///     fn total(&self) -> u32 {
///         self.prices.iter().sum()
///     }
/// }
///
/// let order = Order { prices: vec![3, 4], ..Order::default() };
/// assert_eq!(order.total(), 7);
/// let copy = order.clone();
/// assert_eq!(copy, order);
/// assert!(order.is_cached("total") && !copy.is_cached("total"));
/// ```
#[derive(Default)]
pub struct PropertyCache(Map<FxBuildHasher>);

impl PropertyCache {
    /// An empty cache. It allocates nothing.
    #[must_use]
    pub const fn new() -> Self {
        Self(RefCell::new(HashMap::with_hasher(FxBuildHasher)))
    }

    /// An empty cache with room for this many properties, for an owner that computes most of its own.
    #[must_use]
    pub fn with_capacity(properties: usize) -> Self {
        Self(RefCell::new(HashMap::with_capacity_and_hasher(properties, FxBuildHasher)))
    }

    /// Drops every value, as the derived `clear_cache` does.
    pub fn clear(&self) {
        self.store().clear();
    }
}

invisible_to_derives!(PropertyCache);

#[diagnostic::do_not_recommend]
impl MapField for PropertyCache {
    type Store<'a> = LocalStore<'a, FxBuildHasher>;

    #[inline]
    fn store(&self) -> Self::Store<'_> {
        LocalStore(&self.0)
    }
}

#[diagnostic::do_not_recommend]
impl<S: BuildHasher> MapField for Map<S> {
    type Store<'a>
        = LocalStore<'a, S>
    where
        S: 'a;

    #[inline]
    fn store(&self) -> Self::Store<'_> {
        LocalStore(self)
    }
}

/// The operations on the map. None holds a borrow of it while a body runs or a value is dropped.
pub struct LocalStore<'a, S>(&'a Map<S>);

impl<S: BuildHasher> LocalStore<'_, S> {
    #[inline]
    pub fn hit<G: 'static, Q: Key, T: Cacheable + 'static>(
        &self,
        getter: Getter<G, T>,
        key: &Q,
    ) -> Option<T> {
        let map = self.0.borrow();
        let slot = &**map.get(getter.name)?;
        let value = namesakes::entries::<Values<G, Q::Stored, T>>(slot)?.live(key)?.share();
        drop(map);
        Some(value.into_value())
    }

    #[cold]
    #[inline(never)]
    pub fn compute<G: 'static, K: Stored, T: Cacheable + 'static, E>(
        &self,
        getter: Getter<G, T>,
        key: K,
        ttl: Option<Duration>,
        body: impl FnOnce() -> Result<T, E>,
    ) -> Result<T, E> {
        thread_local!(static TICKETS: Cell<u64> = const { Cell::new(0) });

        let _call = cycle::enter::<G, K>(self.0, getter.name, &key);
        if ttl == Some(Duration::ZERO) {
            return body();
        }
        let ticket = TICKETS.replace(TICKETS.get() + 1);
        let mut claim = Claim { map: self.0, getter, key, ticket, value: None };
        self.set(getter, &claim.key, State::Running(ticket));
        let value = body()?;
        claim.value = Some(State::ready(Held::new(value.duplicate()), ttl));
        Ok(value)
    }

    pub fn preset<G: 'static, K: Stored, T: Cacheable + 'static>(
        &self,
        getter: Getter<G, T>,
        key: K,
        ttl: Option<Duration>,
        value: T,
    ) {
        self.set(getter, &key, State::ready(Held::new(value), ttl));
    }

    fn set<G: 'static, K: Stored, T: 'static>(
        &self,
        getter: Getter<G, T>,
        key: &K,
        state: State<Value<T>, u64>,
    ) {
        let fresh = namesakes::boxed::<Values<G, K, T>>;
        let mut map = self.0.borrow_mut();
        let slot = map.entry(getter.name).or_insert_with(fresh);
        let (mut state, mut foreign) = (Some(state), None);
        let displaced = loop {
            match namesakes::entries_mut::<Values<G, K, T>>(&mut **slot) {
                Some(entries) => break entries.set(key, state.take()),
                // The plain map is the user's own, and may hold anything under this name.
                None => foreign = Some(mem::replace(slot, fresh())),
            }
        };
        drop(map);
        drop((foreign, displaced));
    }

    pub fn clear(&self) {
        let swept: Vec<_> = self.0.borrow_mut().drain().collect();
        drop(swept);
    }

    pub fn invalidate(&self, name: &str) -> bool {
        let removed = self.0.borrow_mut().remove(name);
        removed.as_deref().is_some_and(is_live)
    }

    pub fn is_cached(&self, name: &str) -> bool {
        self.0.borrow().get(name).is_some_and(|slot| is_live(&**slot))
    }

    pub fn names(&self) -> Vec<&'static str> {
        self.0
            .borrow()
            .iter()
            .filter(|(_, slot)| is_live(&***slot))
            .map(|(name, _)| *name)
            .collect()
    }
}

fn is_live(slot: &dyn Any) -> bool {
    namesakes::open(slot).is_some_and(Namesakes::has_live_value)
}

/// A running body's place in the map. Dropping it stores the value, or after a panic or an
/// error gives the place up.
struct Claim<'a, S: BuildHasher, G: 'static, K: Stored, T: 'static> {
    map: &'a Map<S>,
    getter: Getter<G, T>,
    key: K,
    ticket: u64,
    value: Option<State<Value<T>, u64>>,
}

impl<S: BuildHasher, G: 'static, K: Stored, T: 'static> Drop for Claim<'_, S, G, K, T> {
    fn drop(&mut self) {
        let failed = self.value.is_none();
        let mut map = self.map.borrow_mut();
        let Some(slot) = map.get_mut(self.getter.name) else { return };
        let displaced =
            namesakes::entries_mut::<Values<G, K, T>>(&mut **slot).and_then(|entries| {
                entries.settle(&self.key, |ticket| *ticket == self.ticket, &mut self.value)
            });
        if failed && namesakes::open(&**slot).is_some_and(Namesakes::is_empty) {
            map.remove(self.getter.name);
        }
        drop(map);
        drop(displaced);
    }
}
