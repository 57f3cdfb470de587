//! What the cache fields have in common.

/// Implements the standard traits so that a cache never shows in its owner's derived ones.
macro_rules! invisible_to_derives {
    ($cache:ident) => {
        impl Default for $cache {
            fn default() -> Self {
                Self::new()
            }
        }

        /// The copy starts empty.
        impl Clone for $cache {
            fn clone(&self) -> Self {
                Self::new()
            }
        }

        /// All caches are equal, so that owners compare by their own data.
        impl PartialEq for $cache {
            fn eq(&self, _: &Self) -> bool {
                true
            }
        }

        impl Eq for $cache {}

        impl PartialOrd for $cache {
            fn partial_cmp(&self, other: &Self) -> Option<std::cmp::Ordering> {
                Some(self.cmp(other))
            }
        }

        /// All caches are equal, so that owners sort by their own data.
        impl Ord for $cache {
            fn cmp(&self, _: &Self) -> std::cmp::Ordering {
                std::cmp::Ordering::Equal
            }
        }

        /// Adds nothing to the hash.
        impl std::hash::Hash for $cache {
            fn hash<H: std::hash::Hasher>(&self, _: &mut H) {}
        }

        /// Shows the names now cached, and no value.
        impl std::fmt::Debug for $cache {
            fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
                f.debug_tuple(stringify!($cache)).field(&AnyMap::names(self)).finish()
            }
        }

        // A body that panics stores nothing, so no half-made state can be seen afterwards.
        impl std::panic::UnwindSafe for $cache {}
        impl std::panic::RefUnwindSafe for $cache {}
    };
}
pub(super) use invisible_to_derives;

/// A field that holds a map of properties.
#[diagnostic::on_unimplemented(
    message = "`{Self}` cannot hold cached properties",
    label = "this needs a cache field",
    note = "give the field the type `PropertyCache`, `SyncPropertyCache` or `RefCell<HashMap<&'static str, Box<dyn Any>>>`",
    note = "a once-cell is used with `cell = FIELD`; behind an alias, mark it `#[cache(cell)]`"
)]
pub trait MapField {
    type Store<'a>
    where
        Self: 'a;
    fn store(&self) -> Self::Store<'_>;
}

/// The store of a field. `S` is a parameter, not a projection, so that a field of the wrong type
/// is reported once.
#[inline]
pub fn map_store<'a, F: MapField<Store<'a> = S>, S>(field: &'a F) -> S {
    field.store()
}

/// Lets a field that has the trait stand behind a pointer.
macro_rules! behind_pointers {
    ($field:ident::$store:ident) => {
        behind_pointers!($field::$store: Box<F>, std::rc::Rc<F>, std::sync::Arc<F>);
    };
    ($field:ident::$store:ident: $($pointer:ty),*) => {$(
        #[diagnostic::do_not_recommend]
        impl<F: $field> $field for $pointer {
            type Store<'a> = F::Store<'a> where F: 'a;

            #[inline]
            fn $store(&self) -> F::Store<'_> {
                F::$store(self)
            }
        }
    )*};
}
#[cfg(feature = "async")]
pub(super) use behind_pointers;

behind_pointers!(MapField::store);
