//! The lock of a `SyncPropertyCache`.
//!
//! It is held for a look-up and never while a body runs. It is a spin lock because a hit then costs
//! one atomic operation, where `Mutex` and `RwLock` cost two. That one is a swap: with a
//! compare-and-swap, a hit among many keys took half as long again.

use std::time::Duration;
use try_lock::{Locked, TryLock};

const CACHE_LINE: usize = if cfg!(target_arch = "aarch64") { 128 } else { 64 };

/// Padded on both sides, so that taking it slows no thread that works on a neighbouring
/// allocation. Alignment would do the same, at the price of a slower allocation.
#[repr(C)]
pub(super) struct SpinLock<T> {
    _before: [u8; CACHE_LINE],
    mutex: TryLock<T>,
    _after: [u8; CACHE_LINE],
}

impl<T> SpinLock<T> {
    pub(super) fn new(value: T) -> Self {
        Self { _before: [0; CACHE_LINE], mutex: TryLock::new(value), _after: [0; CACHE_LINE] }
    }

    #[inline]
    pub(super) fn lock(&self) -> Locked<'_, T> {
        self.mutex.try_lock().unwrap_or_else(|| self.lock_contended())
    }

    /// Ends in sleeping, so that a holder that lost its core gets it back whatever its priority.
    #[cold]
    #[inline(never)]
    fn lock_contended(&self) -> Locked<'_, T> {
        let mut tries = 0_u32;
        loop {
            match tries {
                0..8 => (0..1 << tries).for_each(|_| std::hint::spin_loop()),
                8..24 => std::thread::yield_now(),
                _ => std::thread::sleep(Duration::from_micros(50)),
            }
            if let Some(guard) = self.mutex.try_lock() {
                return guard;
            }
            tries = tries.saturating_add(1);
        }
    }
}
