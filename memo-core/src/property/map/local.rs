//! [`PropertyCache`], the store for one thread.

use super::field::{MapField, invisible_to_derives};
use super::getter_id::GetterId;
use super::held::{HeldInputs, HeldValue};
use super::rows::{Rows, TableType, settled};
use super::selection::{Owed, Selection, Swept};
use super::store::{AnyMap, Changed, Holds, Sharing, Store};
use super::table::Table;
use crate::property::claim::flight::Parcel;
use std::any::Any;
use std::cell::RefCell;
use std::rc::Rc;
use std::sync::Arc;
use std::time::Duration;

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
pub struct PropertyCache(RefCell<Rows<dyn Any>>);

impl PropertyCache {
    /// An empty cache. It allocates nothing.
    #[must_use]
    pub const fn new() -> Self {
        Self(RefCell::new(Rows::new()))
    }

    /// An empty cache with room for this many properties, for an owner that computes most of its own.
    #[must_use]
    pub fn with_capacity(properties: usize) -> Self {
        Self(RefCell::new(Rows::with_capacity(properties)))
    }

    /// Drops every value, as the derived `clear_cache` does.
    pub fn clear(&self) {
        AnyMap::clear(self);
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
    type Sharing = OneThread;
    const IS_ALONE: bool = true;

    #[inline(always)]
    fn read<R>(&self, getter: &GetterId, look: impl FnOnce(&dyn Any) -> Option<R>) -> Option<R> {
        look(self.0.borrow().read(getter)?)
    }

    #[inline(always)]
    fn add(
        &self,
        getter: &'static GetterId,
        table_type: &'static TableType<dyn Any>,
        new: impl FnOnce() -> Box<dyn Any>,
    ) {
        self.0.borrow_mut().add(getter, table_type, new);
    }

    #[inline(always)]
    fn write<R>(
        &self,
        getter: &'static GetterId,
        table_type: Option<&'static TableType<dyn Any>>,
        change: impl FnOnce(&mut dyn Any) -> Changed<R>,
    ) -> Option<R> {
        let mut rows = settled(|| self.0.borrow_mut());
        rows.write(getter, table_type).map(|table| change(table).result)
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

    fn owe(&self, owed: &Arc<Owed>, swept: &mut Swept) {
        self.0.borrow_mut().owe(owed, swept);
    }

    fn age_by(&self, time: Duration) {
        self.0.borrow_mut().age_by(time);
    }

    fn is_cached(&self, name: &str) -> bool {
        self.0.borrow().is_cached(name)
    }

    fn names(&self) -> Vec<&'static str> {
        self.0.borrow().names()
    }
}

pub struct OneThread;

impl Sharing for OneThread {
    const CAN_WAIT: bool = false;
    type Erased = dyn Any;
    type Pointer<T: 'static> = Rc<T>;
}

#[diagnostic::do_not_recommend]
impl<I: HeldInputs, V: HeldValue> Holds<I, V> for OneThread {
    const TABLE_TYPE: &'static TableType<dyn Any> =
        &TableType::<dyn Any>::of::<Table<I, V>>(|| Box::new(Table::<I, V>::default()));

    #[inline(always)]
    fn erase(table: Box<Table<I, V>>) -> Box<dyn Any> {
        table
    }

    fn parcel(_: V) -> Option<Parcel> {
        None
    }
}
