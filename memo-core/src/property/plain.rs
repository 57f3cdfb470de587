//! The plain map as a store. Its keys are the getters' names, and each box holds a [`SlotSet`].
//!
//! A name without slots leaves the map. The map is the user's own: it may be emptied by hand, and a
//! box may hold anything else, which counts as a miss.

use super::field_type::MapField;
use super::local::LocalHandle;
use super::name::Name;
use super::slot_set::SlotSet;
use super::store::Store;
use super::sweep::{AnyMap, Selection, Swept};
use std::any::Any;
use std::cell::RefCell;
use std::collections::HashMap;
use std::collections::hash_map::Entry;
use std::hash::BuildHasher;
use std::mem;

type PlainMap<S> = RefCell<HashMap<&'static str, Box<dyn Any>, S>>;
type Slots = SlotSet<LocalHandle>;

/// Growing the map hashes every name again, so the first name makes room for a few.
const FIRST_CAPACITY: usize = 7;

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
    type Handle = LocalHandle;

    #[inline]
    fn read<R>(&self, name: &Name, look: impl FnOnce(&Slots) -> Option<R>) -> Option<R> {
        look(self.borrow().get(name.text)?.downcast_ref()?)
    }

    #[inline]
    fn write<R>(&self, name: &'static Name, change: impl FnOnce(&mut Slots) -> R) -> R {
        let mut map = self.borrow_mut();
        if map.capacity() == 0 {
            map.reserve(FIRST_CAPACITY);
        }
        let mut held = match map.entry(name.text) {
            Entry::Occupied(held) => held,
            Entry::Vacant(place) => place.insert_entry(Box::new(Slots::Empty)),
        };
        let mut foreign = None;
        let slots = loop {
            match held.get_mut().downcast_mut::<Slots>() {
                Some(slots) => break slots,
                None => foreign = Some(mem::replace(held.get_mut(), Box::new(Slots::Empty))),
            }
        };
        let result = change(slots);
        if slots.is_empty() {
            held.remove();
        }
        drop(map);
        drop(foreign);
        result
    }
}

impl<S: BuildHasher> AnyMap for PlainMap<S> {
    fn is_unused(&self) -> bool {
        self.borrow().is_empty()
    }

    fn sweep(&self, selection: Selection<'_>, swept: &mut Swept, rest: &dyn Fn(&mut Swept)) {
        let mut map = self.borrow_mut();
        let boxes: Vec<_> = match selection {
            Selection::All => map.drain().map(|(_, held)| held).collect(),
            Selection::Named(names) => names.iter().filter_map(|name| map.remove(*name)).collect(),
        };
        drop(map);
        let had_live_value = boxes.iter().any(|held| has_live_value(&**held));
        swept.add(boxes, had_live_value);
        rest(swept);
    }

    fn is_cached(&self, name: &str) -> bool {
        self.borrow().get(name).is_some_and(|held| has_live_value(&**held))
    }

    fn names(&self) -> Vec<&'static str> {
        let map = self.borrow();
        map.iter().filter(|(_, held)| has_live_value(&***held)).map(|(name, _)| *name).collect()
    }
}

fn has_live_value(held: &dyn Any) -> bool {
    held.downcast_ref().is_some_and(Slots::has_live_value)
}
