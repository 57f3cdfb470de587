//! `#[cached_property]`: parse, validate, expand.

mod expand;
mod parse;
mod parts;
mod validate;

use proc_macro2::{TokenStream, TokenTree};
use quote::quote;
use syn::{ImplItemFn, parse_quote};

pub(crate) fn rewrite(options: TokenStream, item: TokenStream) -> TokenStream {
    let expansion = parse::method(item.clone()).and_then(|method| {
        let getter = validate::getter(syn::parse2(options.clone())?, method)?;
        if getter.hides_names_from_instrument() {
            return Ok(expand::after_other_attributes(&getter, &options));
        }
        Ok(expand::getter(&getter))
    });
    expansion.unwrap_or_else(|error| {
        let (error, item) = (error.into_compile_error(), stand_in(options, item));
        quote!(#error #item)
    })
}

/// An item for callers to find after an error, so that the user sees that error alone.
fn stand_in(options: TokenStream, item: TokenStream) -> TokenStream {
    let names_cell = |token: TokenTree| matches!(token, TokenTree::Ident(word) if word == "cell");
    match syn::parse2::<ImplItemFn>(item.clone()) {
        // The body of a cell getter does not have the type that its signature states.
        Ok(mut method) if options.into_iter().any(names_cell) => {
            method.block = parse_quote!({ ::core::unreachable!() });
            quote!(#[allow(unused)] #method)
        }
        _ => item,
    }
}
