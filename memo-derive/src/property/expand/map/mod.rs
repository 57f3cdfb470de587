//! A getter that keeps its values in a map.

mod call;
mod inputs;
mod methods;
mod terms;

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
    terms: Ident,
    run: Ident,
    value: Ident,
}

impl Names {
    fn of(getter: &Getter) -> Self {
        let at = hygienic(getter.body.result.span());
        let [table, key, dependency, inputs, terms, run, value] =
            ["getter", "key", "dependency", "inputs", "terms", "run", "value"]
                .map(|name| local(name, at));
        Self { at, rt: getter.runtime(at), table, key, dependency, inputs, terms, run, value }
    }
}

/// Binds the getter on its store.
fn setup(getter: &Getter, owner: &TokenStream) -> TokenStream {
    let Names { at, rt, table, .. } = Names::of(getter);
    let (store, options) = (local("store", at), &getter.options);
    let (open, stored, id) = (open_store(getter, owner), getter.stored_type(), id(getter));
    let expiry = match (&options.ttl, &options.stale) {
        (None, _) => quote!(#rt::Never),
        (Some(_), None) => quote!(#rt::Deadline),
        (Some(_), Some(_)) => quote!(#rt::Grace),
    };
    let order = match options.capacity {
        Some(_) => quote!(#rt::LeastRecentlyUsed),
        None => quote!(#rt::Unbounded),
    };
    let number = if getter.is_checked_once() { quote!(#rt::Serial) } else { quote!(()) };
    let form = quote_spanned!(at=> #rt::value_type::<#stored, _>(#store).form());
    quote_spanned! {at=>
        let #store = #open;
        let #table = #rt::getter::<#stored, (#expiry, #number, #order), _, _, _>(#store, #id, #form);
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
