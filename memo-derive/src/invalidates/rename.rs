//! Puts another name in the place of `self`.
//!
//! A guard that sweeps when a future is dropped must hold the `&mut self`, so the body borrows it
//! from the guard. Rust cannot bind the name `self` again.

use crate::method::mentions;
use proc_macro2::{Group, Literal, Spacing, Span, TokenStream, TokenTree};
use syn::visit_mut::{self, VisitMut};
use syn::{ExprPath, Ident, Item, Lit, Macro, Stmt};

#[derive(Clone, Copy)]
pub(super) struct Rename {
    old: &'static str,
    new: &'static str,
}

impl Rename {
    pub(super) const SELF: Self = Self { old: "self", new: "__memo_self" };
    /// Undoes what `#[async_trait]` has done for reasons of its own.
    pub(super) const ASYNC_TRAIT: Self = Self { old: "__self", new: "self" };

    /// The new name has the span of the old, and so is visible just where that was.
    pub(super) fn new_name(self, old: Span) -> Ident {
        Ident::new(self.new, old)
    }

    pub(super) fn in_statements(mut self, statements: &[Stmt]) -> Vec<Stmt> {
        let mut statements = statements.to_vec();
        statements.iter_mut().for_each(|statement| self.visit_stmt_mut(statement));
        statements
    }

    fn in_tokens(self, tokens: TokenStream) -> TokenStream {
        let tokens: Vec<TokenTree> = tokens.into_iter().collect();
        let rename = |(index, token): (usize, &TokenTree)| -> TokenTree {
            match token {
                TokenTree::Ident(old) if old == self.old && is_value(&tokens, index) => {
                    self.new_name(old.span()).into()
                }
                TokenTree::Group(group) => {
                    let mut renamed = Group::new(group.delimiter(), self.in_tokens(group.stream()));
                    renamed.set_span(group.span());
                    renamed.into()
                }
                TokenTree::Literal(text) => {
                    self.in_format_string(text).unwrap_or(text.clone()).into()
                }
                _ => token.clone(),
            }
        };
        tokens.iter().enumerate().map(rename).collect()
    }

    /// A format string can capture `self`, as in `"{self:?}"`. Gives nothing if this one does not.
    pub(super) fn in_format_string(self, literal: &Literal) -> Option<Literal> {
        let Lit::Str(text) = Lit::new(literal.clone()) else { return None };
        let (text, Self { old, new }) = (text.value(), self);
        let rename = |part: &str| {
            let part = part.replace(&format!("{{{old}}}"), &format!("{{{new}}}"));
            part.replace(&format!("{{{old}:"), &format!("{{{new}:"))
        };
        let renamed = text.split("{{").map(rename).collect::<Vec<_>>().join("{{");
        if renamed == text {
            return None;
        }
        let mut renamed = Literal::string(&renamed);
        renamed.set_span(literal.span());
        Some(renamed)
    }
}

impl VisitMut for Rename {
    fn visit_expr_path_mut(&mut self, expr: &mut ExprPath) {
        if let Some(old) = expr.path.get_ident().filter(|ident| *ident == self.old) {
            expr.path = self.new_name(old.span()).into();
        }
    }

    /// An inner item has a `self` of its own, but for a `macro_rules!`.
    fn visit_item_mut(&mut self, item: &mut Item) {
        if let Item::Macro(_) = item {
            visit_mut::visit_item_mut(self, item);
        }
    }

    fn visit_macro_mut(&mut self, call: &mut Macro) {
        if !mentions(&call.tokens, "impl") {
            call.tokens = self.in_tokens(call.tokens.clone());
        }
    }
}

/// Whether the `self` at `index` is neither a module, as in `self::f`, nor a label, as in `self = 1`.
pub(super) fn is_value(tokens: &[TokenTree], index: usize) -> bool {
    let punct = |index: usize| match tokens.get(index) {
        Some(TokenTree::Punct(punct)) => Some((punct.as_char(), punct.spacing())),
        _ => None,
    };
    let is_dereferenced = matches!(index.checked_sub(1).and_then(punct), Some(('*', _)));
    match punct(index + 1) {
        Some((':', Spacing::Joint)) => false,
        Some(('=', Spacing::Alone)) => is_dereferenced,
        _ => true,
    }
}
