//! The getters whose names are not their cells', as the linker has gathered them.
//!
//! The list is a section of the program, so it is complete before any code runs. On a target for
//! which `linkme` knows no such section, it is empty.

/// A getter whose name is not its cell's.
pub struct CellGetter {
    pub name: &'static str,
    pub field: &'static str,
    /// The path of a type declared in the getter. A static cannot name `Self`, but this path does.
    pub path: fn() -> &'static str,
}

macro_rules! by_target {
    ($($os:literal),* => { $($with_section:item)* } else { $($without:item)* }) => {
        #[cfg(any($(target_os = $os),*))]
        pub mod list { $($with_section)* }

        #[cfg(not(any($(target_os = $os),*)))]
        pub mod list { $($without)* }
    };
}

by_target! {
    "linux", "android", "macos", "ios", "windows", "freebsd", "openbsd", "illumos" => {
        pub use linkme;

        // Its name is the section's, so a version that can be linked beside this one needs another.
        #[linkme::distributed_slice]
        pub static MEMO_CORE_0_1_CELL_GETTERS: [super::CellGetter];

        #[doc(hidden)]
        #[macro_export]
        macro_rules! __register_cell_getter {
            ($getter:expr) => {
                #[$crate::__private::list::linkme::distributed_slice(
                    $crate::__private::list::MEMO_CORE_0_1_CELL_GETTERS
                )]
                #[linkme(crate = $crate::__private::list::linkme)]
                static GETTER: $crate::__private::CellGetter = $getter;
            };
        }
        pub use __register_cell_getter as register;
    } else {
        pub static MEMO_CORE_0_1_CELL_GETTERS: [super::CellGetter; 0] = [];

        #[doc(hidden)]
        #[macro_export]
        macro_rules! __register_cell_getter {
            ($getter:expr) => {
                const _: $crate::__private::CellGetter = $getter;
            };
        }
        pub use __register_cell_getter as register;
    }
}

pub(super) fn getters() -> &'static [CellGetter] {
    &list::MEMO_CORE_0_1_CELL_GETTERS[..]
}
