//! Drops values from several maps as one step.
//!
//! Were the maps swept in turn, a body that began in a swept one could read an old value from the
//! next, and store what it made of it. So every map is locked before any is let go, in the order of
//! their addresses, which keeps two sweeps from waiting for each other. A sweep outdates running
//! claims, and what it took is dropped only when no map is locked.

use crate::property::map::selection::{Owed, Selection, Swept};
use crate::property::map::store::AnyMap;
use std::sync::Arc;

#[inline]
pub fn any_map<'a, M: AnyMap>(map: &'a M) -> &'a (dyn AnyMap + 'a) {
    map
}

/// Says whether any of the dropped values was live.
pub fn sweep(maps: &mut [&dyn AnyMap], selection: Selection<'_>) -> bool {
    if maps.iter().all(|map| map.is_unused()) {
        return false;
    }
    maps.sort_unstable_by_key(|map| address(*map));
    let mut swept = Swept::default();
    sweep_sorted(maps, selection, &mut swept);
    swept.had_live_value
}

fn sweep_sorted(maps: &[&dyn AnyMap], selection: Selection<'_>, swept: &mut Swept) {
    let Some((first, rest)) = maps.split_first() else { return };
    // Two fields can point to one map.
    if rest.first().is_some_and(|next| address(*next) == address(*first)) {
        return sweep_sorted(rest, selection, swept);
    }
    first.sweep(selection, swept, &|swept| sweep_sorted(rest, selection, swept));
}

fn address(map: &dyn AnyMap) -> usize {
    std::ptr::from_ref(map).addr()
}

/// The sweep falls due when this is dropped. It holds no borrow of the maps.
pub struct OwedSweep(Option<Arc<Owed>>);

pub fn owe(maps: &[&dyn AnyMap], selection: Selection<'static>) -> OwedSweep {
    if maps.is_empty() {
        return OwedSweep(None);
    }
    let (owed, mut swept) = (Owed::new(selection), Swept::default());
    let sweep = OwedSweep(Some(Arc::clone(&owed)));
    maps.iter().for_each(|map| map.owe(&owed, &mut swept));
    sweep
}

impl Drop for OwedSweep {
    fn drop(&mut self) {
        self.0.iter().for_each(|owed| owed.fall_due());
    }
}
