//! What an expansion wraps its own code in, to steer the compiler.

/// Lets a closure give away what it has captured, as a function's body can.
#[inline(always)]
pub fn once<R, F: FnOnce() -> R>(body: F) -> F {
    body
}

/// Keeps a miss out of its getter, which is then small enough to be inlined.
#[cold]
#[inline(never)]
pub fn outlined<R>(miss: impl FnOnce() -> R) -> R {
    miss()
}

/// Takes code that is there only for its types, in a branch that is never taken.
pub fn never_polled<R>(_: impl Future) -> R {
    unreachable!("only the types of this code are used")
}

/// Gives the closure of a `ttl` or a `stale` its signature.
#[inline]
pub fn duration_of<T, F: FnOnce(&T) -> std::time::Duration>(closure: F) -> F {
    closure
}
