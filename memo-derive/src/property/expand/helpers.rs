//! The methods that an option adds beside a getter: `preset_NAME` and `invalidate_NAME`.
//!
//! They are part of the user's interface, so their documentation shows the user's own names and
//! types. Where the compiler needs others, `cfg(doc)` picks between two parameters.

use super::{cell, map};
use crate::method::{Access, bindings, mentions, typed_inputs};
use crate::property::validate::{Argument, Getter};
use crate::runtime::hygienic;
use crate::types;
use proc_macro2::{Span, TokenStream};
use quote::{ToTokens, format_ident, quote, quote_spanned};
use syn::{FnArg, Ident, Meta};

pub(super) fn methods(getter: &Getter) -> TokenStream {
    let preset = getter.options.preset.as_ref().map(|option| preset(getter, option.at));
    let invalidate = getter.options.invalidate.as_ref().map(|option| invalidate(getter, option.at));
    quote!(#preset #invalidate)
}

fn preset(getter: &Getter, option: Span) -> TokenStream {
    let value = value_name(getter, option);
    let (parameter, body) = match &getter.options.cell {
        Some(cell) => {
            let (ty, body) = cell::preset(getter, &cell.value, &value);
            (quote!(#value: #ty), body)
        }
        None => (value_parameter(getter, &value), map::preset(getter, &value)),
    };
    let doc = format!("Stores a value for `{}`, as if its body had given it.", getter.name());
    let (header, arguments) = (header(getter, "preset", option), parameters(getter));
    let (receiver, bounds) = (receiver(getter), &getter.method.sig.generics.where_clause);
    quote_spanned! {hygienic(option)=>
        #[doc = #doc]
        #header(#receiver, #(#arguments,)* #parameter) #bounds { #body }
    }
}

fn invalidate(getter: &Getter, option: Span) -> TokenStream {
    let body = match &getter.options.cell {
        Some(cell) => cell::invalidate(getter, &cell.value),
        None => map::invalidate(getter),
    };
    let doc = format!(
        "Drops the value that `{}` has for these arguments, and says whether it was cached.",
        getter.name()
    );
    let (header, arguments) = (header(getter, "invalidate", option), parameters(getter));
    let (receiver, bounds) = (receiver(getter), &getter.method.sig.generics.where_clause);
    quote_spanned! {hygienic(option)=>
        #[doc = #doc]
        #[allow(clippy::must_use_candidate)]
        #header(#receiver, #(#arguments),*) -> ::core::primitive::bool #bounds { #body }
    }
}

/// The getter's own name, as in a setter, unless an argument has it.
fn value_name(getter: &Getter, option: Span) -> Ident {
    let mut name = getter.method.sig.ident.clone();
    let arguments = bindings(typed_inputs(&getter.method.sig).map(|typed| &*typed.pat));
    if arguments.iter().any(|argument| argument.ident == name) {
        name = format_ident!("new_{}", getter.name());
    }
    name.set_span(hygienic(option));
    name
}

/// With `retry_err` the value is the `Ok`. An alias's first argument nearly always is that, which is
/// good enough for the documentation alone.
fn value_parameter(getter: &Getter, value: &Ident) -> TokenStream {
    let (result, stored) = (&getter.body.result, getter.stored_type());
    match getter.options.retry_err.as_ref().and_then(|_| types::first_argument(result)) {
        Some(ok) => documented_as(&quote!(#value: #ok), &quote!(#value: #stored)),
        None => quote!(#value: #stored),
    }
}

/// What they take after `self`. A `key` may name any part of a pattern.
fn parameters(getter: &Getter) -> Vec<TokenStream> {
    if getter.options.key.is_some() {
        return getter.method.sig.inputs.iter().skip(1).map(FnArg::to_token_stream).collect();
    }
    let parameter = |Argument { name, ty, pattern, .. }: &Argument| match pattern {
        Some(pattern) => documented_as(&quote!(#pattern: #ty), &quote!(#name: #ty)),
        None => quote!(#name: #ty),
    };
    getter.arguments.iter().map(parameter).collect()
}

fn documented_as(shown: &TokenStream, compiled: &TokenStream) -> TokenStream {
    quote!(#[cfg(doc)] #shown, #[cfg(not(doc))] #compiled)
}

/// All of `fn PREFIX_NAME` that stands before its parameters.
fn header(getter: &Getter, prefix: &str, option: Span) -> TokenStream {
    let name = format_ident!("{prefix}_{}", getter.name(), span = option);
    let (vis, generics) = (&getter.method.vis, &getter.method.sig.generics);
    let unused =
        getter.options.key.as_ref().map(|_| quote!(#[allow(unused_mut, unused_variables)]));
    let is_hidden = getter.method.attrs.iter().any(|attr| {
        matches!(&attr.meta, Meta::List(list) if list.path.is_ident("doc") && mentions(&list.tokens, "hidden"))
    });
    let hidden = is_hidden.then(|| quote!(#[doc(hidden)]));
    quote_spanned! {hygienic(option)=>
        #[allow(dead_code, clippy::needless_pass_by_value)]
        #unused
        #hidden
        #vis fn #name #generics
    }
}

fn receiver(getter: &Getter) -> TokenStream {
    let this = getter.receiver.self_token;
    match &getter.receiver.kind {
        _ if getter.options.cell.is_some() => quote!(&mut #this),
        syn::ReceiverKind::Typed(_, pointer) if getter.access == Access::Counted => {
            quote!(#this: &#pointer)
        }
        _ => getter.receiver.to_token_stream(),
    }
}
