//! A getter's table in a store, and each step that is taken on it.
//!
//! A step is done under one lock. Inputs behind a pointer cannot be compared there, so a step that
//! needs to first takes out those that share its hash, compares them, and comes back. It goes ahead
//! once the table has none that it has not seen.

use super::entries::Entries;
use super::getter_id::GetterId;
use super::held::{HeldInputs, HeldValue, Inputs};
use super::rows::TableType;
use super::store::{Holds, Sharing, Store};
use super::table::{Claimed, Claims, Entry, Table};
use crate::property::claim::flight::Ending;
use crate::property::claim::serial::Serial;
use crate::property::claim::{Likeness, Turn, Wish};
use std::any::Any;
use std::marker::PhantomData;
use std::ptr;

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

type InputsOf<I> = Inputs<<I as HeldInputs>::Key, <I as HeldInputs>::Dependency>;
type TypeIn<S> = &'static TableType<<<S as Store>::Sharing as Sharing>::Erased>;

/// A claim, as its caller finds it again.
#[derive(Clone, Copy)]
pub struct Ticket {
    pub hash: u64,
    pub claim: Serial,
}

impl<'a, S, I, V> Place<'a, S, I, V> {
    #[inline]
    pub fn new(store: &'a S, getter: &'static GetterId) -> Self {
        Self { store, getter, types: PhantomData }
    }
}

impl<S: Store, I: HeldInputs, V: HeldValue> Place<'_, S, I, V> {
    /// The value for the inputs that `is_it` accepts, live or not. Of inputs behind pointers that
    /// share a hash it tries the first, and leaves the others to [`Self::ask`].
    #[inline(always)]
    pub fn find(self, hash: u64, is_it: impl Fn(&InputsOf<I>) -> bool) -> Option<V> {
        if const { I::IS_IN_PLACE } {
            return self.read(|table| {
                let entry = table.entries.find(hash, |entry| is_it(entry.inputs.get()))?;
                Some(entry.value.clone())
            });
        }
        let (inputs, value) = self.read(|table| {
            let entry = table.entries.find(hash, |entry| entry.inputs.hash() == hash)?;
            Some((entry.inputs.share()?, entry.value.clone()))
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
            let entry = table.entries.find(hash, |entry| is_it(entry.inputs.get()));
            if entry.is_none() {
                *ticket = Claims::add_if_alone(&table.claims, hash, inputs())
                    .map(|claim| Ticket { hash, claim });
            }
            Some(entry?.value.clone())
        })
    }

    /// The live value for `inputs`, or else the caller's turn. A new claim takes the inputs.
    pub fn ask(self, hash: u64, inputs: &mut Option<I>, wish: Wish) -> Result<V, Turn>
    where
        S::Sharing: Holds<I, V>,
    {
        let mut seen = Seen::default();
        let mut outdated = None;
        loop {
            let turn = self.write(Some(S::Sharing::TABLE_TYPE), |table| {
                seen.covers(table, hash)?;
                let likeness = |held: &I| seen.likeness(held, |held| compare(held, inputs));
                let has_key = |entry: &Entry<I, V>| likeness(&entry.inputs) != Likeness::OtherKey;
                let entry = table.entries.find(hash, has_key).filter(|_| wish != Wish::RunUncached);
                if let Some(entry) = entry {
                    if likeness(&entry.inputs) == Likeness::Same && entry.value.is_live() {
                        return Some(Ok(entry.value.clone()));
                    }
                    outdated = table.entries.remove(hash, has_key);
                }
                let turn = table.claims.get_mut().turn(hash, &likeness, wish);
                turn.or_else(|| {
                    Some(Turn::Run(table.claims.get_mut().add(hash, inputs.take()?, wish)))
                })
                .map(Err)
            });
            match turn.flatten() {
                Some(turn) => return turn,
                None => seen.compare_new(|held| compare(held, inputs)),
            }
        }
    }

    /// Ends a claim with its value, which is stored if the claim is still current.
    #[inline(always)]
    pub fn fill(self, ticket: Ticket, value: V) {
        // What is left in these is dropped once the store is let go, and the waiters are woken.
        let (mut value, mut unused_inputs, mut expired) = (Some(value), None, None);
        let flight = self.write(None, |table| {
            let Claimed { claim, inputs, .. } =
                table.claims.get_mut().remove(ticket.hash, ticket.claim)?;
            match value.take_if(|_| claim.is_current()) {
                Some(value) => expired = table.entries.insert(ticket.hash, Entry { inputs, value }),
                None => unused_inputs = Some(inputs),
            }
            claim.into_flight()
        });
        if let Some(flight) = flight.flatten() {
            flight.end(Ending::Finished);
        }
    }

    /// Ends a claim with a value that is only for those who wait for it.
    pub fn hand_over(self, ticket: Ticket, value: V)
    where
        S::Sharing: Holds<I, V>,
    {
        let ended =
            self.write(None, |table| table.claims.get_mut().remove(ticket.hash, ticket.claim));
        let Some(Claimed { claim, inputs: _inputs, .. }) = ended.flatten() else { return };
        let is_current = claim.is_current();
        if let Some(flight) = claim.into_flight() {
            let parcel = if is_current { S::Sharing::parcel(value) } else { None };
            flight.end(parcel.map_or(Ending::Finished, Ending::HandedOver));
        }
    }

    /// Ends a claim with no value, unless another caller still runs the body for it.
    #[cold]
    pub fn give_up(self, ticket: Ticket, ending: Ending) {
        let ended =
            self.write(None, |table| table.claims.get_mut().leave(ticket.hash, ticket.claim));
        let Some(Claimed { claim, inputs: _inputs, .. }) = ended.flatten() else { return };
        if let Some(flight) = claim.into_flight() {
            flight.end(ending);
        }
    }

    /// Stores `value`, or nothing, in place of whatever the key has.
    pub fn replace(self, inputs: I, value: Option<V>)
    where
        S::Sharing: Holds<I, V>,
    {
        let hash = inputs.hash();
        let (mut inputs, mut value) = (Some(inputs), value);
        let mut seen = Seen::default();
        loop {
            let taken = self.write(Some(S::Sharing::TABLE_TYPE), |table| {
                seen.covers(table, hash)?;
                let old =
                    forget(table, hash, |held| seen.likeness(held, |held| compare(held, &inputs)));
                let Some(value) = value.take() else { return Some((old, None)) };
                Some((old, table.entries.insert(hash, Entry { inputs: inputs.take()?, value })))
            });
            match taken.flatten() {
                Some(_) => return,
                None => seen.compare_new(|held| compare(held, &inputs)),
            }
        }
    }

    /// Drops the value of one key and outdates its claims. Says whether the value was live.
    pub fn invalidate(self, hash: u64, has_key: impl Fn(&I::Key) -> bool) -> bool {
        let compare = |held: &InputsOf<I>| {
            if has_key(&held.key) { Likeness::Same } else { Likeness::OtherKey }
        };
        let mut seen = Seen::default();
        loop {
            let taken = self.write(None, |table| {
                seen.covers(table, hash)?;
                Some(forget(table, hash, |held| seen.likeness(held, compare)))
            });
            match taken {
                None => return false,
                Some(Some(old)) => return old.is_some_and(|entry| entry.value.is_live()),
                Some(None) => seen.compare_new(compare),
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
            change(table.downcast_mut().expect("a getter has one type of table"))
        })
    }
}

