//! Lets code follow a body that must stay in its own function.
//!
//! A body usually runs in a closure, which catches every way out of it. A closure does not pass on
//! `#[track_caller]`, and cannot give `self` back once its result borrows from it. Such a body stands
//! in a labelled block, and its `return` and `?` leave that block. Macros are left as they are, so a
//! `return` inside one still leaves the function.

use crate::method::mentions;
use crate::runtime::hygienic;
use crate::search::macros;
use proc_macro2::{Span, TokenStream, TokenTree};
use quote::{quote, quote_spanned};
use syn::visit_mut::{self, VisitMut};
use syn::{Expr, ExprReturn, Item, Lifetime, Macro, Stmt};

pub(crate) fn label() -> Lifetime {
    Lifetime::new("'__memo_body", Span::mixed_site())
}

/// An expression that gives what the statements give or return.
pub(crate) fn block(statements: &[Stmt], rt: &TokenStream) -> TokenStream {
    let (label, mut statements) = (label(), statements.to_vec());
    if redirect(&mut statements, rt) {
        quote!(#label: { #(#statements)* })
    } else {
        quote!({ #(#statements)* })
    }
}

/// Has each `return` and `?` leave the block of [`label`], and says whether any does.
pub(crate) fn redirect(statements: &mut [Stmt], rt: &TokenStream) -> bool {
    let mut redirect = Redirect { rt, is_label_used: false };
    statements.iter_mut().for_each(|statement| redirect.visit_stmt_mut(statement));
    redirect.is_label_used
}

struct Redirect<'a> {
    rt: &'a TokenStream,
    is_label_used: bool,
}

impl VisitMut for Redirect<'_> {
    fn visit_expr_mut(&mut self, expr: &mut Expr) {
        if matches!(expr, Expr::Closure(_) | Expr::Async(_) | Expr::Const(_)) {
            return;
        }
        visit_mut::visit_expr_mut(self, expr);
        let (rt, label) = (self.rt, label());
        let redirected = match &*expr {
            Expr::Return(ExprReturn { attrs, expr: value, return_token }) => {
                quote_spanned!(hygienic(return_token.span)=> #(#attrs)* break #label #value)
            }
            // The `?` in the closure converts an error as the user's own would have.
            Expr::Try(syn::ExprTry { attrs, expr: tried, question_token }) => {
                quote_spanned! {hygienic(question_token.span)=>
                    #(#attrs)*
                    (match #rt::Branch::branch(#tried) {
                        ::core::ops::ControlFlow::Continue(__memo_value) => __memo_value,
                        ::core::ops::ControlFlow::Break(__memo_value) => {
                            break #label #rt::once(|| match __memo_value? {})()
                        }
                    })
                }
            }
            _ => return,
        };
        self.is_label_used = true;
        *expr = Expr::Verbatim(redirected);
    }

    fn visit_item_mut(&mut self, _: &mut Item) {}
}

/// The first macro that may leave the function, as far as its own tokens tell.
pub(crate) fn first_hidden(statements: &[Stmt]) -> Option<&Macro> {
    macros(statements)
        .into_iter()
        .find(|call| mentions(&call.tokens, "return") || has_try(call.tokens.clone()))
}

/// A `?` that follows an operand, unlike the one in tracing's `info!(?id)`.
fn has_try(tokens: TokenStream) -> bool {
    let tokens: Vec<TokenTree> = tokens.into_iter().collect();
    tokens.iter().enumerate().any(|(index, token)| match token {
        TokenTree::Group(group) => has_try(group.stream()),
        TokenTree::Punct(mark) if mark.as_char() == '?' => {
            matches!(tokens[..index].last(), Some(TokenTree::Ident(_) | TokenTree::Group(_)))
        }
        _ => false,
    })
}
