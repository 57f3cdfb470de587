//! [`SyncPropertyCache`], the store that threads and tasks can share.

#[cfg(feature = "async")]
use super::field::behind_pointers;
use super::field::{MapField, invisible_to_derives};
use super::getter_id::GetterId;
use super::held::{HeldInputs, HeldValue};
use super::rows::{Rows, TableType, settled};
use super::selection::{Owed, Selection, Swept};
use super::store::{AnyMap, Changed, Holds, Sharing, Store};
use super::table::Table;
use crate::property::claim::flight::Parcel;
use crate::property::primitives::{OnceBox, SpinLock};
use std::any::Any;
use std::sync::Arc;
use std::time::Duration;

/// A cache that is `Send + Sync`. Of the callers that race for a property, one computes it and
/// the others wait; callers of other properties do not.
///
/// Values and arguments must be `Send + Sync`. If a body panics, or its future is dropped, a
/// waiter takes over. Getters that need each other panic, also from different threads or tasks.
///
/// ```
/// use memo_core::{CachedProperties, SyncPropertyCache, cached_property};
/// use std::sync::atomic::{AtomicU32, Ordering::Relaxed};
///
/// #[derive(Default, CachedProperties)]
/// struct Service {
///     logins: AtomicU32,
///     cached_properties: SyncPropertyCache,
/// }
///
/// impl Service {
///     #[cached_property]
///     fn token(&self) -> String {
///         format!("token-{}", self.logins.fetch_add(1, Relaxed))
///     }
/// }
///
/// let service = Service::default();
/// std::thread::scope(|scope| {
///     for _ in 0..8 {
///         scope.spawn(|| assert_eq!(service.token(), "token-0"));
///     }
/// });
/// ```
pub struct SyncPropertyCache(OnceBox<SpinLock<Rows<dyn Any + Send>>>);

impl SyncPropertyCache {
    /// An empty cache. It allocates nothing.
    #[must_use]
    pub const fn new() -> Self {
        Self(OnceBox::new())
    }

    /// Drops every value, as the derived `clear_cache` does.
    pub fn clear(&self) {
        AnyMap::clear(self);
    }

    /// The rows are on the heap from their first use, which keeps the owner small and the lock away
    /// from those of neighbouring instances.
    #[inline]
    fn rows(&self) -> &SpinLock<Rows<dyn Any + Send>> {
        self.0.get_or_init(|| Box::new(SpinLock::new(Rows::default())))
    }
}

invisible_to_derives!(SyncPropertyCache);

#[diagnostic::do_not_recommend]
impl MapField for SyncPropertyCache {
    type Store<'a> = &'a Self;

    #[inline]
    fn store(&self) -> &Self {
        self
    }
}

/// A field that an `async` getter can use.
#[cfg(feature = "async")]
#[diagnostic::on_unimplemented(
    message = "an `async` getter cannot be cached in `{Self}`",
    label = "give the cache field the type `SyncPropertyCache`"
)]
pub trait AsyncField {
    type Store<'a>
    where
        Self: 'a;
    fn async_store(&self) -> Self::Store<'_>;
}

#[cfg(feature = "async")]
#[diagnostic::do_not_recommend]
impl AsyncField for SyncPropertyCache {
    type Store<'a> = &'a Self;

    #[inline]
    fn async_store(&self) -> &Self {
        self
    }
}

#[cfg(feature = "async")]
behind_pointers!(AsyncField::async_store);

#[cfg(feature = "async")]
#[inline]
pub fn async_store<'a, F: AsyncField<Store<'a> = S>, S>(field: &'a F) -> S {
    field.async_store()
}

impl Store for SyncPropertyCache {
    type Sharing = ManyThreads;

    #[inline(always)]
    fn read<R>(&self, getter: &GetterId, look: impl FnOnce(&dyn Any) -> Option<R>) -> Option<R> {
        look(self.0.get()?.lock().read(getter)?)
    }

    #[inline(always)]
    fn add(
        &self,
        getter: &'static GetterId,
        table_type: &'static TableType<dyn Any + Send>,
        new: impl FnOnce() -> Box<dyn Any + Send>,
    ) {
        self.rows().lock().add(getter, table_type, new);
    }

    #[inline(always)]
    fn write<R>(
        &self,
        getter: &'static GetterId,
        table_type: Option<&'static TableType<dyn Any + Send>>,
        change: impl FnOnce(&mut dyn Any) -> Changed<R>,
    ) -> Option<R> {
        let shared = if table_type.is_some() { self.rows() } else { self.0.get()? };
        let mut rows = settled(|| shared.lock());
        rows.write(getter, table_type).map(|table| change(table).result)
    }
}

impl AnyMap for SyncPropertyCache {
    fn is_unused(&self) -> bool {
        self.0.get().is_none()
    }

    fn sweep(&self, selection: Selection<'_>, swept: &mut Swept, rest: &dyn Fn(&mut Swept)) {
        let mut rows = self.rows().lock();
        rows.sweep(selection, swept);
        rest(swept);
        drop(rows);
    }

    fn owe(&self, owed: &Arc<Owed>, swept: &mut Swept) {
        self.rows().lock().owe(owed, swept);
    }

    fn age_by(&self, time: Duration) {
        self.0.get().inspect(|rows| rows.lock().age_by(time));
    }

    fn is_cached(&self, name: &str) -> bool {
        self.0.get().is_some_and(|rows| rows.lock().is_cached(name))
    }

    fn names(&self) -> Vec<&'static str> {
        self.0.get().map(|rows| rows.lock().names()).unwrap_or_default()
    }
}

pub struct ManyThreads;

impl Sharing for ManyThreads {
    const CAN_WAIT: bool = true;
    type Erased = dyn Any + Send;
    type Pointer<T: 'static> = Arc<T>;
}

#[diagnostic::do_not_recommend]
impl<I: HeldInputs + Sync, V: HeldValue + Send + Sync> Holds<I, V> for ManyThreads
where
    Table<I, V>: Send,
{
    const TABLE_TYPE: &'static TableType<dyn Any + Send> =
        &TableType::<dyn Any + Send>::of::<Table<I, V>>(|| Box::new(Table::<I, V>::default()));

    #[inline(always)]
    fn erase(table: Box<Table<I, V>>) -> Box<dyn Any + Send> {
        table
    }

    fn parcel(value: V) -> Option<Parcel> {
        Some(Arc::new(value))
    }
}
