//! A running body: who runs it, who waits for it, and whether its value is still wanted.
//!
//! A caller that misses makes a claim, and ends it when its body ends. Of the claims for one key at
//! most one is current, and only that one's value is stored. A sweep outdates a claim and leaves it
//! in place, so that a getter that needs itself is still noticed.
//!
//! Nothing here knows the type of a key or a value, so it is compiled once.

pub(crate) mod caller;
mod deadlock;
pub(crate) mod flight;
pub(crate) mod pass;
pub(crate) mod running;
pub(crate) mod serial;

use caller::{Caller, Wish};
use flight::Flight;
use serial::Serial;
use std::sync::Arc;

pub struct Claim {
    pub id: Serial,
    /// The callers that run the body.
    runners: usize,
    standing: Standing,
    /// Made by the first caller that waits.
    flight: Option<Arc<Flight>>,
}

#[derive(Clone, Copy, PartialEq)]
#[repr(usize)]
pub enum Standing {
    Current,
    /// Current, for a key that has a value meanwhile.
    Renewing,
    /// A sweep, a preset or a newer dependency came after it.
    Outdated,
    /// Its value was never to be stored.
    Uncached,
}

/// How the inputs of a value or a claim compare with a caller's.
#[derive(Clone, Copy, PartialEq)]
pub enum Likeness {
    OtherKey,
    OtherDependency,
    Same,
}

impl Likeness {
    #[inline]
    pub fn of_same_key(has_same_dependency: bool) -> Self {
        if has_same_dependency { Self::Same } else { Self::OtherDependency }
    }
}

/// Of several, the last in this order counts.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Meeting {
    Ignore,
    Share(Serial),
    Cycle,
}

/// What a caller that finds no value is to do next.
pub enum Turn {
    Run,
    Wait(Arc<Flight>),
    /// Panic, since it is inside the very body that it needs.
    Cycle,
}

impl Claim {
    #[inline]
    pub fn new(standing: Standing) -> Self {
        Self { id: Serial::new(), runners: 1, standing, flight: None }
    }

    #[inline]
    pub fn is_current(&self) -> bool {
        matches!(self.standing, Standing::Current | Standing::Renewing)
    }

    #[inline]
    pub fn is_renewing(&self) -> bool {
        self.standing == Standing::Renewing
    }

    pub fn outdate(&mut self) {
        if self.is_current() {
            self.standing = Standing::Outdated;
        }
    }

    /// What a caller makes of this claim, whose key has the same hash as its own.
    pub fn meet(&mut self, likeness: Likeness, caller: &Caller) -> Meeting {
        match (likeness, caller.wish, self.standing) {
            (Likeness::OtherKey, _, _) => Meeting::Ignore,
            _ if caller.is_alone || running::is_inside(self.id) => Meeting::Cycle,
            (_, Wish::RunUncached, Standing::Uncached) => Meeting::Share(self.id),
            (_, Wish::RunUncached, _) => Meeting::Ignore,
            (Likeness::Same, _, _) if self.is_current() => Meeting::Share(self.id),
            _ => {
                self.outdate();
                Meeting::Ignore
            }
        }
    }

    /// Adds a caller, as a runner, or as a waiter for the flight that this gives.
    pub fn share(&mut self, wish: Wish) -> Option<Arc<Flight>> {
        if wish == Wish::Wait {
            let flight = self.flight.get_or_insert_with(|| Arc::new(Flight::new(self.id)));
            return Some(Arc::clone(flight));
        }
        self.runners += 1;
        None
    }

    /// Takes off a runner that has no value to store, and says whether it was the last.
    pub fn leave(&mut self) -> bool {
        self.runners -= 1;
        self.runners == 0
    }

    /// Ends the claim. Its waiters are to be woken once the store is let go.
    #[inline]
    pub fn into_flight(self) -> Option<Arc<Flight>> {
        self.flight
    }
}
