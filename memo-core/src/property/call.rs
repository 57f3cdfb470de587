//! A call that missed: how it claims a slot, waits for another's, and fills its own.
//!
//! A store holds at most one slot for a getter and a key. Keys are compared outside the store, so
//! a caller looks at the slots that share its hash, decides, and then makes its change only if
//! those slots are still the same. A claim ends in one of two ways: it is filled, or it is taken
//! out of the store. Either way its waiters are woken afterwards.

use super::cycle;
use super::deadlock;
use super::flight::{Ending, Flight};
use super::name::{Name, Types};
use super::outcome::Cacheable;
use super::slot::{Slot, SlotInputs};
use super::slot_set::{Entry, SlotSet};
use super::store::Store;
use super::ttl::{Expiry, Ttl};
use std::marker::PhantomData;
use std::time::Duration;

/// How many runs a caller waits for in vain before it runs the body beside the others. After one
/// failure a single waiter tries again; after two, the rest do not queue behind each other.
const PATIENCE: u8 = 2;

pub struct Call<'a, S: Store, I: SlotInputs, T: 'static, X: Expiry> {
    store: &'a S,
    pub(super) name: &'static Name,
    /// The slot that this call fills if it runs the body.
    entry: Entry<S::Handle>,
    /// Whether that slot is a claim that this call has yet to end.
    has_claim: bool,
    vain_waits: u8,
    types: Types<(I, T, X)>,
}

/// What a caller is to do next.
pub(super) enum Turn<T, H> {
    Take(T),
    Wait(Entry<H>),
    Run,
}

/// What came of trying to insert a slot.
enum Attempt<H> {
    Inserted {
        expired: Vec<Entry<H>>,
    },
    /// These are the slots that share its hash.
    Changed {
        now: Vec<Entry<H>>,
    },
}

impl<S: Store, I: SlotInputs, T: Cacheable + 'static, X: Expiry> Call<'_, S, I, T, X> {
    #[inline]
    pub(super) fn compute<E>(
        mut self,
        ttl: impl Ttl<T>,
        body: impl FnOnce() -> Result<T, E>,
    ) -> Result<T, E> {
        let _in_progress = self.enter();
        if ttl.is_zero() {
            return body();
        }
        loop {
            let other = match self.next_turn() {
                Turn::Take(value) => return Ok(value),
                Turn::Wait(other) => other,
                Turn::Run => break,
            };
            let ending = Self::slot(&other).flight.wait(self.name);
            if let Some(value) = self.after_waiting(&other, ending) {
                return Ok(value);
            }
        }
        let running = self.run();
        let result = body();
        drop(running);
        self.finish(result, ttl)
    }

    /// Stores `value` in place of whatever the key has, a running claim too.
    pub fn preset(mut self, ttl: impl Ttl<T>, value: T) {
        let ttl = ttl.of(&value);
        Self::slot(&self.entry).fill(value, ttl);
        self.insert_unless(|_| false);
        self.has_claim = false;
        if ttl == Some(Duration::ZERO) {
            self.withdraw();
        }
    }

    #[inline(always)]
    pub(super) fn next_turn(&mut self) -> Turn<T, S::Handle> {
        let is_first = self.store.write(self.name, |slots| slots.insert_first(&self.entry));
        if is_first {
            self.has_claim = true;
            return Turn::Run;
        }
        self.next_turn_among_others()
    }

    #[inline(never)]
    fn next_turn_among_others(&mut self) -> Turn<T, S::Handle> {
        let Some(other) = self.insert_unless(|slot| !slot.has_expired()) else {
            return Turn::Run;
        };
        let slot = Self::slot(&other);
        if let Some(value) = slot.value() {
            return Turn::Take(value.duplicate());
        }
        if self.vain_waits >= PATIENCE && slot.flight.join() {
            self.has_claim = true;
            self.entry = other;
            return Turn::Run;
        }
        Turn::Wait(other)
    }

    /// The value of the run that was waited for, if that is the only way to get it. A stored value
    /// is looked up again, since a sweep may have come between.
    pub(super) fn after_waiting(&mut self, other: &Entry<S::Handle>, ending: Ending) -> Option<T> {
        match ending {
            Ending::HandedOver => return Self::slot(other).value().map(T::duplicate),
            Ending::Finished => self.vain_waits = self.vain_waits.saturating_add(1),
            Ending::Cancelled => {}
        }
        None
    }

    /// Ends the claim with what the body gave.
    #[inline]
    pub fn finish<E>(&mut self, result: Result<T, E>, ttl: impl Ttl<T>) -> Result<T, E> {
        match &result {
            Ok(value) if self.has_claim => self.fill(value.duplicate(), ttl.of(value)),
            Err(_) if self.has_claim => self.give_up(Ending::Finished),
            _ => {}
        }
        result
    }

