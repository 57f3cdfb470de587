//! A call of an `async` getter.
//!
//! The steps are those of [`Call::compute`], taken apart so that the getter pins its body in its own
//! future. An `async fn` that took the body as an argument would hold it twice, and getters that
//! await each other would then grow exponentially.
//!
//! A task can move between threads, so a call is in progress on a thread only while it is polled.

use super::call::{Call, Turn};
use super::flight::Waiter;
use super::outcome::Cacheable;
use super::slot::SlotInputs;
use super::sync::SyncPropertyCache;
use super::ttl::{Expiry, Ttl};
use std::future::poll_fn;
use std::pin::Pin;

impl<I: SlotInputs, T: Cacheable + 'static, X: Expiry> Call<'_, SyncPropertyCache, I, T, X> {
    /// Whether the body is to run at once, because nothing will be stored.
    pub fn is_uncached(&self, ttl: &impl Ttl<T>) -> bool {
        ttl.is_zero()
    }

    /// Gives another caller's value, or nothing when it is this call's turn to run the body.
    pub async fn wait_for_turn(&mut self) -> Option<T> {
        loop {
            let turn = {
                let _in_progress = self.enter();
                self.next_turn()
            };
            let other = match turn {
                Turn::Take(value) => return Some(value),
                Turn::Wait(other) => other,
                Turn::Run => return None,
            };
            let ending = Waiter::new(&Self::slot(&other).flight, self.name).await;
            if let Some(value) = self.after_waiting(&other, ending) {
                return Some(value);
            }
        }
    }

    /// Awaits the body.
    pub fn run_async<B: Future>(&self, mut body: Pin<&mut B>) -> impl Future<Output = B::Output> {
        poll_fn(move |context| {
            let _in_progress = self.enter();
            let _running = self.run();
            body.as_mut().poll(context)
        })
    }
}
