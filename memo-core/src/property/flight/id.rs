//! Numbers that are given out once in a process.
//!
//! A thread takes a block of them at a time, so that threads that miss share no counter.

use crate::property::primitives::thread_local;
use std::cell::Cell;
use std::num::NonZeroU64;
use std::sync::{Mutex, PoisonError};

const BLOCK: u64 = 1 << 20;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Id(NonZeroU64);

thread_local! {
    /// At the end of a block, a multiple of its size.
    static NEXT: Cell<u64> = const { Cell::new(0) };
}

impl Id {
    #[inline]
    pub(crate) fn new() -> Self {
        NEXT.with(|next| {
            let number = if next.get() % BLOCK == 0 { new_block() } else { next.get() };
            next.set(number + 1);
            Self(NonZeroU64::new(number).expect("the first block begins above zero"))
        })
    }
}

#[cold]
fn new_block() -> u64 {
    static BLOCKS: Mutex<u64> = Mutex::new(0);

    let mut blocks = BLOCKS.lock().unwrap_or_else(PoisonError::into_inner);
    *blocks += 1;
    *blocks * BLOCK
}
