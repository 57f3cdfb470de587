//! The primitives that shuttle lacks, with a point before each operation at which it may switch threads.

use shuttle::sync::{Mutex, MutexGuard};
use std::time::Duration;

/// In shuttle a sleep takes no time, and unlike a yield it leaves the thread's priority alone.
pub fn switch_point() {
    shuttle::thread::sleep(Duration::ZERO);
}

pub struct SpinLock<T>(Mutex<T>);

impl<T> SpinLock<T> {
    pub fn new(value: T) -> Self {
        Self(Mutex::new(value))
    }

    pub fn lock(&self) -> MutexGuard<'_, T> {
        self.0.lock().unwrap()
    }
}

pub struct OnceBox<T>(once_cell::race::OnceBox<T>);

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
