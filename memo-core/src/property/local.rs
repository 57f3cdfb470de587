//! [`PropertyCache`], the store for one thread.

use super::field_type::{MapField, invisible_to_derives};
use super::flight::NoWaiters;
use super::name::Name;
use super::name_table::NameTable;
use super::slot::{Inputs, Slot};
use super::slot_set::SlotSet;
use super::store::{Handle, Holds, Store};
use super::sweep::{self, AnyMap, Selection, Swept};
use super::ttl::Expiry;
use std::any::Any;
use std::cell::{OnceCell, RefCell};
use std::rc::Rc;

/// The cache for an owner that stays on one thread. Start with this one.
///
/// It makes its owner `!Send` and `!Sync`: the owner cannot move to another thread, or be held
/// across an `.await` in a spawned task. For that there is
/// [`SyncPropertyCache`](crate::SyncPropertyCache).
///
/// The owner can still derive `Default`, `Debug`, `Clone`, `PartialEq`, `Eq`, `PartialOrd`, `Ord`
/// and `Hash`.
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
pub struct PropertyCache(RefCell<NameTable<LocalHandle>>);

impl PropertyCache {
    /// An empty cache. It allocates nothing.
    #[must_use]
    pub const fn new() -> Self {
        Self(RefCell::new(NameTable::new()))
    }

    /// An empty cache with room for this many properties, for an owner that computes most of its own.
    #[must_use]
    pub fn with_capacity(properties: usize) -> Self {
        Self(RefCell::new(NameTable::with_capacity(properties)))
    }

    /// Drops every value, as the derived `clear_cache` does.
    pub fn clear(&self) {
        sweep::sweep(&mut [self], Selection::All);
    }
}

invisible_to_derives!(PropertyCache);

#[diagnostic::do_not_recommend]
impl MapField for PropertyCache {
    type Store<'a> = &'a Self;

    #[inline]
    fn store(&self) -> &Self {
        self
    }
}

impl Store for PropertyCache {
    type Handle = LocalHandle;

    #[inline]
    fn read<R>(
        &self,
        name: &Name,
        look: impl FnOnce(&SlotSet<LocalHandle>) -> Option<R>,
    ) -> Option<R> {
        look(self.0.borrow().get(name)?)
    }

    #[inline(always)]
    fn write<R>(
        &self,
        name: &'static Name,
        change: impl FnOnce(&mut SlotSet<LocalHandle>) -> R,
    ) -> R {
        change(self.0.borrow_mut().get_or_add(name))
    }
}

impl AnyMap for PropertyCache {
    fn is_unused(&self) -> bool {
        self.0.borrow().is_unused()
    }

    fn sweep(&self, selection: Selection<'_>, swept: &mut Swept, rest: &dyn Fn(&mut Swept)) {
        self.0.borrow_mut().sweep(selection, swept);
        rest(swept);
    }

    fn is_cached(&self, name: &str) -> bool {
        self.0.borrow().is_cached(name)
    }

    fn names(&self) -> Vec<&'static str> {
        self.0.borrow().names()
    }
}

pub type LocalHandle = Rc<dyn Any>;

impl Handle for LocalHandle {
    type Once<V> = OnceCell<V>;
    type Flight = NoWaiters;

    #[inline]
    fn as_any(&self) -> &dyn Any {
        &**self
    }
}

#[diagnostic::do_not_recommend]
impl<K: 'static, D: 'static, T: 'static> Holds<K, D, T> for LocalHandle {
    #[inline]
    fn new<G: 'static, X: Expiry>(slot: Slot<Self, Inputs<G, K, D>, T, X>) -> Self {
        Rc::new(slot)
    }
}
