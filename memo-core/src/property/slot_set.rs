//! The slots of one name: one for each set of arguments, of each getter that has the name.
//!
//! Slots are found by the hash of their key, which is kept beside them. Nothing here hashes,
//! compares or drops a key or a value: what is taken out is returned.

use super::slot::{AnySlot, State};
use super::store::Handle;
use super::ttl;
use hashbrown::HashTable;
use std::any::Any;
use std::mem;
use std::time::{Duration, Instant};

/// A slot as a store holds it.
#[derive(Clone)]
pub struct Entry<H> {
    pub(super) hash: u64,
    pub(super) handle: H,
    /// The handle is a `dyn Any` so that a hit takes one virtual call. This gives the other view.
    view: fn(&dyn Any) -> &dyn AnySlot,
}

impl<H: Handle> Entry<H> {
    /// `S` is the type of the slot behind `handle`.
    #[inline]
    pub(super) fn new<S: AnySlot + 'static>(hash: u64, handle: H) -> Self {
        Self { hash, handle, view: |slot| slot.downcast_ref::<S>().expect("the slot's own type") }
    }

    pub(super) fn slot(&self) -> &dyn AnySlot {
        (self.view)(self.handle.as_any())
    }

    /// A slot's identity, for as long as a handle to it is held.
    fn address(&self) -> usize {
        std::ptr::from_ref(self.handle.as_any()).addr()
    }

    pub(super) fn is_live(&self) -> bool {
        match self.slot().state() {
            State::Running => false,
            State::Filled { deadline } => !ttl::has_passed(deadline, Instant::now),
        }
    }

    fn has_expired(&self, now: Instant) -> bool {
        ttl::has_passed(self.deadline(), || now)
    }

    fn deadline(&self) -> Option<Instant> {
        match self.slot().state() {
            State::Running => None,
            State::Filled { deadline } => deadline,
        }
    }
}

#[derive(Default)]
pub enum SlotSet<H> {
    #[default]
    Empty,
    /// A getter without arguments never needs more.
    One(Entry<H>),
    Many(Box<SlotTable<H>>),
}

impl<H: Handle> SlotSet<H> {
    /// The first answer that `pick` gives for a slot with a key `K` of this hash.
    #[inline]
    pub(super) fn find_map<K, R>(&self, hash: u64, pick: impl Fn(&H) -> Option<R>) -> Option<R> {
        let has_arguments = size_of::<K>() != 0;
        let first = match self {
            Self::One(entry) if !has_arguments || entry.hash == hash => return pick(&entry.handle),
            Self::Many(table) if has_arguments => table.first(hash)?,
            _ => return self.find_among_all(hash, pick),
        };
        pick(&first.handle).or_else(|| self.find_among_all(hash, pick))
    }

    /// Slots share a hash only if getters share a name, or if a key's `Hash` is poor.
    #[cold]
    #[inline(never)]
    fn find_among_all<R>(&self, hash: u64, pick: impl Fn(&H) -> Option<R>) -> Option<R> {
        self.with_hash(hash).find_map(|entry| pick(&entry.handle))
    }

    pub(super) fn with_hash(&self, hash: u64) -> impl Iterator<Item = &Entry<H>> {
        let (one, many) = match self {
            Self::Empty => (None, None),
            Self::One(entry) => (Some(entry).filter(|entry| entry.hash == hash), None),
            Self::Many(table) => (None, Some(table.with_hash(hash))),
        };
        one.into_iter().chain(many.into_iter().flatten())
    }

    /// Whether the slots with this hash are the very ones in `expected`.
    pub(super) fn has_exactly(&self, hash: u64, expected: &[Entry<H>]) -> bool {
        self.with_hash(hash).map(Entry::address).eq(expected.iter().map(Entry::address))
    }

    #[inline]
    pub(super) fn is_empty(&self) -> bool {
        matches!(self, Self::Empty)
    }

    pub(super) fn has_live_value(&self) -> bool {
        match self {
            Self::Empty => false,
            Self::One(entry) => entry.is_live(),
            Self::Many(table) => table.entries.iter().any(Entry::is_live),
        }
    }

