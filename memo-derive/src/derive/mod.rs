//! `#[derive(CachedProperties)]`: parse, validate, expand.

mod expand;
mod parse;

use proc_macro2::TokenStream;
use syn::DeriveInput;

pub(crate) fn derive(input: &DeriveInput) -> TokenStream {
    match parse::owner(input) {
        Ok(owner) => expand::methods(input, &owner),
        Err(error) => {
            // The methods are still there, so that calls to them add no errors of their own.
            let mut tokens = error.into_compile_error();
            tokens.extend(expand::methods(input, &parse::Owner::default()));
            tokens
        }
    }
}
