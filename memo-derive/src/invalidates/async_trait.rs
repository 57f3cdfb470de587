//! Recovers a body that `#[async_trait]` has rewritten, so that its uses of `self` can be told apart.
//!
//! That body is `let __self = self; .. let __ret: T = { BODY }; __ret`. One of any other shape is
//! left as it is.

use super::rename::Rename;
use syn::{Expr, Local, Pat, Stmt};

pub(super) fn original(statements: &[Stmt]) -> Vec<Stmt> {
    let mut statements = statements.to_vec();
    if let Some(index) =
        statements.iter().position(|statement| value_of("__self", statement).is_some())
    {
        statements.remove(index);
        statements = Rename::ASYNC_TRAIT.in_statements(&statements);
    }
    let [earlier @ .., result, Stmt::Expr(Expr::Path(_), None)] = &statements[..] else {
        return statements;
    };
    match value_of("__ret", result) {
        Some(Expr::Block(body)) => [earlier, &body.block.stmts].concat(),
        _ => statements,
    }
}

/// The `VALUE` of `let NAME = VALUE;`.
fn value_of<'a>(name: &str, statement: &'a Stmt) -> Option<&'a Expr> {
    let Stmt::Local(Local { pat, init: Some(init), .. }) = statement else { return None };
    let pattern = if let Pat::Type(typed) = pat { &*typed.pat } else { pat };
    matches!(pattern, Pat::Ident(binding) if binding.ident == name).then_some(&*init.expr)
}
