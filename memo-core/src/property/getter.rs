//! A getter as the stores see it: an identity, and a body that gives a `Result`.

use std::any::TypeId;
use std::convert::Infallible;
use std::marker::PhantomData;
use std::time::Duration;

/// A result that a map can hand out more than once.
#[diagnostic::on_unimplemented(
    message = "`{Self}` cannot be cached in the map, because it is not `Clone`",
    label = "each call returns a clone of this",
    note = "derive `Clone`, return `Rc<{Self}>` or `Arc<{Self}>`, or lend it from a once-cell with `cell = FIELD`",
    note = "for a `Result` whose error is not `Clone`, add the option `retry_err`"
)]
pub trait Cacheable: Sized {
    fn duplicate(&self) -> Self;
}

#[diagnostic::do_not_recommend]
impl<T: Clone> Cacheable for T {
    #[inline]
    fn duplicate(&self) -> Self {
        self.clone()
    }
}

/// A getter of values `T`. `G` tells it from other getters of the same name.
pub struct Getter<G, T> {
    pub(super) name: &'static str,
    types: PhantomData<fn() -> (G, T)>,
}

impl<G, T> Getter<G, T> {
    #[inline]
    pub fn new(name: &'static str, _marker: G) -> Self {
        Self { name, types: PhantomData }
    }
}

impl<G: 'static, T> Getter<G, T> {
    /// Whether `G` alone identifies this getter. Those with a preset share the marker `()`.
    #[inline]
    pub(super) fn has_own_marker(self) -> bool {
        TypeId::of::<G>() != TypeId::of::<()>()
    }
}

impl<G, T> Clone for Getter<G, T> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<G, T> Copy for Getter<G, T> {}

/// Takes a `Result` apart, whatever alias it goes by.
#[diagnostic::on_unimplemented(
    message = "`retry_err` needs a getter that returns a `Result`, not `{Self}`",
    label = "return a `Result`, or remove `retry_err`"
)]
pub trait Fallible: Sized {
    type Ok;
    type Err;
    fn into_result(self) -> Result<Self::Ok, Self::Err>;
    fn from_result(result: Result<Self::Ok, Self::Err>) -> Self;

    #[inline]
    fn from_ok(value: Self::Ok) -> Self {
        Self::from_result(Ok(value))
    }
}

#[diagnostic::do_not_recommend]
impl<T, E> Fallible for Result<T, E> {
    type Ok = T;
    type Err = E;

    #[inline]
    fn into_result(self) -> Self {
        self
    }

    #[inline]
    fn from_result(result: Self) -> Self {
        result
    }
}

/// A body of which only `Ok` is stored.
#[inline]
pub fn only_ok<R: Fallible>(body: impl FnOnce() -> R) -> impl FnOnce() -> Result<R::Ok, R::Err> {
    || body().into_result()
}

/// A body of which every value is stored.
#[inline]
pub fn always<T>(body: impl FnOnce() -> T) -> impl FnOnce() -> Result<T, Infallible> {
    || Ok(body())
}

/// [`always`] for an `async` body.
#[cfg(feature = "async")]
pub async fn always_async<T>(body: impl Future<Output = T>) -> Result<T, Infallible> {
    Ok(body.await)
}

/// Undoes [`always`].
#[inline]
pub fn sure<T>(result: Result<T, Infallible>) -> T {
    let Ok(value) = result;
    value
}

/// Gives the `ttl` expression its type, so that a mistake is reported there.
#[inline]
pub fn ttl(ttl: Duration) -> Option<Duration> {
    Some(ttl)
}
