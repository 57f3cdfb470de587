//! Writes a getter's key and its dependency as borrowed lists, such as `(a, (&b, ()))`.

use crate::method::mentions;
use crate::property::parts::{calls, first_name, parts};
use crate::property::validate::{Argument, Getter, Passed};
use crate::runtime::{hygienic, local};
use proc_macro2::TokenStream;
use quote::{format_ident, quote, quote_spanned};
use syn::Expr;
use syn::spanned::Spanned;

/// The statements that must come before the key, and the key.
pub(super) fn key(getter: &Getter) -> (TokenStream, TokenStream) {
    let Some(key) = &getter.options.key else {
        let arguments = getter.arguments.iter().map(|given| argument(getter, given));
        return (TokenStream::new(), list(arguments.collect()));
    };
    let mut copies = TokenStream::new();
    let part = |(index, part): (usize, &Expr)| {
        let borrowed = borrowed(getter, part, "key");
        if !may_hold_a_lock_of_dependency(getter, part) {
            return borrowed;
        }
        let at = hygienic(part.span());
        let (rt, copy) = (getter.runtime(at), local(&format!("key{index}"), at));
        copies.extend(quote_spanned!(at=> let #copy = #rt::stored(&#borrowed);));
        quote_spanned!(at=> #rt::key(&#copy))
    };
    let key = list(parts(&key.value).into_iter().enumerate().map(part).collect());
    (copies, key)
}

/// The key is still borrowed while `depends_on` is evaluated. A part that calls into what both can
/// reach is copied first, so that its guards are gone by then.
fn may_hold_a_lock_of_dependency(getter: &Getter, part: &Expr) -> bool {
    let Some(dependency) = &getter.options.depends_on else { return false };
    let is_shared = first_name(part).is_some_and(|name| mentions(&dependency.value, &name));
    calls(part) && (mentions(part, "self") || is_shared)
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
