//! Finds the user's own statements in a body that another attribute has wrapped.
//!
//! `#[tracing::instrument]` moves `self` into a closure or a future, and `#[async_trait]` into a
//! variable. The sweep needs it afterwards, so it must stand inside with the user's statements.

use crate::method::is_tracing_hint;
use proc_macro2::TokenStream;
use syn::visit_mut::{self, VisitMut};
use syn::{Block, Expr, Ident, Item, Local, Pat, Result, Stmt};

pub(super) struct OwnBody {
    pub(super) statements: Vec<Stmt>,
    /// What they call the instance.
    pub(super) this: Ident,
}

/// The block with what `rewrite` makes of the user's statements in their place.
pub(super) fn rewrite(
    block: &Block,
    this: Ident,
    rewrite: &dyn Fn(OwnBody) -> Result<TokenStream>,
) -> Result<Vec<Stmt>> {
    let mut block = block.clone();
    let mut search = Search { this, rewrite, outcome: None };
    search.visit_block_mut(&mut block);
    if search.outcome.is_none() {
        search.rewrite_from(&mut block, 0);
    }
    search.outcome.transpose().map(|_| block.stmts)
}

struct Search<'a> {
    this: Ident,
    rewrite: &'a dyn Fn(OwnBody) -> Result<TokenStream>,
    outcome: Option<Result<()>>,
}

impl Search<'_> {
    fn rewrite_from(&mut self, block: &mut Block, start: usize) {
        let statements = without_result_variable(block.stmts.split_off(start));
        let own = OwnBody { statements, this: self.this.clone() };
        let put_back = |body: TokenStream| block.stmts.push(Stmt::Expr(Expr::Verbatim(body), None));
        self.outcome = Some((self.rewrite)(own).map(put_back));
    }
}

impl VisitMut for Search<'_> {
    fn visit_block_mut(&mut self, block: &mut Block) {
        let is_mark =
            |statement: &Stmt| is_tracing_hint(statement) || binding("__self", statement).is_some();
        match block.stmts.iter().position(is_mark) {
            _ if self.outcome.is_some() => {}
            None => visit_mut::visit_block_mut(self, block),
            Some(index) => {
                if let Some((name, _)) = binding("__self", &block.stmts[index]) {
                    self.this = name.clone();
                }
                self.rewrite_from(block, index + 1);
            }
        }
    }

    fn visit_item_mut(&mut self, _: &mut Item) {}
}

/// `#[async_trait]` ends a body with `let __ret: T = { BODY }; __ret`.
fn without_result_variable(statements: Vec<Stmt>) -> Vec<Stmt> {
    let [earlier @ .., result, Stmt::Expr(Expr::Path(_), None)] = &statements[..] else {
        return statements;
    };
    match binding("__ret", result) {
        Some((_, body @ Expr::Block(_))) => [earlier, &[Stmt::Expr(body.clone(), None)]].concat(),
        _ => statements,
    }
}

/// The two sides of `let NAME = VALUE;`.
fn binding<'a>(name: &str, statement: &'a Stmt) -> Option<(&'a Ident, &'a Expr)> {
    let Stmt::Local(Local { pat, init: Some(init), .. }) = statement else { return None };
    let pattern = if let Pat::Type(typed) = pat { &*typed.pat } else { pat };
    let Pat::Ident(variable) = pattern else { return None };
    (variable.ident == name).then_some((&variable.ident, &*init.expr))
}
