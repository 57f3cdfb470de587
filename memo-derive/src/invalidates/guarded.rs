//! Statements that a guard follows, where no closure could hold them.
//!
//! The guard has the `&mut self`, so they must reach the instance by another name. Only a macro could
//! tell the difference, so this is never done to statements in which one sees `self`.

use super::uses::moves;
use super::validate::Mutator;
use crate::method::may_read;
use crate::runtime::{hygienic, local};
use crate::search::macros;
use proc_macro2::{Span, TokenStream};
use quote::{quote, quote_spanned};
use syn::visit_mut::{self, VisitMut};
use syn::{Expr, ExprReturn, Ident, Item, Macro, Stmt, parse_quote_spanned};

/// The first macro that sees the instance, also in what may be a format string.
pub(super) fn first_macro<'a>(statements: &'a [Stmt], this: &Ident) -> Option<&'a Macro> {
    macros(statements).into_iter().find(|call| may_read(&call.tokens, &this.to_string()))
}

/// Binds the guard, and the name by which the statements reach the instance.
pub(super) fn arm(mutator: &Mutator, this: &Ident) -> TokenStream {
    let at = hygienic(mutator.receiver.self_token.span);
    let (rt, selection, guard) = (mutator.runtime(at), mutator.selection(), local("guard", at));
    let new_name = new_name(this);
    quote_spanned! {at=>
        let #guard = #rt::sweep_on_drop::<Self>(#this, #selection);
        let #new_name = &mut *#guard.owner;
    }
}

/// The statement that sweeps, and gives the instance its own name back.
pub(super) fn release() -> TokenStream {
    let guard = local("guard", Span::call_site());
    quote!(::core::mem::drop(#guard);)
}

/// `own_return` may give what stands in for a `return`, which then keeps its `self`.
pub(super) fn rename(
    statements: &mut [Stmt],
    this: &Ident,
    own_return: &dyn Fn(&ExprReturn) -> Option<TokenStream>,
) {
    let mut rename = Rename { this, own_return };
    statements.iter_mut().for_each(|statement| rename.visit_stmt_mut(statement));
}

/// Hands each `move` closure or block a reborrow in place of `self`, unless a macro in it sees that.
pub(super) fn lend_to_moves(statements: &mut [Stmt], this: &Ident) {
    struct Lend<'a>(&'a Ident);

    impl VisitMut for Lend<'_> {
        fn visit_expr_mut(&mut self, expr: &mut Expr) {
            if !moves(expr, self.0) {
                return visit_mut::visit_expr_mut(self, expr);
            }
            let mut moved = [Stmt::Expr(expr.clone(), None)];
            if first_macro(&moved, self.0).is_none() {
                rename(&mut moved, self.0, &|_| None);
                let (this, new_name, [moved]) = (self.0, new_name(self.0), moved);
                let at = hygienic(this.span());
                *expr = parse_quote_spanned!(at=> { let #new_name = &mut *#this; #moved });
            }
        }

        fn visit_item_mut(&mut self, _: &mut Item) {}
    }

    statements.iter_mut().for_each(|statement| Lend(this).visit_stmt_mut(statement));
}

/// It has the span of the old, and so is visible just where that was.
fn new_name(old: &Ident) -> Ident {
    Ident::new("__memo_self", old.span())
}

struct Rename<'a> {
    this: &'a Ident,
    own_return: &'a dyn Fn(&ExprReturn) -> Option<TokenStream>,
}

impl VisitMut for Rename<'_> {
    fn visit_expr_mut(&mut self, expr: &mut Expr) {
        match expr {
            Expr::Path(path) if path.path.is_ident(self.this) => {
                path.path = new_name(&path.path.segments[0].ident).into();
            }
            Expr::Closure(_) | Expr::Async(_) => {
                visit_mut::visit_expr_mut(&mut Rename { own_return: &|_| None, ..*self }, expr);
            }
            Expr::Return(exit) => match (self.own_return)(exit) {
                Some(own) => *expr = Expr::Verbatim(own),
                None => visit_mut::visit_expr_mut(self, expr),
            },
            _ => visit_mut::visit_expr_mut(self, expr),
        }
    }

    fn visit_item_mut(&mut self, _: &mut Item) {}
}
