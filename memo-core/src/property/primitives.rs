//! What the stores share between threads, or keep for each. In this crate's unit tests these are
//! shuttle's, so that it decides which thread runs at each of them.
//!
//! The tables' mutex is parking_lot's: with std's, eight threads on one instance took three times as long.

#[cfg(not(test))]
pub(super) use {
    once_cell::race::OnceBox,
    parking_lot::{Mutex as TableMutex, MutexGuard as TableGuard},
    std::sync::{Condvar, Mutex, MutexGuard},
    std::thread_local,
};

#[cfg(test)]
pub(super) use {
    shuttle::sync::{Condvar, Mutex, MutexGuard, MutexGuard as TableGuard},
    shuttle::thread_local,
    tests::{OnceBox, TableMutex},
};

/// None of the user's code runs under our locks, so a panic leaves nothing half done in them.
#[inline]
pub(super) fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(std::sync::PoisonError::into_inner)
}

#[cfg(test)]
mod tests {
    #[derive(Default)]
    pub struct TableMutex<T>(super::Mutex<T>);

    impl<T> TableMutex<T> {
        pub fn lock(&self) -> super::TableGuard<'_, T> {
            super::lock(&self.0)
        }
    }

    /// Shuttle has none, so this one lets it switch threads before each operation.
    pub struct OnceBox<T>(once_cell::race::OnceBox<T>);

    /// In shuttle a sleep takes no time, and unlike a yield it leaves the thread's priority alone.
    fn switch_point() {
        shuttle::thread::sleep(std::time::Duration::ZERO);
    }

    impl<T> OnceBox<T> {
        pub const fn new() -> Self {
            Self(once_cell::race::OnceBox::new())
        }

        pub fn get(&self) -> Option<&T> {
            switch_point();
            self.0.get()
        }

        pub fn get_or_init(&self, make: impl FnOnce() -> Box<T>) -> &T {
            switch_point();
            self.0.get_or_init(make)
        }
    }
}
