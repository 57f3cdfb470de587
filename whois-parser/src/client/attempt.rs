//! One pass at a lookup: what it may use, and what it has to warn of.

use crate::tables::routes::Edition;
use std::fmt::Display;
use std::time::Duration;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Reach {
    CacheOnly,
    Network,
}

pub(super) struct Attempt {
    pub(super) reach: Reach,
    pub(super) edition: Edition,
    /// The age from which a stored answer is passed over, whatever its TTL.
    pub(super) max_age: Option<Duration>,
    pub(super) warnings: Vec<String>,
}

impl Attempt {
    pub(super) fn new(reach: Reach) -> Self {
        Self { reach, edition: Edition::Current, max_age: None, warnings: Vec::new() }
    }

    pub(super) fn is_online(&self) -> bool {
        self.reach == Reach::Network
    }

    pub(super) fn not_stored(&mut self, cause: &dyn Display) {
        if !self.warnings.iter().any(|warning| warning.starts_with("not cached")) {
            self.warnings.push(format!("not cached: {cause}"));
        }
    }
}
