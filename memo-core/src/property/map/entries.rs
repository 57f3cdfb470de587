//! A getter's stored values, each beside its inputs.
//!
//! A key has at most one entry. Nothing here drops one: what is taken out is returned.

use hashbrown::HashTable;
use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::time::{Duration, Instant};

pub trait Entry {
    const CAN_EXPIRE: bool;

    /// Of its key.
    fn hash(&self) -> u64;

    /// From when on it is of no use.
    fn deadline(&self) -> Option<Instant>;

    fn age_by(&mut self, time: Duration);
}

/// A list of keys' parts, which says what its entries are kept in.
pub trait Shape {
    type Entries<E: Entry>: Entries<E>;
}

/// With no key there is one value, and no table.
impl Shape for () {
    type Entries<E: Entry> = Option<E>;
}

impl<First, Rest> Shape for (First, Rest) {
    type Entries<E: Entry> = Keyed<E>;
}

pub trait Entries<E>: Default {
    /// `is_it` is also shown entries of other hashes.
    fn find(&self, hash: u64, is_it: impl FnMut(&E) -> bool) -> Option<&E>;

    fn remove(&mut self, hash: u64, is_it: impl FnMut(&E) -> bool) -> Option<E>;

    /// Adds an entry for a key that has none, and gives back those that have expired.
    fn insert(&mut self, hash: u64, entry: E) -> Option<Vec<E>>;

    fn len(&self) -> usize;

    fn iter<'a>(&'a self) -> impl Iterator<Item = &'a E>
    where
        E: 'a;

    fn age_by(&mut self, time: Duration);
}

impl<E: Entry> Entries<E> for Option<E> {
    #[inline(always)]
    fn find(&self, _: u64, mut is_it: impl FnMut(&E) -> bool) -> Option<&E> {
        self.as_ref().filter(|entry| is_it(entry))
    }

    #[inline]
    fn remove(&mut self, _: u64, mut is_it: impl FnMut(&E) -> bool) -> Option<E> {
        self.take_if(|entry| is_it(entry))
    }

    #[inline(always)]
    fn insert(&mut self, _: u64, entry: E) -> Option<Vec<E>> {
        *self = Some(entry);
        None
    }

    fn len(&self) -> usize {
        usize::from(self.is_some())
    }

    fn iter<'a>(&'a self) -> impl Iterator<Item = &'a E>
    where
        E: 'a,
    {
        Option::iter(self)
    }

    fn age_by(&mut self, time: Duration) {
        self.iter_mut().for_each(|entry| entry.age_by(time));
    }
}

pub struct Keyed<E> {
    table: HashTable<E>,
    /// The deadline and the hash of each entry that has one, the earliest on top. Those of entries
    /// that were removed stay, until they are half of all.
    deadlines: BinaryHeap<Reverse<(Instant, u64)>>,
}

impl<E> Default for Keyed<E> {
    #[inline]
    fn default() -> Self {
        Self { table: HashTable::new(), deadlines: BinaryHeap::new() }
    }
}

impl<E: Entry> Entries<E> for Keyed<E> {
    #[inline(always)]
    fn find(&self, hash: u64, is_it: impl FnMut(&E) -> bool) -> Option<&E> {
        self.table.find(hash, is_it)
    }

    fn remove(&mut self, hash: u64, is_it: impl FnMut(&E) -> bool) -> Option<E> {
        let (entry, _) = self.table.find_entry(hash, is_it).ok()?.remove();
        self.shrink();
        Some(entry)
    }

    #[inline(always)]
    fn insert(&mut self, hash: u64, entry: E) -> Option<Vec<E>> {
        let expired =
            if const { E::CAN_EXPIRE } { Some(self.expire_for(hash, &entry)) } else { None };
        self.table.insert_unique(hash, entry, E::hash);
        expired
    }

    fn len(&self) -> usize {
        self.table.len()
    }

    fn iter<'a>(&'a self) -> impl Iterator<Item = &'a E>
    where
        E: 'a,
    {
        self.table.iter()
    }

    fn age_by(&mut self, time: Duration) {
        self.table.iter_mut().for_each(|entry| entry.age_by(time));
        self.list_deadlines();
    }
}

impl<E: Entry> Keyed<E> {
    /// Takes out what has expired, and notes the deadline of an entry that is about to come in.
    fn expire_for(&mut self, hash: u64, entry: &E) -> Vec<E> {
        let expired = self.remove_expired();
        self.deadlines.extend(entry.deadline().map(|deadline| Reverse((deadline, hash))));
        expired
    }

    fn remove_expired(&mut self) -> Vec<E> {
        let now = Instant::now();
        let mut expired = Vec::new();
        while let Some(&Reverse((deadline, hash))) = self.deadlines.peek() {
            if now < deadline {
                break;
            }
            self.deadlines.pop();
            let is_it = |entry: &E| entry.deadline() == Some(deadline) && entry.hash() == hash;
            expired.extend(self.remove(hash, is_it));
        }
        expired
    }

    /// Gives memory back once most of it is unused, which each removal pays a share of.
    fn shrink(&mut self) {
        let len = self.table.len();
        if len < self.table.capacity() / 4 {
            self.table.shrink_to(2 * len, E::hash);
            self.deadlines.shrink_to(2 * len);
        }
        if const { E::CAN_EXPIRE } && len < self.deadlines.len() / 2 {
            self.list_deadlines();
        }
    }

    fn list_deadlines(&mut self) {
        let deadline = |entry: &E| Some(Reverse((entry.deadline()?, entry.hash())));
        self.deadlines = self.table.iter().filter_map(deadline).collect();
    }
}
