//! The plain map as a store. Its keys are the getters' names, and each box holds the [`Rows`] of
//! the getters that have that name.
//!
//! A name with no value and no running body leaves the map. The map is the user's own: it may be
//! emptied by hand, and a box may hold anything else, which counts as a miss.

mod namesakes;

use super::field::MapField;
use super::getter_id::GetterId;
use super::local::OneThread;
use super::rows::TableType;
use super::selection::{Owed, Selection, Swept};
use super::store::{AnyMap, Changed, Store};
use namesakes::Namesakes;
use std::any::Any;
use std::cell::RefCell;
use std::collections::HashMap;
use std::collections::hash_map::Entry;
use std::hash::BuildHasher;
use std::ptr;
use std::sync::Arc;
use std::time::Duration;

type Boxes<S> = HashMap<&'static str, Box<dyn Any>, S>;
type PlainMap<S> = RefCell<Boxes<S>>;

/// Growing the map hashes every name again, so the first name makes room for a few.
const FIRST_CAPACITY: usize = 14;

/// In a map of up to this capacity, looking at every name is quicker than std's hash of one.
const SCANNED_CAPACITY: usize = 14;

#[inline]
fn is_same(held: &str, name: &str) -> bool {
    ptr::eq(held, name) || (held.as_bytes().first() == name.as_bytes().first() && held == name)
}

#[inline]
fn get<'a, S: BuildHasher>(boxes: &'a Boxes<S>, name: &str) -> Option<&'a Namesakes> {
    let held = if boxes.capacity() <= SCANNED_CAPACITY {
        boxes.iter().find(|(held, _)| is_same(held, name))?.1
    } else {
        boxes.get(name)?
    };
    held.downcast_ref()
}

fn get_mut<'a, S: BuildHasher>(boxes: &'a mut Boxes<S>, name: &str) -> Option<&'a mut Namesakes> {
    let held = if boxes.capacity() <= SCANNED_CAPACITY {
        boxes.iter_mut().find(|(held, _)| is_same(held, name))?.1
    } else {
        boxes.get_mut(name)?
    };
    held.downcast_mut()
}

#[inline]
fn reserve<S: BuildHasher>(boxes: &mut Boxes<S>) {
    if boxes.capacity() == 0 {
        boxes.reserve(FIRST_CAPACITY);
    }
}

fn all_namesakes<S>(boxes: &mut Boxes<S>) -> impl Iterator<Item = &mut Namesakes> {
    boxes.values_mut().filter_map(|held| held.downcast_mut())
}

#[diagnostic::do_not_recommend]
impl<S: BuildHasher> MapField for PlainMap<S> {
    type Store<'a>
        = &'a Self
    where
        S: 'a;

    #[inline]
    fn store(&self) -> &Self {
        self
    }
}

impl<S: BuildHasher> Store for PlainMap<S> {
    type Sharing = OneThread;

    #[inline]
    fn read<R>(&self, getter: &GetterId, look: impl FnOnce(&dyn Any) -> Option<R>) -> Option<R> {
        let boxes = self.borrow();
        let held = get(&boxes, getter.name)?;
        held.map.set(ptr::from_ref(self).addr());
        look(held.rows.read(getter)?)
    }

    #[inline]
    fn add(
        &self,
        getter: &'static GetterId,
        table_type: &'static TableType<dyn Any>,
        new: impl FnOnce() -> Box<dyn Any>,
    ) {
        let mut boxes = self.borrow_mut();
        reserve(&mut boxes);
        if let (Entry::Vacant(place), true) =
            (boxes.entry(getter.name), namesakes::is_nothing_kept())
        {
            let mut held = Namesakes::empty(ptr::from_ref(self).addr(), getter.name);
            held.rows.add(getter, table_type, new);
            place.insert(held);
        }
    }

    #[inline]
    fn write<R>(
        &self,
        getter: &'static GetterId,
        table_type: Option<&'static TableType<dyn Any>>,
        change: impl FnOnce(&mut dyn Any) -> Changed<R>,
    ) -> Option<R> {
        let (mut change, mut result) = (Some(change), None);
        write(self, getter, table_type, &mut |table| {
            let changed = change.take().expect("a table is changed once")(table);
            result = Some(changed.result);
            changed.is_left_empty
        });
        result
    }
}

/// `change` says whether it has left the table empty.
fn write<S: BuildHasher>(
    map: &PlainMap<S>,
    getter: &'static GetterId,
    table_type: Option<&'static TableType<dyn Any>>,
    change: &mut dyn FnMut(&mut dyn Any) -> bool,
) {
    let (address, mut swept) = (ptr::from_ref(map).addr(), Swept::default());
    let mut boxes = map.borrow_mut();
    if let Some(held) = get_mut(&mut boxes, getter.name) {
        held.map.set(address);
        if held.rows.is_owed() {
            held.rows.settle(&mut swept);
        }
        if held.rows.write(getter, table_type).is_none_or(change) && held.rows.is_empty() {
            swept.taken.extend(boxes.remove(getter.name));
        }
        return;
    }
    let mut new = Namesakes::new(address, getter.name, &mut swept);
    new.rows.write(getter, table_type).map(change);
    if !new.rows.is_empty() {
        reserve(&mut boxes);
        swept.taken.extend(boxes.insert(getter.name, Box::new(new)));
    }
}

impl<S: BuildHasher> AnyMap for PlainMap<S> {
    fn is_unused(&self) -> bool {
        self.borrow().is_empty()
    }

    fn sweep(&self, selection: Selection<'_>, swept: &mut Swept, rest: &dyn Fn(&mut Swept)) {
        let mut boxes = self.borrow_mut();
        let first_taken = swept.taken.len();
        match selection {
            Selection::All => swept.taken.extend(boxes.drain().map(|(_, held)| held)),
            Selection::Named(names) => {
                swept.taken.extend(names.iter().filter_map(|name| boxes.remove(*name)));
            }
        }
        drop(boxes);
        let mut taken = swept.taken[first_taken..].iter().filter_map(|held| held.downcast_ref());
        swept.had_live_value |= taken.any(Namesakes::is_cached);
        rest(swept);
    }

    fn owe(&self, owed: &Arc<Owed>, swept: &mut Swept) {
        namesakes::owe_from_now_on(ptr::from_ref(self).addr(), owed);
        let mut boxes = self.borrow_mut();
        all_namesakes(&mut boxes).for_each(|held| held.rows.owe(owed, swept));
    }

    fn age_by(&self, time: Duration) {
        let mut boxes = self.borrow_mut();
        all_namesakes(&mut boxes).for_each(|held| held.rows.age_by(time));
    }

    fn is_cached(&self, name: &str) -> bool {
        get(&self.borrow(), name).is_some_and(Namesakes::is_cached)
    }

    fn names(&self) -> Vec<&'static str> {
        let is_cached = |held: &dyn Any| held.downcast_ref().is_some_and(Namesakes::is_cached);
        let boxes = self.borrow();
        boxes.iter().filter(|(_, held)| is_cached(&***held)).map(|(name, _)| *name).collect()
    }
}
