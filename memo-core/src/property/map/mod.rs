//! The three maps, and the table that each getter has in one.
//!
//! ```text
//! store (plain, local or sync) → lock → tables (one for each getter) → entries, and flights
//! ```
//!
//! None of the user's code runs under a lock. A key or a value that has code of its own is
//! [stored](storage) behind a counted pointer, and leaves the lock to be compared or cloned. Whatever
//! is taken out of a table is dropped after the lock is let go.

pub(crate) mod entries;
pub(crate) mod field;
pub(crate) mod getter_id;
pub(crate) mod guarded;
pub(crate) mod inputs;
pub(crate) mod local;
pub(crate) mod lock;
pub(crate) mod policy;
pub(crate) mod selection;
pub(crate) mod storage;
pub(crate) mod store;
pub(crate) mod sync;
pub(crate) mod table;

mod plain;
pub(crate) mod tables;
