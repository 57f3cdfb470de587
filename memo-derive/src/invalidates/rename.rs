//! Puts another name in the place of `self`.
//!
//! A guard that sweeps when a future is dropped must hold the `&mut self`, so the body borrows it
//! from the guard. Rust cannot bind the name `self` again.

use proc_macro2::{Group, Literal, Spacing, Span, TokenStream, TokenTree};
use syn::visit_mut::{self, VisitMut};
use syn::{ExprPath, Ident, Item, Lit, Macro, Stmt};

const NAME: &str = "__memo_self";

/// The new name. It has the span of a `self`, and so is visible just where that was.
pub(super) fn new_name(old: Span) -> Ident {
    Ident::new(NAME, old)
}

pub(super) fn rename_self(statements: &[Stmt]) -> Vec<Stmt> {
    let mut statements = statements.to_vec();
    statements.iter_mut().for_each(|statement| RenameSelf.visit_stmt_mut(statement));
    statements
}

struct RenameSelf;

impl VisitMut for RenameSelf {
    fn visit_expr_path_mut(&mut self, expr: &mut ExprPath) {
        if let Some(this) = expr.path.get_ident().filter(|ident| *ident == "self") {
            expr.path = new_name(this.span()).into();
        }
    }

    /// An inner item has a `self` of its own, but for a `macro_rules!`.
    fn visit_item_mut(&mut self, item: &mut Item) {
        if let Item::Macro(_) = item {
            visit_mut::visit_item_mut(self, item);
        }
    }

    fn visit_macro_mut(&mut self, call: &mut Macro) {
        if !crate::method::mentions(&call.tokens, "impl") {
            call.tokens = in_tokens(call.tokens.clone());
        }
    }
}

fn in_tokens(tokens: TokenStream) -> TokenStream {
    let tokens: Vec<TokenTree> = tokens.into_iter().collect();
    let rename = |(index, token): (usize, &TokenTree)| match token {
        TokenTree::Ident(this) if this == "self" && is_value(&tokens, index) => {
            new_name(this.span()).into()
        }
        TokenTree::Group(group) => {
            let mut renamed = Group::new(group.delimiter(), in_tokens(group.stream()));
            renamed.set_span(group.span());
            renamed.into()
        }
        TokenTree::Literal(literal) => in_format_string(literal).into(),
        _ => token.clone(),
    };
    tokens.iter().enumerate().map(rename).collect::<Vec<TokenTree>>().into_iter().collect()
}

/// Whether the `self` at `index` is neither a module, as in `self::f`, nor a label, as in `self = 1`.
fn is_value(tokens: &[TokenTree], index: usize) -> bool {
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

/// A format string can capture `self`, as in `"{self:?}"`.
fn in_format_string(literal: &Literal) -> Literal {
    let Lit::Str(text) = Lit::new(literal.clone()) else { return literal.clone() };
    let text = text.value();
    let rename = |part: &str| {
        part.replace("{self}", &format!("{{{NAME}}}")).replace("{self:", &format!("{{{NAME}:"))
    };
    let renamed = text.split("{{").map(rename).collect::<Vec<_>>().join("{{");
    if renamed == text {
        return literal.clone();
    }
    let mut renamed = Literal::string(&renamed);
    renamed.set_span(literal.span());
    renamed
}
