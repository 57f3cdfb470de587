//! [`SyncPropertyCache`], the store that threads and tasks can share.

#[cfg(feature = "async")]
use super::field_type::behind_pointers;
use super::field_type::{MapField, invisible_to_derives};
use super::flight::SharedFlight;
use super::name::Name;
use super::name_table::NameTable;
use super::primitives::{OnceBox, OnceLock, SpinLock};
use super::slot::{Inputs, Slot};
use super::slot_set::SlotSet;
use super::store::{Handle, Holds, Store};
use super::sweep::{self, AnyMap, Selection, Swept};
use super::ttl::Expiry;
use std::any::Any;
use std::sync::Arc;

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
pub struct SyncPropertyCache(OnceBox<SpinLock<NameTable<SharedHandle>>>);

impl SyncPropertyCache {
    /// An empty cache. It allocates nothing.
    #[must_use]
    pub const fn new() -> Self {
        Self(OnceBox::new())
    }

    /// Drops every value, as the derived `clear_cache` does.
    pub fn clear(&self) {
        sweep::sweep(&mut [self], Selection::All);
    }

    /// The table is on the heap from its first use, which keeps the owner small and the lock away
    /// from those of neighbouring instances.
    #[inline]
    fn table(&self) -> &SpinLock<NameTable<SharedHandle>> {
        self.0.get_or_init(|| Box::new(SpinLock::new(NameTable::new())))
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
    type Handle = SharedHandle;

    #[inline]
    fn read<R>(
        &self,
        name: &Name,
        look: impl FnOnce(&SlotSet<SharedHandle>) -> Option<R>,
    ) -> Option<R> {
        look(self.0.get()?.lock().get(name)?)
    }

    #[inline]
    fn write<R>(
        &self,
        name: &'static Name,
        change: impl FnOnce(&mut SlotSet<SharedHandle>) -> R,
    ) -> R {
        change(self.table().lock().get_or_add(name))
    }
}

impl AnyMap for SyncPropertyCache {
    fn is_unused(&self) -> bool {
        self.0.get().is_none()
    }

    fn sweep(&self, selection: Selection<'_>, swept: &mut Swept, rest: &dyn Fn(&mut Swept)) {
        let mut table = self.table().lock();
        table.sweep(selection, swept);
        rest(swept);
        drop(table);
    }

    fn is_cached(&self, name: &str) -> bool {
        self.0.get().is_some_and(|table| table.lock().is_cached(name))
    }

    fn names(&self) -> Vec<&'static str> {
        self.0.get().map(|table| table.lock().names()).unwrap_or_default()
    }
}

pub type SharedHandle = Arc<dyn Any + Send + Sync>;

impl Handle for SharedHandle {
    type Once<V> = OnceLock<V>;
    type Flight = SharedFlight;

    #[inline]
    fn as_any(&self) -> &dyn Any {
        &**self
    }
}

#[diagnostic::do_not_recommend]
impl<K, D, T> Holds<K, D, T> for SharedHandle
where
    K: Send + Sync + 'static,
    D: Send + Sync + 'static,
    T: Send + Sync + 'static,
{
    #[inline]
    fn new<G: 'static, X: Expiry>(slot: Slot<Self, Inputs<G, K, D>, T, X>) -> Self {
        Arc::new(slot)
    }
}
