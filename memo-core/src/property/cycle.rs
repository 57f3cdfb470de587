//! Notices a getter that is called again, with the same arguments, inside its own body.
//!
//! The calls in progress are kept for each thread rather than in the store: a cell has no room
//! for them, and a sweep of a map must not hide them. They end in the reverse of the order they
//! began in.

use super::local::LocalHandle;
use super::name::Name;
use super::primitives::thread_local;
use super::slot::{Slot, SlotInputs};
use super::slot_set::Entry;
use super::store::Handle;
use super::sync::SharedHandle;
use super::ttl::Expiry;
use foldhash::fast::FixedState;
use hashbrown::HashTable;
use std::any::{Any, TypeId};
use std::cell::{Cell, RefCell};
use std::hash::BuildHasher;

/// Calls without arguments, up to this depth, are tracked with no allocation.
const SHALLOW: usize = 32;

/// All that identifies a call, but for its arguments.
#[derive(Clone, Copy, PartialEq, Hash)]
struct Site {
    store: usize,
    slot_type: TypeId,
    /// Of the arguments, or of a cell getter's name.
    hash: u64,
}

struct ShallowCalls {
    depth: Cell<usize>,
    sites: [Cell<Option<Site>>; SHALLOW],
}

struct DeepCall {
    hash: u64,
    depth: usize,
    site: Site,
    /// The slot that holds its arguments, if it has any.
    slot: Option<AnyHandle>,
}

thread_local! {
    static SHALLOW_CALLS: ShallowCalls = const {
        ShallowCalls { depth: Cell::new(0), sites: [const { Cell::new(None) }; SHALLOW] }
    };
    // While a thread shuts down this may be gone. Such calls then run unchecked.
    static DEEP_CALLS: RefCell<HashTable<DeepCall>> = const { RefCell::new(HashTable::new()) };
}

/// A call is in progress on this thread for as long as this lives.
pub(super) struct InProgress {
    depth: usize,
    deep_hash: Option<u64>,
}

/// Records a call of a map's getter, and panics if the same one is in progress.
#[inline]
pub(super) fn enter<H: Handle, I: SlotInputs, T: 'static, X: Expiry>(
    store: &impl Sized,
    name: &Name,
    entry: &Entry<H>,
) -> InProgress {
    let site = || Site::new::<Slot<H, I, T, X>>(store, entry.hash);
    if !I::HAS_ARGUMENTS {
        return enter_without_arguments(site, name);
    }
    let has_same_key = |other: &dyn Any| {
        let slots =
            Slot::<H, I, T, X>::behind(&entry.handle).zip(other.downcast_ref::<Slot<H, I, T, X>>());
        slots.is_some_and(|(own, other)| own.inputs.has_same_key(&other.inputs))
    };
    if deep_calls_at(site()).iter().flatten().any(|slot| has_same_key(slot.as_any())) {
        report(name);
    }
    push_deep(site(), Some(entry.handle.clone().into()))
}

/// Records a call of a cell's getter, and panics if the same one is in progress.
#[inline]
pub(super) fn enter_cell(cell: &impl Sized, name: &Name) -> InProgress {
    enter_without_arguments(|| Site::new::<()>(cell, name.hash), name)
}

#[cold]
pub(super) fn report(name: &Name) -> ! {
    panic!(
        "cached property `{}` needs its own value, directly or through other getters\n\
         note: rayon can cause this too, by running another caller while the body waits for a \
         pool; call the getter once before the parallel loop, or move the body's parallel work to \
         a thread and a pool of its own",
        name.text
    )
}

/// The site is made where it is stored, which spares a miss a slow copy.
#[inline(always)]
fn enter_without_arguments(site: impl Fn() -> Site, name: &Name) -> InProgress {
    let depth = SHALLOW_CALLS.with(|calls| calls.depth.get());
    if depth > 0 && is_in_progress(site(), depth) {
        report(name);
    }
    if depth >= SHALLOW {
        return push_deep(site(), None);
    }
    SHALLOW_CALLS.with(|calls| {
        calls.sites[depth].set(Some(site()));
        calls.depth.set(depth + 1);
    });
    InProgress { depth, deep_hash: None }
}

#[inline(never)]
fn is_in_progress(site: Site, depth: usize) -> bool {
    let is_shallow = SHALLOW_CALLS
        .with(|calls| calls.sites.iter().take(depth).any(|other| other.get() == Some(site)));
    is_shallow || (depth > SHALLOW && !deep_calls_at(site).is_empty())
}

/// The slots are taken out of the table, since comparing their keys may call other getters.
fn deep_calls_at(site: Site) -> Vec<Option<AnyHandle>> {
    let find = |calls: &RefCell<HashTable<DeepCall>>| {
        let calls = calls.borrow();
        let same = calls.iter_hash(site.table_hash()).filter(|call| call.site == site);
        same.map(|call| call.slot.clone()).collect()
    };
    DEEP_CALLS.try_with(find).unwrap_or_default()
}

fn push_deep(site: Site, slot: Option<AnyHandle>) -> InProgress {
    let depth = SHALLOW_CALLS.with(|calls| {
        let depth = calls.depth.replace(calls.depth.get() + 1);
        if let Some(place) = calls.sites.get(depth) {
            place.set(None);
        }
        depth
    });
    let call = DeepCall { hash: site.table_hash(), depth, site, slot };
    let deep_hash = Some(call.hash);
    let _ = DEEP_CALLS.try_with(|calls| {
        calls.borrow_mut().insert_unique(call.hash, call, |call| call.hash);
    });
    InProgress { depth, deep_hash }
}

/// Gives the call back, to be dropped where the table is no longer borrowed.
fn pop_deep(hash: u64, depth: usize) -> Option<DeepCall> {
    let remove = |calls: &RefCell<HashTable<DeepCall>>| {
        let mut calls = calls.borrow_mut();
        let (call, _) = calls.find_entry(hash, |call| call.depth == depth).ok()?.remove();
        Some(call)
    };
    DEEP_CALLS.try_with(remove).ok()?
}

impl Drop for InProgress {
    #[inline]
    fn drop(&mut self) {
        SHALLOW_CALLS.with(|calls| calls.depth.set(self.depth));
        if let Some(hash) = self.deep_hash {
            drop(pop_deep(hash, self.depth));
        }
    }
}

impl Site {
    #[inline]
    fn new<S: 'static>(store: &impl Sized, hash: u64) -> Self {
        Self { store: std::ptr::from_ref(store).addr(), slot_type: TypeId::of::<S>(), hash }
    }

    fn table_hash(self) -> u64 {
        FixedState::default().hash_one(self)
    }
}

/// A handle of either kind.
#[derive(Clone)]
pub enum AnyHandle {
    Local(LocalHandle),
    Shared(SharedHandle),
}

impl AnyHandle {
    fn as_any(&self) -> &dyn Any {
        match self {
            Self::Local(handle) => handle.as_any(),
            Self::Shared(handle) => handle.as_any(),
        }
    }
}

impl From<LocalHandle> for AnyHandle {
    fn from(handle: LocalHandle) -> Self {
        Self::Local(handle)
    }
}

impl From<SharedHandle> for AnyHandle {
    fn from(handle: SharedHandle) -> Self {
        Self::Shared(handle)
    }
}
