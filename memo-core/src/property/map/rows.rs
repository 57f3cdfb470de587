//! The tables of several getters, each in a row that hides its type.
//!
//! A sweep takes a row out, unless a body runs for it: then it takes just the entries. While a sweep
//! is owed nothing is read, so that every call comes to write, and a store settles it before that.

use super::getter_id::{GetterId, name_hash};
use super::selection::{Owed, Selection, Swept};
use super::table::AnyTable;
use crate::property::few::{Few, Hashed};
use std::any::{Any, TypeId};
use std::ops::DerefMut;
use std::ptr;
use std::sync::Arc;
use std::time::Duration;

/// `dyn Any`, with or without `Send`.
pub trait Erased: 'static {
    fn as_any(&self) -> &dyn Any;
    fn as_any_mut(&mut self) -> &mut dyn Any;
    fn into_any(self: Box<Self>) -> Box<dyn Any>;
}

macro_rules! erased {
    ($any:ty) => {
        impl Erased for $any {
            #[inline]
            fn as_any(&self) -> &dyn Any {
                self
            }

            #[inline]
            fn as_any_mut(&mut self) -> &mut dyn Any {
                self
            }

            fn into_any(self: Box<Self>) -> Box<dyn Any> {
                self
            }
        }
    };
}
erased!(dyn Any);
erased!(dyn Any + Send);

/// How to make a table of one type, and how to see it as an [`AnyTable`]. A row holds it as a
/// `dyn Any`, so that a hit takes one virtual call.
pub struct TableType<A: ?Sized> {
    new: fn() -> Box<A>,
    view: fn(&dyn Any) -> Option<&dyn AnyTable>,
    view_mut: fn(&mut dyn Any) -> Option<&mut dyn AnyTable>,
}

impl<A: ?Sized> TableType<A> {
    pub(super) const fn of<T: AnyTable + 'static>(new: fn() -> Box<A>) -> Self {
        Self {
            new,
            view: |table| Some(table.downcast_ref::<T>()?),
            view_mut: |table| Some(table.downcast_mut::<T>()?),
        }
    }
}

struct Row<A: ?Sized + 'static> {
    marker: TypeId,
    getter: &'static GetterId,
    table: Box<A>,
    table_type: &'static TableType<A>,
}

impl<A: ?Sized> Hashed for Row<A> {
    fn hash(&self) -> u64 {
        self.getter.hash
    }
}

impl<A: Erased + ?Sized> Row<A> {
    #[inline(never)]
    fn new(getter: &'static GetterId, table_type: &'static TableType<A>) -> Self {
        Self { marker: (getter.marker)(), getter, table: (table_type.new)(), table_type }
    }

    fn table(&self) -> &dyn AnyTable {
        (self.table_type.view)(A::as_any(&self.table)).expect("a table has its row's type")
    }

    fn table_mut(&mut self) -> &mut dyn AnyTable {
        let table = A::as_any_mut(&mut self.table);
        (self.table_type.view_mut)(table).expect("a table has its row's type")
    }
}

/// Locks or borrows a store's rows once the sweeps that are due have been carried out. What those
/// take is dropped while the store is let go.
#[inline(always)]
pub(super) fn settled<A: Erased + ?Sized, G: DerefMut<Target = Rows<A>>>(
    lock: impl Fn() -> G,
) -> G {
    let mut rows = lock();
    if rows.is_owed() {
        let mut swept = Swept::default();
        rows.settle(&mut swept);
        drop((rows, swept));
        rows = lock();
    }
    rows
}

pub(super) struct Rows<A: ?Sized + 'static> {
    rows: Few<Row<A>>,
    owed: Vec<Arc<Owed>>,
}

impl<A: ?Sized> Rows<A> {
    pub(super) const fn new() -> Self {
        Self { rows: Few::new(), owed: Vec::new() }
    }
}

impl<A: ?Sized> Default for Rows<A> {
    #[inline]
    fn default() -> Self {
        Self::new()
    }
}

impl<A: Erased + ?Sized> Rows<A> {
    #[inline]
    pub(super) fn with_capacity(getters: usize) -> Self {
        Self { rows: Few::with_capacity(getters), owed: Vec::new() }
    }

