//! Keeps statements from moving the `&mut self` that a sweep after them needs. Macros are left alone.

use super::guarded::{new_name, rename};
use super::uses::{is_bare, moves_into_closure};
use super::validate::Mutator;
use crate::method::may_read;
use crate::runtime::hygienic;
use crate::search::rewrite;
use quote::ToTokens;
use syn::{Expr, ExprCall, ExprMethodCall, Ident, Pat, Stmt, parse_quote_spanned};

pub(super) fn moves(mutator: &Mutator, statements: &mut [Stmt], this: &Ident) {
    let at = hygienic(this.span());
    let (rt, new_name) = (mutator.runtime(at), new_name(this));
    rewrite(statements, &mut |expr: &mut Expr| {
        if is_bare(expr, this) {
            // The arms are coerced, so this borrows shared or unique as its place asks. `&mut *` does not.
            *expr = parse_quote_spanned!(at=> match true { false => #rt::any_value::<&mut Self>(), true => #expr });
            return false;
        }
        if moves_into_closure(expr, this) {
            let mut moved = [Stmt::Expr(expr.clone(), None)];
            rename(&mut moved, this);
            *expr = parse_quote_spanned!(at=> { let #new_name = &mut *#this; #(#moved)* });
            return false;
        }
        for place in places(expr, this).into_iter().filter(|place| is_bare(place, this)) {
            *place = Expr::Verbatim(place.to_token_stream());
        }
        true
    });
}

/// The operands of an expression that it does not move.
fn places<'a>(expr: &'a mut Expr, this: &Ident) -> Vec<&'a mut Expr> {
    match expr {
        Expr::Field(syn::ExprField { base: expr, .. })
        | Expr::Unary(syn::ExprUnary { expr, .. })
        | Expr::Reference(syn::ExprReference { expr, .. })
        | Expr::Cast(syn::ExprCast { expr, .. }) => vec![expr],
        Expr::Index(syn::ExprIndex { expr: left, index: right, .. })
        | Expr::Binary(syn::ExprBinary { left, right, .. }) => vec![left, right],
        Expr::Let(test) if !binds(&test.pat) => vec![&mut test.expr],
        Expr::Match(choice) if !choice.arms.iter().any(|arm| binds(&arm.pat)) => {
            vec![&mut choice.expr]
        }
        Expr::Call(ExprCall { func: callee, args, .. })
        | Expr::MethodCall(ExprMethodCall { receiver: callee, args, .. }) => {
            // Only the last use can be a move, and `f(self, self.id)` must stay as it is.
            let last = args.iter().rposition(|argument| may_read(argument, &this.to_string()));
            args.iter_mut().take(last.unwrap_or(0)).chain([&mut **callee]).collect()
        }
        _ => Vec::new(),
    }
}

/// Whether a pattern takes the whole value, and does not only look into it.
fn binds(pattern: &Pat) -> bool {
    if let Pat::Guard(guarded) = pattern {
        binds(&guarded.pat)
    } else {
        matches!(pattern, Pat::Ident(_))
    }
}
