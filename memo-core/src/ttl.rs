//! [`TtlCache`]: values from a back end, kept in memory for a while.

use crate::Clock;
use quick_cache::sync::{Cache, DefaultLifecycle, GuardResult};
use quick_cache::{DefaultHashBuilder, OptionsBuilder, UnitWeighter};
use std::borrow::Borrow;
use std::collections::{HashMap, HashSet};
use std::fmt;
use std::hash::Hash;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::sync::{PoisonError, RwLock};
use std::time::{Duration, Instant};

#[derive(Clone)]
struct Entry<V> {
    value: V,
    expires: Duration,
}

/// A bounded map whose entries expire, for any number of threads.
///
/// ```
/// use memo_core::TtlCache;
/// use std::time::Duration;
///
/// let emails = TtlCache::new(10_000, Duration::from_secs(60));
/// let fetch = |id: &u32| Ok::<_, std::io::Error>((*id == 1).then(|| "one@example.com"));
///
/// assert_eq!(emails.resolve(2, fetch)?, None);
/// assert_eq!(emails.resolve(2, |_| Err(std::io::Error::other("not asked: `None` is a value")))?, None);
/// assert_eq!((emails.stats().hits, emails.stats().misses), (1, 1));
/// # Ok::<(), std::io::Error>(())
/// ```
pub struct TtlCache<K, V> {
    entries: Cache<K, Entry<V>>,
    ttl: Duration,
    clock: Clock,
    hits: AtomicU64,
    misses: AtomicU64,
    /// Counts removals, so that a batch that was loading during one stores nothing stale.
    sweeps: RwLock<u64>,
}

/// How often a [`TtlCache`] had a value, and how often not, since it was made.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Stats {
    /// Keys served from the cache, or from another caller's load.
    pub hits: u64,
    /// Keys that were missing or had expired.
    pub misses: u64,
}

impl<K: Hash + Eq + Clone, V: Clone> TtlCache<K, V> {
    /// A cache of at most `capacity` entries, each of which lives for `ttl` from when it is
    /// stored. A `ttl` of zero turns caching off.
    #[must_use]
    pub fn new(capacity: usize, ttl: Duration) -> Self {
        // Each shard has its share of the capacity, so a small cache must not be split.
        let shards = 1_usize << (capacity / 1024).clamp(1, 32).ilog2();
        let capacity = capacity / shards * shards;
        let options = OptionsBuilder::new()
            .shards(shards)
            .estimated_items_capacity(capacity)
            .weight_capacity(capacity as u64)
            .build();
        let options = options.expect("both capacities are given");
        Self {
            entries: Cache::with_options(
                options,
                UnitWeighter,
                DefaultHashBuilder::default(),
                DefaultLifecycle::default(),
            ),
            ttl,
            clock: Clock::system(),
            hits: AtomicU64::new(0),
            misses: AtomicU64::new(0),
            sweeps: RwLock::new(0),
        }
    }

    /// Takes the time from `clock`.
    #[must_use]
    pub fn with_clock(self, clock: Clock) -> Self {
        Self { clock, ..self }
    }

    /// The value, unless it is missing or has expired.
    pub fn get<Q: Hash + Eq + ?Sized>(&self, key: &Q) -> Option<V>
    where
        K: Borrow<Q>,
    {
        let value =
            self.entries.get(key).filter(|entry| self.is_live(entry)).map(|entry| entry.value);
        if value.is_some() { &self.hits } else { &self.misses }.fetch_add(1, Relaxed);
        value
    }

    /// Stores a value for the cache's TTL.
    pub fn insert(&self, key: K, value: V) {
        if !self.ttl.is_zero() {
            self.entries.insert(key, self.entry(value, self.ttl));
        }
    }

    /// The value, from `loader` if it is missing or has expired. Of the callers that race for a
    /// key, one loads and the others wait; a loader must therefore not resolve its own key.
    ///
    /// # Errors
    ///
    /// The loader's error, which is not stored.
    pub fn resolve<E>(&self, key: K, loader: impl FnOnce(&K) -> Result<V, E>) -> Result<V, E> {
        self.resolve_with_ttl(key, |key| Ok((loader(key)?, self.ttl)))
    }

    /// As [`resolve`](Self::resolve), but the loader also says how long its value lives. That may
    /// be zero, and is cut to the cache's TTL.
    ///
    /// # Errors
    ///
    /// The loader's error, which is not stored.
    pub fn resolve_with_ttl<E>(
        &self,
        key: K,
        loader: impl FnOnce(&K) -> Result<(V, Duration), E>,
    ) -> Result<V, E> {
        self.resolve_until(key, None, loader)
    }

