//! How a body uses its instance, as far as its spelling tells. `this` is the instance's name.

use crate::method::{captures, may_read, mentions};
use crate::search::Search;
use proc_macro2::{Delimiter, Spacing, TokenTree};
use quote::{ToTokens, quote};
use syn::{Expr, Ident, Stmt};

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

/// As [`whole_use`], in what is returned. Giving `self` back, also as `Ok(self)`, reaches no getter.
pub(super) fn whole_use_in_result(result: &Expr, this: &Ident) -> Option<TokenTree> {
    match result {
        Expr::Path(_) => None,
        Expr::Return(exit) => whole_use_in_result(exit.expr.as_ref()?, this),
        Expr::Call(call) if mentions(&call.func, "Ok") || mentions(&call.func, "Some") => {
            call.args.iter().find_map(|argument| whole_use_in_result(argument, this))
        }
        _ => whole_use(result, this),
    }
}

/// Whether the tokens after a `self` are `.field` or `::path`, and not `.method(..)`.
fn is_field_or_module(after: &[TokenTree]) -> bool {
    let is_punct = |index: usize, punct: char| matches!(after.get(index), Some(TokenTree::Punct(found)) if found.as_char() == punct);
    let is_path = |index: usize| {
        matches!(after.get(index), Some(TokenTree::Punct(colon)) if colon.spacing() == Spacing::Joint)
            && is_punct(index, ':')
    };
    let has_arguments = matches!(
        after.get(2),
        Some(TokenTree::Group(group)) if group.delimiter() == Delimiter::Parenthesis
    );
    is_path(0) || (is_punct(0, '.') && !has_arguments && !is_path(2))
}

/// Whether it is a `move` closure or block that takes the instance along.
pub(super) fn moves(expr: &Expr, this: &Ident) -> bool {
    let is_move = match expr {
        Expr::Closure(closure) => closure.capture.is_some(),
        Expr::Async(block) => block.capture.is_some(),
        _ => false,
    };
    is_move && may_read(expr, &this.to_string())
}

pub(super) fn first_move<'a>(statements: &'a [Stmt], this: &Ident) -> Option<&'a Expr> {
    Search::anywhere(&|expr| moves(expr, this)).first_among(statements)
}

/// Whether the reference itself is an operand somewhere, as in `f(self)`, which may move it.
pub(super) fn passes_on(statements: &[Stmt], this: &Ident) -> bool {
    let tokens = quote!(#(#statements)*);
    is_operand(&tokens.into_iter().collect::<Vec<_>>(), this)
}

fn is_operand(tokens: &[TokenTree], this: &Ident) -> bool {
    let is_punct = |index: usize, puncts: &str| matches!(tokens.get(index), Some(TokenTree::Punct(found)) if puncts.contains(found.as_char()));
    tokens.iter().enumerate().any(|(index, token)| match token {
        TokenTree::Group(group) => {
            is_operand(&group.stream().into_iter().collect::<Vec<_>>(), this)
        }
        TokenTree::Ident(name) => {
            name == this && !is_punct(index + 1, ".:") && !is_punct(index.wrapping_sub(1), "*&")
        }
        _ => false,
    })
}

/// The first `return` whose value may be a borrow that a call on the instance gave.
pub(super) fn first_lending_return<'a>(statements: &'a [Stmt], this: &Ident) -> Option<&'a Expr> {
    let is_it = |expr: &Expr| {
        let Expr::Return(syn::ExprReturn { expr: Some(value), .. }) = expr else { return false };
        let is_error = matches!(&**value, Expr::Call(call) if mentions(&call.func, "Err"));
        !is_error && whole_use_in_result(value, this).is_some()
    };
    Search::own(&is_it).first_among(statements)
}

/// Whether a statement is, or has, `*self = ..`.
pub(super) fn replaces(statements: &[Stmt], this: &Ident) -> bool {
    let is_it = |expr: &Expr| {
        let Expr::Assign(assignment) = expr else { return false };
        let Expr::Unary(target) = &*assignment.left else { return false };
        matches!(&*target.expr, Expr::Path(path) if path.path.is_ident(this))
    };
    Search::anywhere(&is_it).first_among(statements).is_some()
}
