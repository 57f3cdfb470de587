//! Writes the options that a miss evaluates: `ttl`, `stale` and `capacity`.

use crate::property::validate::Getter;
use crate::runtime::local;
use proc_macro2::{Span, TokenStream};
use quote::quote;
use syn::Expr;
use syn::spanned::Spanned;

/// Each is a statement of its own, so that a lock's guard in one is gone before the next.
pub(super) fn terms(getter: &Getter) -> TokenStream {
    let (rt, options) = (getter.runtime(Span::call_site()), &getter.options);
    let [ttl, stale, capacity] =
        ["ttl", "stale", "capacity"].map(|name| local(name, Span::call_site()));
    let (mut statements, mut lifetime, mut room) =
        (TokenStream::new(), quote!(#rt::Never), quote!(#rt::Unbounded));
    if let Some(given) = &options.ttl {
        let (expr, rt, stored) =
            (&given.value, getter.runtime(given.value.span()), getter.stored_type());
        statements.extend(if is_closure(expr) {
            quote!(let #ttl = #rt::ttl_of_value::<#stored, _>(#expr);)
        } else {
            quote!(let #ttl = #rt::ttl(#expr);)
        });
        lifetime = quote!(#ttl);
    }
    if let Some(given) = &options.stale {
        let (expr, rt) = (&given.value, getter.runtime(given.value.span()));
        statements.extend(quote!(let #stale = #rt::ttl(#expr);));
        lifetime = quote!((#ttl, #stale));
    }
    if let Some(given) = &options.capacity {
        let (expr, rt) = (&given.value, getter.runtime(given.value.span()));
        statements.extend(quote!(let #capacity = #rt::capacity(#expr);));
        room = quote!(#capacity);
    }
    let terms = quote!(#rt::Terms { ttl: #lifetime, capacity: #room });
    if statements.is_empty() { terms } else { quote!({ #statements #terms }) }
}

pub(super) fn is_closure(expr: &Expr) -> bool {
    match expr {
        Expr::Group(inner) => is_closure(&inner.expr),
        Expr::Paren(inner) => is_closure(&inner.expr),
        _ => matches!(expr, Expr::Closure(_)),
    }
}
