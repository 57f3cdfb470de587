//! `u64` getters of an instance with eight cached properties.

mod owners;

use divan::{Bencher, black_box};
use memo_core::cached_property;
use owners::{
    ByHand, DependentLocal, DependentPlain, DependentShared, Local, Plain, Shared, compute,
};
use std::cell::OnceCell;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

fn main() {
    divan::main();
}

#[cached::macros::once]
fn once_getter() -> u64 {
    compute()
}

#[cached::macros::cached]
fn cached_getter(n: u64) -> u64 {
    compute() + n
}

#[memoize::memoize]
fn memoize_getter(n: u64) -> u64 {
    compute() + n
}

#[comemo::memoize]
fn comemo_getter(n: u64) -> u64 {
    compute() + n
}

/// A call that finds its value.
#[divan::bench_group(sample_size = 10_000, sample_count = 2_000)]
mod hit {
    use super::*;

    #[derive(Default)]
    struct Cells {
        expires_on: OnceCell<u64>,
        _others: [OnceCell<u64>; 7],
    }

    impl Cells {
        #[cached_property(cell = expires_on)]
        fn expires_on(&self) -> &u64 {
            compute()
        }
    }

    #[divan::bench]
    fn cell(bencher: Bencher) {
        let owner = Cells::default();
        bencher.bench_local(|| *black_box(&owner).expires_on());
    }

    #[divan::bench]
    fn cell_by_hand(bencher: Bencher) {
        let owner = Cells::default();
        bencher.bench_local(|| *black_box(&owner).expires_on.get_or_init(compute));
    }

    #[divan::bench]
    fn plain_map(bencher: Bencher) {
        let owner = Plain::filled();
        bencher.bench_local(|| black_box(&owner).expires_on());
    }

    #[divan::bench]
    fn plain_map_by_hand(bencher: Bencher) {
        let owner = ByHand::filled();
        bencher.bench_local(|| black_box(&owner).expires_on());
    }

    #[divan::bench]
    fn property_cache(bencher: Bencher) {
        let owner = Local::filled();
        bencher.bench_local(|| black_box(&owner).expires_on());
    }

    #[divan::bench]
    fn property_cache_one_argument(bencher: Bencher) {
        let owner = Local::filled();
        keyed(bencher, |n| black_box(&owner).keyed(n));
    }

    #[divan::bench]
    fn sync_property_cache(bencher: Bencher) {
        let owner = Shared::filled();
        bencher.bench_local(|| black_box(&owner).expires_on());
    }

    #[divan::bench]
    fn plain_map_depends_on(bencher: Bencher) {
        let owner = DependentPlain::filled();
        bencher.bench_local(|| black_box(&owner).expires_on());
    }

    #[divan::bench]
    fn property_cache_depends_on(bencher: Bencher) {
        let owner = DependentLocal::filled();
        bencher.bench_local(|| black_box(&owner).expires_on());
    }

    #[divan::bench]
    fn sync_property_cache_depends_on(bencher: Bencher) {
        let owner = DependentShared::filled();
        bencher.bench_local(|| black_box(&owner).expires_on());
    }

    #[divan::bench]
    fn sync_property_cache_text_argument(bencher: Bencher) {
        let owner = Shared::filled();
        bencher.bench_local(|| black_box(&owner).named(black_box("example.com")));
    }

    /// Times `mine` while a second thread calls `theirs` without pause.
    fn beside_a_thread(bencher: Bencher, mine: impl Fn() -> u64, theirs: impl Fn() -> u64 + Sync) {
        let done = AtomicBool::new(false);
        std::thread::scope(|scope| {
            scope.spawn(|| {
                while !done.load(Relaxed) {
                    black_box(theirs());
                }
            });
            bencher.bench_local(mine);
            done.store(true, Relaxed);
        });
    }

    #[divan::bench]
    fn sync_property_cache_busy_neighbour(bencher: Bencher) {
        let owners = [Shared::filled(), Shared::filled()];
        beside_a_thread(
            bencher,
            || black_box(&owners[0]).expires_on(),
            || black_box(&owners[1]).expires_on(),
        );
    }

    /// The control: what a busy second core costs when the two threads share nothing.
    #[divan::bench]
    fn sync_property_cache_unrelated_thread(bencher: Bencher) {
        let owner = Shared::filled();
        beside_a_thread(bencher, || black_box(&owner).expires_on(), compute);
    }

    #[divan::bench]
    fn peer_once(bencher: Bencher) {
        bencher.bench_local(once_getter);
    }

    fn keyed(bencher: Bencher, getter: impl Fn(u64) -> u64) {
        (0..8).for_each(|n| _ = getter(n));
        bencher.bench_local(|| getter(black_box(3)));
    }

    #[divan::bench]
    fn peer_cached(bencher: Bencher) {
        keyed(bencher, cached_getter);
    }

    #[divan::bench]
    fn peer_memoize(bencher: Bencher) {
        keyed(bencher, memoize_getter);
    }

    #[divan::bench]
    fn peer_comemo(bencher: Bencher) {
        keyed(bencher, comemo_getter);
    }
}

/// An instance's whole life: create it, fill eight properties, drop it.
#[divan::bench_group(sample_size = 200, sample_count = 2_000)]
mod life {
    use super::*;

    #[divan::bench]
    fn plain_map_by_hand() {
        drop(black_box(ByHand::filled()));
    }

    #[divan::bench]
    fn plain_map() {
        drop(black_box(Plain::filled()));
    }

    #[divan::bench]
    fn property_cache() {
        drop(black_box(Local::filled()));
    }

    #[divan::bench]
    fn sync_property_cache() {
        drop(black_box(Shared::filled()));
    }
}

/// Two threads hit one value, a million times each. A sample lasts until both are done, so a lock
/// gains nothing by starving one of them.
#[divan::bench_group(sample_size = 1, sample_count = 40)]
mod two_threads {
    use super::*;

    fn both(getter: impl Fn() -> u64 + Sync) {
        let hits = || (0..1_000_000).for_each(|_| _ = black_box(getter()));
        std::thread::scope(|scope| {
            scope.spawn(hits);
            hits();
        });
    }

    #[divan::bench]
    fn sync_property_cache() {
        let owner = Shared::filled();
        both(|| black_box(&owner).expires_on());
    }

    #[divan::bench]
    fn sync_property_cache_one_argument() {
        let owner = Shared::filled();
        both(|| black_box(&owner).keyed(black_box(3)));
    }

    #[divan::bench]
    fn peer_once() {
        both(once_getter);
    }

    #[divan::bench]
    fn peer_cached() {
        both(|| cached_getter(black_box(3)));
    }
}
