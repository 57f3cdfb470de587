//! What a `Box<dyn Any>` of the map holds: the entries of every getter of one name.
//!
//! The box has the concrete type of the first such getter, so a hit takes one downcast. To look
//! inside a box without knowing that type, as `is_cached` must, each thread remembers the types
//! that it has boxed. The map is not `Send`, so no other thread's can turn up.

use super::entries::AnyEntries;
use rustc_hash::FxBuildHasher;
use std::any::{Any, TypeId};
use std::cell::RefCell;
use std::collections::HashMap;

pub(super) struct Namesakes<E: ?Sized = dyn AnyEntries> {
    others: Vec<Box<dyn AnyEntries>>,
    first: E,
}

#[derive(Clone, Copy)]
struct Opener {
    shared: fn(&dyn Any) -> Option<&Namesakes>,
    unique: fn(&mut dyn Any) -> Option<&mut Namesakes>,
}

thread_local! {
    static OPENERS: RefCell<HashMap<TypeId, Opener, FxBuildHasher>> =
        const { RefCell::new(HashMap::with_hasher(FxBuildHasher)) };
}

pub(super) fn boxed<E: AnyEntries + Default>() -> Box<dyn Any> {
    let opener = Opener {
        shared: |slot| Some(slot.downcast_ref::<Namesakes<E>>()?),
        unique: |slot| Some(slot.downcast_mut::<Namesakes<E>>()?),
    };
    // While a thread shuts down its table may be gone. Hits do not need it.
    let _ = OPENERS
        .try_with(|openers| openers.borrow_mut().insert(TypeId::of::<Namesakes<E>>(), opener));
    Box::new(Namesakes { others: Vec::new(), first: E::default() })
}

fn opener(slot: &dyn Any) -> Option<Opener> {
    OPENERS.try_with(|openers| openers.borrow().get(&slot.type_id()).copied()).ok()?
}

/// Gives nothing for a value that the user put into the map.
pub(super) fn open(slot: &dyn Any) -> Option<&Namesakes> {
    (opener(slot)?.shared)(slot)
}

#[inline]
pub(super) fn entries<E: Any>(slot: &dyn Any) -> Option<&E> {
    match slot.downcast_ref::<Namesakes<E>>() {
        Some(own) => Some(&own.first),
        None => other_entries(slot),
    }
}

#[cold]
#[inline(never)]
fn other_entries<E: Any>(slot: &dyn Any) -> Option<&E> {
    open(slot)?.others.iter().find_map(|other| other.downcast())
}

/// The entries of type `E`, added to the box if they are new to it.
#[inline]
pub(super) fn entries_mut<E: AnyEntries + Default>(slot: &mut dyn Any) -> Option<&mut E> {
    if slot.is::<Namesakes<E>>() {
        return slot.downcast_mut::<Namesakes<E>>().map(|own| &mut own.first);
    }
    other_entries_mut(slot)
}

#[cold]
fn other_entries_mut<E: AnyEntries + Default>(slot: &mut dyn Any) -> Option<&mut E> {
    let others = &mut (opener(slot)?.unique)(slot)?.others;
    if others.iter().all(|other| other.downcast::<E>().is_none()) {
        others.push(Box::<E>::default());
    }
    others.iter_mut().find_map(|other| other.downcast_mut())
}

impl Namesakes {
    pub(super) fn has_live_value(&self) -> bool {
        self.first.has_live_value() || self.others.iter().any(|other| other.has_live_value())
    }

    pub(super) fn is_empty(&self) -> bool {
        self.first.is_empty() && self.others.iter().all(|other| other.is_empty())
    }
}
