//! Drops values from several maps as one step.
//!
//! Were the maps swept in turn, a body that began in a swept one could read an old value from the
//! next, and store what it made of it. So every map is locked before any is let go, in the order of
//! their addresses, which keeps two sweeps from waiting for each other. A sweep takes running
//! claims with it, and what it took is dropped only when no map is locked.

use std::any::Any;

/// The properties that a sweep drops.
#[derive(Clone, Copy)]
pub enum Selection<'a> {
    All,
    Named(&'a [&'a str]),
}

impl Selection<'_> {
    pub(super) fn covers(self, name: &str) -> bool {
        match self {
            Self::All => true,
            Self::Named(names) => names.contains(&name),
        }
    }
}

/// What a sweep has taken out so far.
#[derive(Default)]
pub struct Swept {
    taken: Vec<Box<dyn Any>>,
    had_live_value: bool,
}

impl Swept {
    pub(super) fn add<T: 'static>(&mut self, taken: Vec<T>, had_live_value: bool) {
        self.had_live_value |= had_live_value;
        if !taken.is_empty() {
            self.taken.push(Box::new(taken));
        }
    }
}

/// Any of the three maps, as the derived methods use it.
pub trait AnyMap {
    /// Whether it holds nothing, and no body can have read anything from it that is yet to be stored.
    fn is_unused(&self) -> bool;

    /// Takes the selected slots out. A map that threads share stays locked until `rest` returns.
    fn sweep(&self, selection: Selection<'_>, swept: &mut Swept, rest: &dyn Fn(&mut Swept));

    fn is_cached(&self, name: &str) -> bool;

    fn names(&self) -> Vec<&'static str>;
}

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
