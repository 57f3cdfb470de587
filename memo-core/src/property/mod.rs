//! What the macros' expansions call.
//!
//! ```text
//! hit:   getter → store → the getter's table → value
//! miss:  claim → body → fill, unless a sweep came between
//! ```
//!
//! Each folder uses only those below it:
//!
//! | Folder | Job |
//! |---|---|
//! | [`getter`] | what an expansion calls: inputs, outcome, expiry |
//! | [`sweep`] | what the derive and `#[invalidates]` call |
//! | [`map`] | the plain, local and sync stores, and a getter's table |
//! | [`cell`] | once-cells |
//! | [`claim`] | a running body: its waiters, cycles and deadlocks |

pub(crate) mod cell;
pub(crate) mod claim;
pub(crate) mod getter;
pub(crate) mod map;
pub(crate) mod sweep;

mod few;
#[cfg(test)]
mod model_check;
mod primitives;
#[cfg(not(test))]
mod spin_lock;
#[cfg(test)]
mod stand_ins;
