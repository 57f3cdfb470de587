//! Writes the new body of a getter, and the methods that go with it. The logic is in `memo-core`.

mod cell;
mod helpers;
mod keyed;
mod lend;
mod map;

use super::validate::Getter;
use crate::method::Access;
use crate::runtime::{self, hygienic};
use crate::{exits, types, warning};
use proc_macro2::{Span, TokenStream};
use quote::{ToTokens, quote, quote_spanned};
use syn::ext::IdentExt;
use syn::spanned::Spanned;
use syn::{FnArg, Ident, Type, parse_quote};

pub(super) fn getter(getter: &Getter) -> TokenStream {
    let options = &getter.options;
    let body = match &options.cell {
        Some(cell) if getter.has_key() => keyed::body(getter, &cell.value),
        Some(cell) => cell::body(getter, &cell.value),
        None => map::body(getter),
    };
    let check = options.cell.as_ref().or(options.field.as_ref()).map(|field| {
        warning::check_swept(
            &field.value,
            options.cell.is_some(),
            &getter.runtime(Span::call_site()),
        )
    });
    let hidden_exit = exits::first_hidden(&getter.body.block.stmts);
    let untracked = hidden_exit
        .filter(|_| getter.body.tracks_caller(&getter.method))
        .map(|call| warning::untracked_caller(&getter.runtime(call.span()), call.span()));
    let mut method = getter.body.replace(&getter.method, quote!(#check #untracked #body));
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
    let helpers = helpers::methods(getter);
    quote!(#method #helpers)
}

/// The method as it was, with our attribute moved below the others, which then expand first.
pub(super) fn after_other_attributes(getter: &Getter, options: &TokenStream) -> TokenStream {
    let rt = getter.runtime(Span::call_site());
    let mut method = getter.method.clone();
    method.attrs.push(parse_quote!(#[#rt::cached_property(#options)]));
    method.into_token_stream()
}

/// The pieces that a cell's and a map's expansions share.
impl Getter {
    fn name(&self) -> String {
        self.method.sig.ident.unraw().to_string()
    }

    fn name_hash(&self) -> TokenStream {
        let (rt, name) = (self.runtime(Span::call_site()), self.name());
        quote!(const { #rt::name_hash(#name) })
    }

    /// This getter of this instance, for a refresh to find.
    fn callee(&self, at: Span) -> TokenStream {
        let (rt, name_hash, this) = (self.runtime(at), self.name_hash(), self.receiver.self_token);
        quote_spanned!(at=> #rt::Callee::new::<Self>(#name_hash, &#this))
    }

    fn runtime(&self, at: Span) -> TokenStream {
        runtime::module(self.options.krate.as_ref().map(|path| &path.value), at)
    }

    /// The instance, for the store to be borrowed from, and a statement that binds it. A body can
    /// consume a `self` that is a pointer, so the store is reached through another.
    fn owner(&self) -> (TokenStream, TokenStream) {
        let this = self.receiver.self_token;
        // A mistake about the field is reported at its name, or else at the getter's.
        let field = self.options.field.as_ref().map(|field| field.value.span());
        let field = self.options.cell.as_ref().map(|cell| cell.value.span()).or(field);
        let owner = runtime::local("owner", field.unwrap_or(self.method.sig.ident.span()));
        let copy = match self.access {
            Access::Counted => quote!(::core::clone::Clone::clone(&#this)),
            Access::Pinned => quote!(::core::pin::Pin::get_ref(#this)),
            _ if self.may_be_in_a_trait() => {
                let rt = self.runtime(Span::call_site());
                quote!({ use #rt::MaybeInTrait as _; #rt::Receiver::<Self>(#this).with_fields() })
            }
            _ => return (this.to_token_stream(), TokenStream::new()),
        };
        (owner.to_token_stream(), quote!(let #owner = #copy;))
    }

    /// Whether the body stays out of a closure, for `#[track_caller]`. It cannot if a macro may leave
    /// it, since that value would not be stored.
    fn stays_in_place(&self) -> bool {
        self.body.tracks_caller(&self.method)
            && exits::first_hidden(&self.body.block.stmts).is_none()
    }

    /// The user's block, with the patterns that stood in the signature.
    fn block(&self) -> TokenStream {
        let type_hint = self.body.is_async().then(|| self.body.type_hint());
        let patterns = self.arguments.iter().filter_map(|argument| {
            let (name, pattern) = (&argument.name, argument.pattern.as_ref()?);
            Some(quote!(#[allow(clippy::no_effect_underscore_binding)] let #pattern = #name;))
        });
        let statements = &self.body.block.stmts;
        if self.stays_in_place() {
            let body = exits::block(statements, &self.runtime(Span::call_site()));
            return quote!({ #(#patterns)* #body });
        }
        self.body.braces(quote!(#type_hint #(#patterns)* #(#statements)*))
    }

    /// Binds `value` to what a body that is not `async` gives.
    fn run_body(&self, value: &Ident) -> TokenStream {
        let (at, result, block) = (value.span(), &self.body.result, self.block());
        if self.stays_in_place() {
            return quote_spanned!(at=> let #value: #result = #block;);
        }
        let rt = self.runtime(at);
        quote_spanned!(at=> let #value = #rt::once(|| -> #result #block)();)
    }

    /// Returns the stored value that `found` gives, if it gives one.
    fn return_if(&self, found: &TokenStream) -> TokenStream {
        let at = hygienic(self.body.result.span());
        let (rt, value) = (self.runtime(at), runtime::local("value", at));
        let returned = match self.options.retry_err {
            Some(_) => quote_spanned!(at=> #rt::Fallible::from_ok(#value)),
            None => quote!(#value),
        };
        quote_spanned! {at=>
            if let ::core::option::Option::Some(#value) = #found {
                return #returned;
            }
        }
    }

    /// A trait's default method is spelled like one in an `impl`.
    fn may_be_in_a_trait(&self) -> bool {
        let is_plain = matches!(self.receiver.kind, syn::ReceiverKind::Reference(..));
        is_plain && matches!(self.method.vis, syn::Visibility::Inherited)
    }

    /// The type of the cached value as the signature spells it, unless an alias hides it.
    fn spelled_value(&self) -> Option<&Type> {
        match self.options.retry_err {
            Some(_) => types::first_argument(&self.body.result),
            None => Some(&self.body.result),
        }
    }

    /// The type of what a map or a keyed cell stores.
    fn stored_type(&self) -> TokenStream {
        let result = &self.body.result;
        let at = hygienic(result.span());
        let rt = self.runtime(at);
        match self.options.retry_err {
            Some(_) => quote_spanned!(at=> <#result as #rt::Fallible>::Ok),
            None => result.to_token_stream(),
        }
    }
}
