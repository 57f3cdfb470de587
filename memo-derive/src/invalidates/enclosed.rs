//! A body with `&mut self` that runs in a closure or an `async` block, with the sweep after it.

use super::own_body::OwnBody;
use super::validate::Mutator;
use crate::method::{Flavor, bindings, may_read, typed_inputs};
use crate::runtime::{allow_underscore, hygienic, local};
use proc_macro2::TokenStream;
use quote::{quote, quote_spanned};
use syn::visit_mut::{self, VisitMut};
use syn::{Expr, Ident, Item, parse_quote_spanned};

pub(super) fn body(mutator: &Mutator, own: OwnBody) -> TokenStream {
    let (hand_in, take_in) = arguments(mutator, &own);
    let OwnBody { mut statements, this, .. } = own;
    statements.iter_mut().for_each(|statement| Reborrow(&this).visit_stmt_mut(statement));

    let at = hygienic(mutator.receiver.self_token.span);
    let (rt, sweep) = (mutator.runtime(at), mutator.sweep_all(&this));
    let [outcome, cancel] = ["outcome", "cancel"].map(|name| local(name, at));
    let result = &mutator.body.result;
    if !mutator.body.is_async() {
        return quote_spanned! {at=>
            #hand_in
            let #outcome = #rt::catch(|| -> #result { #take_in #(#statements)* });
            #sweep
            #rt::resume(#outcome)
        };
    }
    // Were the instance only read there, the block would hold a `&Self`, which is seldom `Send`.
    let hold_uniquely = quote_spanned!(at=> _ = &mut *#this;);
    let type_hint = mutator.body.type_hint();
    quote_spanned! {at=>
        #hand_in
        let #cancel = #rt::Cancel::default();
        let #outcome = #cancel.finish_on_drop(::core::pin::pin!(async {
            let #outcome = #cancel.catch(::core::pin::pin!(async {
                #type_hint #hold_uniquely #take_in #(#statements)*
            })).await;
            #sweep
            #outcome
        })).await;
        #outcome
    }
}

/// The body owns its arguments, as it did without the attribute. `move` would take `self` too, so
/// each is wrapped outside and unwrapped inside.
fn arguments(mutator: &Mutator, own: &OwnBody) -> (TokenStream, TokenStream) {
    let statements = &own.statements;
    let takes_all = !own.is_wrapped && matches!(mutator.body.flavor, Flavor::Sync | Flavor::Async);
    let (mut hand_in, mut take_in) = (TokenStream::new(), TokenStream::new());
    for (position, typed) in typed_inputs(&mutator.method.sig).enumerate() {
        let attrs = &typed.attrs;
        for (part, binding) in bindings([&*typed.pat]).into_iter().enumerate() {
            let name = &binding.ident;
            if !takes_all && !may_read(quote!(#(#statements)*), &name.to_string()) {
                continue;
            }
            let at = hygienic(name.span());
            let (rt, moved) =
                (mutator.runtime(at), local(&format!("argument{position}_{part}"), at));
            let mutability = binding.mutability.filter(|_| binding.by_ref.is_none());
            let touch = mutability.map(|_| quote_spanned!(at=> _ = &mut #name;));
            let allow = allow_underscore([name]);
            hand_in.extend(quote_spanned!(at=> #(#attrs)* #allow let #moved = { #touch #rt::Moved::new(#name) };));
            take_in.extend(
                quote_spanned!(at=> #(#attrs)* let #mutability #name = #moved.into_inner();),
            );
        }
    }
    (hand_in, take_in)
}

/// `let this = self` and `for item in self` would move the reference, which the sweep still needs.
struct Reborrow<'a>(&'a Ident);

impl Reborrow<'_> {
    fn if_bare(&self, expr: &mut Expr) {
        if matches!(expr, Expr::Path(path) if path.path.is_ident(self.0)) {
            *expr = parse_quote_spanned!(hygienic(self.0.span())=> &mut *#expr);
        }
    }
}

impl VisitMut for Reborrow<'_> {
    fn visit_local_mut(&mut self, local: &mut syn::Local) {
        if let (syn::Pat::Ident(_), Some(init)) = (&local.pat, &mut local.init) {
            self.if_bare(&mut init.expr);
        }
        visit_mut::visit_local_mut(self, local);
    }

    fn visit_expr_for_loop_mut(&mut self, each: &mut syn::ExprForLoop) {
        self.if_bare(&mut each.expr);
        visit_mut::visit_expr_for_loop_mut(self, each);
    }

    fn visit_expr_tuple_mut(&mut self, tuple: &mut syn::ExprTuple) {
        tuple.elems.iter_mut().for_each(|part| self.if_bare(part));
        visit_mut::visit_expr_tuple_mut(self, tuple);
    }

    fn visit_item_mut(&mut self, _: &mut Item) {}
}
