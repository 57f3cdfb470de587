//! Decides whether a getter can keep its value in a once-cell.

use super::refuse_async;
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
    if let Some(ttl) = &options.ttl {
        let message = format!(
            "a cell lends its value out, so it cannot expire; remove `ttl`, or {remove_cell}"
        );
        return Err(Error::new(ttl.at, message));
    }
    let replacing = [
        ("stale", options.stale.as_ref().map(|given| given.at)),
        ("retry_after", options.retry_after.as_ref().map(|given| given.at)),
        ("refresh", options.refresh.as_ref().map(|given| given.at)),
    ];
    if let Some((option, at)) = replacing.into_iter().find_map(|(option, at)| Some((option, at?))) {
        let message = format!(
            "a cell lends its value out, so no newer one can replace it; remove `{option}`, or {remove_cell}"
        );
        return Err(Error::new(at, message));
    }
    if let Some(depends_on) = &options.depends_on {
        let message = format!(
            "a cell lends its value out, so a getter cannot replace it; {remove_cell}, or put \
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
    if let Some(key) = key(options, signature) {
        let advice = match options.key {
            Some(_) => format!("write `key = ()`, or {remove_cell}"),
            None => format!("{remove_cell} to cache each set of arguments"),
        };
        return refuse(key, &format!("a cell holds one value; {advice}"));
    }
    result(options, &body.result)
}

/// What gives the getter more than one value, if anything does.
pub(super) fn key<'a>(options: &'a Options, signature: &'a Signature) -> Option<&'a dyn ToTokens> {
    match &options.key {
        Some(key) if parts(&key.value).is_empty() => None,
        Some(key) => Some(&key.value),
        None => Some(signature.inputs.iter().nth(1)?),
    }
}

/// The first borrow in the part of the result that is kept. An error that is never stored may borrow.
pub(super) fn lent<'a>(options: &Options, result: &'a Type) -> Option<&'a dyn ToTokens> {
    let ok = options.retry_err.as_ref().and_then(|_| types::first_argument(result));
    types::obstacles(ok.unwrap_or(result)).borrow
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
