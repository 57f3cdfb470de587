//! What a box of the plain map holds.
//!
//! The map has no room for what must outlast a box: the claims of bodies that still run, and the
//! sweeps that it is owed. The thread keeps those, by the map's address, and the next box of that
//! map begins with them. A map cannot move while a method of its owner runs.

use crate::property::map::rows::Rows;
use crate::property::map::selection::{Owed, Selection, Swept};
use crate::property::primitives::thread_local;
use std::any::Any;
use std::cell::{Cell, RefCell};
use std::mem;
use std::sync::Arc;

/// The rows of the getters that have one name.
#[derive(Default)]
pub(super) struct Namesakes {
    pub(super) rows: Rows<dyn Any>,
    /// The map's address when it was last used.
    pub(super) map: Cell<usize>,
    name: &'static str,
}

struct Kept {
    running: Vec<(usize, &'static str, Rows<dyn Any>)>,
    owed: Vec<(usize, Arc<Owed>)>,
}

thread_local! {
    static KEPT: RefCell<Kept> = const { RefCell::new(Kept { running: Vec::new(), owed: Vec::new() }) };
}

impl Namesakes {
    #[inline(always)]
    pub(super) fn empty(map: usize, name: &'static str) -> Box<Self> {
        let mut new = Box::<Self>::default();
        (new.name, new.map) = (name, Cell::new(map));
        new
    }

    /// With what the thread has kept for it.
    pub(super) fn new(map: usize, name: &'static str, swept: &mut Swept) -> Self {
        let from_kept = |kept: &RefCell<Kept>| {
            let Kept { running, owed } = &mut *kept.borrow_mut();
            let mut rows = match running.iter().position(|kept| (kept.0, kept.1) == (map, name)) {
                Some(index) => running.swap_remove(index).2,
                None => Rows::default(),
            };
            owed.retain(|(_, owed)| !owed.is_due());
            for (_, owed) in owed.iter().filter(|(address, _)| *address == map) {
                rows.owe(owed, swept);
            }
            rows
        };
        let rows = KEPT.try_with(from_kept).unwrap_or_else(|_| Rows::default());
        Self { rows, map: Cell::new(map), name }
    }

    pub(super) fn is_cached(&self) -> bool {
        self.rows.is_cached(self.name)
    }
}

/// Dropping a box is a sweep, which leaves the claims in place.
impl Drop for Namesakes {
    fn drop(&mut self) {
        if self.rows.is_running() {
            let mut swept = Swept::default();
            self.rows.sweep(Selection::All, &mut swept);
            let rows = mem::take(&mut self.rows);
            let _ = KEPT
                .try_with(|kept| kept.borrow_mut().running.push((self.map.get(), self.name, rows)));
        }
    }
}

#[inline]
pub(super) fn is_nothing_kept() -> bool {
    let is_empty = |kept: &Kept| kept.running.is_empty() && kept.owed.is_empty();
    KEPT.try_with(|kept| is_empty(&kept.borrow())).unwrap_or(true)
}

/// Has the boxes that this map gets from now on begin with `owed`.
pub(super) fn owe_from_now_on(map: usize, owed: &Arc<Owed>) {
    let _ = KEPT.try_with(|kept| {
        let all = &mut kept.borrow_mut().owed;
        all.retain(|(_, owed)| !owed.is_due());
        all.push((map, Arc::clone(owed)));
    });
}
