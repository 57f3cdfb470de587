//! A call of an `async` getter.
//!
//! The getter pins its body in its own
//! future. An `async fn` that took the body as an argument would hold it twice, and getters that
//! await each other would then grow exponentially.

use super::outcome::Cacheable;
use super::run::{Purpose, Run, Step};
use super::value::Value;
use crate::property::claim::pass::Pass;
use crate::property::map::compared::Offered;
use crate::property::map::held::HeldInputs;
use crate::property::map::store::Holds;
use crate::property::map::sync::{ManyThreads, SyncPropertyCache};
use std::future::poll_fn;
use std::pin::Pin;

impl<I: HeldInputs, T, V: Value<Output = T>> Run<'_, SyncPropertyCache, I, V> {
    /// Gives another caller's value, or nothing once it is this caller's turn to run the body.
    pub async fn claim_async(&mut self, inputs: I, purpose: Purpose) -> Option<T>
    where
        T: Cacheable,
        ManyThreads: Holds<I, V>,
    {
        let (mut caller, inputs) = (self.caller(purpose), Offered::new(inputs));
        loop {
            let flight = match self.ask(&inputs, &caller) {
                Step::Take(value) => return Some(value),
                Step::Run => return None,
                Step::Wait(flight) => flight,
            };
            if let Some(parcel) = caller.wait(&flight).await {
                return Some(Self::unwrap(&parcel));
            }
        }
    }

    /// Awaits the body.
    pub fn body<B: Future>(&self, mut body: Pin<&mut B>) -> impl Future<Output = B::Output> {
        poll_fn(move |context| {
            let _running = self.enter();
            body.as_mut().poll(context)
        })
    }
}

/// Awaits a call whose `depends_on` may await. A pass is a thread's, so it lasts for one poll.
pub fn in_pass<F: Future>(mut call: Pin<&mut F>) -> impl Future<Output = F::Output> {
    poll_fn(move |context| {
        let _pass = Pass::enter();
        call.as_mut().poll(context)
    })
}
