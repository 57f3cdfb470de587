//! A call that missed: how it comes by a value or a claim, and how it ends that claim.
//!
//! A claim ends in one of two ways: with a value, or by being given up, which a panic and a
//! cancelled future do too. Either way its waiters are woken.

use super::outcome::{Cacheable, Fallible};
use super::ttl::{Expiry, Ttl};
use super::value::{Lifetime, Value};
use crate::property::claim::Turn;
use crate::property::claim::caller::{Caller, Wish};
use crate::property::claim::flight::{Ending, Flight, Parcel};
use crate::property::claim::running::{self, Running};
use crate::property::map::claims::Ticket;
use crate::property::map::compared::Offered;
use crate::property::map::held::HeldInputs;
use crate::property::map::order::Order;
use crate::property::map::place::Place;
use crate::property::map::store::{Holds, Sharing, Store};
use crate::property::map::table::{Answer, Capacity};
use std::sync::Arc;

/// The options that a miss evaluates. Those that a getter lacks take no room.
pub struct Terms<L, C> {
    pub ttl: L,
    pub capacity: C,
}

/// Gives the `capacity` expression its type, so that a mistake is reported there.
#[inline]
pub fn capacity(capacity: usize) -> usize {
    capacity
}

/// Whether a value with this lifetime is kept at all.
#[inline]
pub(super) fn is_kept<V: Value>(lifetime: Lifetime<V>, capacity: Capacity<V>) -> bool {
    !V::Expiry::is_zero(lifetime) && !V::Order::has_no_room(capacity)
}

/// What a caller is after.
#[derive(Clone, Copy)]
pub enum Purpose {
    Value,
    /// A new value, although there may be one.
    Refresh,
    /// A run of its own, since it is known beforehand that nothing will be stored.
    Uncached,
}

pub struct Run<'a, S: Store, I: HeldInputs, V: Value> {
    place: Place<'a, S, I, V>,
    /// Of the claim that it has yet to end.
    pub(super) ticket: Option<Ticket>,
}

pub(super) enum Step<T> {
    Take(T),
    Run,
    Wait(Arc<Flight>),
}

impl<'a, S: Store, I: HeldInputs, T, V: Value<Output = T>> Run<'a, S, I, V> {
    #[inline]
    pub(super) fn new(place: Place<'a, S, I, V>) -> Self {
        Self { place, ticket: None }
    }

    /// Gives another caller's value, or nothing once it is this caller's turn to run the body.
    #[inline(never)]
    pub fn claim(&mut self, inputs: I, purpose: Purpose) -> Option<T>
    where
        T: Cacheable,
        S::Sharing: Holds<I, V>,
    {
        let inputs = Offered::new(inputs);
        if const { size_of::<I::Key>() == 0 } && !matches!(purpose, Purpose::Uncached) {
            self.ticket = self.place.claim_first(&inputs);
        }
        if self.ticket.is_some() { None } else { self.claim_in_table(inputs, purpose) }
    }

    #[inline(never)]
    fn claim_in_table(&mut self, inputs: Offered<I>, purpose: Purpose) -> Option<T>
    where
        T: Cacheable,
        S::Sharing: Holds<I, V>,
    {
        let mut caller = self.caller(purpose);
        loop {
            let flight = match self.ask(&inputs, &caller) {
                Step::Take(value) => return Some(value),
                Step::Run => return None,
                Step::Wait(flight) => flight,
            };
            if let Some(parcel) = caller.block(&flight) {
                return Some(Self::unwrap(&parcel));
            }
        }
    }

    #[inline]
    pub(super) fn caller(&self, purpose: Purpose) -> Caller {
        let wish = match (purpose, S::Sharing::CAN_WAIT) {
            (Purpose::Uncached, _) => Wish::RunUncached,
            (_, true) => Wish::Wait,
            (_, false) => Wish::RunBeside,
        };
        Caller::new(self.place.getter.name, wish, matches!(purpose, Purpose::Refresh), S::IS_ALONE)
    }

