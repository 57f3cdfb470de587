//! The same memoized functions on each store, under `cached`, and written by hand.

use cached::Cached;
use memo_core::{CachedProperties, KeyedCell, PropertyCache, SyncPropertyCache, cached_property};
use std::hint::black_box;
use std::{
    any::Any,
    cell::{OnceCell, RefCell},
    collections::HashMap,
    rc::Rc,
    sync::Arc,
};

pub const KEYS: u64 = 100_000;

pub trait Memo: Default {
    /// Longest common subsequence of two made-up texts' first `i` and `j` letters.
    fn common(&self, i: u32, j: u32) -> u64;
    fn triple(&self, n: u64) -> u64;
    /// As `triple`, where at most [`KEYS`] values are kept.
    fn bounded(&self, n: u64) -> u64;
    /// The length of a name's value, which is an `Rc<str>`, or an `Arc<str>` where threads share it.
    fn shouted(&self, name: &str) -> usize;
    /// The address of a variable, `levels` calls down.
    fn stack_address(&self, levels: u32) -> usize;
    /// Calls eight getters that have no arguments.
    fn eight(&self) -> u64;
}

#[inline(always)]
fn common(memo: &impl Memo, i: u32, j: u32) -> u64 {
    if i == 0 || j == 0 {
        return 0;
    }
    let matched = memo.common(i - 1, j - 1) + u64::from(i % 7 == j % 4);
    matched.max(memo.common(i - 1, j)).max(memo.common(i, j - 1))
}

#[inline(always)]
fn stack_address(memo: &impl Memo, levels: u32) -> usize {
    match levels.checked_sub(1) {
        Some(below) => memo.stack_address(below),
        None => std::ptr::from_ref(black_box(&levels)).addr(),
    }
}

type PlainMap = RefCell<HashMap<&'static str, Box<dyn Any>>>;

