//! Runs the Rust examples in the README and in memo-core's manual as doc tests. The other tests
//! are in `tests/`.
#![cfg(doctest)]

#[doc = include_str!("../../README.md")]
mod readme {}

#[doc = include_str!("../../memo-core/docs/macro.md")]
mod guide {}

#[doc = include_str!("../../memo-core/docs/recipes.md")]
mod recipes {}

#[doc = include_str!("../../memo-core/docs/corner-cases.md")]
mod corner_cases {}

#[doc = include_str!("../../memo-core/docs/stores.md")]
mod stores {}

#[doc = include_str!("../../memo-core/docs/caches.md")]
mod caches {}
