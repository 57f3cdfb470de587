//! How `PropertyCache` and `SyncPropertyCache` find the slots of a name.
//!
//! An open-addressed table with linear probing. A name's hash is a constant in its getter, so a hit
//! is a mask, a load and a comparison. The length is a power of two, and at least one row is vacant,
//! so a probe ends. A name keeps its row through sweeps: a program has only so many getters.

use super::name::Name;
use super::slot_set::SlotSet;
use super::store::Handle;
use super::sweep::{Selection, Swept};
use std::mem;

struct Row<H> {
    name: Name,
    slots: SlotSet<H>,
}

impl<H> Row<H> {
    const VACANT: Self = Self { name: Name::NONE, slots: SlotSet::Empty };

    #[inline]
    fn is_vacant(&self) -> bool {
        self.name.hash == Name::NONE.hash
    }
}

enum Place<'a, H> {
    Found(usize, &'a SlotSet<H>),
    Vacant(usize),
}

pub(super) struct NameTable<H> {
    rows: Vec<Row<H>>,
    names: usize,
}

impl<H: Handle> NameTable<H> {
    pub(super) const fn new() -> Self {
        Self { rows: Vec::new(), names: 0 }
    }

    pub(super) fn with_capacity(names: usize) -> Self {
        if names == 0 {
            return Self::new();
        }
        let rows = names.saturating_mul(16).div_ceil(13).checked_next_power_of_two();
        Self::with_rows(rows.expect("capacity overflow"))
    }

    #[inline]
    fn with_rows(rows: usize) -> Self {
        Self { rows: (0..rows).map(|_| Row::VACANT).collect(), names: 0 }
    }

    #[inline]
    fn capacity(&self) -> usize {
        self.rows.len() * 13 / 16
    }

    pub(super) fn is_unused(&self) -> bool {
        self.names == 0
    }

    /// The row of a name, or else the vacant one where it would go. An unused table may have neither.
    #[inline]
    fn probe(&self, hash: u64, is_named: impl Fn(&Name) -> bool) -> Place<'_, H> {
        let mask = self.rows.len().wrapping_sub(1);
        let mut index = hash as usize & mask;
        while let Some(row) = self.rows.get(index) {
            if row.name.hash == hash && is_named(&row.name) {
                return Place::Found(index, &row.slots);
            }
            if row.is_vacant() {
                break;
            }
            index = (index + 1) & mask;
        }
        Place::Vacant(index)
    }

    /// Compares hashes alone. Should two names share one, the type of a slot still tells whose it is.
    #[inline]
    pub(super) fn get(&self, name: &Name) -> Option<&SlotSet<H>> {
        match self.probe(name.hash, |_| true) {
            Place::Found(_, slots) => Some(slots),
            Place::Vacant(_) => None,
        }
    }

    #[inline(always)]
    pub(super) fn get_or_add(&mut self, name: &Name) -> &mut SlotSet<H> {
        let index = loop {
            match self.probe(name.hash, |held| held.text == name.text) {
                Place::Found(index, _) => break index,
                Place::Vacant(_) if self.names == self.capacity() => self.grow(),
                Place::Vacant(index) => {
                    self.rows[index].name = *name;
                    self.names += 1;
                    break index;
                }
            }
        };
        &mut self.rows[index].slots
    }

    #[cold]
    fn grow(&mut self) {
        // An owner of a few properties stays small, and one of many grows seldom.
        let larger = match self.rows.len() {
            0 => Self::with_rows(4),
            1..16 => Self::with_rows(16),
            rows => Self::with_rows(2 * rows),
        };
        let mut old = mem::replace(self, larger);
        self.names = old.names;
        for row in old.rows.iter_mut().filter(|row| !row.is_vacant()) {
            if let Place::Vacant(index) = self.probe(row.name.hash, |_| false) {
                mem::swap(&mut self.rows[index], row);
            }
        }
    }

    pub(super) fn sweep(&mut self, selection: Selection<'_>, swept: &mut Swept) {
        let is_selected =
            |row: &&mut Row<H>| !row.slots.is_empty() && selection.covers(row.name.text);
        let selected = self.rows.iter_mut().filter(is_selected);
        let taken: Vec<_> = selected.map(|row| mem::take(&mut row.slots)).collect();
        let had_live_value = taken.iter().any(SlotSet::has_live_value);
        swept.add(taken, had_live_value);
    }

    pub(super) fn is_cached(&self, name: &str) -> bool {
        let found = self.probe(super::name::hash(name), |held| held.text == name);
        matches!(found, Place::Found(_, slots) if slots.has_live_value())
    }

    pub(super) fn names(&self) -> Vec<&'static str> {
        self.rows.iter().filter(|row| row.slots.has_live_value()).map(|row| row.name.text).collect()
    }
}
