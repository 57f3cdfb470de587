//! The same eight getters on each store, and written by hand.

use divan::black_box;
use memo_core::{PropertyCache, SyncPropertyCache, cached_property};
use std::{any::Any, cell::RefCell, collections::HashMap};

type PlainMap = RefCell<HashMap<&'static str, Box<dyn Any>>>;

pub fn compute() -> u64 {
    black_box(42)
}

macro_rules! owners {
    ($($name:ident)*) => {
        owners!(Plain, DependentPlain, PlainMap, $($name)*);
        owners!(Local, DependentLocal, PropertyCache, $($name)*);
        owners!(Shared, DependentShared, SyncPropertyCache, $($name)*);

        #[derive(Default)]
        pub struct ByHand(PlainMap);

        impl ByHand {
            $(#[inline]
            pub fn $name(&self) -> u64 {
                let name = stringify!($name);
                if let Some(value) = self.0.borrow().get(name).and_then(|value| value.downcast_ref()) {
                    return *value;
                }
                let value = compute();
                self.0.borrow_mut().insert(name, Box::new(value));
                value
            })*

            owners!(filled: $($name)*);
        }
    };
    ($owner:ident, $dependent:ident, $store:ty, $($name:ident)*) => {
        #[derive(Default)]
        pub struct $owner { cached_properties: $store }

        impl $owner {
            $(#[cached_property] pub fn $name(&self) -> u64 { compute() })*

            #[cached_property]
            #[allow(dead_code)]
            pub fn keyed(&self, n: u64) -> u64 { compute() + n }

            #[cached_property]
            #[allow(dead_code)]
            pub fn named(&self, name: &str) -> u64 { compute() + name.len() as u64 }

            owners!(filled: $($name)*);
        }

        #[derive(Default)]
        pub struct $dependent { cached_properties: $store, width: u32, height: u32 }

        impl $dependent {
            $(#[cached_property(depends_on = (self.width, self.height))]
            pub fn $name(&self) -> u64 { compute() })*

            owners!(filled: $($name)*);
        }
    };
    (filled: $($name:ident)*) => {
        pub fn filled() -> Self {
            let owner = Self::default();
            $(black_box(black_box(&owner).$name());)*
            owner
        }
    };
}
owners!(domain status created_on updated_on expires_on registrar nameservers dnssec);
