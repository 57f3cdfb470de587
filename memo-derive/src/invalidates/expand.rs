//! Wraps a method's body in a guard that sweeps when it is dropped.

use super::rename::Rename;
use super::validate::{Mutator, Sweep, Wrapped};
use super::{async_trait, borrow};
use crate::method::Access;
use crate::runtime::{self, hygienic, local};
use crate::warning;
use proc_macro2::{Span, TokenStream};
use quote::{ToTokens, quote, quote_spanned};
use syn::ext::IdentExt;
use syn::{Result, Stmt};

pub(super) fn mutator(mutator: &Mutator) -> Result<TokenStream> {
    let statements = &mutator.body.block.stmts;
    let body = match &mutator.sweep {
        Sweep::Maps(access) => {
            let (guard, body) = (maps_guard(mutator, *access), returning(statements));
            quote!(#guard #body)
        }
        Sweep::All => {
            let (guard, body) =
                (guard(mutator), returning(&Rename::SELF.in_statements(statements)));
            quote!(#guard #body)
        }
        Sweep::BeforeBorrow => {
            let (guard, name) = (guard(mutator), local("guard", Span::call_site()));
            let release = quote!(::core::mem::drop(#name););
            let body = borrow::release_guard(&async_trait::original(statements), &release)?;
            quote!(#guard #body)
        }
        Sweep::Returned(wrapped) => sweep_returned(mutator, wrapped),
    };
    // The compiler reports a name that is no method of the type.
    let checks = mutator.options.properties.iter().map(
        |property| quote_spanned!(property.span()=> #[allow(deprecated)] let _ = Self::#property;),
    );
    Ok(mutator.body.replace(&mutator.method, quote!(#(#checks)* #body)).into_token_stream())
}

/// The body as a statement, so that its temporaries are gone before the guard is.
fn returning(statements: &[Stmt]) -> TokenStream {
    quote! {
        #[allow(unreachable_code, clippy::needless_return, clippy::diverging_sub_expression)]
        return { #(#statements)* };
    }
}

fn maps_guard(mutator: &Mutator, access: Access) -> TokenStream {
    let at = hygienic(mutator.receiver.self_token.span);
    let (rt, selection, this) =
        (mutator.runtime(at), mutator.selection(), mutator.receiver.self_token);
    let (guard, owner) = (local("guard", at), local("owner", at));
    let cell_checks = match &mutator.options.properties[..] {
        [] => warning::check_no_cells(this.span),
        properties => properties.iter().map(warning::check_no_cell).collect(),
    };
    // A body can consume a `self` that is a pointer, so the guard has another.
    let bind_owner = match access {
        Access::Shared => quote_spanned!(at=> let #owner: &Self = #this;),
        _ => quote_spanned!(at=> let #owner = ::core::clone::Clone::clone(&#this);),
    };
    quote_spanned! {at=>
        #cell_checks
        #bind_owner
        let #guard = #rt::sweep_maps_on_drop::<Self, _>(#owner, #selection);
    }
}

/// Binds the guard, and the name by which the body reaches the instance.
fn guard(mutator: &Mutator) -> TokenStream {
    let this = mutator.receiver.self_token;
    let at = hygienic(this.span);
    let (rt, selection) = (mutator.runtime(at), mutator.selection());
    let (guard, new_name) = (local("guard", at), Rename::SELF.new_name(this.span));
    quote_spanned! {at=>
        let #guard = #rt::sweep_on_drop::<Self>(#this, #selection);
        let #new_name = &mut *#guard.owner;
    }
}

fn sweep_returned(mutator: &Mutator, wrapped: &Wrapped) -> TokenStream {
    let at = hygienic(mutator.receiver.self_token.span);
    let (rt, selection) = (mutator.runtime(at), mutator.selection());
    let (value, owner) = (local("value", at), local("owner", at));
    let (result, statements) = (&mutator.body.result, &mutator.body.block.stmts);
    let run = if mutator.body.is_async() {
        let type_hint = mutator.body.type_hint();
        quote!(async move { #type_hint #(#statements)* }.await)
    } else {
        quote!((move || -> #result { #(#statements)* })())
    };
    let owners = match wrapped {
        Wrapped::No => quote!([&mut #value]),
        Wrapped::Either => quote!([#value.as_mut().unwrap_or_else(|error| error)]),
        Wrapped::Maybe => quote!(#value.iter_mut()),
    };
    quote_spanned! {at=>
        #[allow(clippy::redundant_closure_call)]
        let mut #value = #run;
        for #owner in #owners {
            #rt::sweep_owner::<Self>(#owner, #selection);
        }
        #value
    }
}

impl Mutator {
    fn runtime(&self, at: Span) -> TokenStream {
        runtime::module(self.options.krate.as_ref(), at)
    }

    fn selection(&self) -> TokenStream {
        let rt = self.runtime(Span::call_site());
        let names = self.options.properties.iter().map(|property| property.unraw().to_string());
        if self.options.properties.is_empty() {
            quote!(#rt::Selection::All)
        } else {
            quote!(#rt::Selection::Named(&[#(#names),*]))
        }
    }
}
