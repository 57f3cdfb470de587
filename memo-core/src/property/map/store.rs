//! What getters and sweeps need from a map.

use super::getter_id::GetterId;
use super::held::{HeldInputs, HeldValue, Pointer};
use super::rows::{Erased, TableType};
use super::selection::{Owed, Selection, Swept};
use super::table::Table;
use crate::property::claim::flight::Parcel;
use std::any::Any;
use std::sync::Arc;
use std::time::Duration;

/// A map from getters to their tables. It is locked or borrowed while a closure runs, so a closure
/// runs none of the user's code, and passes on what it takes out instead of dropping it.
pub trait Store {
    type Sharing: Sharing;
    /// Whether its claims are all of bodies that the caller is inside. Other threads have their own,
    /// and one can be left in a box that was taken out of the plain map by hand.
    const IS_ALONE: bool = false;

    /// Looks at a getter's table, if it has one.
    fn read<R>(&self, getter: &GetterId, look: impl FnOnce(&dyn Any) -> Option<R>) -> Option<R>;

    /// Gives a getter that has no table the one that `new` makes. It may decline, and not call `new`.
    fn add(
        &self,
        getter: &'static GetterId,
        table_type: &'static TableType<<Self::Sharing as Sharing>::Erased>,
        new: impl FnOnce() -> Box<<Self::Sharing as Sharing>::Erased>,
    );

    /// Changes a getter's table. If it has none, one of `table_type` is made, or nothing is done.
    fn write<R>(
        &self,
        getter: &'static GetterId,
        table_type: Option<&'static TableType<<Self::Sharing as Sharing>::Erased>>,
        change: impl FnOnce(&mut dyn Any) -> Changed<R>,
    ) -> Option<R>;
}

/// What came of a change to a table.
pub struct Changed<R> {
    pub(super) result: R,
    pub(super) is_left_empty: bool,
}

/// What differs between a store for one thread and one for many.
pub trait Sharing: 'static {
    /// Whether another caller's body can end while this one waits.
    const CAN_WAIT: bool;
    type Erased: Erased + ?Sized;
    type Pointer<T: 'static>: Pointer<Target = T>;
}

/// A kind of store that can hold a table with the inputs `I` and the values `V`.
#[diagnostic::on_unimplemented(
    message = "a `SyncPropertyCache` needs this getter's value and inputs to be `Send + Sync`",
    label = "other threads can reach what is cached",
    note = "use `Arc` in place of `Rc`, or give the cache field the type `PropertyCache`"
)]
pub trait Holds<I: HeldInputs, V: HeldValue>: Sharing {
    const TABLE_TYPE: &'static TableType<Self::Erased>;

    fn erase(table: Box<Table<I, V>>) -> Box<Self::Erased>;

    /// Wraps a value for those who waited, if any can.
    fn parcel(value: V) -> Option<Parcel>;
}

/// Any of the three maps, as the derived methods and `#[invalidates]` use it.
pub trait AnyMap {
    /// Whether it holds nothing, and no body can have read anything from it that is yet to be stored.
    fn is_unused(&self) -> bool;

    /// Takes the selected values out. A map that threads share stays locked until `rest` returns.
    fn sweep(&self, selection: Selection<'_>, swept: &mut Swept, rest: &dyn Fn(&mut Swept));

    fn owe(&self, owed: &Arc<Owed>, swept: &mut Swept);

    /// Brings every deadline that much nearer.
    fn age_by(&self, time: Duration);

    fn is_cached(&self, name: &str) -> bool;

    fn names(&self) -> Vec<&'static str>;

    /// Sweeps this map alone.
    fn clear(&self) {
        if !self.is_unused() {
            self.sweep(Selection::All, &mut Swept::default(), &|_| {});
        }
    }
}