    /// Inserts a clone of `entry` if there are no slots, and says whether it did.
    #[inline]
    pub(super) fn insert_first(&mut self, entry: &Entry<H>) -> bool {
        let is_first = self.is_empty();
        if is_first {
            *self = Self::One(entry.clone());
        }
        is_first
    }

    pub(super) fn insert(&mut self, entry: Entry<H>) {
        match self {
            Self::Empty => *self = Self::One(entry),
            Self::One(_) => self.insert_second(entry),
            Self::Many(table) => table.insert(entry),
        }
    }

    fn insert_second(&mut self, second: Entry<H>) {
        let mut table = Box::new(SlotTable::new());
        if let Self::One(first) = mem::take(self) {
            table.insert(first);
        }
        table.insert(second);
        *self = Self::Many(table);
    }

    /// Takes out this very slot, and says whether it was there. The caller's handle keeps it alive.
    pub(super) fn remove(&mut self, entry: &Entry<H>) -> bool {
        let is_it = |held: &Entry<H>| held.address() == entry.address();
        match self {
            Self::One(held) if is_it(held) => *self = Self::Empty,
            Self::Many(table) => {
                let Ok(found) = table.entries.find_entry(entry.hash, is_it) else { return false };
                found.remove();
                table.shrink();
                if table.entries.is_empty() {
                    *self = Self::Empty;
                }
            }
            _ => return false,
        }
        true
    }

    /// Takes out the expired slots, if it is time to look for them.
    pub(super) fn prune(&mut self) -> Vec<Entry<H>> {
        let now = Instant::now();
        match self {
            Self::One(entry) if entry.has_expired(now) => {
                let expired = vec![entry.clone()];
                *self = Self::Empty;
                expired
            }
            Self::Many(table) => table.prune(now),
            _ => Vec::new(),
        }
    }
}

pub struct SlotTable<H> {
    entries: HashTable<Entry<H>>,
    /// Expired slots are looked for when the table has doubled since the last time, or when all
    /// that it held then has expired. Either way an insert pays a constant share.
    prune_at_len: usize,
    prune_at_time: Option<Instant>,
}

impl<H: Handle> SlotTable<H> {
    /// When to look again at a table in which no slot had a deadline yet.
    const PRUNE_AGAIN_AFTER: Duration = Duration::from_secs(1);

    fn new() -> Self {
        Self { entries: HashTable::new(), prune_at_len: 0, prune_at_time: None }
    }

    #[inline]
    fn with_hash(&self, hash: u64) -> impl Iterator<Item = &Entry<H>> {
        self.entries.iter_hash(hash).filter(move |entry| entry.hash == hash)
    }

    #[inline]
    fn first(&self, hash: u64) -> Option<&Entry<H>> {
        self.entries.find(hash, |entry| entry.hash == hash)
    }

    fn insert(&mut self, entry: Entry<H>) {
        self.entries.insert_unique(entry.hash, entry, |entry| entry.hash);
    }

    /// Gives memory back once three quarters of it are unused, which a removal pays a share of.
    fn shrink(&mut self) {
        if self.entries.len() < self.entries.capacity() / 4 {
            self.entries.shrink_to(2 * self.entries.len(), |entry| entry.hash);
        }
    }

    fn prune(&mut self, now: Instant) -> Vec<Entry<H>> {
        let has_doubled = self.entries.len() >= self.prune_at_len;
        let is_due = self.prune_at_time.is_some_and(|at| at <= now);
        if !has_doubled && !is_due {
            return Vec::new();
        }
        let expired = self.entries.extract_if(|entry| entry.has_expired(now)).collect();
        let last_deadline = self.entries.iter().filter_map(Entry::deadline).max();
        self.prune_at_time = last_deadline.or(now.checked_add(Self::PRUNE_AGAIN_AFTER));
        self.prune_at_len = 2 * self.entries.len();
        self.entries.shrink_to(self.prune_at_len, |entry| entry.hash);
        expired
    }
}
