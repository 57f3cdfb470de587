//! A getter that keeps its values in a `KeyedCell`.

use super::cell::{announce, register};
use crate::field_path::FieldPath;
use crate::property::validate::Getter;
use crate::runtime::{self, hygienic, local};
use proc_macro2::TokenStream;
use quote::{ToTokens, quote, quote_spanned};
use syn::spanned::Spanned;
use syn::{Expr, Ident};

pub(super) fn body(getter: &Getter, cell: &FieldPath) -> TokenStream {
    let at = hygienic(getter.body.result.span());
    let [store, query, slot, value, ok] =
        ["store", "query", "slot", "value", "ok"].map(|name| local(name, at));
    let (rt, (owner, bind_owner)) = (getter.runtime(at), getter.owner());
    let hit = getter.return_if(&quote_spanned!(at=> #store.peek(#query)));
    let bind_slot = bind(getter, cell, &owner, &slot, &quote!(#hit #store.slot(#query)));
    let (register, announce, run) =
        (register(getter, cell), announce(getter, cell), getter.run_body(&value));
    let fill = match getter.options.retry_err {
        None => quote_spanned!(at=> #slot.fill(::core::clone::Clone::clone(&#value));),
        Some(_) => quote_spanned! {at=>
            if let ::core::option::Option::Some(#ok) = #rt::Fallible::as_ok(&#value) {
                #slot.fill(::core::clone::Clone::clone(#ok));
            }
        },
    };
    let may_diverge = getter.stays_in_place().then(|| quote!(#[allow(unreachable_code)]));
    quote_spanned!(at=> #register #bind_owner #bind_slot #announce #run #may_diverge { #fill #value })
}

pub(super) fn preset(getter: &Getter, cell: &FieldPath, value: &Ident) -> TokenStream {
    let (announce, slot) = (announce(getter, cell), forward(getter, cell, "slot"));
    quote!(#announce let _ = { #slot }.fill(#value);)
}

/// Statements that give what the store's `method` does.
pub(super) fn forward(getter: &Getter, cell: &FieldPath, method: &str) -> TokenStream {
    let at = hygienic(getter.body.result.span());
    let [store, query, found] = ["store", "query", "found"].map(|name| local(name, at));
    let (method, this) = (Ident::new(method, at), getter.receiver.self_token);
    let bind_found =
        bind(getter, cell, &this, &found, &quote_spanned!(at=> #store.#method(#query)));
    quote!(#bind_found #found)
}

/// Binds `name` to what `inside` makes of the store and the query. The temporaries of `key` end with
/// that statement. A cell of the wrong types is reported at its name.
fn bind(
    getter: &Getter,
    cell: &FieldPath,
    owner: &dyn ToTokens,
    name: &Ident,
    inside: &TokenStream,
) -> TokenStream {
    let (at, stored) = (hygienic(cell.span()), getter.stored_type());
    let (rt, [store, query]) = (getter.runtime(at), ["store", "query"].map(|name| local(name, at)));
    let names = getter.arguments.iter().map(|argument| &argument.name);
    let allow = runtime::allow_underscore(names.clone());
    let borrowed = match (&getter.options.key, &getter.arguments[..]) {
        (Some(key), _) => borrowed(&key.value),
        (None, [_]) => quote!(#(&#names)*),
        (None, _) => quote!((#(&#names,)*)),
    };
    quote_spanned! {at=>
        let #store: &#rt::KeyedCell<_, #stored> = #rt::keyed_store(&#owner.#cell);
        #allow
        let #name = match &#borrowed {
            #query => {
                let #store = #rt::for_key(#store, #query);
                #inside
            }
        };
    }
}

/// Each member of a tuple is borrowed, so that a hit neither moves nor copies it.
fn borrowed(key: &Expr) -> TokenStream {
    match key {
        Expr::Group(inner) => borrowed(&inner.expr),
        Expr::Paren(inner) => borrowed(&inner.expr),
        Expr::Tuple(tuple) if !tuple.elems.is_empty() => {
            let members = tuple.elems.iter().map(borrowed);
            quote!((#(#members,)*))
        }
        _ => quote!(&(#key)),
    }
}
