//! The store that threads and tasks can share.

use super::cycle;
use super::entries::{Entries, Held, State};
use super::field_type::{MapField, invisible_to_derives};
use super::flight::Flight;
use super::getter::{Cacheable, Getter};
use super::key::{Key, Stored};
use super::shelf::Shelf;
use spin::mutex::{SpinMutex, SpinMutexGuard};
use std::sync::Arc;
use std::time::Duration;

type Value<T> = Held<T, Arc<T>>;
type Values<G, K, T> = Entries<G, K, Value<T>, Arc<Flight>>;

/// A cache that is `Send + Sync`. Of the callers that race for a property, one computes it and
/// the others wait; callers of other properties do not.
///
/// Values and arguments must be `Send + Sync`. If a body panics, or its future is dropped, a
/// waiter takes over. A cycle on one thread panics. A cycle across threads, where each has begun
/// a property that the other needs, is not noticed: they wait for ever, as with `OnceLock`.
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
#[derive(Default)]
pub struct SyncPropertyCache(Locked);

/// The map, on a cache line of its own, so that neighbouring instances do not slow each other.
///
/// The lock is held for a look-up and never while a body runs. It is a spin lock because a hit
/// then costs one atomic operation, where `Mutex` and `RwLock` cost two.
#[derive(Default)]
#[cfg_attr(target_arch = "aarch64", repr(align(128)))]
#[cfg_attr(not(target_arch = "aarch64"), repr(align(64)))]
struct Locked(SpinMutex<Shelf>);

impl Locked {
    #[inline]
    fn lock(&self) -> SpinMutexGuard<'_, Shelf> {
        self.0.try_lock().unwrap_or_else(|| self.lock_contended())
    }

    /// Ends in sleeping, so that a holder that lost its core gets it back whatever its priority.
    #[cold]
    #[inline(never)]
    fn lock_contended(&self) -> SpinMutexGuard<'_, Shelf> {
        let mut tries = 0_u32;
        loop {
            match tries {
                0..8 => (0..1 << tries).for_each(|_| std::hint::spin_loop()),
                8..24 => std::thread::yield_now(),
                _ => std::thread::sleep(Duration::from_micros(50)),
            }
            if let Some(guard) = self.0.try_lock() {
                return guard;
            }
            tries = tries.saturating_add(1);
        }
    }
}

impl SyncPropertyCache {
    /// An empty cache. It allocates nothing.
    #[must_use]
    pub const fn new() -> Self {
        Self(Locked(SpinMutex::new(Shelf::new())))
    }

    /// Drops every value, as the derived `clear_cache` does.
    pub fn clear(&self) {
        self.store().clear();
    }
}

invisible_to_derives!(SyncPropertyCache);

#[diagnostic::do_not_recommend]
impl MapField for SyncPropertyCache {
    type Store<'a> = SyncStore<'a>;

    #[inline]
    fn store(&self) -> SyncStore<'_> {
        SyncStore(self)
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
    type Store<'a> = SyncStore<'a>;

    #[inline]
    fn async_store(&self) -> SyncStore<'_> {
        SyncStore(self)
    }
}

#[cfg(feature = "async")]
#[inline]
pub fn async_store<'a, F: AsyncField<Store<'a> = S>, S>(field: &'a F) -> S {
    field.async_store()
}

/// The operations on the map. None holds its lock while a body runs or a value is dropped.
#[derive(Clone, Copy)]
pub struct SyncStore<'a>(&'a SyncPropertyCache);

/// What a caller that missed is to do.
enum Turn<'a, G: 'static, K: Stored, T: 'static> {
    Take(Value<T>),
    Wait(Arc<Flight>),
    Run(Claim<'a, G, K, T>),
}