    /// As [`resolve_with_ttl`](Self::resolve_with_ttl), but another caller's load is waited for
    /// only until `deadline`. Then `loader` is called after all, and its value is not stored.
    ///
    /// # Errors
    ///
    /// The loader's error, which is not stored.
    pub fn resolve_until<E>(
        &self,
        key: K,
        deadline: Option<Instant>,
        loader: impl FnOnce(&K) -> Result<(V, Duration), E>,
    ) -> Result<V, E> {
        let mut claim = None;
        while claim.is_none() && !self.ttl.is_zero() {
            let patience = deadline.map(|end| end.saturating_duration_since(Instant::now()));
            match self.entries.get_value_or_guard(&key, patience) {
                GuardResult::Value(entry) if self.is_live(&entry) => {
                    self.hits.fetch_add(1, Relaxed);
                    return Ok(entry.value);
                }
                GuardResult::Guard(guard) => claim = Some(guard),
                GuardResult::Timeout => break,
                _ => drop(self.entries.remove_if(&key, |entry| !self.is_live(entry))),
            }
        }
        self.misses.fetch_add(1, Relaxed);
        let (value, ttl) = loader(&key)?;
        if let Some(claim) = claim.filter(|_| !ttl.is_zero()) {
            // This is refused if the key was swept meanwhile, as it should be.
            let _ = claim.insert(self.entry(value.clone(), ttl.min(self.ttl)));
        }
        Ok(value)
    }

    /// The values of `keys`. `loader` is called once with those that are missing, in order and
    /// without duplicates, or not at all. All that it gives is stored, also for other keys; a key
    /// that it leaves out is absent from the result. Racing batches do not wait for each other.
    ///
    /// # Errors
    ///
    /// The loader's error, which is not stored.
    pub fn resolve_batch<I: IntoIterator<Item = (K, V)>, E>(
        &self,
        keys: impl IntoIterator<Item = K>,
        loader: impl FnOnce(Vec<K>) -> Result<I, E>,
    ) -> Result<HashMap<K, V>, E> {
        let (mut values, mut asked, mut missing) = (HashMap::new(), HashSet::new(), Vec::new());
        for key in keys.into_iter().filter(|key| asked.insert(key.clone())) {
            match self.get(&key) {
                Some(value) => drop(values.insert(key, value)),
                None => missing.push(key),
            }
        }
        if missing.is_empty() {
            return Ok(values);
        }
        let sweeps = || self.sweeps.read().unwrap_or_else(PoisonError::into_inner);
        let before = *sweeps();
        let loaded: Vec<(K, V)> = loader(missing)?.into_iter().collect();
        let now = sweeps();
        for (key, value) in loaded {
            if asked.contains(&key) {
                values.insert(key.clone(), value.clone());
            }
            if *now == before {
                self.insert(key, value);
            }
        }
        Ok(values)
    }

    /// Drops one entry, and says whether it was there and had not expired.
    pub fn invalidate<Q: Hash + Eq + ?Sized>(&self, key: &Q) -> bool
    where
        K: Borrow<Q>,
    {
        self.count_sweep();
        self.entries.remove(key).is_some_and(|(_, entry)| self.is_live(&entry))
    }

    /// Drops every entry. A load that is under way is not stored.
    pub fn clear_cache(&self) {
        self.count_sweep();
        self.entries.clear();
    }

    /// The number of entries, with expired ones that have not been replaced or evicted yet.
    #[must_use]
    pub fn len(&self) -> usize {
        self.entries.len()
    }

    /// Whether there are no entries.
    #[must_use]
    pub fn is_empty(&self) -> bool {
        self.entries.is_empty()
    }

    /// The counts of hits and misses.
    #[must_use]
    pub fn stats(&self) -> Stats {
        Stats { hits: self.hits.load(Relaxed), misses: self.misses.load(Relaxed) }
    }

    fn count_sweep(&self) {
        *self.sweeps.write().unwrap_or_else(PoisonError::into_inner) += 1;
    }

    fn entry(&self, value: V, ttl: Duration) -> Entry<V> {
        Entry { value, expires: self.clock.monotonic().saturating_add(ttl) }
    }

    fn is_live(&self, entry: &Entry<V>) -> bool {
        self.clock.monotonic() < entry.expires
    }
}

impl<K, V> fmt::Debug for TtlCache<K, V> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("TtlCache")
            .field("ttl", &self.ttl)
            .field("hits", &self.hits)
            .field("misses", &self.misses)
            .finish_non_exhaustive()
    }
}
