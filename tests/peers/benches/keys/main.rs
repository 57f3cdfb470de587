//! Getters with as many keys as users have, as ratios to a memo written by hand.
//!
//! The contestants take turns, round after round, and each one's fastest round counts. A busy moment
//! of the machine then falls on none alone.

mod memos;

use memos::{ByHand, Cells, KEYS, Local, Memo, Peer, Plain, Shared};
use std::hint::black_box;
use std::time::Instant;

const ROUNDS: usize = 60;
const SIDE: u32 = 300;

/// Each work, and the number of steps that its time is divided by.
const WORKS: [(&str, u64); 7] = [
    ("a recursive table of 90,000 cells", SIDE as u64 * SIDE as u64),
    ("fill 100,000 keys, and drop them", KEYS),
    ("a hit among 100,000 keys", KEYS),
    ("the same with `capacity`", KEYS),
    ("fill 100,000 `&str` keys with an `Rc<str>`, and drop them", KEYS),
    ("a hit among those", KEYS),
    ("hits on eight getters in turn", 8 * KEYS),
];

fn seconds<T>(work: impl FnOnce() -> T) -> f64 {
    let start = Instant::now();
    black_box(work());
    start.elapsed().as_secs_f64()
}

/// Every key once, in an order that no prefetcher follows.
fn scattered() -> impl Iterator<Item = u64> {
    (0..KEYS).map(|index| black_box(index * 48_271 % KEYS))
}

#[inline(never)]
fn round<M: Memo>(names: &[String]) -> [f64; WORKS.len()] {
    let numbers = |memo: &M| scattered().map(|n| memo.triple(n)).sum::<u64>();
    let bounded = |memo: &M| scattered().map(|n| memo.bounded(n)).sum::<u64>();
    let texts = |memo: &M| scattered().map(|n| memo.shouted(&names[n as usize])).sum::<usize>();
    let eight = |memo: &M| (0..KEYS).map(|_| black_box(memo).eight()).sum::<u64>();
    [
        seconds(|| M::default().common(SIDE, SIDE)),
        seconds(|| numbers(&M::default())),
        warm(numbers),
        warm(bounded),
        seconds(|| texts(&M::default())),
        warm(texts),
        warm(eight),
    ]
}

/// Times the work once its values are cached, and in the processor's caches as far as they fit.
fn warm<M: Memo, T>(work: impl Fn(&M) -> T) -> f64 {
    let memo = M::default();
    black_box((work(&memo), work(&memo)));
    seconds(|| work(&memo))
}

fn main() {
    let names: Vec<String> = (0..KEYS).map(|n| format!("name-{n}.example")).collect();
    let contestants = [
        round::<ByHand>,
        round::<Cells>,
        round::<Local>,
        round::<Shared>,
        round::<Plain>,
        round::<Peer>,
    ];
    let mut fastest = [[f64::MAX; WORKS.len()]; 6];
    for _ in 0..ROUNDS {
        for (fastest, round) in fastest.iter_mut().zip(contestants) {
            fastest.iter_mut().zip(round(&names)).for_each(|(best, time)| *best = best.min(time));
        }
    }
    println!(
        "| Work | By hand, ns | Cells | `PropertyCache` | `SyncPropertyCache` | Plain map | `cached` |"
    );
    for (index, (work, steps)) in WORKS.into_iter().enumerate() {
        let [by_hand, others @ ..] = fastest.map(|times| times[index]);
        let ratios = others.map(|time| format!("{:.2}", time / by_hand)).join(" | ");
        println!("| {work} | {:.1} | {ratios} |", by_hand * 1e9 / steps as f64);
    }
}
