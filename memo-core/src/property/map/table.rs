//! All that one getter has in one store: its entries, and the claims of its running bodies.
//!
//! A key has both an entry and a current claim only while that claim renews the entry. A claim holds
//! its inputs, and they move into the entry when it is filled. Every method here runs while the store
//! is locked, so each passes on what it takes out.

use super::claims::{Claims, Ticket};
use super::entries::{self, Entries, Shape};
use super::held::{Age, HeldInputs, HeldValue};
use super::order::Order;
use crate::property::claim::caller::{Caller, Wish};
use crate::property::claim::{Likeness, Standing, Turn};
use std::any::Any;
use std::mem;
use std::time::{Duration, Instant};

pub type Capacity<V> = <<V as HeldValue>::Order as Order>::Capacity;

pub struct Entry<I, V: HeldValue> {
    pub(super) inputs: I,
    pub(super) value: V,
    last_use: <V::Order as Order>::Mark,
}

impl<I: HeldInputs, V: HeldValue> entries::Entry for Entry<I, V> {
    const CAN_EXPIRE: bool = V::CAN_EXPIRE;

    #[inline]
    fn hash(&self) -> u64 {
        self.inputs.hash()
    }

    #[inline]
    fn deadline(&self) -> Option<Instant> {
        self.value.kept_until()
    }

    fn age_by(&mut self, time: Duration) {
        self.value.age_by(time);
    }
}

/// What a caller that missed is to do.
pub enum Answer<I, V: HeldValue> {
    Take(V),
    /// Drop this, and ask again. Its `Drop` is the user's code, which must not run under a new claim.
    Discard(Entry<I, V>),
    Meet(Turn),
}

/// The entries that a step has taken out: the one of its own key, and others that had to go.
pub(super) struct Removed<I, V: HeldValue> {
    pub(super) own: Option<Entry<I, V>>,
    others: Option<Vec<Entry<I, V>>>,
}

impl<I, V: HeldValue> Default for Removed<I, V> {
    #[inline]
    fn default() -> Self {
        Self { own: None, others: None }
    }
}

pub struct Table<I: HeldInputs, V: HeldValue> {
    entries: <I::Key as Shape>::Entries<Entry<I, V>>,
    pub(super) claims: Claims<I>,
    order: V::Order,
}

impl<I: HeldInputs, V: HeldValue> Default for Table<I, V> {
    #[inline]
    fn default() -> Self {
        Self { entries: Default::default(), claims: Claims::default(), order: V::Order::default() }
    }
}

impl<I: HeldInputs, V: HeldValue> Table<I, V> {
    #[inline(always)]
    pub(super) fn find(&self, hash: u64, is_it: impl Fn(&I) -> bool) -> Option<&Entry<I, V>> {
        self.entries.find(hash, |entry| is_it(&entry.inputs))
    }

    /// A clone of an entry's value, which counts as a use of it.
    #[inline(always)]
    pub(super) fn serve(&self, entry: &Entry<I, V>) -> V {
        self.order.note_use(&entry.last_use);
        entry.value.clone()
    }

    /// A new claim takes `inputs`. A caller that is to run the body gets a `ticket`.
    #[inline]
    pub(super) fn ask(
        &mut self,
        hash: u64,
        likeness: impl Fn(&I) -> Likeness,
        inputs: impl FnOnce() -> I,
        caller: &Caller,
        ticket: &mut Option<Ticket>,
    ) -> Answer<I, V> {
        let has_key = |held: &I| likeness(held) != Likeness::OtherKey;
        let (mut standing, mut shared_inputs) = (Standing::Current, None);
        if caller.wish == Wish::RunUncached {
            standing = Standing::Uncached;
        } else if let Some(entry) = self.find(hash, has_key) {
            let holds = likeness(&entry.inputs) == Likeness::Same;
            match if holds { entry.value.age() } else { Age::Expired } {
                Age::Expired => {
                    let outdated = self.entries.remove(hash, |entry| has_key(&entry.inputs));
                    return Answer::Discard(outdated.expect("it has just been found"));
                }
                Age::Fresh if !caller.refreshes => return Answer::Take(self.serve(entry)),
                Age::Stale
                    if !caller.refreshes && self.claims.renewer(hash, &entry.inputs).is_some() =>
                {
                    return Answer::Take(self.serve(entry));
                }
                // The claim will know its entry by these inputs.
                Age::Fresh | Age::Stale => {
                    self.order.note_use(&entry.last_use);
                    (standing, shared_inputs) = (Standing::Renewing, entry.inputs.share())
                }
            }
        }
        Answer::Meet(self.claims.turn(hash, &likeness, caller, ticket).unwrap_or_else(|| {
            *ticket = Some(self.claims.add(hash, shared_inputs.unwrap_or_else(inputs), standing));
            Turn::Run
        }))
    }

