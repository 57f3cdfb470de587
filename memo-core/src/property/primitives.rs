//! What the stores share between threads, or keep for each. In this crate's unit tests these are
//! shuttle's, so that it decides which thread runs at each of them.

#[cfg(not(test))]
pub(super) use {
    super::spin_lock::SpinLock,
    once_cell::race::OnceBox,
    std::sync::atomic::AtomicBool,
    std::sync::{Condvar, Mutex, MutexGuard},
    std::thread_local,
};

#[cfg(test)]
pub(super) use {
    super::stand_ins::{OnceBox, SpinLock},
    shuttle::sync::atomic::AtomicBool,
    shuttle::sync::{Condvar, Mutex, MutexGuard},
    shuttle::thread_local,
};
