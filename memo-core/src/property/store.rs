//! What the rules of a slot need from a store.

use super::cell::Once;
use super::cycle::AnyHandle;
use super::flight::Flight;
use super::name::Name;
use super::slot::{Inputs, Slot};
use super::slot_set::SlotSet;
use super::ttl::Expiry;
use std::any::Any;

/// A map from names to their slots. It is locked or borrowed while a closure runs, so a closure
/// runs none of the user's code, and returns what it takes out instead of dropping it.
pub trait Store {
    type Handle: Handle;

    /// Looks at the slots of a name, if there are any.
    fn read<R>(
        &self,
        name: &Name,
        look: impl FnOnce(&SlotSet<Self::Handle>) -> Option<R>,
    ) -> Option<R>;

    /// Changes the slots of a name.
    fn write<R>(
        &self,
        name: &'static Name,
        change: impl FnOnce(&mut SlotSet<Self::Handle>) -> R,
    ) -> R;
}

/// A counted pointer to a slot of any type: an `Rc` on one thread, an `Arc` among many. The parts
/// of a slot that differ between the two come with it.
pub trait Handle: Clone + Into<AnyHandle> + 'static {
    type Once<V>: Once<Value = V>;
    type Flight: Flight;

    fn as_any(&self) -> &dyn Any;
}

/// A handle that can point to a slot with the key `K`, the dependency `D` and the value `T`.
#[diagnostic::on_unimplemented(
    message = "a `SyncPropertyCache` needs this getter's value and inputs to be `Send + Sync`",
    label = "other threads can reach what is cached",
    note = "use `Arc` in place of `Rc`, or give the cache field the type `PropertyCache`"
)]
pub trait Holds<K, D, T>: Handle {
    fn new<G: 'static, X: Expiry>(slot: Slot<Self, Inputs<G, K, D>, T, X>) -> Self;
}
