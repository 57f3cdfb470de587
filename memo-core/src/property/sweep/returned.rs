//! Sweeps the instance that a method with `self` returns.

use super::owner::{Owner, sweep_owner};
use crate::property::map::selection::Selection;
use std::marker::PhantomData;
use std::ops::Deref;

#[diagnostic::on_unimplemented(
    message = "`#[invalidates]` with `self` sweeps the instance that is returned, and `{Self}` is none",
    label = "return `Self`, `Option<Self>` or `Result<Self, E>`, or take `&mut self`",
    note = "the struct needs `#[derive(CachedProperties)]`"
)]
pub trait Returned {
    fn sweep(&mut self, selection: Selection<'_>);
}

#[diagnostic::do_not_recommend]
impl<O: Owner> Returned for O {
    fn sweep(&mut self, selection: Selection<'_>) {
        sweep_owner(self, selection);
    }
}

#[diagnostic::do_not_recommend]
impl<R: Returned> Returned for Option<R> {
    fn sweep(&mut self, selection: Selection<'_>) {
        self.iter_mut().for_each(|returned| returned.sweep(selection));
    }
}

#[diagnostic::do_not_recommend]
impl<R: Returned, E> Returned for Result<R, E> {
    fn sweep(&mut self, selection: Selection<'_>) {
        self.iter_mut().for_each(|returned| returned.sweep(selection));
    }
}

pub fn sweep_returned<R: Returned>(returned: &mut R, selection: Selection<'_>) {
    returned.sweep(selection);
}

/// For `Result<Self, Self>`. Method look-up takes its `sweep` if the error is an instance, and
/// otherwise goes on through `Deref` to the one that does nothing.
pub struct ErrorOf<R>(PhantomData<fn(R)>);

pub struct NoInstance;

pub fn error_of<R>(_: &R) -> ErrorOf<R> {
    ErrorOf(PhantomData)
}

impl<T, E: Owner> ErrorOf<Result<T, E>> {
    pub fn sweep(&self, returned: &mut Result<T, E>, selection: Selection<'_>) {
        if let Err(owner) = returned {
            sweep_owner(owner, selection);
        }
    }
}

impl<R> Deref for ErrorOf<R> {
    type Target = NoInstance;

    fn deref(&self) -> &NoInstance {
        &NoInstance
    }
}

impl NoInstance {
    pub fn sweep<R>(&self, _: &mut R, _: Selection<'_>) {}
}
