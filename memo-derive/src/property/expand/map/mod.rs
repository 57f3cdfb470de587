//! A getter that keeps its values in a map.

mod call;
mod inputs;
mod methods;
mod policy;

pub(super) use call::body;
pub(super) use methods::{invalidate, peek, preset};

use crate::property::parse::Options;
use crate::property::validate::Getter;
use crate::runtime::{self, hygienic, local};
use proc_macro2::{Span, TokenStream};
use quote::{ToTokens, quote, quote_spanned};
use syn::Ident;
use syn::spanned::Spanned;

/// The expansion's own variables, and what it needs at every step.
struct Names {
    /// Mistakes about the value are reported at its type.
    at: Span,
    rt: TokenStream,
    table: Ident,
    key: Ident,
    dependency: Ident,
    inputs: Ident,
    policy: Ident,
    run: Ident,
    value: Ident,
}

impl Names {
    fn of(getter: &Getter) -> Self {
        let at = hygienic(getter.body.result.span());
        let [table, key, dependency, inputs, policy, run, value] =
            ["getter", "key", "dependency", "inputs", "policy", "run", "value"]
                .map(|name| local(name, at));
        Self { at, rt: getter.runtime(at), table, key, dependency, inputs, policy, run, value }
    }
}

/// Binds the getter on its store.
fn setup(getter: &Getter, owner: &TokenStream) -> TokenStream {
    let Names { at, rt, table, .. } = Names::of(getter);
    let store = local("store", at);
    let (open, stored, id) = (open_store(getter, owner), getter.stored_type(), id(getter));
    let entries = match (policy::is_given(getter), getter.has_key()) {
        (true, _) => quote!(#rt::Lru<_, _>),
        (false, true) => quote!(#rt::Hashed<_, _>),
        (false, false) => quote!(#rt::Single<_, _>),
    };
    let storage = quote_spanned!(at=> #rt::choose::<#stored, _>(#store).storage());
    quote_spanned! {at=>
        let #store = #open;
        let #table = #rt::getter::<#entries, _>(#store, #id, #storage);
    }
}

fn open_store(getter: &Getter, owner: &TokenStream) -> TokenStream {
    let field = match &getter.options.field {
        Some(field) => field.value.to_token_stream(),
        None => {
            Ident::new(runtime::DEFAULT_FIELD, getter.method.sig.ident.span()).into_token_stream()
        }
    };
    let at = hygienic(field.span());
    let rt = getter.runtime(at);
    if getter.body.is_async() {
        quote_spanned!(at=> #rt::async_store(&#owner.#field))
    } else {
        quote_spanned!(at=> #rt::map_store(&#owner.#field))
    }
}

/// The constant that tells this getter from others of its name.
fn id(getter: &Getter) -> TokenStream {
    let (rt, name) = (getter.runtime(Span::call_site()), getter.name());
    let hash = getter.name_hash();
    let Options { preset, invalidate, peek, .. } = &getter.options;
    let id = if preset.is_some() || invalidate.is_some() || peek.is_some() {
        // Other methods must name it. They make the impl an inherent one, where a name is unique.
        quote!(#rt::GetterId::shared::<Self, { #hash }>(#name))
    } else if getter.is_generic() {
        // A closure's type would differ with the types of the arguments, for which `key` stands.
        quote!({
            enum Here {}
            #rt::GetterId::shared::<(&Self, Here), 0>(#name)
        })
    } else {
        // A closure has a type of its own for each getter and each instantiation of its impl.
        quote!(#rt::GetterId::new(#name, &|| ()))
    };
    quote!(const { &#id })
}
