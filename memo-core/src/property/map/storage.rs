//! How a table holds a key or a value: inline, or behind a counted pointer.
//!
//! What is inline is hashed, compared and cloned under the lock, so that is only for types whose code
//! is std's. Of the others, only the pointer is touched there.

use std::rc::Rc;
use std::sync::Arc;

/// Its `Clone` runs none of the user's code.
pub trait Storage: Clone + 'static {
    type Target;
    /// What an entry keeps of its key's hash: all of it, unless the table can work it out again.
    type SavedHash: Copy + From<u64> + Into<Option<u64>>;
    const IS_INLINE: bool;

    fn new(target: Self::Target) -> Self;

    fn get(&self) -> &Self::Target;

    fn into_target(self, clone: impl FnOnce(&Self::Target) -> Self::Target) -> Self::Target;
}

#[derive(Clone)]
pub struct Inline<T>(T);

impl<T: Clone + 'static> Storage for Inline<T> {
    type Target = T;
    type SavedHash = NoHash;
    const IS_INLINE: bool = true;

    #[inline]
    fn new(target: T) -> Self {
        Self(target)
    }

    #[inline]
    fn get(&self) -> &T {
        &self.0
    }

    #[inline]
    fn into_target(self, _: impl FnOnce(&T) -> T) -> T {
        self.0
    }
}

macro_rules! pointers {
    ($($pointer:ident),*) => {$(
        impl<T: 'static> Storage for $pointer<T> {
            type Target = T;
            type SavedHash = u64;
            const IS_INLINE: bool = false;

            #[inline]
            fn new(target: T) -> Self {
                Self::new(target)
            }

            #[inline]
            fn get(&self) -> &T {
                self
            }

            #[inline]
            fn into_target(self, clone: impl FnOnce(&T) -> T) -> T {
                clone(&self)
            }
        }
    )*};
}
pointers!(Rc, Arc);

#[derive(Clone, Copy)]
pub struct NoHash;

impl From<u64> for NoHash {
    #[inline]
    fn from(_: u64) -> Self {
        Self
    }
}

impl From<NoHash> for Option<u64> {
    #[inline]
    fn from(_: NoHash) -> Self {
        None
    }
}
