//! Shapes of method on which `#[invalidates]` must compile, and what it does with the awkward ones.
#![allow(dead_code, deprecated, unused_imports, unused_macros, unsafe_code, clippy::all)]

macro_rules! owner {
    ($($cell:ident)?) => {
        use memo_core::{CachedProperties, SyncPropertyCache, invalidates};
        use std::fmt::{self, Write as _};
        use std::{cell::Cell, collections::*, sync::OnceLock};

        #[derive(Default, Debug, CachedProperties)]
        pub struct S {
            v: Vec<u32>,
            m: HashMap<String, u32>,
            n: u32,
            s: String,
            kids: Vec<S>,
            next: Option<Box<S>>,
            cached_properties: SyncPropertyCache,
            $(#[cache] $cell: OnceLock<u32>,)?
        }
        impl S {
            fn ok(&self) -> bool { true }
            fn bump(&mut self) { self.n += 1 }
            fn sl(&mut self) -> &mut [u32] { &mut self.v }
            fn name(&self) -> &str { &self.s }
            async fn io(&mut self) -> std::io::Result<u32> { Ok(1) }
            async fn rd(&self) -> u32 { 1 }
        }
        pub struct Cursor<'a> { s: &'a mut S }
        impl Cursor<'_> { fn go(self) {} }
        pub type It<'a> = std::slice::IterMut<'a, u32>;
        pub trait Vis { fn visit(&mut self, n: u32); }
        impl Vis for S { fn visit(&mut self, n: u32) { self.n = n } }
        fn walk<V: Vis + ?Sized>(v: &mut V) { v.visit(1) }
    };
}

mod beside_macros;
mod released;
mod unchanged;