    /// The entry that a claim renews, if it is still there.
    pub(super) fn renewed_by(&self, ticket: Ticket) -> Option<&Entry<I, V>> {
        self.find(ticket.hash, |held| self.claims.renewer(ticket.hash, held) == Some(ticket.claim))
    }

    /// Moves the entry that a claim with these inputs has renewed to `old`.
    #[inline(never)]
    pub(super) fn retire(&mut self, hash: u64, inputs: &I, old: &mut Option<Entry<I, V>>) {
        *old = self.entries.remove(hash, |entry| entry.inputs.is_for_same_entry(inputs));
    }

    /// Adds an entry for a key that has none.
    #[inline(always)]
    pub(super) fn insert(
        &mut self,
        hash: u64,
        (inputs, value): (I, V),
        capacity: Capacity<V>,
        removed: &mut Removed<I, V>,
    ) {
        let entry = Entry { inputs, value, last_use: Default::default() };
        self.order.note_use(&entry.last_use);
        removed.others = self.entries.insert(hash, entry);
        self.order.evict(&mut self.entries, |entry| &entry.last_use, capacity, &mut removed.others);
    }

    /// Outdates the claims of a key, and takes its entry out.
    pub(super) fn forget(
        &mut self,
        hash: u64,
        has_key: impl Fn(&I) -> bool,
    ) -> Option<Entry<I, V>> {
        self.claims.for_each_with_hash(hash, |held| {
            if has_key(&held.inputs) {
                held.claim.outdate();
            }
        });
        self.entries.remove(hash, |entry| has_key(&entry.inputs))
    }

    /// Visits the inputs of the entries and the claims that have this hash.
    pub(super) fn for_each_inputs(&mut self, hash: u64, mut visit: impl FnMut(&I)) {
        self.claims.for_each_with_hash(hash, |held| visit(&held.inputs));
        self.entries.find(hash, |entry| {
            if entry.inputs.hash() == hash {
                visit(&entry.inputs);
            }
            false
        });
    }
}

/// What can be asked of a table without knowing its type.
pub trait AnyTable {
    /// Whether it has neither an entry nor a claim.
    fn is_empty(&self) -> bool;

    fn has_live_value(&self) -> bool;

    fn is_running(&self) -> bool;

    /// Takes the entries out, and outdates the claims.
    fn sweep(&mut self) -> Box<dyn Any>;

    fn age_by(&mut self, time: Duration);
}

impl<I: HeldInputs, V: HeldValue> AnyTable for Table<I, V> {
    #[inline]
    fn is_empty(&self) -> bool {
        self.entries.len() == 0 && self.claims.is_empty()
    }

    fn has_live_value(&self) -> bool {
        self.entries.iter().any(|entry| entry.value.is_live())
    }

    fn is_running(&self) -> bool {
        !self.claims.is_empty()
    }

    fn sweep(&mut self) -> Box<dyn Any> {
        self.claims.outdate_all();
        Box::new(mem::take(&mut self.entries))
    }

    fn age_by(&mut self, time: Duration) {
        if const { V::CAN_EXPIRE } {
            self.entries.age_by(time);
        }
    }
}
