//! How a body uses its instance, as far as its spelling tells. `this` is the instance's name.

use crate::method::{captures, may_read, mentions};
use crate::search::macros;
use proc_macro2::{Delimiter, Spacing, TokenStream, TokenTree};
use quote::ToTokens;
use syn::{Expr, Ident, Macro, Stmt};

pub(super) fn is_bare(expr: &Expr, this: &Ident) -> bool {
    matches!(expr, Expr::Path(path) if path.path.is_ident(this))
}

/// The first macro that mentions the instance, also in what may be a format string.
pub(super) fn first_macro<'a>(statements: &'a [Stmt], this: &Ident) -> Option<&'a Macro> {
    macros(statements).into_iter().find(|call| may_read(&call.tokens, &this.to_string()))
}

/// Whether it is a `move` closure or block that takes the instance along.
pub(super) fn moves_into_closure(expr: &Expr, this: &Ident) -> bool {
    let (Expr::Closure(syn::ExprClosure { capture, .. })
    | Expr::Async(syn::ExprAsync { capture, .. })) = expr
    else {
        return false;
    };
    capture.is_some() && may_read(expr, &this.to_string())
}

/// The same, among a macro's tokens.
pub(super) fn has_move_of(tokens: TokenStream, this: &Ident) -> bool {
    let is_move = |token: &TokenTree| matches!(token, TokenTree::Ident(word) if word == "move");
    let moved: TokenStream =
        tokens.clone().into_iter().skip_while(|token| !is_move(token)).collect();
    mentions(moved, &this.to_string())
        || tokens.into_iter().any(
            |token| matches!(token, TokenTree::Group(group) if has_move_of(group.stream(), this)),
        )
}

/// The first use that could reach a getter, or replace a cache: any but `self.field`. It looks into
/// macros and format strings too.
pub(super) fn whole_use(tokens: impl ToTokens, this: &Ident) -> Option<TokenTree> {
    let tokens: Vec<TokenTree> = tokens.into_token_stream().into_iter().collect();
    tokens.iter().enumerate().find_map(|(index, token)| {
        let is_use = match token {
            TokenTree::Group(group) => return whole_use(group.stream(), this),
            TokenTree::Ident(name) => name == this && !is_field_or_module(&tokens[index + 1..]),
            TokenTree::Literal(text) => captures(text, &this.to_string()),
            TokenTree::Punct(_) => false,
        };
        is_use.then(|| token.clone())
    })
}

/// As [`whole_use`], in what is returned. Giving `self` back reaches no getter.
pub(super) fn whole_use_in_result(result: &Expr, this: &Ident) -> Option<TokenTree> {
    Some(unwrapped(result))
        .filter(|value| !is_bare(value, this))
        .and_then(|value| whole_use(value, this))
}

/// As [`whole_use`], in a statement that may be the body's last.
pub(super) fn whole_use_in(statement: &Stmt, this: &Ident) -> Option<TokenTree> {
    match statement {
        Stmt::Expr(result, _) => whole_use_in_result(result, this),
        _ => whole_use(statement, this),
    }
}

/// A result without the `return`, `Ok` and `Some` around it.
pub(super) fn unwrapped(result: &Expr) -> &Expr {
    let inner = match result {
        Expr::Return(exit) => exit.expr.as_deref(),
        Expr::Call(call) if mentions(&call.func, "Ok") || mentions(&call.func, "Some") => {
            call.args.first()
        }
        _ => None,
    };
    inner.map_or(result, unwrapped)
}

/// Whether the tokens after a `self` are `.field` or `::path`, and not `.method(..)`.
fn is_field_or_module(after: &[TokenTree]) -> bool {
    let is_path = |index: usize| matches!(after.get(index), Some(TokenTree::Punct(colon)) if colon.as_char() == ':' && colon.spacing() == Spacing::Joint);
    let has_arguments = matches!(after.get(2), Some(TokenTree::Group(group)) if group.delimiter() == Delimiter::Parenthesis);
    is_path(0) || (is_punct(after.first(), ".") && !has_arguments && !is_path(2))
}

/// Whether the reference itself stands in these tokens, as in `vec![self]`, and so may be moved. Beside
/// a format string it is only borrowed, and so it is after tracing's `?` and `%`.
pub(super) fn passes_on(tokens: TokenStream, this: &Ident, is_outermost: bool) -> bool {
    let tokens: Vec<TokenTree> = tokens.into_iter().collect();
    let is_text = |token: &TokenTree| matches!(token, TokenTree::Literal(text) if text.to_string().ends_with(['"', '#']));
    let is_formatted = is_outermost && tokens.iter().any(is_text);
    tokens.iter().enumerate().any(|(index, token)| match token {
        TokenTree::Group(group) => passes_on(group.stream(), this, false),
        TokenTree::Ident(name) if name == this && !is_formatted => {
            !is_punct(tokens.get(index + 1), ".:") && !is_punct(tokens[..index].last(), "*&?%")
        }
        _ => false,
    })
}

fn is_punct(token: Option<&TokenTree>, puncts: &str) -> bool {
    matches!(token, Some(TokenTree::Punct(found)) if puncts.contains(found.as_char()))
}
