//! A call that missed: how it comes by a value or a claim, and how it ends that claim.
//!
//! A claim ends in one of two ways: with a value, or by being given up, which a panic and a
//! cancelled future do too. Either way its waiters are woken.

use super::outcome::{Cacheable, Fallible};
use super::ttl::Ttl;
use super::value::Value;
use crate::property::claim::caller::Caller;
use crate::property::claim::flight::{Ending, Flight, Parcel};
use crate::property::claim::running::{self, Running};
use crate::property::claim::{Turn, Wish};
use crate::property::map::held::HeldInputs;
use crate::property::map::place::{Place, Ticket};
use crate::property::map::store::{Holds, Sharing, Store};
use std::sync::Arc;
use std::time::Duration;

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
    pub fn claim(&mut self, inputs: I, is_uncached: bool) -> Option<T>
    where
        T: Cacheable,
        S::Sharing: Holds<I, V>,
    {
        let (mut caller, mut inputs) = (self.caller(is_uncached), Some(inputs));
        loop {
            let flight = match self.ask(&mut inputs, caller.wish) {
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
    pub(super) fn caller(&self, is_uncached: bool) -> Caller {
        let wish = match (is_uncached, S::Sharing::CAN_WAIT) {
            (true, _) => Wish::RunUncached,
            (false, true) => Wish::Wait,
            (false, false) => Wish::RunBeside,
        };
        Caller::new(self.place.getter.name, wish)
    }

    #[inline]
    pub(super) fn ask(&mut self, inputs: &mut Option<I>, wish: Wish) -> Step<T>
    where
        T: Cacheable,
        S::Sharing: Holds<I, V>,
    {
        let hash = inputs.as_ref().map_or(0, I::hash);
        match self.place.ask(hash, inputs, wish) {
            Ok(value) => Step::Take(value.open()),
            Err(Turn::Wait(flight)) => Step::Wait(flight),
            Err(Turn::Cycle) => running::report_cycle(self.place.getter.name),
            Err(Turn::Run(claim)) => {
                self.ticket = Some(Ticket { hash, claim });
                Step::Run
            }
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
        running::enter(self.ticket.expect("a body runs under a claim").claim)
    }

    /// Ends the claim with what the body gave.
    #[inline]
    pub fn finish<L: Ttl<T>>(&mut self, value: T, ttl: L) -> T
    where
        T: Cacheable,
        S::Sharing: Holds<I, V>,
    {
        if ttl.is_zero() {
            self.give_up(Ending::Finished);
            return value;
        }
        let ttl = ttl.of(&value);
        if const { L::IS_OF_VALUE } && ttl == Some(Duration::ZERO) {
            self.hand_over(&value);
        } else {
            self.fill(&value, ttl);
        }
        value
    }

    /// As [`Self::finish`], for a body of which only `Ok` is stored.
    #[inline]
    pub fn try_finish<R: Fallible<Ok = T>>(&mut self, result: R, ttl: impl Ttl<T>) -> R
    where
        T: Cacheable,
        S::Sharing: Holds<I, V>,
    {
        match result.into_result() {
            Ok(value) => R::from_ok(self.finish(value, ttl)),
            Err(error) => {
                self.give_up(Ending::Finished);
                R::from_result(Err(error))
            }
        }
    }

    #[inline(never)]
    fn fill(&mut self, value: &T, ttl: Option<Duration>)
    where
        T: Cacheable,
    {
        let value = V::new(value.duplicate(), ttl);
        if let Some(ticket) = self.ticket.take() {
            self.place.fill(ticket, value);
        }
    }

    fn hand_over(&mut self, value: &T)
    where
        T: Cacheable,
        S::Sharing: Holds<I, V>,
    {
        let value = V::new(value.duplicate(), None);
        if let Some(ticket) = self.ticket.take() {
            self.place.hand_over(ticket, value);
        }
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
        self.give_up(if std::thread::panicking() { Ending::Finished } else { Ending::Cancelled });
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
