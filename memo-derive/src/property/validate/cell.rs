//! Decides whether a getter can keep its values in a cell.

use super::{NEEDS_RESULT, refuse_async};
use crate::method::{Body, refuse};
use crate::property::parse::Options;
use crate::property::parts::parts;
use crate::types;
use quote::ToTokens;
use syn::{Error, Result, Signature, Type};

pub(super) fn check(options: &Options, signature: &Signature, body: &Body) -> Result<()> {
    // Without its cell the getter is in the map, which lends nothing.
    let remove_cell = match lent(options, &body.result) {
        Some(_) => "remove `cell` and return an owned value",
        None => "remove `cell`",
    };
    let why = match key(options, signature) {
        Some(_) => "a `KeyedCell` keeps nothing beside a value",
        None => "a cell lends its value out",
    };
    if let Some(ttl) = &options.ttl {
        let message = format!("{why}, so it cannot expire; remove `ttl`, or {remove_cell}");
        return Err(Error::new(ttl.at, message));
    }
    let replacing = [
        ("stale", options.stale.as_ref().map(|given| given.at)),
        ("retry_after", options.retry_after.as_ref().map(|given| given.at)),
        ("refresh", options.refresh.as_ref().map(|given| given.at)),
    ];
    if let Some((option, at)) = replacing.into_iter().find_map(|(option, at)| Some((option, at?))) {
        let message =
            format!("{why}, so no newer one can replace it; remove `{option}`, or {remove_cell}");
        return Err(Error::new(at, message));
    }
    if let Some(depends_on) = &options.depends_on {
        let message = format!(
            "{why}, so a getter cannot replace it; {remove_cell}, or put \
             `#[invalidates]` on the methods that change it in place of `depends_on`"
        );
        return Err(Error::new(depends_on.at, message));
    }
    if let Some(field) = &options.field {
        let message = format!("`cell` already names the store; remove `field`, or {remove_cell}");
        return Err(Error::new(field.at, message));
    }
    if body.is_async() {
        let message =
            format!("a cell cannot be awaited; {remove_cell}, and use a `SyncPropertyCache`");
        return refuse_async(signature, &message);
    }
    match key(options, signature) {
        Some(key) => keyed(options, key, &body.result),
        None => result(options, &body.result),
    }
}

fn keyed(options: &Options, key: &dyn ToTokens, result: &Type) -> Result<()> {
    if let Some(capacity) = &options.capacity {
        let message = "a `KeyedCell` keeps every value; remove `capacity`, or remove `cell`";
        return Err(Error::new(capacity.at, message));
    }
    if options.retry_err.is_some() && types::is_no_result(result) {
        return refuse(result, NEEDS_RESULT);
    }
    if types::borrows(kept(options, result), None) {
        return refuse(
            key,
            "a `KeyedCell` gives a clone of its value; return an owned value, an `Rc`, or a borrow with \
             the lifetime of the struct's own input, or lend one value from a once-cell with `key = ()`",
        );
    }
    Ok(())
}

/// What gives the getter more than one value, if anything does.
pub(super) fn key<'a>(options: &'a Options, signature: &'a Signature) -> Option<&'a dyn ToTokens> {
    match &options.key {
        Some(key) if parts(&key.value).is_empty() => None,
        Some(key) => Some(&key.value),
        None => Some(signature.inputs.iter().nth(1)?),
    }
}

/// The part of the result that is kept. An error that is never stored may borrow.
fn kept<'a>(options: &Options, result: &'a Type) -> &'a Type {
    options.retry_err.as_ref().and_then(|_| types::first_argument(result)).unwrap_or(result)
}

/// The first borrow in that part.
pub(super) fn lent<'a>(options: &Options, result: &'a Type) -> Option<&'a dyn ToTokens> {
    types::obstacles(kept(options, result)).borrow
}

fn result(options: &Options, result: &Type) -> Result<()> {
    if options.retry_err.is_some() && types::is_no_result(result) {
        return refuse(
            result,
            "with `cell` and `retry_err`, write `-> Result<&T, E>` and let the body give `Result<T, E>`",
        );
    }
    let lent = types::first_argument(result).unwrap_or(result);
    if [result, lent].into_iter().filter_map(types::reference).any(|r| r.mutability.is_some()) {
        return refuse(result, "a cell's value is shared by all callers; write `&T`, not `&mut T`");
    }
    Ok(())
}
