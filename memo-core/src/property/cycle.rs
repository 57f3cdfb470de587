//! Notices a getter that needs itself.
//!
//! The calls in progress are kept for each thread rather than in the store: a cell has no room
//! for them, and a sweep of a map must not hide them.

use super::key::Stored;
use hashbrown::HashTable;
use rustc_hash::FxBuildHasher;
use std::any::{Any, TypeId};
use std::cell::{Cell, RefCell};
use std::hash::BuildHasher;

/// Calls without arguments, up to this depth, are tracked with no allocation.
const SHALLOW: usize = 32;

/// The store's address, the getter's marker and its name.
type Site = (usize, TypeId, &'static str);

struct DeepCall {
    hash: u64,
    depth: usize,
    site: Site,
    key: Box<dyn Any>,
}

thread_local! {
    static DEPTH: Cell<usize> = const { Cell::new(0) };
    static SHALLOW_CALLS: RefCell<[Option<Site>; SHALLOW]> = const { RefCell::new([None; SHALLOW]) };
    static DEEP_CALLS: RefCell<HashTable<DeepCall>> = const { RefCell::new(HashTable::new()) };
}

/// A call in progress on this thread. These end in the reverse of the order they began in.
pub(super) struct Call {
    depth: usize,
    deep_hash: Option<u64>,
}

/// Records a call, and panics if the same one is already in progress on this thread.
pub(super) fn enter<G: 'static, K: Stored>(
    store: &impl Sized,
    name: &'static str,
    key: &K,
) -> Call {
    let site = (std::ptr::from_ref(store).addr(), TypeId::of::<G>(), name);
    let (depth, keyless) = (DEPTH.get(), size_of::<K>() == 0);
    let mut deep_hash = None;
    let mut repeated = keyless
        && SHALLOW_CALLS.with_borrow(|calls| calls[..depth.min(SHALLOW)].contains(&Some(site)));
    if !repeated && keyless && depth < SHALLOW {
        SHALLOW_CALLS.with_borrow_mut(|calls| calls[depth] = Some(site));
    } else if !repeated {
        let hash = FxBuildHasher.hash_one((site, key));
        let call = DeepCall { hash, depth, site, key: Box::new(key.clone()) };
        // While a thread shuts down its table may be gone; the getter then runs unchecked.
        repeated = DEEP_CALLS
            .try_with(|calls| !record::<K>(&mut calls.borrow_mut(), call))
            .unwrap_or(false);
        deep_hash = Some(hash);
    }
    assert!(
        !repeated,
        "cached property `{name}` needs its own value, directly or through other getters"
    );
    DEPTH.set(depth + 1);
    Call { depth, deep_hash }
}

fn record<K: Stored>(calls: &mut HashTable<DeepCall>, call: DeepCall) -> bool {
    let same = |other: &DeepCall| {
        other.site == call.site && other.key.downcast_ref::<K>() == call.key.downcast_ref()
    };
    let new = calls.find(call.hash, same).is_none();
    if new {
        calls.insert_unique(call.hash, call, |call| call.hash);
    }
    new
}

impl Drop for Call {
    fn drop(&mut self) {
        DEPTH.set(self.depth);
        let Some(hash) = self.deep_hash else {
            return SHALLOW_CALLS.with_borrow_mut(|calls| calls[self.depth] = None);
        };
        // The key is dropped out here, where the table is no longer borrowed.
        let _ended = DEEP_CALLS.try_with(|calls| {
            let mut calls = calls.borrow_mut();
            calls
                .find_entry(hash, |call| call.depth == self.depth)
                .ok()
                .map(|entry| entry.remove().0)
        });
    }
}