    #[inline]
    pub(super) fn ask(&mut self, inputs: &Offered<I>, caller: &Caller) -> Step<T>
    where
        T: Cacheable,
        S::Sharing: Holds<I, V>,
    {
        loop {
            return match self.place.ask(inputs, caller, &mut self.ticket) {
                Answer::Discard(_) => continue,
                Answer::Take(value) => Step::Take(value.open()),
                Answer::Meet(Turn::Run) => Step::Run,
                Answer::Meet(Turn::Wait(flight)) => Step::Wait(flight),
                Answer::Meet(Turn::Cycle) => running::report_cycle(self.place.getter.name),
            };
        }
    }

    pub(super) fn unwrap(parcel: &Parcel) -> T
    where
        T: Cacheable,
    {
        parcel.downcast_ref::<V>().expect("a flight's value is its getter's").clone().open()
    }

    /// Marks this thread as inside the body.
    #[inline]
    pub fn enter(&self) -> Running {
        running::enter(self.ticket.expect("a body runs under a claim").claim, !S::IS_ALONE)
    }

    /// Ends the claim with what the body gave.
    #[inline]
    pub fn finish<L>(&mut self, value: T, terms: Terms<L, Capacity<V>>, purpose: Purpose) -> T
    where
        L: Ttl<T, Lifetime = Lifetime<V>>,
        T: Cacheable,
        S::Sharing: Holds<I, V>,
    {
        if let Purpose::Uncached = purpose {
            self.give_up(Ending::Succeeded);
        } else {
            self.fill(&value, terms.ttl.of(&value), terms.capacity);
        }
        value
    }

    /// As [`Self::finish`], for a body of which only `Ok` is stored. In place of an error, a caller
    /// that only wants a value gets the stale one that it was to renew.
    #[inline]
    pub fn try_finish<R, L>(
        &mut self,
        result: R,
        terms: Terms<L, Capacity<V>>,
        purpose: Purpose,
    ) -> R
    where
        R: Fallible<Ok = T>,
        L: Ttl<T, Lifetime = Lifetime<V>>,
        T: Cacheable,
        S::Sharing: Holds<I, V>,
    {
        let error = match result.into_result() {
            Ok(value) => return R::from_ok(self.finish(value, terms, purpose)),
            Err(error) => error,
        };
        let mut stale = None;
        if const { V::Expiry::HAS_GRACE } && matches!(purpose, Purpose::Value) {
            stale = self.ticket.and_then(|ticket| self.place.fall_back(ticket));
        }
        self.give_up(Ending::Failed);
        R::from_result(stale.map(V::open).ok_or(error))
    }

    #[inline(never)]
    fn fill(&mut self, value: &T, lifetime: Lifetime<V>, capacity: Capacity<V>)
    where
        T: Cacheable,
        S::Sharing: Holds<I, V>,
    {
        let value = V::new(value.duplicate(), lifetime);
        let Some(ticket) = self.ticket.take() else { return };
        if const { V::CAN_EXPIRE || size_of::<Capacity<V>>() > 0 }
            && !is_kept::<V>(lifetime, capacity)
        {
            return self.place.hand_over(ticket, value);
        }
        self.place.fill(ticket, value, capacity);
    }

    fn give_up(&mut self, ending: Ending) {
        if let Some(ticket) = self.ticket.take() {
            self.place.give_up(ticket, ending);
        }
    }

    /// A panic or a cancelled future hands the work on.
    #[cold]
    #[inline(never)]
    fn abandon(&mut self) {
        self.give_up(if std::thread::panicking() { Ending::Failed } else { Ending::Cancelled });
    }
}

impl<S: Store, I: HeldInputs, V: Value> Drop for Run<'_, S, I, V> {
    #[inline]
    fn drop(&mut self) {
        if self.ticket.is_some() {
            self.abandon();
        }
    }
}
