//! All that one getter has in one store: its entries, and the claims of its running bodies.
//!
//! A key that has a current claim has no entry. A claim holds its inputs, and they move into the
//! entry when it is filled.

use super::entries::{self, Entries, Shape};
use super::held::{HeldInputs, HeldValue};
use crate::property::claim::serial::Serial;
use crate::property::claim::{Claim, Likeness, Meeting, Turn, Wish};
use crate::property::few::{Few, Hashed};
use std::any::Any;
use std::cell::RefCell;
use std::mem;
use std::time::Instant;

pub struct Entry<I, V> {
    pub inputs: I,
    pub value: V,
}

impl<I: HeldInputs, V: HeldValue> entries::Entry for Entry<I, V> {
    const CAN_EXPIRE: bool = V::CAN_EXPIRE;

    #[inline]
    fn hash(&self) -> u64 {
        self.inputs.hash()
    }

    #[inline]
    fn deadline(&self) -> Option<Instant> {
        self.value.deadline()
    }
}

pub struct Claimed<I> {
    pub claim: Claim,
    pub inputs: I,
    hash: u64,
}

impl<I> Hashed for Claimed<I> {
    #[inline]
    fn hash(&self) -> u64 {
        self.hash
    }
}

pub struct Table<I: HeldInputs, V: HeldValue> {
    pub(super) entries: <I::Key as Shape>::Entries<Entry<I, V>>,
    /// In a cell, so that a look-up can add one.
    pub(super) claims: RefCell<Claims<I>>,
}

impl<I: HeldInputs, V: HeldValue> Default for Table<I, V> {
    #[inline]
    fn default() -> Self {
        Self { entries: Default::default(), claims: RefCell::new(Claims(Few::default())) }
    }
}

/// Apart from the entries, so that getters of any value share this code.
pub(super) struct Claims<I>(Few<Claimed<I>>);

impl<I: HeldInputs> Claims<I> {
    /// Adds a claim, unless another has its hash.
    #[inline(never)]
    pub(super) fn add_if_alone(claims: &RefCell<Self>, hash: u64, inputs: I) -> Option<Serial> {
        let mut claims = claims.borrow_mut();
        let is_alone = claims.0.find(hash, |held| held.hash == hash).is_none();
        is_alone.then(|| claims.add(hash, inputs, Wish::Wait))
    }

    /// A caller's turn, unless it is to make a new claim.
    pub(super) fn turn(
        &mut self,
        hash: u64,
        likeness: &dyn Fn(&I) -> Likeness,
        wish: Wish,
    ) -> Option<Turn> {
        let mut meeting = Meeting::Ignore;
        self.for_each_with_hash(hash, |held| {
            meeting = meeting.max(held.claim.meet(likeness(&held.inputs), wish));
        });
        match meeting {
            Meeting::Ignore => None,
            Meeting::Share(id) => Some(self.find(hash, id)?.share(wish)),
            Meeting::Cycle => Some(Turn::Cycle),
        }
    }

    #[inline(always)]
    pub(super) fn add(&mut self, hash: u64, inputs: I, wish: Wish) -> Serial {
        let claim = Claim::new(wish);
        let id = claim.id;
        self.0.insert(Claimed { claim, inputs, hash });
        id
    }

    #[inline(always)]
    pub(super) fn remove(&mut self, hash: u64, id: Serial) -> Option<Claimed<I>> {
        self.0.remove(hash, |held| held.claim.id == id)
    }

    /// Takes a runner off a claim, and removes the claim if that was its last.
    pub(super) fn leave(&mut self, hash: u64, id: Serial) -> Option<Claimed<I>> {
        let is_last = self.find(hash, id)?.leave();
        if is_last { self.remove(hash, id) } else { None }
    }

    pub(super) fn for_each_with_hash(&mut self, hash: u64, visit: impl FnMut(&mut Claimed<I>)) {
        self.0.for_each_with_hash(hash, visit);
    }

    fn find(&mut self, hash: u64, id: Serial) -> Option<&mut Claim> {
        Some(&mut self.0.find_mut(hash, |held| held.claim.id == id)?.claim)
    }

    fn outdate_all(&mut self) {
        self.0.iter_mut().for_each(|held| held.claim.outdate());
    }
}

/// What can be asked of a table without knowing its type.
pub trait AnyTable {
    fn has_value(&self) -> bool;

    fn has_live_value(&self) -> bool;

    fn is_running(&self) -> bool;

    /// Takes the entries out, and outdates the claims.
    fn sweep(&mut self) -> Box<dyn Any>;
}

impl<I: HeldInputs, V: HeldValue> AnyTable for Table<I, V> {
    fn has_value(&self) -> bool {
        self.entries.any(|_| true)
    }

    fn has_live_value(&self) -> bool {
        self.entries.any(|entry| entry.value.is_live())
    }

    fn is_running(&self) -> bool {
        !self.claims.borrow().0.is_empty()
    }

    fn sweep(&mut self) -> Box<dyn Any> {
        self.claims.get_mut().outdate_all();
        Box::new(mem::take(&mut self.entries))
    }
}
