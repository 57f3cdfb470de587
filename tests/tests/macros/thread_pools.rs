//! Getters whose bodies wait for other threads, and what the manual says to write.

use crate::probes::{Runs, panic_message};
use memo_core::{SyncPropertyCache, cached_property};
use rayon::prelude::*;
use rayon::{ThreadPool, ThreadPoolBuilder};
use std::sync::Barrier;
use std::thread::scope;

#[derive(Default)]
struct Doc {
    runs: Runs,
    cached_properties: SyncPropertyCache,
}

impl Doc {
    #[cached_property]
    fn total(&self) -> u64 {
        self.runs.next();
        (0..64_u64).into_par_iter().sum()
    }

    #[cached_property(key = ())]
    fn total_apart(&self, own_pool: &ThreadPool) -> u64 {
        self.runs.next();
        let sum = || own_pool.install(|| (0..64_u64).into_par_iter().sum());
        scope(|scope| scope.spawn(sum).join().unwrap())
    }

    /// Lets its worker take up other jobs, as a parallel iterator does while it waits.
    #[cached_property]
    fn yielding(&self) -> u64 {
        rayon::yield_now();
        1
    }
}

fn pool(threads: usize) -> ThreadPool {
    ThreadPoolBuilder::new().num_threads(threads).build().unwrap()
}

#[test]
fn a_stolen_call_of_the_same_getter_panics_with_advice() {
    let doc = Doc::default();
    let message = panic_message(|| pool(1).join(|| doc.yielding(), || doc.yielding()));
    assert!(message.contains("rayon") && message.contains("before the parallel loop"), "{message}");
}

#[test]
fn filling_each_instance_first_makes_a_parallel_loop_safe() {
    let pool = pool(8);
    for _ in 0..20 {
        let docs: Vec<Doc> = (0..16).map(|_| Doc::default()).collect();
        let sum: u64 = pool.install(|| {
            docs.par_iter().for_each(|doc| _ = doc.total());
            (0..256).into_par_iter().map(|index| docs[index / 16].total()).sum()
        });
        assert_eq!(sum, 256 * 2016);
        assert!(docs.iter().all(|doc| doc.runs.count() == 1));
    }
}

#[test]
fn a_thread_and_a_pool_of_its_own_make_a_body_safe() {
    let (callers, own_pool) = (pool(8), pool(2));
    for _ in 0..20 {
        let doc = Doc::default();
        let calls = || (0..100).into_par_iter().map(|_| doc.total_apart(&own_pool)).sum::<u64>();
        assert_eq!((callers.install(calls), doc.runs.count()), (100 * 2016, 1));
    }
}

struct Ring {
    runs: Runs,
    all_begun: Barrier,
    cached_properties: SyncPropertyCache,
}

impl Ring {
    #[cached_property]
    fn link(&self, n: usize) -> usize {
        if self.runs.next() <= 3 {
            self.all_begun.wait();
        }
        self.link((n + 1) % 3)
    }
}

#[test]
fn a_cycle_through_three_threads_panics_in_each() {
    let ring = Ring {
        runs: Runs::default(),
        all_begun: Barrier::new(3),
        cached_properties: SyncPropertyCache::new(),
    };
    scope(|scope| {
        let ring = &ring;
        let threads = [0, 1, 2].map(|n| scope.spawn(move || panic_message(|| ring.link(n))));
        assert!(threads.into_iter().all(|thread| thread.join().unwrap().contains("`link`")));
    });
}
