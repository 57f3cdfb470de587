//! The map inside a `SyncPropertyCache`: one row for each getter, found by the hash of its name.

use super::entries::AnyEntries;
use super::getter::Getter;
use hashbrown::HashTable;
use rustc_hash::FxBuildHasher;
use std::any::Any;
use std::hash::BuildHasher;

type Row = (&'static str, Box<dyn AnyEntries + Send>);

#[derive(Default)]
pub(super) struct Shelf(HashTable<Row>);

#[inline]
fn hash(name: &str) -> u64 {
    FxBuildHasher.hash_one(name)
}

impl Shelf {
    pub(super) const fn new() -> Self {
        Self(HashTable::new())
    }

    /// The downcast proves which getter a row is for, so a hit seldom compares names.
    #[inline]
    pub(super) fn get<G: 'static, T, E: Any>(&self, getter: Getter<G, T>) -> Option<&E> {
        let mut rows = self
            .0
            .iter_hash(hash(getter.name))
            .filter(|row| getter.has_own_marker() || row.0 == getter.name);
        rows.find_map(|(_, entries)| <dyn AnyEntries>::downcast(&**entries))
    }

    pub(super) fn get_mut<E: Any>(&mut self, name: &str) -> Option<&mut E> {
        let mut rows = self.0.iter_hash_mut(hash(name)).filter(|row| row.0 == name);
        rows.find_map(|(_, entries)| <dyn AnyEntries>::downcast_mut(&mut **entries))
    }

    pub(super) fn get_or_add<E: AnyEntries + Send + Default>(
        &mut self,
        name: &'static str,
    ) -> &mut E {
        if self.get_mut::<E>(name).is_none() {
            self.0.insert_unique(hash(name), (name, Box::<E>::default()), |row| hash(row.0));
        }
        self.get_mut(name).expect("the row was there or has just been added")
    }

    pub(super) fn remove(&mut self, name: &str) -> Vec<Box<dyn AnyEntries + Send>> {
        self.0.extract_if(|row| row.0 == name).map(|(_, entries)| entries).collect()
    }

    pub(super) fn has_live_value(&self, name: &str) -> bool {
        self.0.iter_hash(hash(name)).any(|row| row.0 == name && row.1.has_live_value())
    }

    pub(super) fn live_names(&self) -> Vec<&'static str> {
        self.0.iter().filter(|row| row.1.has_live_value()).map(|row| row.0).collect()
    }
}
