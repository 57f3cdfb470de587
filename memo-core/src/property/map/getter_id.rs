//! What identifies a getter: a name that finds its row, and a marker type that proves it its own.

use std::any::{Any, TypeId};

/// A constant in each getter. The marker is a value, and no parameter of a table's type, so that
/// getters of the same types share their code.
pub struct GetterId {
    pub(crate) name: &'static str,
    pub(super) hash: u64,
    pub(super) marker: fn() -> TypeId,
}

impl GetterId {
    pub const fn new<Marker: 'static>(name: &'static str, _marker: &Marker) -> Self {
        Self { name, hash: name_hash(name), marker: TypeId::of::<Marker> }
    }

    /// For a getter that several methods must name: one marker for each `Owner` and `NAME`.
    pub const fn shared<Owner: ?Sized, const NAME: u64>(name: &'static str) -> Self {
        // A closure has a type of its own in each instantiation, and is `'static` even if `Owner` is not.
        Self { name, hash: name_hash(name), marker: || Any::type_id(&|| ()) }
    }
}

/// FNV-1a, mixed so that both ends, which a hash table uses, depend on all of it.
pub const fn name_hash(name: &str) -> u64 {
    let bytes = name.as_bytes();
    let mut hash: u64 = 0xcbf2_9ce4_8422_2325;
    let mut index = 0;
    while index < bytes.len() {
        hash = (hash ^ bytes[index] as u64).wrapping_mul(0x0100_0000_01b3);
        index += 1;
    }
    hash = hash.wrapping_mul(0x9e37_79b9_7f4a_7c15);
    hash ^ (hash >> 32)
}
