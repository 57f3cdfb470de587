//! What the macros' expansions call.
//!
//! ```text
//! getter → store (finds the slots of its name) → slot (inputs, value, expiry, running claim)
//! ```
//!
//! A [`slot`] is one run of a getter's body. The three maps ([`plain`], [`local`], [`sync`]) differ
//! only in how they find the slots of a name, and in how a caller waits. The rules stand once: for
//! a hit in [`getter`], for claiming and filling in [`call`], and for sweeping in [`sweep`].
//!
//! No store is locked or borrowed while the user's code runs. What must be compared, cloned or
//! dropped leaves the store first, behind a counted pointer. [`getter::Getter::hit`] has the one
//! exception.

pub(crate) mod call;
pub(crate) mod cell;
pub(crate) mod field_type;
#[cfg(feature = "async")]
pub(crate) mod future;
pub(crate) mod getter;
pub(crate) mod input;
pub(crate) mod key;
pub(crate) mod local;
pub(crate) mod marks;
pub(crate) mod name;
pub(crate) mod outcome;
pub(crate) mod owner;
pub(crate) mod sweep;
pub(crate) mod sync;
pub(crate) mod ttl;

mod cycle;
mod deadlock;
mod flight;
#[cfg(test)]
mod model_check;
mod name_table;
mod plain;
mod primitives;
mod slot;
mod slot_set;
#[cfg(not(test))]
mod spin_lock;
mod store;
