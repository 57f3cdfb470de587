//! The three maps, and the table that each getter has in one.
//!
//! ```text
//! store (plain, local or sync) → rows (one for each getter) → table (its entries and its claims)
//! ```
//!
//! The stores differ only in how they reach their rows. None is locked or borrowed while the user's
//! code runs: what has code of its own is [`held`] behind a counted pointer, and leaves the store to
//! be compared or cloned. Whatever is taken out is dropped after the store is let go.

pub(crate) mod claims;
pub(crate) mod compared;
pub(crate) mod entries;
pub(crate) mod field;
pub(crate) mod getter_id;
pub(crate) mod held;
pub(crate) mod local;
pub(crate) mod order;
pub(crate) mod place;
pub(crate) mod selection;
pub(crate) mod store;
pub(crate) mod sync;
pub(crate) mod table;

mod plain;
mod rows;
