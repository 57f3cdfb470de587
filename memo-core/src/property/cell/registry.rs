//! The getters whose names are not their cells'.
//!
//! Each adds itself to this list before `main`, or when its library is loaded, from a function that it
//! puts among the program's constructors. A getter that has its cell's name emits nothing.
//!
//! The crates that do this would each stop some user's build. A section of one's own, as with `linkme`,
//! fails with lld, in a dylib, and beside a second copy of this crate. `inventory` and `ctor` expand to
//! `allow` attributes that a user's `forbid` refuses. So this is the one place with an unsafe attribute.

use std::iter::successors;
use std::sync::{Mutex, OnceLock, PoisonError};

type Link = OnceLock<&'static CellGetter>;

/// It is its own node in the list, since the user's allocator may not be ready before `main`.
pub struct CellGetter {
    pub(super) name: &'static str,
    pub(super) field: &'static str,
    /// The path of a type declared in the getter. A static cannot name `Self`, but this path does.
    pub(super) path: fn() -> &'static str,
    next: Link,
}

static FIRST: Link = OnceLock::new();

impl CellGetter {
    pub const fn new(name: &'static str, field: &'static str, path: fn() -> &'static str) -> Self {
        Self { name, field, path, next: OnceLock::new() }
    }

    /// To be called once.
    pub fn register(&'static self) {
        static LAST: Mutex<&Link> = Mutex::new(&FIRST);

        let mut last = LAST.lock().unwrap_or_else(PoisonError::into_inner);
        last.get_or_init(|| self);
        *last = &self.next;
    }
}

pub(super) fn getters() -> impl Iterator<Item = &'static CellGetter> {
    successors(FIRST.get().copied(), |getter| getter.next.get().copied())
}

/// Defines `IS_COMPLETE` and `constructor!` for this target, so that no `cfg` reaches the user's crate.
/// The second has the function `register` run.
macro_rules! by_target {
    ($($target:meta => $section:literal,)*) => {
        /// Whether this target runs constructors.
        pub(super) const IS_COMPLETE: bool = cfg!(any($($target),*));

        $(#[cfg($target)]
        #[doc(hidden)]
        #[macro_export]
        macro_rules! __constructor {
            () => {
                #[used]
                #[unsafe(link_section = $section)]
                static CONSTRUCTOR: extern "C" fn() = register;
            };
        })*

        #[cfg(not(any($($target),*)))]
        #[doc(hidden)]
        #[macro_export]
        macro_rules! __constructor {
            () => {
                const _: extern "C" fn() = register;
            };
        }
        pub use __constructor as constructor;
    };
}

by_target! {
    any(
        target_os = "linux", target_os = "android", target_os = "freebsd", target_os = "netbsd",
        target_os = "openbsd", target_os = "dragonfly", target_os = "illumos", target_os = "haiku",
        target_os = "redox", target_os = "nto", target_os = "vxworks"
    ) => ".init_array",
    target_vendor = "apple" => "__DATA,__mod_init_func,mod_init_funcs",
    windows => ".CRT$XCU",
}
