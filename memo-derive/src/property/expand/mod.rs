//! Writes the new body of a getter, and the methods that go with it. The logic is in `memo-core`.

mod cell;
mod inputs;
mod map;

use super::validate::{Argument, Getter};
use crate::field_path::FieldPath;
use crate::method::Access;
use crate::runtime::{self, hygienic};
use crate::warning;
use proc_macro2::{Span, TokenStream};
use quote::{ToTokens, format_ident, quote, quote_spanned};
use syn::ext::IdentExt;
use syn::{FnArg, parse_quote};

pub(super) fn getter(getter: &Getter) -> TokenStream {
    let options = &getter.options;
    let (body, field) = match (&options.cell, &options.field) {
        (Some(cell), _) => {
            (cell::body(getter, &cell.value), Some(FieldPath::new(cell.value.clone())))
        }
        (None, field) => (map::body(getter), field.as_ref().map(|field| field.value.clone())),
    };
    let check = field.map(|field| warning::check_swept(&field, &getter.runtime(Span::call_site())));
    let mut method = getter.body.replace(&getter.method, quote!(#check #body));
    for (input, argument) in method.sig.inputs.iter_mut().skip(1).zip(&getter.arguments) {
        if let (FnArg::Typed(typed), Some(_)) = (input, &argument.pattern) {
            let name = &argument.name;
            typed.pat = parse_quote!(#name);
        }
    }
    // A hit is a few instructions and the body runs elsewhere, so a call would be most of its cost.
    if !method.attrs.iter().any(|attr| attr.path().is_ident("inline")) {
        method.attrs.insert(0, parse_quote!(#[inline]));
    }
    let arguments = parameters(getter);
    let preset = options.preset.as_ref().map(|option| preset(getter, &arguments, option.at));
    let invalidate =
        options.invalidate.as_ref().map(|option| invalidate(getter, &arguments, option.at));
    quote!(#method #preset #invalidate)
}

/// The method as it was, with our attribute moved below the others, which then expand first.
pub(super) fn after_other_attributes(getter: &Getter, options: &TokenStream) -> TokenStream {
    let rt = getter.runtime(Span::call_site());
    let mut method = getter.method.clone();
    method.attrs.push(parse_quote!(#[#rt::cached_property(#options)]));
    method.into_token_stream()
}

fn preset(getter: &Getter, arguments: &[TokenStream], option: Span) -> TokenStream {
    let value = runtime::local("value", option);
    let (ty, body) = match &getter.options.cell {
        Some(cell) => cell::preset(getter, &cell.value, &value),
        None => (getter.stored_type(), map::preset(getter, &value)),
    };
    let doc = format!("Stores a value for `{}`, as if its body had given it.", getter.name());
    let header = header(getter, "preset", option);
    let (receiver, bounds) = (receiver(getter), &getter.method.sig.generics.where_clause);
    quote_spanned! {hygienic(option)=>
        #[doc = #doc]
        #header(#receiver, #(#arguments,)* #value: #ty) #bounds { #body }
    }
}

fn invalidate(getter: &Getter, arguments: &[TokenStream], option: Span) -> TokenStream {
    let body = match &getter.options.cell {
        Some(cell) => cell::invalidate(getter, &cell.value),
        None => map::invalidate(getter),
    };
    let doc = format!(
        "Drops the value that `{}` has for these arguments, and says whether it was cached.",
        getter.name()
    );
    let header = header(getter, "invalidate", option);
    let (receiver, bounds) = (receiver(getter), &getter.method.sig.generics.where_clause);
    quote_spanned! {hygienic(option)=>
        #[doc = #doc]
        #[allow(clippy::must_use_candidate)]
        #header(#receiver, #(#arguments),*) -> ::core::primitive::bool #bounds { #body }
    }
}

/// What `preset_` and `invalidate_` take after `self`. A `key` may name any part of a pattern.
fn parameters(getter: &Getter) -> Vec<TokenStream> {
    if getter.options.key.is_some() {
        return getter.method.sig.inputs.iter().skip(1).map(FnArg::to_token_stream).collect();
    }
    getter.arguments.iter().map(|Argument { name, ty, .. }| quote!(#name: #ty)).collect()
}

/// All of `fn PREFIX_NAME` that stands before its parameters.
fn header(getter: &Getter, prefix: &str, option: Span) -> TokenStream {
    let name = format_ident!("{prefix}_{}", getter.name(), span = option);
    let (vis, generics) = (&getter.method.vis, &getter.method.sig.generics);
    let unused =
        getter.options.key.as_ref().map(|_| quote!(#[allow(unused_mut, unused_variables)]));
    quote_spanned! {hygienic(option)=>
        #[allow(dead_code, clippy::needless_pass_by_value)]
        #unused
        #vis fn #name #generics
    }
}

/// The receiver of `preset_` and `invalidate_`.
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

/// The pieces that a cell's and a map's expansions share.
impl Getter {
    fn name(&self) -> String {
        self.method.sig.ident.unraw().to_string()
    }

    fn runtime(&self, at: Span) -> TokenStream {
        runtime::module(self.options.krate.as_ref().map(|path| &path.value), at)
    }

    /// The instance, for the store to be borrowed from, and a statement that binds it. A body can
    /// consume a `self` that is a pointer, so the store is reached through another.
    fn owner(&self) -> (TokenStream, TokenStream) {
        let (this, owner) = (self.receiver.self_token, runtime::local("owner", Span::call_site()));
        let copy = match self.access {
            Access::Counted => quote!(::core::clone::Clone::clone(&#this)),
            Access::Pinned => quote!(::core::pin::Pin::get_ref(#this)),
            _ => return (this.to_token_stream(), TokenStream::new()),
        };
        (owner.to_token_stream(), quote!(let #owner = #copy;))
    }

    /// The type of what a map stores.
    fn stored_type(&self) -> TokenStream {
        let result = &self.body.result;
        let at = hygienic(syn::spanned::Spanned::span(result));
        let rt = self.runtime(at);
        match self.options.retry_err {
            Some(_) => quote_spanned!(at=> <#result as #rt::Fallible>::Ok),
            None => result.to_token_stream(),
        }
    }
}
