//! `SyncPropertyCache` under racing threads.

use crate::probes::Runs;
use memo_core::{CachedProperties, SyncPropertyCache, cached_property};
use std::sync::{Barrier, OnceLock};
use std::thread::{scope, sleep};
use std::time::Duration;

#[derive(CachedProperties)]
struct Shared {
    runs: Runs,
    /// The first run of `gated` meets the test here twice: once begun, and to be let go.
    gate: Barrier,
    #[cache(skip)]
    cell: OnceLock<usize>,
    cached_properties: SyncPropertyCache,
}

impl Shared {
    fn new() -> Self {
        Self {
            runs: Runs::default(),
            gate: Barrier::new(2),
            cell: OnceLock::new(),
            cached_properties: SyncPropertyCache::new(),
        }
    }

    #[cached_property]
    fn slow(&self) -> usize {
        sleep(Duration::from_millis(20));
        self.runs.next()
    }

    #[cached_property(cell = cell)]
    fn slow_cell(&self) -> &usize {
        sleep(Duration::from_millis(20));
        self.runs.next()
    }

    #[cached_property]
    fn gated(&self, panics: bool) -> usize {
        let run = self.runs.next();
        if run == 1 {
            self.gate.wait();
            self.gate.wait();
            assert!(!panics, "the first run fails");
        }
        run
    }
}

#[test]
fn of_sixteen_racing_threads_one_runs_the_body() {
    let (shared, start) = (Shared::new(), Barrier::new(16));
    scope(|scope| {
        for _ in 0..16 {
            scope.spawn(|| {
                start.wait();
                assert_eq!((shared.slow(), *shared.slow_cell()), (1, 2));
            });
        }
    });
    assert_eq!(shared.runs.count(), 2);
}

#[test]
fn a_slow_property_blocks_no_other_property_argument_or_instance() {
    let (shared, other) = (Shared::new(), Shared::new());
    other.runs.next();
    scope(|scope| {
        let slow = scope.spawn(|| shared.gated(false));
        shared.gate.wait();
        assert_eq!((shared.slow(), shared.gated(true), other.gated(false)), (2, 3, 2));
        shared.gate.wait();
        assert_eq!(slow.join().unwrap(), 1);
    });
}

#[test]
fn after_a_panic_one_waiter_takes_over() {
    let shared = Shared::new();
    scope(|scope| {
        let first = scope.spawn(|| shared.gated(true));
        shared.gate.wait();
        let waiters = [(); 4].map(|()| scope.spawn(|| shared.gated(true)));
        sleep(Duration::from_millis(20));
        shared.gate.wait();
        assert!(first.join().is_err());
        assert_eq!(waiters.map(|waiter| waiter.join().unwrap()), [2; 4]);
    });
}

#[test]
fn a_computation_that_was_swept_does_not_replace_a_newer_value() {
    let shared = Shared::new();
    scope(|scope| {
        let stale = scope.spawn(|| shared.gated(false));
        shared.gate.wait();
        shared.clear_cache();
        assert_eq!(shared.gated(false), 2);
        shared.gate.wait();
        assert_eq!(stale.join().unwrap(), 1);
    });
    assert_eq!(shared.gated(false), 2);
}
