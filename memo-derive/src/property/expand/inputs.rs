//! Writes a getter's key and its dependency as borrowed lists, such as `(a, (&b, ()))`.

use crate::property::validate::{Getter, Passed};
use crate::runtime::hygienic;
use proc_macro2::TokenStream;
use quote::{format_ident, quote, quote_spanned};
use syn::Expr;
use syn::spanned::Spanned;

pub(super) fn key(getter: &Getter) -> TokenStream {
    if let Some(key) = &getter.options.key {
        return expression(getter, &key.value, "key");
    }
    list(getter.arguments.iter().map(|argument| {
        let (name, at) = (&argument.name, hygienic(argument.ty.span()));
        let rt = getter.runtime(at);
        match argument.passed {
            Passed::ByValue => quote_spanned!(at=> #rt::argument(&#name)),
            Passed::Borrowed => quote_spanned!(at=> #rt::argument(#name)),
        }
    }))
}

pub(super) fn dependency(getter: &Getter) -> TokenStream {
    match &getter.options.depends_on {
        Some(dependency) => expression(getter, &dependency.value, "dependency"),
        None => quote!(()),
    }
}

/// A tuple or an array is taken apart and each part is borrowed, so that a hit neither moves nor copies it.
/// `check` is the runtime's function that accepts a part.
fn expression(getter: &Getter, expr: &Expr, check: &str) -> TokenStream {
    match expr {
        Expr::Tuple(tuple) => list(tuple.elems.iter().map(|part| expression(getter, part, check))),
        Expr::Array(array) => list(array.elems.iter().map(|part| expression(getter, part, check))),
        Expr::Paren(inner) => expression(getter, &inner.expr, check),
        Expr::Group(inner) => expression(getter, &inner.expr, check),
        Expr::Reference(inner) => expression(getter, &inner.expr, check),
        _ => {
            let at = hygienic(expr.span());
            let (rt, check) = (getter.runtime(at), format_ident!("{check}", span = at));
            quote_spanned!(at=> #rt::#check(#rt::part(&(#expr)).borrowed()))
        }
    }
}

fn list(parts: impl DoubleEndedIterator<Item = TokenStream>) -> TokenStream {
    parts.rev().fold(quote!(()), |rest, part| quote!((#part, #rest)))
}