    #[inline(always)]
    pub(super) fn read(&self, getter: &GetterId) -> Option<&dyn Any> {
        if self.is_owed() {
            return None;
        }
        let marker = (getter.marker)();
        Some(A::as_any(&self.rows.find(getter.hash, |row| row.marker == marker)?.table))
    }

    /// Adds a row, unless a sweep is owed or a getter of that name has one.
    #[inline(always)]
    pub(super) fn add(
        &mut self,
        getter: &'static GetterId,
        table_type: &'static TableType<A>,
        new: impl FnOnce() -> Box<A>,
    ) {
        if !self.is_owed()
            && self.rows.find(getter.hash, |row| row.getter.hash == getter.hash).is_none()
        {
            self.rows.insert(Row { marker: (getter.marker)(), getter, table: new(), table_type });
        }
    }

    /// A getter's table. If it has none, one of `table_type` is made.
    #[inline(always)]
    pub(super) fn write(
        &mut self,
        getter: &'static GetterId,
        table_type: Option<&'static TableType<A>>,
    ) -> Option<&mut dyn Any> {
        let is_it = |row: &Row<A>| {
            let is_namesake = || row.getter.hash == getter.hash;
            ptr::eq(row.getter, getter) || (is_namesake() && row.marker == (getter.marker)())
        };
        let row =
            self.rows.find_or_insert(getter.hash, is_it, || Some(Row::new(getter, table_type?)))?;
        Some(A::as_any_mut(&mut row.table))
    }

    pub(super) fn sweep(&mut self, selection: Selection<'_>, swept: &mut Swept) {
        self.settle(swept);
        let is_selected = |row: &Row<A>| selection.covers(row.getter.name);
        swept.had_live_value |=
            self.rows.iter().any(|row| is_selected(row) && row.table().has_live_value());
        self.take(selection, swept);
    }

    fn take(&mut self, selection: Selection<'_>, swept: &mut Swept) {
        let is_selected = |row: &Row<A>| selection.covers(row.getter.name);
        let is_idle = |row: &Row<A>| is_selected(row) && !row.table().is_running();
        self.rows.extract(is_idle, |row| swept.taken.push(A::into_any(row.table)));
        let running = self.rows.iter_mut().filter(|row| is_selected(row));
        swept.taken.extend(running.map(|row| row.table_mut().sweep()));
    }

    pub(super) fn age_by(&mut self, time: Duration) {
        self.rows.iter_mut().for_each(|row| row.table_mut().age_by(time));
    }

    pub(super) fn owe(&mut self, owed: &Arc<Owed>, swept: &mut Swept) {
        self.settle(swept);
        self.owed.push(Arc::clone(owed));
    }

    #[inline]
    pub(super) fn is_owed(&self) -> bool {
        !self.owed.is_empty()
    }

    /// Carries out the owed sweeps that are due.
    #[cold]
    pub(super) fn settle(&mut self, swept: &mut Swept) {
        while let Some(index) = self.owed.iter().position(|owed| owed.is_due()) {
            let selection = self.owed.swap_remove(index).selection;
            self.take(selection, swept);
        }
    }

    fn is_live(&self, row: &Row<A>) -> bool {
        let has_swept = |owed: &Arc<Owed>| owed.is_due() && owed.selection.covers(row.getter.name);
        !self.owed.iter().any(has_swept) && row.table().has_live_value()
    }

    pub(super) fn is_cached(&self, name: &str) -> bool {
        self.rows
            .find(name_hash(name), |row| row.getter.name == name && self.is_live(row))
            .is_some()
    }

    pub(super) fn names(&self) -> Vec<&'static str> {
        let live = self.rows.iter().filter(|row| self.is_live(row));
        let mut names: Vec<_> = live.map(|row| row.getter.name).collect();
        names.sort_unstable();
        names.dedup();
        names
    }

    pub(super) fn is_unused(&self) -> bool {
        self.rows.is_empty()
    }

    pub(super) fn is_running(&self) -> bool {
        self.rows.iter().any(|row| row.table().is_running())
    }

    /// Whether nothing would be lost with it, but for the sweeps that it is owed.
    pub(super) fn is_empty(&self) -> bool {
        self.rows.iter().all(|row| row.table().is_empty())
    }
}
