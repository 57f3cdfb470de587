//! Which entries go when a getter with a `capacity` has too many: those that were used longest ago.
//!
//! A use only writes the next tick into its entry. The order is worked out when room is needed, from
//! a list of all the ticks at that time. An entry that has been used since is newer than the whole
//! list, and is passed over. So the order is exact, and each item of a list is paid for by a use, a
//! removal or an eviction.

use super::entries::{Entries, Entry};
use std::cell::Cell;
use std::cmp::Reverse;
use std::collections::BinaryHeap;

pub trait Order: Default + 'static {
    /// What it keeps in each entry.
    type Mark: Default;
    type Capacity: Copy;

    fn has_no_room(capacity: Self::Capacity) -> bool;

    fn note_use(&self, mark: &Self::Mark);

    /// Moves the entries that are too many to `evicted`.
    fn evict<E: Entry>(
        &mut self,
        entries: &mut impl Entries<E>,
        mark_of: fn(&E) -> &Self::Mark,
        capacity: Self::Capacity,
        evicted: &mut Option<Vec<E>>,
    );
}

/// For a getter with no `capacity`. It takes no room and no time.
#[derive(Clone, Copy, Default)]
pub struct Unbounded;

impl Order for Unbounded {
    type Mark = ();
    type Capacity = Self;

    #[inline]
    fn has_no_room(_: Self) -> bool {
        false
    }

    #[inline]
    fn note_use(&self, (): &()) {}

    #[inline]
    fn evict<E>(
        &mut self,
        _: &mut impl Entries<E>,
        _: fn(&E) -> &(),
        _: Self,
        _: &mut Option<Vec<E>>,
    ) {
    }
}

#[derive(Default)]
pub struct LeastRecentlyUsed {
    last_tick: Cell<u64>,
    /// Ticks and hashes, the earliest on top.
    listed: BinaryHeap<Reverse<(u64, u64)>>,
}

impl Order for LeastRecentlyUsed {
    type Mark = Cell<u64>;
    type Capacity = usize;

    #[inline]
    fn has_no_room(capacity: usize) -> bool {
        capacity == 0
    }

    #[inline]
    fn note_use(&self, mark: &Cell<u64>) {
        self.last_tick.set(self.last_tick.get() + 1);
        mark.set(self.last_tick.get());
    }

    fn evict<E: Entry>(
        &mut self,
        entries: &mut impl Entries<E>,
        mark_of: fn(&E) -> &Cell<u64>,
        capacity: usize,
        evicted: &mut Option<Vec<E>>,
    ) {
        while entries.len() > capacity {
            let Some(Reverse((tick, hash))) = self.listed.pop() else {
                let listed =
                    entries.iter().map(|entry| Reverse((mark_of(entry).get(), entry.hash())));
                self.listed = listed.collect();
                continue;
            };
            let unused_since = entries.remove(hash, |entry| mark_of(entry).get() == tick);
            evicted.get_or_insert_default().extend(unused_since);
        }
    }
}
