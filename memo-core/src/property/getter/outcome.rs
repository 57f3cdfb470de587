//! What a body gives, and how much of it is stored.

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

/// Takes a `Result` apart, whatever alias it goes by.
#[diagnostic::on_unimplemented(
    message = "`retry_err` needs a getter that returns a `Result`, not `{Self}`",
    label = "return a `Result`, or remove `retry_err`"
)]
pub trait Fallible: Sized {
    type Ok;
    type Err;
    fn as_ok(&self) -> Option<&Self::Ok>;
    fn from_ok(value: Self::Ok) -> Self;
}

#[diagnostic::do_not_recommend]
impl<T, E> Fallible for Result<T, E> {
    type Ok = T;
    type Err = E;

    #[inline]
    fn as_ok(&self) -> Option<&T> {
        self.as_ref().ok()
    }

    #[inline]
    fn from_ok(value: T) -> Self {
        Ok(value)
    }
}
