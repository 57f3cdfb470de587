//! The claims of one getter's running bodies, each with its inputs.
//!
//! They lie apart from the entries, so that getters of any value share this code.

use super::held::HeldInputs;
use crate::property::claim::caller::Caller;
use crate::property::claim::serial::Serial;
use crate::property::claim::{Claim, Likeness, Meeting, Standing, Turn};
use crate::property::few::{Few, Hashed};
use std::cell::RefCell;

/// A claim, as its caller finds it again.
#[derive(Clone, Copy)]
pub struct Ticket {
    pub(super) hash: u64,
    pub claim: Serial,
}

pub(super) struct Claimed<I> {
    pub(super) claim: Claim,
    pub(super) inputs: I,
    pub(super) hash: u64,
}

impl<I> Hashed for Claimed<I> {
    #[inline]
    fn hash(&self) -> u64 {
        self.hash
    }
}

/// In a cell, so that a look-up can add one.
pub(super) struct Claims<I>(RefCell<Few<Claimed<I>>>);

impl<I> Default for Claims<I> {
    #[inline]
    fn default() -> Self {
        Self(RefCell::default())
    }
}

impl<I: HeldInputs> Claims<I> {
    /// Adds a current claim, unless another has its hash.
    #[cold]
    #[inline(never)]
    pub(super) fn add_if_alone(&self, hash: u64, inputs: I) -> Option<Ticket> {
        let mut claims = self.0.borrow_mut();
        let is_alone = claims.find(hash, |held| held.hash == hash).is_none();
        is_alone.then(|| add(&mut claims, hash, inputs, Standing::Current))
    }

    #[inline(always)]
    pub(super) fn add(&mut self, hash: u64, inputs: I, standing: Standing) -> Ticket {
        add(self.0.get_mut(), hash, inputs, standing)
    }

    /// A caller's turn, unless it is to make a new claim.
    #[inline]
    pub(super) fn turn(
        &mut self,
        hash: u64,
        likeness: &dyn Fn(&I) -> Likeness,
        caller: &Caller,
        ticket: &mut Option<Ticket>,
    ) -> Option<Turn> {
        if self.0.get_mut().is_empty() {
            None
        } else {
            self.turn_among(hash, likeness, caller, ticket)
        }
    }

    #[inline(never)]
    fn turn_among(
        &mut self,
        hash: u64,
        likeness: &dyn Fn(&I) -> Likeness,
        caller: &Caller,
        ticket: &mut Option<Ticket>,
    ) -> Option<Turn> {
        let mut meeting = Meeting::Ignore;
        self.for_each_with_hash(hash, |held| {
            meeting = meeting.max(held.claim.meet(likeness(&held.inputs), caller));
        });
        match meeting {
            Meeting::Ignore => None,
            Meeting::Cycle => Some(Turn::Cycle),
            Meeting::Share(claim) => {
                let shared = Ticket { hash, claim };
                let flight = self.find(shared)?.claim.share(caller.wish);
                *ticket = flight.is_none().then_some(shared);
                Some(flight.map_or(Turn::Run, Turn::Wait))
            }
        }
    }

    /// The claim that renews the entry with these inputs.
    pub(super) fn renewer(&self, hash: u64, entry: &I) -> Option<Serial> {
        let is_it =
            |held: &Claimed<I>| held.claim.is_renewing() && held.inputs.is_for_same_entry(entry);
        self.0.borrow().find(hash, is_it).map(|held| held.claim.id)
    }

    fn find(&mut self, ticket: Ticket) -> Option<&mut Claimed<I>> {
        self.0.get_mut().find_mut(ticket.hash, |held| held.claim.id == ticket.claim)
    }

    #[inline(always)]
    pub(super) fn remove(&mut self, ticket: Ticket) -> Option<Claimed<I>> {
        self.0.get_mut().remove(ticket.hash, |held| held.claim.id == ticket.claim)
    }

    /// Takes a runner off a claim, and removes the claim if that was its last.
    pub(super) fn leave(&mut self, ticket: Ticket) -> Option<Claimed<I>> {
        if self.find(ticket)?.claim.leave() { self.remove(ticket) } else { None }
    }

    pub(super) fn for_each_with_hash(&mut self, hash: u64, visit: impl FnMut(&mut Claimed<I>)) {
        self.0.get_mut().for_each_with_hash(hash, visit);
    }

    pub(super) fn outdate_all(&mut self) {
        self.0.get_mut().iter_mut().for_each(|held| held.claim.outdate());
    }

    #[inline]
    pub(super) fn is_empty(&self) -> bool {
        self.0.borrow().is_empty()
    }
}

#[inline(always)]
fn add<I>(claims: &mut Few<Claimed<I>>, hash: u64, inputs: I, standing: Standing) -> Ticket {
    let claim = Claim::new(standing);
    let ticket = Ticket { hash, claim: claim.id };
    claims.insert(Claimed { claim, inputs, hash });
    ticket
}
