//! Lends a cell's value as a trait object.
//!
//! Left to itself, the compiler makes the object of a `Box`, and not of what is in it. So an expansion
//! stacks rules and calls `.lend()`. Method look-up takes the topmost rule that applies to the value's
//! type, and goes down through `Deref`.

use std::marker::PhantomData;
use std::ops::Deref;

pub struct Lender<'a, V, R, Below> {
    value: &'a V,
    rule: PhantomData<R>,
    below: Below,
}

#[inline]
pub fn lender<V>(value: &V) -> Lender<'_, V, Itself, ()> {
    Lender { value, rule: PhantomData, below: () }
}

impl<'a, V, R, Below> Lender<'a, V, R, Below> {
    #[inline]
    pub fn prefer<Above>(self) -> Lender<'a, V, Above, Self> {
        Lender { value: self.value, rule: PhantomData, below: self }
    }
}

impl<'a, V, R: Rule<V>, Below> Lender<'a, V, R, Below> {
    #[inline]
    pub fn lend(&self) -> &'a R::Lent {
        R::lend(self.value)
    }
}

impl<V, R, Below> Deref for Lender<'_, V, R, Below> {
    type Target = Below;

    #[inline]
    fn deref(&self) -> &Below {
        &self.below
    }
}

/// The last resort for `&dyn Any`. Whether another trait's object can become one cannot be asked.
pub struct AsAny<'a, V>(Lender<'a, V, Itself, ()>);

#[inline]
pub fn any_lender<V>(value: &V) -> Lender<'_, V, Itself<PointsToSlice>, AsAny<'_, V>> {
    Lender { value, rule: PhantomData, below: AsAny(lender(value)) }
}

impl<'a, V: Pointer> AsAny<'a, V> {
    #[deprecated(
        note = "this lends the pointer as `Any`, and not what it holds; to downcast that, keep a `dyn Any` in the pointer, or lend its own trait"
    )]
    #[inline]
    pub fn lend(&self) -> &'a V {
        self.0.value
    }
}

impl<'a, V> Deref for AsAny<'a, V> {
    type Target = Lender<'a, V, Itself, ()>;

    #[inline]
    fn deref(&self) -> &Self::Target {
        &self.0
    }
}

pub trait Rule<V> {
    type Lent: ?Sized;
    fn lend(value: &V) -> &Self::Lent;
}

/// Lends the value as it is. With `If`, only where that is true of its type.
pub struct Itself<If = ()>(PhantomData<If>);

pub trait IsTrueOf<V> {}

impl<V> IsTrueOf<V> for () {}

impl<V, If: IsTrueOf<V>> Rule<V> for Itself<If> {
    type Lent = V;

    #[inline]
    fn lend(value: &V) -> &V {
        value
    }
}

/// Lends what a pointer holds. With `If`, only where that is true of the pointer.
pub struct Pointee<If = ()>(PhantomData<If>);

impl<V: Pointer, If: IsTrueOf<V>> Rule<V> for Pointee<If> {
    type Lent = V::Target;

    #[inline]
    fn lend(value: &V) -> &V::Target {
        value
    }
}

pub trait Pointer: Deref {}

impl<T: ?Sized> Pointer for Box<T> {}
impl<T: ?Sized> Pointer for std::rc::Rc<T> {}
impl<T: ?Sized> Pointer for std::sync::Arc<T> {}

pub struct PointsTo<T: ?Sized>(PhantomData<T>);

impl<T: ?Sized, V: Deref<Target = T>> IsTrueOf<V> for PointsTo<T> {}

pub struct PointsToSized;

impl<V: Deref<Target: Sized>> IsTrueOf<V> for PointsToSized {}

/// No trait object can be made of a slice, only of its pointer.
pub struct PointsToSlice;

impl<V: Deref<Target: Slice>> IsTrueOf<V> for PointsToSlice {}

pub trait Slice {}

impl<T> Slice for [T] {}
impl Slice for str {}
impl Slice for std::path::Path {}
impl Slice for std::ffi::OsStr {}
impl Slice for std::ffi::CStr {}
