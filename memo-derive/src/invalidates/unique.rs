//! Has a sweep follow a body that takes `&mut self`, in the first of these ways that suits it.
//!
//! 1. It runs in a closure, with the sweep after it: see [`enclosed`]. That will not do if its result
//!    borrows the instance, or it gives `self` away, or it has `#[track_caller]`.
//! 2. A guard sweeps: see [`guarded`]. That will not do if a macro sees `self`.
//! 3. It stays as it is, and each way out that can be seen sweeps. A panic, a cancelled future and a
//!    `return` in a macro cannot be, and after a `move` of `self` none can. So a struct with cells
//!    is warned.
//!
//! Where the sweep may come before the end or not at all, the maps are also owed one from the start,
//! which falls due however the method ends. A cell can only be emptied through `&mut self`.

use super::lending::{LentByCall, Moment};
use super::own_body::OwnBody;
use super::uses::{first_move, passes_on, replaces, whole_use, whole_use_in_result};
use super::validate::Mutator;
use super::{enclosed, guarded};
use crate::method::{mentions, refuse};
use crate::runtime::{hygienic, local};
use crate::search::macros;
use crate::warning::{self, OutOfReach};
use crate::{exits, types};
use proc_macro2::{Span, TokenStream};
use quote::{quote, quote_spanned};
use syn::spanned::Spanned;
use syn::{Error, Expr, ExprReturn, Ident, Macro, Result, Stmt};

pub(super) fn body(mutator: &Mutator, mut own: OwnBody) -> Result<TokenStream> {
    if mutator.lends() {
        return Ok(owing(mutator, &own.this, &lending(mutator, &own)?));
    }
    if guarded::first_macro(&own.statements, &own.this).is_some() {
        guarded::lend_to_moves(&mut own.statements, &own.this);
    }
    let OwnBody { statements, this } = &own;
    let moves = |call: &&Macro| mentions(call, "move") && mentions(call, &this.to_string());
    let is_moved = first_move(statements, this).is_some() || macros(statements).iter().any(moves);
    let must_stay = is_moved || mutator.body.tracks_caller(&mutator.method);
    match guarded::first_macro(statements, this) {
        None if must_stay || passes_on(statements, this) => {
            let (arm, mut statements) = (guarded::arm(mutator, this), statements.clone());
            guarded::rename(&mut statements, this, &|_| None);
            let body = mutator.returning(&statements);
            Ok(quote!(#arm #body))
        }
        Some(call) if must_stay => {
            let is_used = statements.iter().any(|statement| whole_use(statement, this).is_some());
            let check =
                is_used.then(|| warning::check_in_reach(OutOfReach::SeenByMacro, call.span()));
            let body = match is_moved {
                true => mutator.returning(statements),
                false => then_sweep(
                    mutator,
                    this,
                    &exits::block(statements, &mutator.runtime(Span::call_site())),
                ),
            };
            Ok(owing(mutator, this, &quote!(#check #body)))
        }
        _ => Ok(enclosed::body(mutator, own)),
    }
}

fn lending(mutator: &Mutator, own: &OwnBody) -> Result<TokenStream> {
    let OwnBody { statements, this } = own;
    let (rt, is_plain) =
        (mutator.runtime(Span::call_site()), types::lends_only_references(&mutator.body.result));
    let moment = match Moment::find(statements, this, is_plain) {
        Ok(moment) => moment,
        // The caches that were owed the sweep would be gone.
        Err(lent) if replaces(statements, this) => return Err(Error::new(lent.at, REPLACED)),
        Err(lent) if is_plain => return Ok(lent_by_call(mutator, statements, &lent)),
        Err(lent) => return Err(Error::new(lent.at, MAY_KEEP_INSTANCE)),
    };
    let before = moment.before(statements);
    let Some(call) = guarded::first_macro(&before, this) else {
        let release = guarded::release();
        let mut rename = |run: &mut [Stmt]| {
            guarded::rename(run, this, &|exit| swept_first(exit, this, &release))
        };
        let statements = moment.rewrite(statements, Some(statement(&release)), &mut rename);
        let (arm, body) = (guarded::arm(mutator, this), mutator.returning(&statements));
        return Ok(quote!(#arm #body));
    };
    let check = warning::check_in_reach(OutOfReach::SeenByMacro, call.span());
    let body = match first_move(&before, this) {
        Some(moved) if !is_plain => return refuse(moved, MAY_KEEP_INSTANCE),
        Some(_) => mutator.returning(statements),
        None => {
            let (sweep, label, mut has_exits) = (mutator.sweep_all(this), exits::label(), false);
            let mut redirect = |run: &mut [Stmt]| {
                has_exits |= exits::redirect(run, &rt, &|exit| swept_first(exit, this, &sweep));
            };
            let body = mutator.returning(&moment.rewrite(
                statements,
                Some(statement(&sweep)),
                &mut redirect,
            ));
            if has_exits { then_sweep(mutator, this, &quote!(#label: { #body })) } else { body }
        }
    };
    Ok(quote!(#check #body))
}

/// A future, a closure, a guard or an iterator could run a getter and write after the method's end.
const MAY_KEEP_INSTANCE: &str = "this method's result may keep `self` and use it after the sweep; \
    let it borrow from a field, or return a reference, or make a future an `async fn`";

const REPLACED: &str = "the instance that replaces `*self` cannot be swept after this, since the \
    result may borrow from it; take the borrow from a field, in a later statement";

/// The maps' sweep is owed. Cells can be emptied only if the instance itself comes back.
fn lent_by_call(mutator: &Mutator, statements: &[Stmt], lent: &LentByCall) -> TokenStream {
    let result =
        types::reference(&mutator.body.result).filter(|result| result.mutability.is_some());
    if result.is_some_and(|result| types::is_named(&result.elem, "Self")) {
        let body = exits::block(statements, &mutator.runtime(Span::call_site()));
        return then_sweep(mutator, &local("value", Span::call_site()), &body);
    }
    let check = warning::check_in_reach(OutOfReach::Lent { is_certain: lent.is_final }, lent.at);
    let body = mutator.returning(statements);
    quote!(#check #body)
}

/// A `return` of `self` or of a field's borrow cannot wait for the sweep.
fn swept_first(exit: &ExprReturn, this: &Ident, sweep: &TokenStream) -> Option<TokenStream> {
    let value = exit.expr.as_ref().filter(|value| mentions(value, &this.to_string()))?;
    let attrs = &exit.attrs;
    whole_use_in_result(value, this).is_none().then(|| quote!(#(#attrs)* { #sweep #exit }))
}

fn owing(mutator: &Mutator, this: &Ident, body: &TokenStream) -> TokenStream {
    let at = hygienic(mutator.receiver.self_token.span);
    let (rt, selection, owed) = (mutator.runtime(at), mutator.selection(), local("owed", at));
    let type_hint = (mutator.body.is_async() && mutator.nameable_result().is_some())
        .then(|| mutator.body.type_hint());
    quote_spanned! {at=>
        #type_hint
        let #owed = #rt::sweep_cells_and_guard_maps::<Self>(#this, #selection);
        #body
    }
}

/// Evaluates `body`, and then sweeps `owner`.
fn then_sweep(mutator: &Mutator, owner: &Ident, body: &TokenStream) -> TokenStream {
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

fn statement(tokens: &TokenStream) -> Stmt {
    Stmt::Expr(Expr::Verbatim(tokens.clone()), None)
}
