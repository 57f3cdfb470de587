//! How the inputs in a table compare with a caller's.
//!
//! Inputs in place are compared on the spot. Those behind a pointer cannot be while the store is
//! locked. So a step first takes out the ones that share its hash, compares them, and comes back. It
//! goes ahead once the table has none that it has not seen.

use super::held::{HeldInputs, HeldValue, InputsOf};
use super::table::Table;
use crate::property::claim::Likeness;
use std::cell::RefCell;

/// A caller's inputs, until a claim or an entry takes them.
pub struct Offered<I>(RefCell<Option<I>>);

impl<I: HeldInputs> Offered<I> {
    #[inline]
    pub fn new(inputs: I) -> Self {
        Self(RefCell::new(Some(inputs)))
    }

    #[inline]
    pub(super) fn hash(&self) -> u64 {
        self.0.borrow().as_ref().map_or(0, I::hash)
    }

    #[inline]
    pub(super) fn compare(&self, held: &InputsOf<I>) -> Likeness {
        match self.0.borrow().as_ref().map(I::get) {
            Some(own) if own.key == held.key => {
                Likeness::of_same_key(own.dependency == held.dependency)
            }
            _ => Likeness::OtherKey,
        }
    }

    #[inline]
    pub(super) fn take(&self) -> I {
        self.0.take().expect("the step that takes them is the last")
    }
}

pub(super) struct Compared<I, F> {
    compare: F,
    /// Inputs behind pointers, and how each compared, once it has.
    seen: Vec<(I, Option<Likeness>)>,
}

impl<I: HeldInputs, F: Fn(&InputsOf<I>) -> Likeness> Compared<I, F> {
    #[inline]
    pub(super) fn new(compare: F) -> Self {
        Self { compare, seen: Vec::new() }
    }

    /// Whether it knows all the table's inputs of this hash. It takes note of those it does not.
    #[inline]
    pub(super) fn covers<V: HeldValue>(&mut self, table: &mut Table<I, V>, hash: u64) -> bool {
        if const { I::IS_IN_PLACE } {
            return true;
        }
        let before = self.seen.len();
        table.for_each_inputs(hash, |held| {
            if self.find(held).is_none() {
                self.seen.extend(held.share().map(|held| (held, None)));
            }
        });
        self.seen.len() == before
    }

    /// This runs the user's `Eq`.
    pub(super) fn compare_new(&mut self) {
        for (held, likeness) in &mut self.seen {
            likeness.get_or_insert_with(|| (self.compare)(held.get()));
        }
    }

    #[inline]
    pub(super) fn likeness(&self, held: &I) -> Likeness {
        if const { I::IS_IN_PLACE } {
            return (self.compare)(held.get());
        }
        self.find(held).and_then(|(_, likeness)| *likeness).unwrap_or(Likeness::OtherKey)
    }

    fn find(&self, held: &I) -> Option<&(I, Option<Likeness>)> {
        self.seen.iter().find(|(seen, _)| seen.is_for_same_entry(held))
    }
}
