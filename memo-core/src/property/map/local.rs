//! [`PropertyCache`], the store for one thread.

use super::field::{MapField, invisible_to_derives};
use super::getter_id::GetterId;
use super::held::{HeldInputs, HeldValue};
use super::rows::{Rows, TableType};
use super::selection::{Owed, Selection, Swept};
use super::store::{AnyMap, Changed, Holds, Sharing, Store};
use super::table::Table;
use crate::property::claim::flight::Parcel;
use std::any::Any;
use std::cell::{OnceCell, RefCell};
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
pub struct PropertyCache(OnceCell<Box<RefCell<Rows<dyn Any>>>>);

impl PropertyCache {
    /// An empty cache. It allocates nothing.
    #[must_use]
    pub const fn new() -> Self {
        Self(OnceCell::new())
    }

    /// An empty cache with room for this many properties, for an owner that computes most of its own.
    #[must_use]
    pub fn with_capacity(properties: usize) -> Self {
        if properties == 0 {
            return Self::new();
        }
        Self(Box::new(RefCell::new(Rows::with_capacity(properties))).into())
    }

    /// Drops every value, as the derived `clear_cache` does.
    pub fn clear(&self) {
        AnyMap::clear(self);
    }

    #[inline]
    fn rows(&self) -> &RefCell<Rows<dyn Any>> {
        self.0.get_or_init(Box::default)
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
        look(self.0.get()?.borrow().read(getter)?)
    }

    #[inline(always)]
    fn add(
        &self,
        getter: &'static GetterId,
        table_type: &'static TableType<dyn Any>,
        new: impl FnOnce() -> Box<dyn Any>,
    ) {
        self.rows().borrow_mut().add(getter, table_type, new);
    }

    #[inline(always)]
    fn write<R>(
        &self,
        getter: &'static GetterId,
        table_type: Option<&'static TableType<dyn Any>>,
        change: impl FnOnce(&mut dyn Any) -> Changed<R>,
    ) -> Option<R> {
        let rows = if table_type.is_some() { self.rows() } else { self.0.get()? };
        let mut borrowed = rows.borrow_mut();
        if borrowed.is_owed() {
            let mut swept = Swept::default();
            borrowed.settle(&mut swept);
            drop((borrowed, swept));
            borrowed = rows.borrow_mut();
        }
        borrowed.write(getter, table_type).map(|table| change(table).result)
    }
}

impl AnyMap for PropertyCache {
    fn is_unused(&self) -> bool {
        self.0.get().is_none()
    }

    fn sweep(&self, selection: Selection<'_>, swept: &mut Swept, rest: &dyn Fn(&mut Swept)) {
        self.rows().borrow_mut().sweep(selection, swept);
        rest(swept);
    }

    fn owe(&self, owed: &Arc<Owed>, swept: &mut Swept) {
        self.rows().borrow_mut().owe(owed, swept);
    }

    fn age_by(&self, time: Duration) {
        self.0.get().inspect(|rows| rows.borrow_mut().age_by(time));
    }

    fn is_cached(&self, name: &str) -> bool {
        self.0.get().is_some_and(|rows| rows.borrow().is_cached(name))
    }

    fn names(&self) -> Vec<&'static str> {
        self.0.get().map(|rows| rows.borrow().names()).unwrap_or_default()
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