#[inline]
fn compare<I: HeldInputs>(held: &InputsOf<I>, own: &Option<I>) -> Likeness {
    match own.as_ref().map(I::get) {
        Some(own) if own.key == held.key && own.dependency == held.dependency => Likeness::Same,
        Some(own) if own.key == held.key => Likeness::OtherDependency,
        _ => Likeness::OtherKey,
    }
}

/// Outdates the claims of a key, and takes its entry out.
fn forget<I: HeldInputs, V: HeldValue>(
    table: &mut Table<I, V>,
    hash: u64,
    likeness: impl Fn(&I) -> Likeness,
) -> Option<Entry<I, V>> {
    let has_key = |inputs: &I| likeness(inputs) != Likeness::OtherKey;
    table.claims.get_mut().for_each_with_hash(hash, |held| {
        if has_key(&held.inputs) {
            held.claim.outdate();
        }
    });
    table.entries.remove(hash, |entry| has_key(&entry.inputs))
}

/// The inputs behind pointers that a step has taken out, and how each compared, once it has.
struct Seen<I>(Vec<(I, Option<Likeness>)>);

impl<I> Default for Seen<I> {
    #[inline]
    fn default() -> Self {
        Self(Vec::new())
    }
}

impl<I: HeldInputs> Seen<I> {
    /// Gives nothing if the table has inputs of this hash that are yet to be compared.
    #[inline]
    fn covers<V: HeldValue>(&mut self, table: &mut Table<I, V>, hash: u64) -> Option<()> {
        if const { I::IS_IN_PLACE } {
            return Some(());
        }
        let before = self.0.len();
        let mut see = |held: &I| {
            if held.hash() == hash && self.find(held).is_none() {
                self.0.extend(held.share().map(|held| (held, None)));
            }
        };
        table.claims.get_mut().for_each_with_hash(hash, |held| see(&held.inputs));
        table.entries.find(hash, |entry| {
            see(&entry.inputs);
            false
        });
        (self.0.len() == before).then_some(())
    }

    fn compare_new(&mut self, compare: impl Fn(&InputsOf<I>) -> Likeness) {
        for (held, likeness) in &mut self.0 {
            likeness.get_or_insert_with(|| compare(held.get()));
        }
    }

    #[inline]
    fn likeness(&self, held: &I, compare: impl Fn(&InputsOf<I>) -> Likeness) -> Likeness {
        if const { I::IS_IN_PLACE } {
            return compare(held.get());
        }
        self.find(held).and_then(|(_, likeness)| *likeness).unwrap_or(Likeness::OtherKey)
    }

    fn find(&self, held: &I) -> Option<&(I, Option<Likeness>)> {
        self.0.iter().find(|(seen, _)| ptr::eq(seen.get(), held.get()))
    }
}
