//! `#[cached_property]` and `#[derive(CachedProperties)]`, as a user's crate sees them.
#![deny(warnings, clippy::pedantic)]

mod advice;
mod allocations;
mod asynchronous;
mod capacity;
mod cell_names;
mod cells;
mod contexts;
mod costs;
mod dependencies;
mod differences;
mod isolation;
mod keys;
mod lending;
mod maps;
mod model;
mod mutators;
mod other_macros;
mod probes;
mod renewal;
mod service_model;
mod services;
mod signatures;
mod stampedes;
mod thread_pools;
mod threads;