impl<'a> SyncStore<'a> {
    #[inline]
    fn map(self) -> SpinMutexGuard<'a, Shelf> {
        self.0.0.lock()
    }

    #[inline]
    pub fn hit<G: 'static, Q: Key, T: Cacheable + 'static>(
        self,
        getter: Getter<G, T>,
        key: &Q,
    ) -> Option<T> {
        let value = self.map().get::<G, T, Values<G, Q::Stored, T>>(getter)?.live(key)?.share();
        Some(value.into_value())
    }

    #[cold]
    #[inline(never)]
    pub fn compute<G: 'static, K: Stored + Send, T: Cacheable + Send + Sync + 'static, E>(
        self,
        getter: Getter<G, T>,
        key: K,
        ttl: Option<Duration>,
        body: impl FnOnce() -> Result<T, E>,
    ) -> Result<T, E> {
        let _call = cycle::enter::<G, K>(self.0, getter.name, &key);
        if ttl == Some(Duration::ZERO) {
            return body();
        }
        loop {
            match self.turn(getter, &key) {
                Turn::Take(value) => return Ok(value.into_value()),
                Turn::Wait(flight) => flight.wait(),
                Turn::Run(claim) => return body().map(|value| claim.fulfil(value, ttl)),
            }
        }
    }

    #[cfg(feature = "async")]
    pub async fn compute_async<
        G: 'static,
        K: Stored + Send,
        T: Cacheable + Send + Sync + 'static,
        E,
    >(
        self,
        getter: Getter<G, T>,
        key: K,
        ttl: Option<Duration>,
        body: impl Future<Output = Result<T, E>>,
    ) -> Result<T, E> {
        let own_key = key.clone();
        let mut work = std::pin::pin!(async move {
            if ttl == Some(Duration::ZERO) {
                return body.await;
            }
            loop {
                match self.turn(getter, &own_key) {
                    Turn::Take(value) => return Ok(value.into_value()),
                    Turn::Wait(flight) => flight.wait_async().await,
                    Turn::Run(claim) => return body.await.map(|value| claim.fulfil(value, ttl)),
                }
            }
        });
        // A task can move between threads, so a call is in progress only while it is polled.
        std::future::poll_fn(move |context| {
            let _call = cycle::enter::<G, K>(self.0, getter.name, &key);
            work.as_mut().poll(context)
        })
        .await
    }

    pub fn preset<G: 'static, K: Stored + Send, T: Cacheable + Send + Sync + 'static>(
        self,
        getter: Getter<G, T>,
        key: K,
        ttl: Option<Duration>,
        value: T,
    ) {
        let state = State::ready(Held::new(value), ttl);
        self.with_entries(getter, |entries| entries.set(&key, Some(state)));
    }

    fn turn<G: 'static, K: Stored + Send, T: Cacheable + Send + Sync + 'static>(
        self,
        getter: Getter<G, T>,
        key: &K,
    ) -> Turn<'a, G, K, T> {
        let (turn, _displaced) = self.with_entries(getter, |entries| {
            let state = entries.state(key);
            if let Some(State::Running(flight)) = state {
                return (Turn::Wait(Arc::clone(flight)), None);
            }
            if let Some(value) = state.and_then(State::live) {
                return (Turn::Take(value.share()), None);
            }
            let (key, flight) = (key.clone(), Arc::<Flight>::default());
            let displaced = entries.set(&key, Some(State::Running(Arc::clone(&flight))));
            (Turn::Run(Claim { store: self, getter, key, flight, value: None }), Some(displaced))
        });
        turn
    }

    fn with_entries<G: 'static, K: Stored + Send, T: Send + Sync + 'static, R>(
        self,
        getter: Getter<G, T>,
        change: impl FnOnce(&mut Values<G, K, T>) -> R,
    ) -> R {
        change(self.map().get_or_add(getter.name))
    }

    pub fn clear(self) {
        let swept = std::mem::take(&mut *self.map());
        drop(swept);
    }

    pub fn invalidate(self, name: &str) -> bool {
        let removed = self.map().remove(name);
        removed.iter().any(|entries| entries.has_live_value())
    }

    pub fn is_cached(self, name: &str) -> bool {
        self.map().has_live_value(name)
    }

    pub fn names(self) -> Vec<&'static str> {
        self.map().live_names()
    }
}

/// A running body's place in the map. Dropping it stores the value, if there is one, and wakes
/// the waiters, so a panic or a cancelled future hands the work on.
struct Claim<'a, G: 'static, K: Stored, T: 'static> {
    store: SyncStore<'a>,
    getter: Getter<G, T>,
    key: K,
    flight: Arc<Flight>,
    value: Option<State<Value<T>, Arc<Flight>>>,
}

impl<G: 'static, K: Stored, T: Cacheable + 'static> Claim<'_, G, K, T> {
    fn fulfil(mut self, value: T, ttl: Option<Duration>) -> T {
        self.value = Some(State::ready(Held::new(value.duplicate()), ttl));
        value
    }
}

impl<G: 'static, K: Stored, T: 'static> Drop for Claim<'_, G, K, T> {
    fn drop(&mut self) {
        let displaced =
            self.store.map().get_mut::<Values<G, K, T>>(self.getter.name).and_then(|entries| {
                entries.settle(
                    &self.key,
                    |flight| Arc::ptr_eq(flight, &self.flight),
                    &mut self.value,
                )
            });
        self.flight.land();
        drop(displaced);
    }
}
