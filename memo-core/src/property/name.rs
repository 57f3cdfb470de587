//! What identifies a getter: a name that finds its slots, and a marker type that proves them its own.

use std::marker::PhantomData;

/// Names types without holding them, or taking on their being `!Send`.
pub(super) type Types<T> = PhantomData<fn() -> T>;

/// A property's name, hashed at compile time.
#[derive(Clone, Copy)]
pub struct Name {
    pub(super) text: &'static str,
    pub hash: u64,
}

impl Name {
    /// No name has this hash.
    pub(super) const NONE: Self = Self { text: "", hash: 0 };

    pub const fn new(text: &'static str) -> Self {
        Self { text, hash: hash(text) }
    }
}

/// FNV-1a, folded so that the low bits, which pick a row, depend on all of it. It is never zero.
pub(super) const fn hash(text: &str) -> u64 {
    let bytes = text.as_bytes();
    let mut hash: u64 = 0xcbf2_9ce4_8422_2325;
    let mut index = 0;
    while index < bytes.len() {
        hash = (hash ^ bytes[index] as u64).wrapping_mul(0x0100_0000_01b3);
        index += 1;
    }
    (hash ^ (hash >> 32)) | (1 << 63)
}

/// A marker that several methods can name: one type for each `Owner` and `NAME`.
///
/// A closure has a type of its own in each instantiation, and is `'static` even if `Owner` is not.
#[inline]
pub fn shared_marker<Owner: ?Sized, const NAME: u64>() -> impl Sized + 'static {
    || ()
}
