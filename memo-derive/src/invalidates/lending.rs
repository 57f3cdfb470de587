//! Finds the last moment at which a method that returns a borrow still has its instance.
//!
//! That is after the last statement that could reach a getter, and before any `return` of a borrow.
//! Once a borrow from a field has begun, no getter of the instance itself can run.

use super::uses::{first_lending_return, whole_use, whole_use_in_result};
use crate::method::mentions;
use proc_macro2::Span;
use syn::spanned::Spanned;
use syn::{Expr, Ident, Item, Stmt};

/// For the body and each block that ends the one before, how many statements come before the sweep.
/// It stands in the last of those blocks.
pub(super) struct Moment(Vec<usize>);

/// There is no such moment, since the result borrows from a call on the instance.
pub(super) struct LentByCall {
    pub(super) at: Span,
    /// Otherwise it only may.
    pub(super) is_final: bool,
}

impl Moment {
    /// `is_plain` says that the result is made of references, and so must borrow from something.
    pub(super) fn find(
        statements: &[Stmt],
        this: &Ident,
        is_plain: bool,
    ) -> Result<Self, LentByCall> {
        let counts = match statements.split_last() {
            // Other attributes wrap the user's body in blocks.
            Some((Stmt::Expr(Expr::Block(inner), None), earlier))
                if inner.label.is_none() && whole_use(inner, this).is_some() =>
            {
                let Self(inside) = Self::find(&inner.block.stmts, this, is_plain)?;
                [vec![earlier.len()], inside].concat()
            }
            _ => vec![before_borrow(statements, this, is_plain)?],
        };
        match first_lending_return(&statements[..counts[0]], this).filter(|_| is_plain) {
            Some(exit) => Err(LentByCall { at: exit.span(), is_final: false }),
            None => Ok(Self(counts)),
        }
    }

    /// The statements that come before it.
    pub(super) fn before(&self, statements: &[Stmt]) -> Vec<Stmt> {
        let mut before = Vec::new();
        self.rewrite(statements, None, &mut |run| before.extend_from_slice(run));
        before
    }

    /// The statements with `sweep` at this moment, and with each run before it changed by `change`.
    pub(super) fn rewrite(
        &self,
        statements: &[Stmt],
        sweep: Option<Stmt>,
        change: &mut dyn FnMut(&mut [Stmt]),
    ) -> Vec<Stmt> {
        let (count, inside) = (self.0[0], &self.0[1..]);
        let mut statements = statements.to_vec();
        change(&mut statements[..count]);
        match statements.last_mut() {
            Some(Stmt::Expr(Expr::Block(inner), _)) if !inside.is_empty() => {
                inner.block.stmts =
                    Self(inside.to_vec()).rewrite(&inner.block.stmts, sweep, change);
            }
            _ => drop(statements.splice(count..count, sweep)),
        }
        statements
    }
}

fn before_borrow(statements: &[Stmt], this: &Ident, is_plain: bool) -> Result<usize, LentByCall> {
    let Some((last, earlier)) = statements.split_last() else { return Ok(0) };
    let local_macros: Vec<String> =
        earlier.iter().filter_map(|statement| macro_on(statement, this)).collect();
    let by_macro = |statement: &Stmt| {
        local_macros.iter().any(|name| mentions(statement, name)).then(|| statement.span())
    };
    let use_in = |statement: &Stmt| {
        whole_use(statement, this).map(|used| used.span()).or_else(|| by_macro(statement))
    };
    let use_in_last = match last {
        Stmt::Expr(result, _) => {
            whole_use_in_result(result, this).map(|used| used.span()).or_else(|| by_macro(last))
        }
        _ => use_in(last),
    };
    if let Some(at) = use_in_last {
        return Err(LentByCall { at, is_final: true });
    }
    let mut last_first = earlier.iter().enumerate().rev();
    let Some((index, at)) =
        last_first.find_map(|(index, statement)| Some((index, use_in(statement)?)))
    else {
        return Ok(0);
    };
    // As in `let slot = self.slot(); *slot += 1; slot`, where the borrow can come from nowhere else.
    let is_named_elsewhere =
        statements[index + 1..].iter().any(|later| mentions(later, &this.to_string()))
            || statements[..=index].iter().any(|statement| mentions(statement, "return"));
    if is_plain && matches!(statements[index], Stmt::Local(_)) && !is_named_elsewhere {
        return Err(LentByCall { at, is_final: true });
    }
    Ok(index + 1)
}

/// The name of a `macro_rules!` that uses the instance wherever it is called.
fn macro_on(statement: &Stmt, this: &Ident) -> Option<String> {
    let Stmt::Item(Item::Macro(rules)) = statement else { return None };
    whole_use(&rules.mac.tokens, this).and(rules.ident.as_ref().map(Ident::to_string))
}