macro_rules! on_store {
    ($owner:ident, $store:ty, $text:ty, $($getter:ident)*) => {
        #[derive(Default)]
        pub struct $owner { cached_properties: $store }

        impl $owner {
            $(#[cached_property] fn $getter(&self) -> u64 { black_box(1) })*
            #[cached_property] fn upper(&self, name: &str) -> $text { name.to_uppercase().into() }
        }

        impl Memo for $owner {
            #[cached_property] fn common(&self, i: u32, j: u32) -> u64 { common(self, i, j) }
            #[cached_property] fn triple(&self, n: u64) -> u64 { 3 * black_box(n) }
            #[cached_property(capacity = KEYS as usize)] fn bounded(&self, n: u64) -> u64 { 3 * black_box(n) }
            #[cached_property] fn stack_address(&self, levels: u32) -> usize { stack_address(self, levels) }
            fn shouted(&self, name: &str) -> usize { self.upper(name).len() }
            fn eight(&self) -> u64 { 0 $(+ self.$getter())* }
        }
    };
}

macro_rules! with_getters {
    ($($getter:ident)*) => {
        on_store!(Plain, PlainMap, Rc<str>, $($getter)*);
        on_store!(Local, PropertyCache, Rc<str>, $($getter)*);
        on_store!(Shared, SyncPropertyCache, Arc<str>, $($getter)*);

        #[derive(Default)]
        pub struct OnceCells { $($getter: OnceCell<u64>,)* }

        impl OnceCells {
            $(#[cached_property(cell = $getter)] fn $getter(&self) -> u64 { black_box(1) })*
            fn eight(&self) -> u64 { 0 $(+ self.$getter())* }
        }

        $(#[cached::macros::once] fn $getter() -> u64 { black_box(1) })*

        fn eight_once() -> u64 { 0 $(+ $getter())* }

        fn eight_by_hand(map: &PlainMap) -> u64 { 0 $(+ plain_by_hand(map, stringify!($getter)))* }
    };
}
with_getters!(
    domain status created_on updated_on expires_on registrar nameservers dnssec
);

#[inline(always)]
fn plain_by_hand(map: &PlainMap, name: &'static str) -> u64 {
    let found = map.borrow().get(name).and_then(|held| held.downcast_ref().copied());
    found.unwrap_or_else(|| {
        map.borrow_mut().insert(name, Box::new(black_box(1_u64)));
        1
    })
}

/// A `KeyedCell` for each getter with arguments, and a `OnceCell` for each of the others.
#[derive(Default, CachedProperties)]
pub struct Cells {
    #[cache]
    common: KeyedCell<(u32, u32), u64>,
    #[cache]
    triple: KeyedCell<u64, u64>,
    #[cache]
    upper: KeyedCell<String, Rc<str>>,
    #[cache]
    stack_address: KeyedCell<u32, usize>,
    once: OnceCells,
}

impl Cells {
    #[cached_property(cell = upper)]
    fn upper(&self, name: &str) -> Rc<str> {
        name.to_uppercase().into()
    }
}

impl Memo for Cells {
    #[cached_property(cell = common)]
    fn common(&self, i: u32, j: u32) -> u64 {
        common(self, i, j)
    }

    #[cached_property(cell = triple)]
    fn triple(&self, n: u64) -> u64 {
        3 * black_box(n)
    }

    /// A cell has no bound.
    fn bounded(&self, n: u64) -> u64 {
        self.triple(n)
    }

    fn shouted(&self, name: &str) -> usize {
        self.upper(name).len()
    }

    #[cached_property(cell = stack_address)]
    fn stack_address(&self, levels: u32) -> usize {
        stack_address(self, levels)
    }

    fn eight(&self) -> u64 {
        self.once.eight()
    }
}

type Table<K, V> = RefCell<foldhash::HashMap<K, V>>;

#[derive(Default)]
pub struct ByHand {
    common: Table<(u32, u32), u64>,
    triple: Table<u64, u64>,
    upper: Table<String, Rc<str>>,
    stack_address: Table<u32, usize>,
    plain: PlainMap,
}

macro_rules! by_hand {
    ($table:expr, $key:expr, $body:expr) => {{
        let found = $table.borrow().get($key).cloned();
        found.unwrap_or_else(|| {
            let value = $body;
            $table.borrow_mut().insert($key.to_owned(), Clone::clone(&value));
            value
        })
    }};
}

impl Memo for ByHand {
    fn common(&self, i: u32, j: u32) -> u64 {
        by_hand!(self.common, &(i, j), common(self, i, j))
    }

    fn triple(&self, n: u64) -> u64 {
        by_hand!(self.triple, &n, 3 * black_box(n))
    }

    /// The baseline has no bound.
    fn bounded(&self, n: u64) -> u64 {
        self.triple(n)
    }

    fn shouted(&self, name: &str) -> usize {
        by_hand!(self.upper, name, Rc::<str>::from(name.to_uppercase())).len()
    }

    fn stack_address(&self, levels: u32) -> usize {
        by_hand!(self.stack_address, &levels, stack_address(self, levels))
    }

    fn eight(&self) -> u64 {
        eight_by_hand(&self.plain)
    }
}

/// `cached` keeps its values in statics, which dropping this resets. Only one may exist at a time.
#[derive(Default)]
pub struct Peer;

const PEER: &Peer = &Peer;

#[cached::macros::cached]
fn peer_common(i: u32, j: u32) -> u64 {
    common(PEER, i, j)
}

#[cached::macros::cached]
fn peer_triple(n: u64) -> u64 {
    3 * black_box(n)
}

#[cached::macros::cached(max_size = 100_000)]
fn peer_bounded(n: u64) -> u64 {
    3 * black_box(n)
}

#[cached::macros::cached]
fn peer_upper(name: &str) -> Arc<str> {
    name.to_uppercase().into()
}

#[cached::macros::cached]
fn peer_stack_address(levels: u32) -> usize {
    stack_address(PEER, levels)
}

impl Memo for Peer {
    fn common(&self, i: u32, j: u32) -> u64 {
        peer_common(i, j)
    }

    fn triple(&self, n: u64) -> u64 {
        peer_triple(n)
    }

    fn bounded(&self, n: u64) -> u64 {
        peer_bounded(n)
    }

    fn shouted(&self, name: &str) -> usize {
        peer_upper(name).len()
    }

    fn stack_address(&self, levels: u32) -> usize {
        peer_stack_address(levels)
    }

    fn eight(&self) -> u64 {
        eight_once()
    }
}

impl Drop for Peer {
    fn drop(&mut self) {
        PEER_COMMON.write().cache_reset();
        PEER_TRIPLE.write().cache_reset();
        PEER_UPPER.write().cache_reset();
        PEER_STACK_ADDRESS.write().cache_reset();
    }
}
