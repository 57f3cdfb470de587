//! `#[cached_property]` and `#[derive(CachedProperties)]`, as a user's crate sees them.
#![deny(warnings, clippy::pedantic)]

mod allocations;
mod asynchronous;
mod cell_names;
mod cells;
mod contexts;
mod isolation;
mod maps;
mod model;
mod probes;
mod services;
mod thread_pools;
mod threads;
