//! Decides when a method's instance can be swept.

use super::parse::Options;
use crate::method::{self, Access, Body, mentions, refuse};
use crate::types;
use syn::{ImplItemFn, Receiver, Result, Type};

/// A method that changes its instance.
pub(super) struct Mutator {
    pub(super) options: Options,
    pub(super) method: ImplItemFn,
    pub(super) receiver: Receiver,
    pub(super) body: Body,
    pub(super) sweep: Sweep,
}

pub(super) enum Sweep {
    /// The method shares its instance, so the maps are swept when it ends.
    Maps(Access),
    /// It has `&mut self`, so everything is swept when it ends.
    All,
    /// It lends `self` out of `&mut self`, so everything is swept before the borrow begins.
    BeforeBorrow,
    /// It takes `self` and gives it back, to be swept.
    Returned(Wrapped),
}

pub(super) enum Wrapped {
    No,
    /// In an `Option`, or as the `Ok` of a `Result`.
    Maybe,
    /// In `Result<Self, Self>`.
    Either,
}

pub(super) fn mutator(options: Options, method: ImplItemFn) -> Result<Mutator> {
    let signature = &method.sig;
    let Some(receiver) = signature.receiver().cloned() else {
        return refuse(
            &signature.ident,
            "caches belong to an instance; make this a method that takes `&mut self` or `&self`",
        );
    };
    if let Some(constness) = signature.constness {
        return refuse(constness, "a cache is swept at run time; remove `const`");
    }
    if let Some(getter) = method::attribute(&method, "cached_property") {
        return refuse(getter, method::GETTER_THAT_INVALIDATES);
    }
    let body = Body::of(&method);
    let sweep = match method::access(&receiver) {
        access @ (Access::Shared | Access::Counted | Access::Pinned) => {
            shared_access(&receiver, &body)?;
            Sweep::Maps(access)
        }
        Access::Unique if types::borrows(&body.result, method::lifetime(&receiver)) => {
            Sweep::BeforeBorrow
        }
        Access::Unique => Sweep::All,
        Access::Owned => Sweep::Returned(returned_self(&receiver, &body.result)?),
        Access::Other => {
            return refuse(
                receiver,
                "`#[invalidates]` cannot reach the caches through this; take `&mut self` or `&self`",
            );
        }
    };
    Ok(Mutator { options, method, receiver, body, sweep })
}

/// Refuses the changes that a sweep at the method's end would come too early for, or get in the way of.
fn shared_access(receiver: &Receiver, body: &Body) -> Result<()> {
    if let Some(mutability) = receiver.mutability {
        return refuse(
            mutability,
            "`#[invalidates]` keeps a second pointer to the instance, so this one is never the \
             only one; put the attribute on a method that takes `&mut self`, and call that",
        );
    }
    let result = &body.result;
    let may_be_future =
        types::borrows(result, method::lifetime(receiver)) || mentions(result, "Future");
    let has_async_block = body
        .block
        .stmts
        .iter()
        .any(|statement| mentions(statement, "async") && mentions(statement, "self"));
    if !body.is_async() && may_be_future && has_async_block {
        return refuse(
            result,
            "this method ends before its future runs, so the sweep would come too early; write \
             `async fn`, or make `async move { .. }` the whole body, in `Box::pin` if need be",
        );
    }
    Ok(())
}

fn returned_self(receiver: &Receiver, result: &Type) -> Result<Wrapped> {
    let is_self = |ty: &Type| types::is_named(ty, "Self");
    if is_self(result) {
        return Ok(Wrapped::No);
    }
    let is_wrapper = types::is_named(result, "Option") || types::is_named(result, "Result");
    let arguments: Vec<&Type> = types::arguments(result).filter(|_| is_wrapper).collect();
    match arguments[..] {
        [value, error] if is_self(value) && is_self(error) => Ok(Wrapped::Either),
        [value, error] if is_self(value) && holds_self(error) => refuse(
            error,
            "an instance in here cannot be swept; return `Result<Self, Self>`, or take `&mut self`",
        ),
        [value, ..] if is_self(value) => Ok(Wrapped::Maybe),
        _ => refuse(
            receiver,
            "with `self`, the instance that is returned is swept; spell the result `Self`, \
             `Option<Self>` or `Result<Self, E>`, or take `&mut self`",
        ),
    }
}

/// Whether `Self` is a part of the type, as it is not of `Self::Error`.
fn holds_self(ty: &Type) -> bool {
    match types::bare(ty) {
        Type::Tuple(tuple) => tuple.elems.iter().any(holds_self),
        _ => types::is_named(ty, "Self") || types::arguments(ty).any(holds_self),
    }
}
