//! All that the stores share between threads, or keep for each.

pub(super) use super::spin_lock::SpinLock;
pub(super) use once_cell::race::OnceBox;
pub(super) use std::sync::{Condvar, Mutex, MutexGuard, OnceLock};
pub(super) use std::thread_local;
