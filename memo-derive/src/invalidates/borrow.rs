//! Finds the moment to sweep in a method that lends `self` out of `&mut self`.
//!
//! Once the borrow has begun the instance cannot be swept, but no getter can run either. So the guard
//! is dropped after the last statement that could reach a getter, and before any `return` of a borrow.
//! A statement could if it uses `self` in any other way than to name a field.

use super::rename::{self, Rename};
use crate::method::{mentions, refuse};
use proc_macro2::{Delimiter, TokenStream, TokenTree};
use quote::{ToTokens, quote};
use syn::visit_mut::{self, VisitMut};
use syn::{Expr, Item, Result, Stmt};

/// The statements, with `release` where the guard is to go, and `self` renamed until then.
pub(super) fn release_guard(statements: &[Stmt], release: &TokenStream) -> Result<TokenStream> {
    let Some((last, earlier)) = statements.split_last() else { return Ok(release.clone()) };
    let use_in_last = match last {
        Stmt::Expr(result, _) => use_in_result(result),
        _ => whole_use(last.to_token_stream()),
    };
    match (last, use_in_last) {
        (_, None) => {
            let is_use = |statement: &Stmt| whole_use(statement.to_token_stream()).is_some();
            let count = earlier.iter().rposition(is_use).map_or(0, |index| index + 1);
            let (before, after) = statements.split_at(count);
            let before = guarded(before, release);
            Ok(quote!(#(#before)* #release #(#after)*))
        }
        // Other attributes wrap the user's body in blocks.
        (Stmt::Expr(Expr::Block(inner), None), Some(_)) => {
            let (before, attrs, label) = (guarded(earlier, release), &inner.attrs, &inner.label);
            let mut block = TokenStream::new();
            let inside = release_guard(&inner.block.stmts, release)?;
            inner.block.brace_token.surround(&mut block, |tokens| tokens.extend(inside));
            Ok(quote!(#(#before)* #(#attrs)* #label #block))
        }
        (_, Some(this)) => refuse(
            this,
            "this method's result may borrow `self`, so nothing that is cached here could be \
             swept; do this in an earlier statement, and borrow from a field",
        ),
    }
}

fn guarded(statements: &[Stmt], release: &TokenStream) -> Vec<Stmt> {
    let mut statements = statements.to_vec();
    statements.iter_mut().for_each(|statement| ReleaseOnReturn(release).visit_stmt_mut(statement));
    Rename::SELF.in_statements(&statements)
}

/// Lets `return self` and `return &mut self.field` have the real `self`.
struct ReleaseOnReturn<'a>(&'a TokenStream);

impl VisitMut for ReleaseOnReturn<'_> {
    fn visit_expr_mut(&mut self, expr: &mut Expr) {
        match &*expr {
            Expr::Closure(_) | Expr::Async(_) => {}
            Expr::Return(_) if mentions(&*expr, "self") && use_in_result(expr).is_none() => {
                let release = self.0;
                // Verbatim tokens are not renamed.
                *expr = Expr::Verbatim(quote!({ #release #expr }));
            }
            _ => visit_mut::visit_expr_mut(self, expr),
        }
    }

    fn visit_item_mut(&mut self, _: &mut Item) {}
}

/// Giving `self` back, also as `Ok(self)` or `Some(self)`, reaches no getter.
fn use_in_result(result: &Expr) -> Option<TokenTree> {
    match result {
        Expr::Path(_) => None,
        Expr::Return(exit) => use_in_result(exit.expr.as_ref()?),
        Expr::Call(call) if mentions(&call.func, "Ok") || mentions(&call.func, "Some") => {
            call.args.iter().find_map(use_in_result)
        }
        _ => whole_use(result.to_token_stream()),
    }
}

/// The first `self` that is not in `self.field`, also inside a macro or a format string.
fn whole_use(tokens: TokenStream) -> Option<TokenTree> {
    let tokens: Vec<TokenTree> = tokens.into_iter().collect();
    tokens.iter().enumerate().find_map(|(index, token)| {
        let is_use = match token {
            TokenTree::Group(group) => return whole_use(group.stream()),
            TokenTree::Ident(this) => {
                this == "self"
                    && rename::is_value(&tokens, index)
                    && !is_field(&tokens[index + 1..])
            }
            TokenTree::Literal(text) => Rename::SELF.in_format_string(text).is_some(),
            TokenTree::Punct(_) => false,
        };
        is_use.then(|| token.clone())
    })
}

/// Whether the tokens after a `self` are `.field`, and not `.method(..)` or `.method::<..>(..)`.
fn is_field(after: &[TokenTree]) -> bool {
    let is_punct = |index: usize, punct: char| matches!(after.get(index), Some(TokenTree::Punct(found)) if found.as_char() == punct);
    let has_arguments = matches!(
        after.get(2),
        Some(TokenTree::Group(group)) if group.delimiter() == Delimiter::Parenthesis
    );
    is_punct(0, '.') && !has_arguments && !is_punct(2, ':')
}
