//! A getter that keeps its values in a map.

use super::inputs;
use crate::property::validate::Getter;
use crate::runtime::{self, hygienic, local};
use proc_macro2::{Span, TokenStream};
use quote::{ToTokens, quote, quote_spanned};
use syn::spanned::Spanned;
use syn::{Expr, Ident};

/// The expansion's own variables.
struct Locals {
    getter: Ident,
    key: Ident,
    dependency: Ident,
    ttl: Ident,
    value: Ident,
}

impl Locals {
    fn of(getter: &Getter) -> Self {
        let local = |name: &str| local(name, getter.body.result.span());
        Self {
            getter: local("getter"),
            key: local("key"),
            dependency: local("dependency"),
            ttl: local("ttl"),
            value: local("value"),
        }
    }
}

pub(super) fn body(getter: &Getter) -> TokenStream {
    let Locals { getter: this_getter, key, dependency, ttl, value } = Locals::of(getter);
    let at = hygienic(getter.body.result.span());
    let (owner, bind_owner) = getter.owner();
    let (setup, ttl_value, hit) = (setup(getter, &owner), ttl_value(getter), returned(getter));
    let take_inputs = take_inputs(
        getter,
        quote_spanned! {at=>
            if let ::core::option::Option::Some(#value) = #this_getter.hit(&#key, &#dependency) {
                return #hit;
            }
        },
    );
    let miss = if getter.body.is_async() { async_miss(getter) } else { miss(getter) };
    quote_spanned! {at=>
        #bind_owner
        #setup
        #take_inputs
        let #ttl = #ttl_value;
        #miss
    }
}

pub(super) fn preset(getter: &Getter, value: &Ident) -> TokenStream {
    let Locals { getter: this_getter, key, dependency, .. } = Locals::of(getter);
    let setup = setup(getter, &getter.receiver.self_token.to_token_stream());
    let (take_inputs, ttl) = (take_inputs(getter, TokenStream::new()), ttl_value(getter));
    quote_spanned! {hygienic(getter.body.result.span())=>
        #setup
        #take_inputs
        #this_getter.call(#key, #dependency).preset(#ttl, #value);
    }
}

pub(super) fn invalidate(getter: &Getter) -> TokenStream {
    let Locals { getter: this_getter, value, .. } = Locals::of(getter);
    let setup = setup(getter, &getter.receiver.self_token.to_token_stream());
    let (key, allow) = (inputs::key(getter), allow_underscores(getter));
    quote! {
        #setup
        #allow
        let #value = #this_getter.invalidate(&#key);
        #value
    }
}

