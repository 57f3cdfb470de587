//! A getter's table in a store, and each step that is taken on it.
//!
//! A step is done under one lock. What it takes out is dropped after that, and after the waiters of
//! a claim that it ends are woken.

use super::claims::{Claimed, Ticket};
use super::compared::{Compared, Offered};
use super::getter_id::GetterId;
use super::held::{Age, HeldInputs, HeldValue, InputsOf};
use super::rows::TableType;
use super::store::{Changed, Holds, Sharing, Store};
use super::table::{Answer, AnyTable, Capacity, Removed, Table};
use crate::property::claim::caller::Caller;
use crate::property::claim::flight::Ending;
use crate::property::claim::{Likeness, Standing};
use std::any::Any;
use std::marker::PhantomData;

/// The table in `S` of a getter with the inputs `I` and the values `V`.
pub struct Place<'a, S, I, V> {
    store: &'a S,
    pub getter: &'static GetterId,
    types: PhantomData<fn() -> (I, V)>,
}

impl<S, I, V> Clone for Place<'_, S, I, V> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<S, I, V> Copy for Place<'_, S, I, V> {}

type TypeIn<S> = &'static TableType<<<S as Store>::Sharing as Sharing>::Erased>;

impl<'a, S, I, V> Place<'a, S, I, V> {
    #[inline]
    pub fn new(store: &'a S, getter: &'static GetterId) -> Self {
        Self { store, getter, types: PhantomData }
    }
}

