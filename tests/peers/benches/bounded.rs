//! A getter with a `capacity` on an instance that threads share, beside the caches that a service
//! would pick in its place.

use memo_core::{SyncPropertyCache, cached_property};
use std::hint::black_box;
use std::sync::Arc;
use std::time::{Duration, Instant};

const CAPACITY: usize = 10_000;
const LARGE: usize = 1_000_000;
const CALLS: usize = 800_000;
const ROUNDS: usize = 9;

type Getter = Box<dyn Fn(usize) -> Arc<str> + Sync>;

fn load(id: usize) -> Arc<str> {
    format!("user {id}").into()
}

struct Users {
    capacity: usize,
    cached_properties: SyncPropertyCache,
}

impl Users {
    #[cached_property(capacity = self.capacity)]
    fn name(&self, id: usize) -> Arc<str> {
        load(id)
    }
}

/// Ours, quick_cache and moka. Each runs `load` once for callers that miss together.
fn contestants(capacity: usize) -> [Getter; 3] {
    let users = Users { capacity, cached_properties: SyncPropertyCache::new() };
    let quick = quick_cache::sync::Cache::new(capacity);
    let moka = moka::sync::Cache::new(capacity as u64);
    [
        Box::new(move |id| users.name(id)),
        Box::new(move |id| quick.get_or_insert_with(&id, || Ok::<_, ()>(load(id))).unwrap()),
        Box::new(move |id| moka.get_with(id, || load(id))),
    ]
}

fn draws(seed: usize, keys: usize) -> impl Iterator<Item = usize> {
    let mut random = fastrand::Rng::with_seed(seed as u64);
    std::iter::repeat_with(move || random.usize(..keys))
}

fn nanoseconds_a_call(getter: &Getter, round: usize, threads: usize, keys: usize) -> f64 {
    let start = Instant::now();
    std::thread::scope(|scope| {
        for thread in 0..threads {
            let ids = draws(round * threads + thread, keys).take(CALLS / threads);
            scope.spawn(move || ids.for_each(|id| _ = black_box(getter(id))));
        }
    });
    start.elapsed().as_secs_f64() * 1e9 / CALLS as f64
}

/// The median, since the fastest round is the one in which the threads overlapped least.
fn medians(threads: usize, keys: usize) -> [f64; 3] {
    let getters = contestants(CAPACITY);
    let mut rounds: [[f64; 3]; ROUNDS] = std::array::from_fn(|round| {
        getters.each_ref().map(|getter| nanoseconds_a_call(getter, round, threads, keys))
    });
    std::array::from_fn(|index| {
        rounds.sort_by(|left, right| left[index].total_cmp(&right[index]));
        rounds[ROUNDS / 2][index]
    })
}

/// The slowest call on a full cache, in the calmest of three rounds.
fn longest_call(getter: Getter) -> Duration {
    (0..2 * LARGE).for_each(|id| drop(getter(id)));
    let time = |id: usize| {
        let start = Instant::now();
        black_box(getter(id));
        start.elapsed()
    };
    let longest = |seed: usize| draws(seed, 4 * LARGE).take(2 * LARGE).map(time).max();
    (0..3).filter_map(longest).min().unwrap()
}

fn main() {
    println!("| Work | `SyncPropertyCache` | quick_cache | moka |");
    for (work, keys) in [("all hits", CAPACITY / 2), ("half misses", 2 * CAPACITY)] {
        for threads in [1, 8] {
            let [ours, quick, moka] = medians(threads, keys);
            println!(
                "| {work}, threads: {threads} | {ours:.0} ns | {quick:.0} ns | {moka:.0} ns |"
            );
        }
    }
    let [ours, quick, moka] = contestants(LARGE).map(longest_call);
    println!("| the longest call at a million values | {ours:.0?} | {quick:.0?} | {moka:.0?} |");
}
