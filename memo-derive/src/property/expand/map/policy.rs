//! Writes the options that a miss evaluates, as a `Policy`.

use super::Names;
use crate::property::parse::Given;
use crate::property::validate::Getter;
use crate::runtime::local;
use proc_macro2::{Span, TokenStream};
use quote::quote;
use syn::spanned::Spanned;
use syn::{Expr, Ident};

/// The options that are given, each with the name of its field.
fn options(getter: &Getter) -> impl Iterator<Item = (Ident, &Expr)> {
    let given = getter.options.policy().into_iter();
    given.filter_map(|(name, given)| {
        let Given { value, .. } = given.as_ref()?;
        Some((Ident::new(name, Span::call_site()), value))
    })
}

pub(super) fn is_given(getter: &Getter) -> bool {
    options(getter).next().is_some()
}

/// The options that are closures, which the value decides.
pub(super) fn closures(getter: &Getter) -> impl Iterator<Item = (Ident, &Expr)> {
    options(getter).filter(|(name, expr)| (name == "ttl" || name == "stale") && is_closure(expr))
}

/// A reference to the policy.
pub(super) fn borrowed(getter: &Getter) -> TokenStream {
    let Names { rt, policy, .. } = Names::of(getter);
    if is_given(getter) { quote!(&#policy) } else { quote!(&#rt::Policy::KEEP_ALL) }
}

/// Binds the policy, as far as it is known before the body runs. Each option is a statement of its
/// own, so that a lock's guard in one is gone before the next.
pub(super) fn bind(getter: &Getter) -> Option<TokenStream> {
    let (rt, policy) = (getter.runtime(Span::call_site()), local("policy", Span::call_site()));
    let statements = options(getter).map(|(name, expr)| {
        if !closures(getter).any(|(closure, _)| closure == name) {
            return quote!(#policy.#name = #expr;);
        }
        let (rt, stored) = (getter.runtime(expr.span()), getter.stored_type());
        let closure = local(&name.to_string(), Span::call_site());
        quote!(let #closure = #rt::duration_of::<#stored, _>(#expr);)
    });
    is_given(getter).then(|| quote!(let mut #policy = #rt::Policy::KEEP_ALL; #(#statements)*))
}

/// Has the closures complete the policy. `value` is a reference to what is to be stored.
pub(super) fn complete(getter: &Getter, value: &TokenStream) -> TokenStream {
    let Names { policy, .. } = Names::of(getter);
    let call = |(name, _): (Ident, &Expr)| {
        let closure = local(&name.to_string(), Span::call_site());
        quote!(#policy.#name = #closure(#value);)
    };
    closures(getter).map(call).collect()
}

fn is_closure(expr: &Expr) -> bool {
    match expr {
        Expr::Group(inner) => is_closure(&inner.expr),
        Expr::Paren(inner) => is_closure(&inner.expr),
        _ => matches!(expr, Expr::Closure(_)),
    }
}
