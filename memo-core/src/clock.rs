//! The time, as the standalone caches see it.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, SystemTime};

/// The system's clock, or one that a test sets. Clones show the same time.
///
/// ```
/// use memo_core::Clock;
/// use std::time::{Duration, UNIX_EPOCH};
///
/// let clock = Clock::manual(UNIX_EPOCH);
/// clock.clone().advance(Duration::from_secs(60));
/// assert_eq!(clock.now(), UNIX_EPOCH + Duration::from_secs(60));
/// ```
#[derive(Clone, Debug, Default)]
pub struct Clock(Option<Arc<Mutex<SystemTime>>>);

impl Clock {
    /// The system's clock. This is the default.
    #[must_use]
    pub fn system() -> Self {
        Self(None)
    }

    /// A clock that stands at `time` until it is moved.
    #[must_use]
    pub fn manual(time: SystemTime) -> Self {
        Self(Some(Arc::new(Mutex::new(time))))
    }

    /// The time now.
    #[must_use]
    pub fn now(&self) -> SystemTime {
        self.hands().map_or_else(SystemTime::now, |time| *time)
    }

    /// Sets a manual clock.
    ///
    /// # Panics
    ///
    /// If this is the system's clock.
    pub fn set(&self, time: SystemTime) {
        *self.hands().expect("only a manual clock can be set") = time;
    }

    /// Moves a manual clock forward.
    ///
    /// # Panics
    ///
    /// If this is the system's clock.
    pub fn advance(&self, by: Duration) {
        *self.hands().expect("only a manual clock can be moved") += by;
    }

    fn hands(&self) -> Option<MutexGuard<'_, SystemTime>> {
        Some(self.0.as_ref()?.lock().unwrap_or_else(PoisonError::into_inner))
    }

    /// The time since a fixed point. On the system's clock it ignores changes to the date.
    #[cfg(feature = "ttl")]
    #[inline]
    pub(crate) fn monotonic(&self) -> Duration {
        static START: once_cell::sync::Lazy<std::time::Instant> =
            once_cell::sync::Lazy::new(std::time::Instant::now);
        self.hands().map_or_else(
            || START.elapsed(),
            |time| time.duration_since(SystemTime::UNIX_EPOCH).unwrap_or_default(),
        )
    }

    /// Whether something stamped at `stamp` has outlived `ttl`. A stamp in the future cannot be
    /// trusted and counts as expired, but for the little by which two machines may differ.
    #[cfg(feature = "disk")]
    pub(crate) fn has_expired(&self, stamp: SystemTime, ttl: Duration) -> bool {
        const SKEW: Duration = Duration::from_secs(60);
        match self.now().duration_since(stamp) {
            Ok(age) => age >= ttl,
            Err(ahead) => ahead.duration() > SKEW || ttl.is_zero(),
        }
    }
}
