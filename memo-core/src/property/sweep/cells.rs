//! A cell as the derived methods use it.

use crate::property::cell::names::CellNames;
use crate::property::cell::{CellField, Once, emptied};
use crate::property::map::selection::Selection;
use std::ops::{Deref, DerefMut};

pub struct NamedCell<R> {
    cell: R,
    getters: CellNames,
}

pub fn named_cell<R: Deref<Target: CellField>>(cell: R, getters: CellNames) -> NamedCell<R> {
    NamedCell { cell, getters }
}

impl<R: Deref<Target: Once>> NamedCell<R> {
    pub fn names(&self) -> Option<&'static str> {
        self.cell.get().map(|_| self.getters.listed())
    }

    pub fn is_cached(&self, name: &str) -> bool {
        self.cell.get().is_some() && self.getters.contains(name)
    }
}

impl<R: DerefMut<Target: Once>> NamedCell<R> {
    /// Says whether a value was dropped.
    pub fn sweep(mut self, selection: Selection<'_>) -> bool {
        let is_selected = match selection {
            Selection::All => true,
            Selection::Named(names) => {
                self.cell.get().is_some() && names.iter().any(|name| self.getters.may_contain(name))
            }
        };
        is_selected && emptied(&mut *self.cell)
    }
}