/// Binds the getter on its store.
fn setup(getter: &Getter, owner: &TokenStream) -> TokenStream {
    let result = &getter.body.result;
    let (this_getter, store) = (Locals::of(getter).getter, local("store", result.span()));
    let field = match &getter.options.field {
        Some(field) => field.value.to_token_stream(),
        None => {
            Ident::new(runtime::DEFAULT_FIELD, getter.method.sig.ident.span()).into_token_stream()
        }
    };
    let at = hygienic(field.span());
    let rt = getter.runtime(at);
    let open = if getter.body.is_async() {
        quote_spanned!(at=> let #store = #rt::async_store(&#owner.#field);)
    } else {
        quote_spanned!(at=> let #store = #rt::map_store(&#owner.#field);)
    };

    let at = hygienic(result.span());
    let rt = getter.runtime(at);
    let (stored, name, marker) = (getter.stored_type(), getter.hashed_name(), marker(getter));
    let expiry = if getter.options.ttl.is_some() { quote!(Deadline) } else { quote!(Never) };
    quote_spanned! {at=>
        #open
        let #this_getter = #rt::Getter::<_, _, #stored, #rt::#expiry>::new(#store, #name, #marker);
    }
}

/// A value whose type tells this getter from others of its name.
fn marker(getter: &Getter) -> TokenStream {
    let (rt, name) = (getter.runtime(Span::call_site()), getter.name());
    if getter.options.preset.is_some() || getter.options.invalidate.is_some() {
        // Other methods must name it. They make the impl an inherent one, where a name is unique.
        quote!(#rt::shared_marker::<Self, { #rt::Name::new(#name).hash }>())
    } else if getter.is_generic() {
        // A closure's type would differ with the types of the arguments, for which `key` stands.
        quote!({
            enum Here {}
            #rt::shared_marker::<(&Self, Here), 0>()
        })
    } else {
        // A closure has a type of its own for each getter and each instantiation of its impl.
        quote!(|| ())
    }
}

/// Binds the owned key and dependency. `first` runs while they are still borrowed. The temporaries
/// of the user's expressions, such as a lock's guard, end with this statement.
fn take_inputs(getter: &Getter, first: TokenStream) -> TokenStream {
    let Locals { key, dependency, .. } = Locals::of(getter);
    let at = hygienic(getter.body.result.span());
    let (rt, borrowed_key, borrowed_dependency) =
        (getter.runtime(at), inputs::key(getter), inputs::dependency(getter));
    let allow = allow_underscores(getter);
    quote_spanned! {at=>
        #allow
        let (#dependency, #key) = match (#borrowed_dependency, #borrowed_key) {
            (#dependency, #key) => {
                #first
                (#rt::stored(&#dependency), #rt::stored(&#key))
            }
        };
    }
}

/// An argument such as `_n` is part of the key all the same. A lint is allowed only where it would
/// fire, since a crate may forbid it.
fn allow_underscores(getter: &Getter) -> Option<TokenStream> {
    let is_used =
        getter.arguments.iter().any(|argument| argument.name.to_string().starts_with('_'));
    is_used.then(|| quote!(#[allow(clippy::used_underscore_binding)]))
}

fn ttl_value(getter: &Getter) -> TokenStream {
    let Some(ttl) = getter.options.ttl.as_ref().map(|ttl| &ttl.value) else {
        return quote!(::core::option::Option::None);
    };
    let (rt, stored) = (getter.runtime(ttl.span()), getter.stored_type());
    if is_closure(ttl) {
        quote!(#rt::ttl_of_value::<#stored, _>(#ttl))
    } else {
        quote!(#rt::ttl(#ttl))
    }
}

fn is_closure(expr: &Expr) -> bool {
    match expr {
        Expr::Group(inner) => is_closure(&inner.expr),
        Expr::Paren(inner) => is_closure(&inner.expr),
        _ => matches!(expr, Expr::Closure(_)),
    }
}

/// What the getter returns for a stored value.
fn returned(getter: &Getter) -> TokenStream {
    let (value, at) = (Locals::of(getter).value, hygienic(getter.body.result.span()));
    let rt = getter.runtime(at);
    match getter.options.retry_err {
        Some(_) => quote_spanned!(at=> #rt::Fallible::from_ok(#value)),
        None => quote!(#value),
    }
}

/// The user's block, with the patterns that stood in the signature.
fn block(getter: &Getter) -> TokenStream {
    let type_hint = getter.body.is_async().then(|| getter.body.type_hint());
    let patterns = getter.arguments.iter().filter_map(|argument| {
        let (name, pattern) = (&argument.name, argument.pattern.as_ref()?);
        Some(quote!(#[allow(clippy::no_effect_underscore_binding)] let #pattern = #name;))
    });
    let statements = &getter.body.block.stmts;
    let inside = quote!(#type_hint #(#patterns)* #(#statements)*);
    let mut block = TokenStream::new();
    getter.body.block.brace_token.surround(&mut block, |tokens| tokens.extend(inside));
    block
}

fn miss(getter: &Getter) -> TokenStream {
    let Locals { getter: this_getter, key, dependency, ttl, .. } = Locals::of(getter);
    let (result, block) = (&getter.body.result, block(getter));
    let at = hygienic(result.span());
    let rt = getter.runtime(at);
    let (wrap, unwrap) = match getter.options.retry_err {
        Some(_) => (quote_spanned!(at=> only_ok), quote_spanned!(at=> Fallible::from_result)),
        None => (quote_spanned!(at=> infallible), quote_spanned!(at=> into_ok)),
    };
    quote_spanned! {at=>
        #rt::#unwrap(#this_getter.compute(#key, #dependency, #ttl, #rt::#wrap(|| -> #result #block)))
    }
}

fn async_miss(getter: &Getter) -> TokenStream {
    let Locals { getter: this_getter, key, dependency, ttl, value } = Locals::of(getter);
    let at = hygienic(getter.body.result.span());
    let (rt, call, hit, block) =
        (getter.runtime(at), local("call", at), returned(getter), block(getter));
    // The closure of a `ttl` may borrow an argument, which the body must then not take along.
    let has_closure = getter.options.ttl.as_ref().is_some_and(|ttl| is_closure(&ttl.value));
    let capture = (!has_closure).then(|| quote_spanned!(at=> move));
    let finish = match getter.options.retry_err {
        Some(_) => quote_spanned!(at=> #call.finish(#value, #ttl)),
        None => {
            quote_spanned!(at=> #rt::into_ok(#call.finish(::core::result::Result::Ok(#value), #ttl)))
        }
    };
    quote_spanned! {at=>
        let mut #call = #this_getter.call(#key, #dependency);
        if !#call.is_uncached(&#ttl) {
            if let ::core::option::Option::Some(#value) = #call.wait_for_turn().await {
                return #hit;
            }
        }
        let #value = #call.run_async(::core::pin::pin!(async #capture #block)).await;
        #finish
    }
}