    #[inline]
    fn fill(&mut self, value: T, ttl: Option<Duration>) {
        let slot = Self::slot(&self.entry);
        slot.fill(value, ttl);
        self.has_claim = false;
        let is_handed_over = ttl == Some(Duration::ZERO) && self.withdraw();
        slot.flight.end(if is_handed_over { Ending::HandedOver } else { Ending::Finished });
    }
}

impl<'a, S: Store, I: SlotInputs, T: 'static, X: Expiry> Call<'a, S, I, T, X> {
    #[inline]
    pub(super) fn new(store: &'a S, name: &'static Name, entry: Entry<S::Handle>) -> Self {
        Self { store, name, entry, has_claim: false, vain_waits: 0, types: PhantomData }
    }

    #[inline]
    pub(super) fn slot(entry: &Entry<S::Handle>) -> &Slot<S::Handle, I, T, X> {
        Slot::behind(&entry.handle).expect("a call keeps only its own getter's slots")
    }

    /// Marks this call as in progress on this thread, and panics if it already is.
    #[inline]
    pub(super) fn enter(&self) -> cycle::InProgress {
        cycle::enter::<S::Handle, I, T, X>(self.store, self.name, &self.entry)
    }

    /// Marks this call's claim as one that whatever this thread waits for holds up.
    #[inline]
    pub(super) fn run(&self) -> Option<deadlock::Running> {
        Flight::run(|| &Self::slot(&self.entry).flight)
    }

    /// Puts this call's slot into the store, unless the key has a slot with the same dependency
    /// that `is_usable` accepts. That one is then returned.
    fn insert_unless(
        &mut self,
        is_usable: impl Fn(&Slot<S::Handle, I, T, X>) -> bool,
    ) -> Option<Entry<S::Handle>> {
        let mut seen: Vec<Entry<S::Handle>> = Vec::new();
        let mut same_key = None;
        loop {
            let attempt =
                self.store.write(self.name, |slots| self.try_insert(slots, &seen, same_key));
            match attempt {
                Attempt::Inserted { expired } => {
                    self.has_claim = true;
                    drop(expired);
                    return None;
                }
                Attempt::Changed { now } => seen = now,
            }
            same_key = seen.iter().position(|entry| self.has_same_key(entry));
            let Some(other) = same_key.map(|index| &seen[index]) else { continue };
            let (own, slot) = (Self::slot(&self.entry), Self::slot(other));
            if slot.inputs.has_same_dependency(&own.inputs) && is_usable(slot) {
                return Some(other.clone());
            }
        }
    }

    /// Whether `other` is a slot of this getter, for this call's arguments.
    fn has_same_key(&self, other: &Entry<S::Handle>) -> bool {
        let own = &Self::slot(&self.entry).inputs;
        Slot::<_, I, T, X>::behind(&other.handle).is_some_and(|slot| slot.inputs.has_same_key(own))
    }

    /// Inserts in place of `seen[outdated]`, if the slots that share the hash are those `seen`.
    fn try_insert(
        &self,
        slots: &mut SlotSet<S::Handle>,
        seen: &[Entry<S::Handle>],
        outdated: Option<usize>,
    ) -> Attempt<S::Handle> {
        let hash = self.entry.hash;
        if !slots.has_exactly(hash, seen) {
            return Attempt::Changed { now: slots.with_hash(hash).cloned().collect() };
        }
        if let Some(index) = outdated {
            slots.remove(&seen[index]);
        }
        let expired = if I::HAS_ARGUMENTS && X::CAN_PASS { slots.prune() } else { Vec::new() };
        slots.insert(self.entry.clone());
        Attempt::Inserted { expired }
    }

    /// Takes this call's slot out of the store, and says whether it was still there.
    fn withdraw(&self) -> bool {
        self.store.write(self.name, |slots| slots.remove(&self.entry))
    }

    /// Ends the claim with no value, unless another caller still runs the body for it.
    #[cold]
    fn give_up(&mut self, ending: Ending) {
        self.has_claim = false;
        let flight = &Self::slot(&self.entry).flight;
        if flight.leave() {
            self.withdraw();
            flight.end(ending);
        }
    }
}

/// A panic or a cancelled future hands the work on.
impl<S: Store, I: SlotInputs, T: 'static, X: Expiry> Drop for Call<'_, S, I, T, X> {
    #[inline]
    fn drop(&mut self) {
        if self.has_claim {
            let has_failed = std::thread::panicking();
            self.give_up(if has_failed { Ending::Finished } else { Ending::Cancelled });
        }
    }
}
