//! A hit on a `u64` getter of an instance with eight cached properties.

use divan::{Bencher, black_box};
use memo_core::{PropertyCache, SyncPropertyCache, cached_property};
use std::hash::{BuildHasher, RandomState};
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::{any::Any, cell::OnceCell, cell::RefCell, collections::HashMap};

type PlainMap = RefCell<HashMap<&'static str, Box<dyn Any>>>;

fn main() {
    divan::Divan::from_args().sample_size(10_000).sample_count(2_000).main();
}

fn compute() -> u64 {
    black_box(42)
}

macro_rules! owner {
    ($owner:ident, $store:ty) => {
        owner!($owner, $store, domain status created_on updated_on expires_on registrar nameservers);
    };
    ($owner:ident, $store:ty, $($name:ident)*) => {
        #[derive(Default)]
        struct $owner { cached_properties: $store }

        impl $owner {
            $(#[cached_property] fn $name(&self) -> u64 { compute() })*

            #[cached_property]
            fn keyed(&self, n: u64) -> u64 { compute() + n }

            fn warm() -> Self {
                let owner = Self::default();
                $(owner.$name();)*
                (0..8).for_each(|n| _ = owner.keyed(n));
                owner
            }
        }
    };
}
owner!(Plain, PlainMap);
owner!(Local, PropertyCache);
owner!(Shared, SyncPropertyCache);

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
    let owner = Plain::warm();
    bencher.bench_local(|| black_box(&owner).expires_on());
}

fn by_hand<S: BuildHasher + Default>(bencher: Bencher) {
    let map = RefCell::new(HashMap::<&'static str, Box<dyn Any>, S>::default());
    for name in Plain::warm().cached_properties.borrow().keys() {
        map.borrow_mut().insert(name, Box::new(compute()));
    }
    bencher.bench_local(|| {
        let hit = black_box(&map)
            .borrow()
            .get("expires_on")
            .and_then(|value| value.downcast_ref::<u64>())
            .copied();
        hit.unwrap_or_else(compute)
    });
}

#[divan::bench]
fn plain_map_by_hand(bencher: Bencher) {
    by_hand::<RandomState>(bencher);
}

/// The least that `PropertyCache`'s map can cost: a bare `u64` in the box, and nothing checked.
#[divan::bench]
fn fast_map_by_hand(bencher: Bencher) {
    by_hand::<rustc_hash::FxBuildHasher>(bencher);
}

#[divan::bench]
fn property_cache(bencher: Bencher) {
    let owner = Local::warm();
    bencher.bench_local(|| black_box(&owner).expires_on());
}

#[divan::bench]
fn property_cache_one_argument(bencher: Bencher) {
    let owner = Local::warm();
    bencher.bench_local(|| black_box(&owner).keyed(black_box(3)));
}

#[divan::bench]
fn sync_property_cache(bencher: Bencher) {
    let owner = Shared::warm();
    bencher.bench_local(|| black_box(&owner).expires_on());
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
fn sync_property_cache_two_threads(bencher: Bencher) {
    let owners = [Shared::warm(), Shared::warm()];
    beside_a_thread(
        bencher,
        || black_box(&owners[0]).expires_on(),
        || black_box(&owners[1]).expires_on(),
    );
}

/// The control: what a busy second core costs when the two threads share nothing.
#[divan::bench]
fn sync_property_cache_unrelated_thread(bencher: Bencher) {
    let owner = Shared::warm();
    beside_a_thread(bencher, || black_box(&owner).expires_on(), compute);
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

#[divan::bench]
fn peer_once(bencher: Bencher) {
    bencher.bench_local(once_getter);
}

#[divan::bench]
fn peer_once_two_threads(bencher: Bencher) {
    beside_a_thread(bencher, once_getter, once_getter);
}

fn keyed_peer(bencher: Bencher, getter: impl Fn(u64) -> u64) {
    (0..8).for_each(|n| _ = getter(n));
    bencher.bench_local(|| getter(black_box(3)));
}

#[divan::bench]
fn peer_cached(bencher: Bencher) {
    keyed_peer(bencher, cached_getter);
}

#[divan::bench]
fn peer_memoize(bencher: Bencher) {
    keyed_peer(bencher, memoize_getter);
}

#[divan::bench]
fn peer_comemo(bencher: Bencher) {
    keyed_peer(bencher, comemo_getter);
}
