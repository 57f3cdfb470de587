//! A body with `&mut self` that no closure can hold: its result borrows the instance, or it moves
//! `self`, or it has `#[track_caller]`.
//!
//! The maps are owed a sweep from the start, which falls due however the method ends. A cell can
//! only be emptied through `&mut self`, so that is done at the start, and again after the last
//! statement that could fill one. Where `self` is not to be had by then, a struct with cells is told.

use super::own_body::OwnBody;
use super::uses::{first_lending_return, first_move, whole_use, whole_use_in_result};
use super::validate::Mutator;
use crate::method::mentions;
use crate::runtime::{hygienic, local};
use crate::warning::{self, OutOfReach};
use crate::{exits, types};
use proc_macro2::{Span, TokenStream};
use quote::{quote, quote_spanned};
use syn::spanned::Spanned;
use syn::{Expr, ExprReturn, Ident, Stmt};

pub(super) fn body(mutator: &Mutator, own: &OwnBody) -> TokenStream {
    let OwnBody { statements, this, .. } = own;
    let at = hygienic(mutator.receiver.self_token.span);
    let (rt, selection, owed) = (mutator.runtime(at), mutator.selection(), local("owed", at));
    let body = match with_sweep(mutator, this, statements) {
        Ok(body) => body,
        Err(_) if returns_self(mutator) => then_sweep(mutator, &local("value", at), statements),
        Err((cause, span)) => {
            let (check, body) =
                (warning::check_in_reach(cause, span), super::expand::returning(statements));
            quote!(#check #body)
        }
    };
    let type_hint = (mutator.body.is_async() && mutator.nameable_result().is_some())
        .then(|| mutator.body.type_hint());
    quote_spanned! {at=>
        #type_hint
        let #owed = #rt::owe_sweep::<Self>(#this, #selection);
        #body
    }
}

type Reach<T> = Result<T, (OutOfReach, Span)>;

/// The body with a sweep after its last whole use of the instance, and at each way out before that.
fn with_sweep(mutator: &Mutator, this: &Ident, statements: &[Stmt]) -> Reach<TokenStream> {
    let is_used = statements.iter().any(|statement| whole_use(statement, this).is_some());
    if is_used && !mutator.lends() {
        refuse_move(statements, this)?;
        return Ok(then_sweep(mutator, this, statements));
    }
    let (mut statements, mut has_exits) = (statements.to_vec(), false);
    insert_sweep(mutator, this, &mut statements, &mut has_exits)?;
    let body = super::expand::returning(&statements);
    if !has_exits {
        return Ok(body);
    }
    let label = exits::label();
    Ok(bind_then_sweep(mutator, this, &quote!(#label: { #body })))
}

fn insert_sweep(
    mutator: &Mutator,
    this: &Ident,
    statements: &mut Vec<Stmt>,
    has_exits: &mut bool,
) -> Reach<()> {
    let count = match statements.split_last_mut() {
        // Other attributes wrap the user's body in blocks.
        Some((Stmt::Expr(Expr::Block(inner), None), earlier))
            if whole_use(&*inner, this).is_some() =>
        {
            insert_sweep(mutator, this, &mut inner.block.stmts, has_exits)?;
            earlier.len()
        }
        _ => {
            let count = before_borrow(mutator, this, statements)?;
            statements.insert(count, Stmt::Expr(Expr::Verbatim(mutator.sweep_all(this)), None));
            count
        }
    };
    let before = &mut statements[..count];
    refuse_move(before, this)?;
    if let Some(exit) = first_lending_return(before, this) {
        return Err((OutOfReach::Lent { is_certain: false }, exit.span()));
    }
    // A `return` of `self` or of a field's borrow cannot wait for the sweep.
    let sweep_first = |exit: &ExprReturn| {
        let value = exit.expr.as_ref().filter(|value| mentions(value, &this.to_string()))?;
        let (attrs, sweep) = (&exit.attrs, mutator.sweep_all(this));
        whole_use_in_result(value, this).is_none().then(|| quote!(#(#attrs)* { #sweep #exit }))
    };
    *has_exits |= exits::redirect(before, &mutator.runtime(Span::call_site()), &sweep_first);
    Ok(())
}

/// How many statements come before the sweep.
fn before_borrow(mutator: &Mutator, this: &Ident, statements: &[Stmt]) -> Reach<usize> {
    let Some((last, earlier)) = statements.split_last() else { return Ok(0) };
    let use_in_last = match last {
        Stmt::Expr(result, _) => whole_use_in_result(result, this),
        _ => whole_use(last, this),
    };
    if let Some(used) = use_in_last {
        return Err((OutOfReach::Lent { is_certain: true }, used.span()));
    }
    let use_in = |(index, statement): (usize, &Stmt)| Some((index, whole_use(statement, this)?));
    let mut last_first = earlier.iter().enumerate().rev();
    let Some((index, used)) = last_first.find_map(use_in) else {
        return Ok(0);
    };
    // As in `let slot = self.slot(); *slot += 1; slot`, where the borrow can come from nowhere else.
    let is_named_later =
        statements[index + 1..].iter().any(|later| mentions(later, &this.to_string()));
    if matches!(statements[index], Stmt::Local(_)) && !is_named_later {
        let is_certain = types::reference(&mutator.body.result).is_some();
        return Err((OutOfReach::Lent { is_certain }, used.span()));
    }
    Ok(index + 1)
}

fn refuse_move(statements: &[Stmt], this: &Ident) -> Reach<()> {
    first_move(statements, this).map_or(Ok(()), |moved| Err((OutOfReach::Moved, moved.span())))
}

fn returns_self(mutator: &Mutator) -> bool {
    let result = types::reference(&mutator.body.result);
    result
        .is_some_and(|result| result.mutability.is_some() && types::is_named(&result.elem, "Self"))
}

/// Runs all the statements, and then sweeps `owner`.
fn then_sweep(mutator: &Mutator, owner: &Ident, statements: &[Stmt]) -> TokenStream {
    bind_then_sweep(mutator, owner, &exits::block(statements, &mutator.runtime(Span::call_site())))
}

fn bind_then_sweep(mutator: &Mutator, owner: &Ident, body: &TokenStream) -> TokenStream {
    let at = hygienic(mutator.receiver.self_token.span);
    let (value, sweep) = (local("value", at), mutator.sweep_all(owner));
    let ty = mutator.nameable_result().map(|result| quote!(: #result));
    quote_spanned! {at=>
        #[allow(clippy::diverging_sub_expression)]
        let #value #ty = #body;
        #[allow(unreachable_code)]
        {
            #sweep
            #value
        }
    }
}