impl<S: Store, I: HeldInputs, V: HeldValue> Place<'_, S, I, V> {
    /// The value for the inputs that `is_it` accepts, live or not. It may overlook one, which
    /// [`Self::ask`] then finds: of inputs behind pointers that share a hash it tries the first.
    #[inline(always)]
    pub fn find(self, hash: u64, is_it: impl Fn(&InputsOf<I>) -> bool) -> Option<V> {
        if const { I::IS_IN_PLACE } {
            return self
                .read(|table| Some(table.serve(table.find(hash, |held| is_it(held.get()))?)));
        }
        let (inputs, value) = self.read(|table| {
            let entry = table.find(hash, |held| held.hash() == hash)?;
            Some((entry.inputs.share()?, table.serve(entry)))
        })?;
        is_it(inputs.get()).then_some(value)
    }

    /// As [`Self::find`], for inputs in place and values that never expire. If nobody has claimed a
    /// key that it does not find, it does, which spares the miss a second visit to the store.
    #[inline(always)]
    pub fn find_or_claim(
        self,
        hash: u64,
        is_it: impl Fn(&InputsOf<I>) -> bool,
        inputs: impl FnOnce() -> I,
        ticket: &mut Option<Ticket>,
    ) -> Option<V> {
        self.read(|table| {
            let Some(entry) = table.find(hash, |held| is_it(held.get())) else {
                *ticket = table.claims.add_if_alone(hash, inputs());
                return None;
            };
            Some(table.serve(entry))
        })
    }

    /// Another pointer to the inputs of an entry with this hash, if they are behind one.
    #[inline]
    pub fn share_inputs(self, hash: u64) -> Option<I> {
        if const { I::IS_IN_PLACE } {
            return None;
        }
        self.read(|table| table.find(hash, |held| held.hash() == hash)?.inputs.share())
    }

    /// The value whose inputs compare as the same, live or not. This is no use of it.
    pub fn peek(self, hash: u64, compare: impl Fn(&InputsOf<I>) -> Likeness) -> Option<V> {
        self.with_compared(None, hash, compare, |table, compared| {
            let entry = table.find(hash, |held| compared.likeness(held) == Likeness::Same)?;
            Some(entry.value.clone())
        })?
    }

    /// Makes the getter's table with a claim in it, if there is none. That is all that the first miss
    /// needs, and a getter without a key seldom has another. The claim takes the inputs.
    #[inline(always)]
    pub fn claim_first(self, inputs: &Offered<I>) -> Option<Ticket>
    where
        S::Sharing: Holds<I, V>,
    {
        let mut ticket = None;
        self.store.add(self.getter, S::Sharing::TABLE_TYPE, || {
            let mut table = Box::<Table<I, V>>::default();
            ticket = Some(table.claims.add(inputs.hash(), inputs.take(), Standing::Current));
            S::Sharing::erase(table)
        });
        ticket
    }

    /// What a caller is to do. Its ticket is set under the lock, so that no panic can come between.
    #[inline]
    pub fn ask(
        self,
        inputs: &Offered<I>,
        caller: &Caller,
        ticket: &mut Option<Ticket>,
    ) -> Answer<I, V>
    where
        S::Sharing: Holds<I, V>,
    {
        let (hash, table_type) = (inputs.hash(), Some(S::Sharing::TABLE_TYPE));
        let answer = self.with_compared(
            table_type,
            hash,
            |held| inputs.compare(held),
            |table, compared| {
                table.ask(hash, |held| compared.likeness(held), || inputs.take(), caller, ticket)
            },
        );
        answer.expect("a table is made where there is none")
    }

    /// Ends a claim with its value, which is stored if the claim is still current.
    #[inline(always)]
    pub fn fill(self, ticket: Ticket, value: V, capacity: Capacity<V>) {
        let (mut value, mut unused_inputs, mut removed) = (Some(value), None, Removed::default());
        let flight = self.write(None, |table| {
            let Claimed { claim, inputs, hash } = table.claims.remove(ticket)?;
            if claim.is_renewing() {
                table.retire(hash, &inputs, &mut removed.own);
            }
            match value.take_if(|_| claim.is_current()) {
                Some(value) => table.insert(hash, (inputs, value), capacity, &mut removed),
                None => unused_inputs = Some(inputs),
            }
            claim.into_flight()
        });
        if let Some(flight) = flight.flatten() {
            flight.end(Ending::Succeeded);
        }
    }

    /// Ends a claim with a value that is not to be stored, and is only for those who wait for it.
    pub fn hand_over(self, ticket: Ticket, value: V)
    where
        S::Sharing: Holds<I, V>,
    {
        let mut old = None;
        let ended = self.write(None, |table| {
            let claimed = table.claims.remove(ticket)?;
            if claimed.claim.is_renewing() {
                table.retire(claimed.hash, &claimed.inputs, &mut old);
            }
            Some(claimed)
        });
        let Some(Claimed { claim, inputs: _inputs, .. }) = ended.flatten() else { return };
        let is_current = claim.is_current();
        if let Some(flight) = claim.into_flight() {
            let parcel = if is_current { S::Sharing::parcel(value) } else { None };
            flight.end(parcel.map_or(Ending::Succeeded, Ending::HandedOver));
        }
    }

    /// Ends a claim with no value, unless another caller still runs the body for it.
    #[cold]
    pub fn give_up(self, ticket: Ticket, ending: Ending) {
        let ended = self.write(None, |table| table.claims.leave(ticket));
        let Some(Claimed { claim, inputs: _inputs, .. }) = ended.flatten() else { return };
        if let Some(flight) = claim.into_flight() {
            flight.end(ending);
        }
    }

    /// The value that a claim was to renew, if it may still be served.
    pub fn fall_back(self, ticket: Ticket) -> Option<V> {
        let value =
            self.write(None, |table| table.renewed_by(ticket).map(|entry| table.serve(entry)));
        value.flatten().filter(|value| value.age() != Age::Expired)
    }

    /// Stores `value`, or nothing, in place of whatever the key has.
    pub fn replace(self, inputs: I, mut value: Option<V>, capacity: Capacity<V>)
    where
        S::Sharing: Holds<I, V>,
    {
        let (hash, inputs, mut removed) = (inputs.hash(), Offered::new(inputs), Removed::default());
        let table_type = Some(S::Sharing::TABLE_TYPE);
        self.with_compared(
            table_type,
            hash,
            |held| inputs.compare(held),
            |table, compared| {
                removed.own =
                    table.forget(hash, |held| compared.likeness(held) != Likeness::OtherKey);
                if let Some(value) = value.take() {
                    table.insert(hash, (inputs.take(), value), capacity, &mut removed);
                }
            },
        );
    }

    /// Drops the value of one key and outdates its claims. Says whether the value was live.
    pub fn invalidate(self, hash: u64, has_key: impl Fn(&I::Key) -> bool) -> bool {
        let compare = |held: &InputsOf<I>| match has_key(&held.key) {
            true => Likeness::Same,
            false => Likeness::OtherKey,
        };
        let old = self.with_compared(None, hash, compare, |table, compared| {
            table.forget(hash, |held| compared.likeness(held) == Likeness::Same)
        });
        old.flatten().is_some_and(|entry| entry.value.is_live())
    }

    /// Takes a step that must know how the table's inputs of this hash compare.
    #[inline(always)]
    fn with_compared<F: Fn(&InputsOf<I>) -> Likeness, R>(
        self,
        table_type: Option<TypeIn<S>>,
        hash: u64,
        compare: F,
        mut step: impl FnMut(&mut Table<I, V>, &Compared<I, F>) -> R,
    ) -> Option<R> {
        let mut compared = Compared::new(compare);
        loop {
            let attempt = |table: &mut Table<I, V>| {
                compared.covers(table, hash).then(|| step(table, &compared))
            };
            match self.write(table_type, attempt)? {
                Some(result) => return Some(result),
                None => compared.compare_new(),
            }
        }
    }

    #[inline(always)]
    fn read<R>(self, look: impl FnOnce(&Table<I, V>) -> Option<R>) -> Option<R> {
        self.store.read(self.getter, |table| look(table.downcast_ref()?))
    }

    #[inline(always)]
    fn write<R>(
        self,
        table_type: Option<TypeIn<S>>,
        change: impl FnOnce(&mut Table<I, V>) -> R,
    ) -> Option<R> {
        self.store.write(self.getter, table_type, |table: &mut dyn Any| {
            let table = table.downcast_mut().expect("a getter has one type of table");
            Changed { result: change(table), is_left_empty: table.is_empty() }
        })
    }
}
