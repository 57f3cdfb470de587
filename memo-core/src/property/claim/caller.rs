//! A caller that missed: it asks its table for its turn, waits, and asks again.

use super::flight::{Ending, Flight, Parcel};

/// How many runs a caller waits for in vain before it runs the body beside the others. After one
/// failure a single waiter tries again; after two, the rest do not queue behind each other.
const PATIENCE: u8 = 2;

/// What a caller would do about a body that already runs for its inputs.
#[derive(Clone, Copy, PartialEq)]
pub enum Wish {
    Wait,
    /// Run the body too. The first value is stored.
    RunBeside,
    /// Run the body, and neither take nor store a value.
    RunUncached,
}

pub struct Caller {
    name: &'static str,
    pub wish: Wish,
    /// Whether it turns down the value that is there.
    pub refreshes: bool,
    /// Whether any claim that it meets is of a body that it is inside.
    pub is_alone: bool,
    vain_waits: u8,
}

impl Caller {
    #[inline]
    pub fn new(name: &'static str, wish: Wish, refreshes: bool, is_alone: bool) -> Self {
        Self { name, wish, refreshes, is_alone, vain_waits: 0 }
    }

    /// Blocks until the flight ends. Gives its value, if that is the only way to get it.
    pub fn block(&mut self, flight: &Flight) -> Option<Parcel> {
        self.after_waiting(flight.block(self.name))
    }

    #[cfg(feature = "async")]
    pub async fn wait(&mut self, flight: &Flight) -> Option<Parcel> {
        self.after_waiting(flight.wait(self.name).await)
    }

    /// A value that was stored is asked for again, since a sweep may have come between.
    fn after_waiting(&mut self, ending: Ending) -> Option<Parcel> {
        match ending {
            Ending::HandedOver(parcel) => return Some(parcel),
            Ending::Succeeded => (self.refreshes, self.vain_waits) = (false, self.vain_waits + 1),
            Ending::Failed => self.vain_waits += 1,
            Ending::Cancelled => {}
        }
        if self.vain_waits == PATIENCE {
            self.wish = Wish::RunBeside;
        }
        None
    }
}
