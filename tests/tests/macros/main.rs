//! `#[cached_property]` and `#[derive(CachedProperties)]`, as a user's crate sees them.
#![deny(warnings, clippy::pedantic)]

mod allocations;
mod asynchronous;
mod cells;
mod contexts;
mod maps;
mod model;
mod probes;
mod threads;
