//! Ways to observe a getter from outside.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::atomic::{AtomicUsize, Ordering::SeqCst};

pub type PlainMap =
    std::cell::RefCell<std::collections::HashMap<&'static str, Box<dyn std::any::Any>>>;

/// Counts how often bodies ran.
#[derive(Default)]
pub struct Runs(AtomicUsize);

impl Runs {
    /// Counts a run, and gives its number, from 1.
    pub fn next(&self) -> usize {
        self.0.fetch_add(1, SeqCst) + 1
    }

    pub fn count(&self) -> usize {
        self.0.load(SeqCst)
    }
}

pub fn panic_message<T>(call: impl FnOnce() -> T) -> String {
    let payload = catch_unwind(AssertUnwindSafe(call)).err().expect("the call should panic");
    payload
        .downcast::<String>()
        .map_or_else(|other| other.downcast_ref::<&str>().unwrap().to_string(), |text| *text)
}

/// Makes one module of the same items for each map store, which they know as `Store`.
macro_rules! for_each_map {
    ($($item:item)*) => {
        mod plain { type Store = crate::probes::PlainMap; $($item)* }
        mod property_cache { type Store = memo_core::PropertyCache; $($item)* }
        mod sync_property_cache { type Store = memo_core::SyncPropertyCache; $($item)* }
    };
}
pub(crate) use for_each_map;
