//! What a map holds under one name: the entries of every getter that is called so.

use super::entries::AnyEntries;
use std::any::Any;

/// The trait object that a store keeps entries in.
pub(super) trait Erased: AnyEntries {
    fn any(&self) -> &dyn Any;
    fn any_mut(&mut self) -> &mut dyn Any;
}

macro_rules! erased {
    ($($object:ty),*) => {$(
        impl Erased for $object {
            #[inline]
            fn any(&self) -> &dyn Any {
                self
            }

            fn any_mut(&mut self) -> &mut dyn Any {
                self
            }
        }
    )*};
}
erased!(dyn AnyEntries, dyn AnyEntries + Send);

/// Nearly always there is one getter, so the first is kept out of the list.
pub(super) struct Namesakes<D: ?Sized> {
    first: Box<D>,
    others: Vec<Box<D>>,
}

impl<D: ?Sized + Erased> Namesakes<D> {
    pub(super) fn new(first: Box<D>) -> Self {
        Self { first, others: Vec::new() }
    }

    #[inline]
    pub(super) fn get<E: Any>(&self) -> Option<&E> {
        self.first.any().downcast_ref().or_else(|| self.other())
    }

    #[cold]
    fn other<E: Any>(&self) -> Option<&E> {
        self.others.iter().find_map(|entries| entries.any().downcast_ref())
    }

    pub(super) fn get_mut<E: Any>(&mut self) -> Option<&mut E> {
        std::iter::once(&mut self.first)
            .chain(&mut self.others)
            .find_map(|entries| entries.any_mut().downcast_mut())
    }

    /// The entries of type `E`. If there are none yet, `make` must give them.
    pub(super) fn get_or_add<E: Any>(&mut self, make: impl FnOnce() -> Box<D>) -> &mut E {
        if self.get::<E>().is_none() {
            self.others.push(make());
        }
        self.get_mut().expect("`make` gives entries of the type asked for")
    }

    fn all(&self) -> impl Iterator<Item = &D> {
        std::iter::once(&self.first).chain(&self.others).map(|entries| &**entries)
    }

    pub(super) fn has_live_value(&self) -> bool {
        self.all().any(D::has_live_value)
    }

    pub(super) fn is_empty(&self) -> bool {
        self.all().all(D::is_empty)
    }
}
