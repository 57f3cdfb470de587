//! Decides when a method's instance can be swept.

use super::parse::Options;
use crate::method::{self, Access, Body, refuse};
use crate::types;
use proc_macro2::{Delimiter, TokenStream, TokenTree};
use quote::ToTokens;
use syn::{Ident, ImplItemFn, Receiver, Result, Stmt, Type};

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
    /// It lends `self` out of `&mut self`, so nothing can be swept once the borrow has begun.
    /// Everything is swept after this many statements, the last of which may call a getter.
    AllAfter(usize),
    /// It takes `self` and gives it back, to be swept.
    Returned(Wrapped),
}

pub(super) enum Wrapped {
    No,
    /// In an `Option` or a `Result`.
    Maybe,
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
        access @ (Access::Shared | Access::Counted | Access::Pinned) => Sweep::Maps(access),
        Access::Unique if types::borrows(&body.result, method::lifetime(&receiver)) => {
            Sweep::AllAfter(statements_before_borrow(&body.block.stmts)?)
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

fn returned_self(receiver: &Receiver, result: &Type) -> Result<Wrapped> {
    let is_self = |ty: &Type| types::is_named(ty, "Self");
    let is_wrapper = types::is_named(result, "Option") || types::is_named(result, "Result");
    if is_self(result) {
        Ok(Wrapped::No)
    } else if is_wrapper && types::first_argument(result).is_some_and(is_self) {
        Ok(Wrapped::Maybe)
    } else {
        refuse(
            receiver,
            "this method uses up its instance, which leaves nothing to sweep; return `Self`, \
             `Option<Self>` or `Result<Self, E>`, or take `&mut self`",
        )
    }
}

fn statements_before_borrow(statements: &[Stmt]) -> Result<usize> {
    let mut calls = statements.iter().map(|statement| call_on_self(statement.to_token_stream()));
    if let Some(call) = calls.clone().next_back().flatten() {
        return refuse(
            call,
            "this method returns a borrow of `self`, so nothing that this call caches could be \
             swept; make the call in an earlier statement, and borrow from a field",
        );
    }
    Ok(calls.rposition(|call| call.is_some()).map_or(0, |index| index + 1))
}

/// The name in the first `self.name(..)`, also inside a macro. `#[async_trait]` says `__self`.
fn call_on_self(tokens: TokenStream) -> Option<Ident> {
    let tokens: Vec<TokenTree> = tokens.into_iter().collect();
    (0..tokens.len()).find_map(|start| match &tokens[start..] {
        [TokenTree::Group(group), ..] => call_on_self(group.stream()),
        [TokenTree::Ident(this), TokenTree::Punct(dot), TokenTree::Ident(name), next, ..] => {
            let is_call = match next {
                TokenTree::Group(arguments) => arguments.delimiter() == Delimiter::Parenthesis,
                TokenTree::Punct(turbofish) => turbofish.as_char() == ':',
                _ => false,
            };
            let is_on_self = (this == "self" || this == "__self") && dot.as_char() == '.';
            (is_on_self && is_call).then(|| name.clone())
        }
        _ => None,
    })
}
