//! Picks, from their types, whether a getter's inputs and values are held in place.
//!
//! An expansion calls `.form()` on a type that names them. Method look-up takes the first `form`
//! whose bounds hold, and goes on through `Deref`, which ends at [`BehindPointer`]. That form suits
//! any type, so it is also what a type parameter gets.

use super::probe::Probe;
use super::value::{Behind, Held, InPlace};
use crate::property::map::held::{Inputs, InputsBehind};
use crate::property::map::local::OneThread;
use crate::property::map::store::{Sharing, Store};
use std::marker::PhantomData;
use std::ops::Deref;
use std::rc::Rc;
use std::sync::Arc;

pub struct Inline;

pub struct BehindPointer;

impl BehindPointer {
    #[inline]
    pub fn form(&self) -> Self {
        Self
    }
}

pub trait InputsForm<S, K, D> {
    type Held;
}

impl<S, K, D> InputsForm<S, K, D> for Inline {
    type Held = Inputs<K, D>;
}

impl<S: Sharing, K: 'static, D: 'static> InputsForm<S, K, D> for BehindPointer {
    type Held = InputsBehind<S::Pointer<Inputs<K, D>>>;
}

pub trait ValueForm<S, T> {
    type Held: Held<Value = T>;
}

impl<S, T: Clone + 'static> ValueForm<S, T> for Inline {
    type Held = InPlace<T>;
}

impl<S: Sharing, T: 'static> ValueForm<S, T> for BehindPointer {
    type Held = Behind<S::Pointer<T>>;
}

pub struct InputsOfType<K, D>(PhantomData<fn() -> (K, D)>);

#[inline]
pub fn inputs_type<K: Probe, D: Probe>(_: &K, _: &D) -> InputsOfType<K::Stored, D::Stored> {
    InputsOfType(PhantomData)
}

impl<K: Inert> InputsOfType<K, ()> {
    #[inline]
    pub fn form(&self) -> Inline {
        Inline
    }
}

/// A dependency that is not `Copy` may be a whole document, too long to compare under a lock. A key
/// beside one may have to be detached, which must not allocate.
impl<K: Inert + Copy, First: Inert + Copy, Rest: Inert + Copy> InputsOfType<K, (First, Rest)> {
    #[inline]
    pub fn form(&self) -> Inline {
        Inline
    }
}

impl<K, D> Deref for InputsOfType<K, D> {
    type Target = BehindPointer;

    #[inline]
    fn deref(&self) -> &BehindPointer {
        &BehindPointer
    }
}

pub struct ValueOfType<S, T>(NotCopy<S, T>);

pub struct NotCopy<S, T>(PhantomData<fn() -> (S, T)>);

#[inline]
pub fn value_type<T, S: Store>(_: &S) -> ValueOfType<S::Sharing, T> {
    ValueOfType(NotCopy(PhantomData))
}

impl<S, T: Copy> ValueOfType<S, T> {
    #[inline]
    pub fn form(&self) -> Inline {
        Inline
    }
}

impl<S, T: QuickClone<S>> NotCopy<S, T> {
    #[inline]
    pub fn form(&self) -> Inline {
        Inline
    }
}

impl<S, T> Deref for ValueOfType<S, T> {
    type Target = NotCopy<S, T>;

    #[inline]
    fn deref(&self) -> &NotCopy<S, T> {
        &self.0
    }
}

impl<S, T> Deref for NotCopy<S, T> {
    type Target = BehindPointer;

    #[inline]
    fn deref(&self) -> &BehindPointer {
        &BehindPointer
    }
}

/// A type whose `Hash`, `Eq`, `Clone` and `Drop` are all std's own code.
pub trait Inert {}

macro_rules! inert {
    ($($ty:ty),*) => { $(impl Inert for $ty {})* };
}
inert!(u8, u16, u32, u64, u128, usize, i8, i16, i32, i64, i128, isize, f32, f64, bool, char, ());
inert!(String, &'static str, Box<str>, Rc<str>, Arc<str>, std::path::PathBuf, std::ffi::OsString);
inert!(std::time::Duration, std::net::IpAddr, std::net::SocketAddr, std::any::TypeId);

impl<A: Inert> Inert for Option<A> {}
impl<A: Inert> Inert for Vec<A> {}
impl<A: Inert, const N: usize> Inert for [A; N] {}
impl<A: Inert, B: Inert> Inert for (A, B) {}
impl<A: Inert, B: Inert, C: Inert> Inert for (A, B, C) {}

/// A type whose `Clone` is std's own code, and keeps no other thread waiting for long.
pub trait QuickClone<S> {}

impl<S, T: ?Sized> QuickClone<S> for Rc<T> {}
impl<S, T: ?Sized> QuickClone<S> for Arc<T> {}
impl<S, T: QuickClone<S>> QuickClone<S> for Option<T> {}
impl QuickClone<OneThread> for String {}
impl<T: Inert> QuickClone<OneThread> for Vec<T> {}
