//! What can be told about an option's expression from its spelling.

use crate::search::Search;
use syn::{Expr, Ident};

/// The members of tuples and arrays, however nested, each without its `&`.
pub(super) fn parts(expr: &Expr) -> Vec<&Expr> {
    match expr {
        Expr::Tuple(tuple) => tuple.elems.iter().flat_map(parts).collect(),
        Expr::Array(array) => array.elems.iter().flat_map(parts).collect(),
        Expr::Paren(inner) => parts(&inner.expr),
        Expr::Group(inner) => parts(&inner.expr),
        Expr::Reference(inner) => parts(&inner.expr),
        _ => vec![expr],
    }
}

/// The variable, if that is all the expression is.
pub(super) fn variable(expr: &Expr) -> Option<&Ident> {
    if let Expr::Path(path) = expr { path.path.get_ident() } else { None }
}

pub(super) fn calls(expr: &Expr) -> bool {
    let is_call =
        |expr: &Expr| matches!(expr, Expr::Call(_) | Expr::MethodCall(_) | Expr::Macro(_));
    find(expr, is_call).is_some()
}

/// A macro such as `join!` awaits too.
pub(super) fn may_await(expr: &Expr) -> bool {
    find(expr, |expr| matches!(expr, Expr::Await(_) | Expr::Macro(_))).is_some()
}

/// The first `?` or `return` that leaves the getter.
pub(super) fn early_exit(expr: &Expr) -> Option<&Expr> {
    find(expr, |expr| matches!(expr, Expr::Try(_) | Expr::Return(_)))
}

fn find(expr: &Expr, is_it: fn(&Expr) -> bool) -> Option<&Expr> {
    Search::own(&is_it).first_in(expr)
}
