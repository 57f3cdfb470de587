//! Writes a getter's key and its dependency as borrowed lists, such as `(a, (&b, ()))`.

use crate::property::parts::parts;
use crate::property::validate::{Argument, Getter, Passed};
use crate::runtime::hygienic;
use proc_macro2::TokenStream;
use quote::{format_ident, quote, quote_spanned};
use syn::Expr;
use syn::spanned::Spanned;

pub(super) fn key(getter: &Getter) -> TokenStream {
    list(match &getter.options.key {
        Some(key) => {
            parts(&key.value).into_iter().map(|part| borrowed(getter, part, "key")).collect()
        }
        None => getter.arguments.iter().map(|given| argument(getter, given)).collect(),
    })
}

pub(super) fn dependency(getter: &Getter) -> TokenStream {
    let parts = getter.options.depends_on.iter().flat_map(|dependency| parts(&dependency.value));
    list(parts.map(|part| borrowed(getter, part, "dependency")).collect())
}

fn argument(getter: &Getter, argument: &Argument) -> TokenStream {
    let (name, at) = (&argument.name, hygienic(argument.ty.span()));
    let rt = getter.runtime(at);
    match argument.passed {
        Passed::ByValue => quote_spanned!(at=> #rt::argument(&#name)),
        Passed::Borrowed => quote_spanned!(at=> #rt::argument(#name)),
    }
}

/// A part is borrowed, so that a hit neither moves nor copies it. `check` is the runtime's function
/// that accepts it.
fn borrowed(getter: &Getter, part: &Expr, check: &str) -> TokenStream {
    let at = hygienic(part.span());
    let (rt, check) = (getter.runtime(at), format_ident!("{check}", span = at));
    quote_spanned!(at=> #rt::#check(#rt::part(&(#part)).borrowed()))
}

fn list(parts: Vec<TokenStream>) -> TokenStream {
    parts.into_iter().rev().fold(quote!(()), |rest, part| quote!((#part, #rest)))
}
