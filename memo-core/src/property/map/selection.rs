//! What a sweep drops, what it has taken, and one that is still to come.

use crate::property::primitives::AtomicBool;
use std::any::Any;
use std::sync::Arc;
use std::sync::atomic::Ordering::{Acquire, Release};

/// The properties that a sweep drops.
#[derive(Clone, Copy)]
pub enum Selection<'a> {
    All,
    Named(&'a [&'a str]),
}

impl Selection<'_> {
    pub(super) fn covers(self, name: &str) -> bool {
        match self {
            Self::All => true,
            Self::Named(names) => names.contains(&name),
        }
    }
}

/// What has been taken out of stores, to be dropped when none is locked.
#[derive(Default)]
pub struct Swept {
    pub(super) taken: Vec<Box<dyn Any>>,
    pub had_live_value: bool,
}

/// A sweep that falls due when its method ends, for a method that cannot reach its instance by then.
///
/// The maps are told when the method begins. From the moment it is due they count as swept, all at
/// once, and each carries it out before it does anything else.
pub struct Owed {
    pub(super) selection: Selection<'static>,
    is_due: AtomicBool,
}

impl Owed {
    pub fn new(selection: Selection<'static>) -> Arc<Self> {
        Arc::new(Self { selection, is_due: AtomicBool::new(false) })
    }

    pub fn fall_due(&self) {
        self.is_due.store(true, Release);
    }

    pub(super) fn is_due(&self) -> bool {
        self.is_due.load(Acquire)
    }
}
