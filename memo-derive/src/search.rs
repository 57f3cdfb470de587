//! Finds or rewrites expressions in the user's code. Inner items are other functions, and are
//! passed over.

use proc_macro2::TokenStream;
use quote::ToTokens;
use syn::visit::{self, Visit};
use syn::visit_mut::{self, VisitMut};
use syn::{Arm, Block, Expr, ExprMacro, Item, LocalInit, Macro, MacroDelimiter, Stmt, StmtMacro};

pub(crate) struct Search<'a, 'b> {
    is_it: &'b dyn Fn(&Expr) -> bool,
    enters_closures: bool,
    found: Option<&'a Expr>,
}

impl<'a, 'b> Search<'a, 'b> {
    /// Among what this function runs itself: not in closures or `async` blocks.
    pub(crate) fn own(is_it: &'b dyn Fn(&Expr) -> bool) -> Self {
        Self { is_it, enters_closures: false, found: None }
    }

    pub(crate) fn anywhere(is_it: &'b dyn Fn(&Expr) -> bool) -> Self {
        Self { is_it, enters_closures: true, found: None }
    }

    pub(crate) fn first_in(mut self, expr: &'a Expr) -> Option<&'a Expr> {
        self.visit_expr(expr);
        self.found
    }

    pub(crate) fn first_among(mut self, statements: &'a [Stmt]) -> Option<&'a Expr> {
        statements.iter().for_each(|statement| self.visit_stmt(statement));
        self.found
    }
}

impl<'a> Visit<'a> for Search<'a, '_> {
    fn visit_expr(&mut self, expr: &'a Expr) {
        if (self.is_it)(expr) {
            self.found.get_or_insert(expr);
        } else if self.enters_closures || !matches!(expr, Expr::Closure(_) | Expr::Async(_)) {
            visit::visit_expr(self, expr);
        }
    }

    fn visit_item(&mut self, _: &'a Item) {}
}

/// The calls of macros, in closures too.
pub(crate) fn macros(statements: &[Stmt]) -> Vec<&Macro> {
    struct Macros<'a>(Vec<&'a Macro>);

    impl<'a> Visit<'a> for Macros<'a> {
        fn visit_macro(&mut self, call: &'a Macro) {
            self.0.push(call);
        }

        /// An inner item is another function, but for a `macro_rules!`.
        fn visit_item(&mut self, item: &'a Item) {
            if let Item::Macro(_) = item {
                visit::visit_item(self, item);
            }
        }
    }

    let mut macros = Macros(Vec::new());
    statements.iter().for_each(|statement| macros.visit_stmt(statement));
    macros.0
}

/// The macros' tokens, and the closures that a `let` binds, in the statements that `keep` picks from
/// each block. Each comes with whether it is a macro's.
///
/// Left out are the macros that do a method's work, and so are taken to only borrow: one in braces, such
/// as `select!`, and one that is a whole statement or arm.
pub(crate) fn opaque_parts(
    statement: &Stmt,
    keep: &dyn Fn(&[Stmt], usize) -> bool,
) -> Vec<(TokenStream, bool)> {
    struct Parts<'a>(Vec<(TokenStream, bool)>, &'a dyn Fn(&[Stmt], usize) -> bool);

    impl Visit<'_> for Parts<'_> {
        fn visit_block(&mut self, Block { stmts, .. }: &Block) {
            let keep = self.1;
            (0..stmts.len())
                .filter(|index| keep(stmts, *index))
                .for_each(|index| self.visit_stmt(&stmts[index]));
        }

        fn visit_stmt(&mut self, statement: &Stmt) {
            match statement {
                Stmt::Macro(StmtMacro { mac, .. })
                | Stmt::Expr(Expr::Macro(ExprMacro { mac, .. }), _)
                    if is_command(mac) => {}
                _ => visit::visit_stmt(self, statement),
            }
        }

        fn visit_arm(&mut self, arm: &Arm) {
            if !matches!(&*arm.body, Expr::Macro(call) if is_command(&call.mac)) {
                visit::visit_arm(self, arm);
            }
        }

        fn visit_macro(&mut self, call: &Macro) {
            if !matches!(call.delimiter, MacroDelimiter::Brace(_)) {
                self.0.push((call.tokens.clone(), true));
            }
        }

        fn visit_local_init(&mut self, init: &LocalInit) {
            if let Expr::Closure(closure) = &*init.expr {
                self.0.push((closure.to_token_stream(), false));
            }
            visit::visit_local_init(self, init);
        }
    }

    let mut parts = Parts(Vec::new(), keep);
    parts.visit_stmt(statement);
    parts.0
}

/// Whether it neither builds a list nor only checks or shows a value.
fn is_command(call: &Macro) -> bool {
    let name = call.path.segments.last().map(|last| last.ident.to_string()).unwrap_or_default();
    !matches!(call.delimiter, MacroDelimiter::Bracket(_))
        && !name.contains("assert")
        && name != "dbg"
}

/// Shows `change` each expression, outermost first. It says whether to look inside that one too.
pub(crate) fn rewrite(statements: &mut [Stmt], change: &mut dyn FnMut(&mut Expr) -> bool) {
    struct Rewrite<'a>(&'a mut dyn FnMut(&mut Expr) -> bool);

    impl VisitMut for Rewrite<'_> {
        fn visit_expr_mut(&mut self, expr: &mut Expr) {
            if self.0(expr) {
                visit_mut::visit_expr_mut(self, expr);
            }
        }

        fn visit_item_mut(&mut self, _: &mut Item) {}
    }

    statements.iter_mut().for_each(|statement| Rewrite(change).visit_stmt_mut(statement));
}
