//! What the stores share between threads, or keep for each. In this crate's unit tests these are
//! shuttle's, so that it decides which thread runs at each of them.

#[cfg(not(test))]
pub(super) use {
    super::spin_lock::SpinLock,
    once_cell::race::OnceBox,
    std::sync::{Condvar, Mutex, MutexGuard, OnceLock},
    std::thread_local,
};

#[cfg(test)]
pub(super) use {
    super::model_check::stand_ins::{OnceBox, OnceLock, SpinLock},
    shuttle::sync::{Condvar, Mutex, MutexGuard},
    shuttle::thread_local,
};
