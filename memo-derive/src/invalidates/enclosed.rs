//! A body with `&mut self` that runs in a closure or an `async` block, with the sweep after it.

use super::own_body::OwnBody;
use super::reborrow;
use super::validate::Mutator;
use crate::method::{bindings, may_read, mentions, typed_inputs};
use crate::runtime::{allow_underscore, hygienic, local};
use proc_macro2::{Span, TokenStream};
use quote::{quote, quote_spanned};
use syn::visit_mut::VisitMut;
use syn::{Ident, PatIdent, Signature};

pub(super) fn body(mutator: &Mutator, own: OwnBody) -> TokenStream {
    let OwnBody { mut statements, this } = own;
    reborrow::moves(mutator, &mut statements, &this);

    let at = hygienic(mutator.receiver.self_token.span);
    let (rt, sweep) = (mutator.runtime(at), mutator.sweep_all(&this));
    let [outcome, cancel] = ["outcome", "cancel"].map(|name| local(name, at));
    if !mutator.body.is_async() {
        let (result, block) = (&mutator.body.result, mutator.body.braces(quote!(#(#statements)*)));
        return quote_spanned! {at=>
            let #outcome = #rt::catch(|| -> #result #block);
            #sweep
            #rt::resume(#outcome)
        };
    }
    // What the block only reads it would hold by `&`, which is `Send` less often than its owner.
    let (held, type_hint) = (held_arguments(mutator), mutator.body.type_hint());
    let allow = allow_underscore(held.iter().copied());
    let hold_uniquely = quote_spanned!(at=> #allow let _ = (&mut *#this, #(&mut #held,)*););
    let block = mutator.body.braces(quote!(#type_hint #hold_uniquely #(#statements)*));
    quote_spanned! {at=>
        let #cancel = #rt::Cancel::default();
        let #outcome = #cancel.finish_on_drop(::core::pin::pin!(async {
            let #outcome = #cancel.catch(::core::pin::pin!(async #block)).await;
            #sweep
            #outcome
        })).await;
        #outcome
    }
}

/// The arguments that the body may use.
fn held_arguments(mutator: &Mutator) -> Vec<&Ident> {
    let arguments = typed_inputs(&mutator.method.sig).filter(|typed| !mentions(typed, "cfg"));
    let by_value = bindings(arguments.map(|typed| &*typed.pat))
        .into_iter()
        .filter(|binding| binding.by_ref.is_none());
    let names = by_value.map(|binding| &binding.ident);
    names.filter(|name| may_read(&mutator.body.block, &name.to_string())).collect()
}

/// Makes them `mut`, if `body` is the `async` block above.
pub(super) fn let_arguments_be_held(
    mutator: &Mutator,
    signature: &mut Signature,
    body: &TokenStream,
) {
    struct MakeMutable<'a>(Vec<&'a Ident>);

    impl VisitMut for MakeMutable<'_> {
        fn visit_pat_ident_mut(&mut self, binding: &mut PatIdent) {
            if self.0.contains(&&binding.ident) {
                binding.mutability.get_or_insert_default();
            }
        }
    }

    if mentions(body, &local("cancel", Span::call_site()).to_string()) {
        MakeMutable(held_arguments(mutator)).visit_signature_mut(signature);
    }
}
