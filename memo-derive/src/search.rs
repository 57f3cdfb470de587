//! Finds an expression in the user's code. Inner items are other functions, and are passed over.

use syn::visit::{self, Visit};
use syn::{Expr, Item, Macro, Stmt};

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
