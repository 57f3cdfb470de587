//! Writes the four inherent methods.

use super::parse::Owner;
use crate::runtime::{self, hygienic};
use crate::unswept;
use proc_macro2::{Span, TokenStream};
use quote::{quote, quote_spanned};
use syn::DeriveInput;

pub(super) fn methods(input: &DeriveInput, owner: &Owner) -> TokenStream {
    let rt = runtime::module(owner.krate.as_ref(), Span::call_site());
    let this = quote!(self);
    let name = syn::Ident::new("__memo_name", Span::mixed_site());
    let maps: Vec<TokenStream> = owner
        .maps
        .iter()
        .map(|map| {
            let (member, at) = (&map.member, hygienic(map.type_span));
            let rt = runtime::module(owner.krate.as_ref(), at);
            quote_spanned!(at=> #rt::any_map(#rt::map_store(&#this.#member)))
        })
        .collect();
    let cells = |borrow: TokenStream| -> Vec<TokenStream> {
        let cells = owner.cells.iter().map(|cell| {
            let (member, at) = (&cell.member, hygienic(cell.type_span));
            let (rt, field) = (runtime::module(owner.krate.as_ref(), at), runtime::field_name(member));
            quote_spanned!(at=> #rt::named_cell(#borrow #this.#member, #rt::cell_name::<Self>(#field, Self::__memo_cell_name(#field))))
        });
        cells.collect()
    };
    let read = [maps.clone(), cells(quote!(&))].concat();
    let sweep = |selection: TokenStream| {
        let cells = cells(quote!(&mut));
        quote!(#rt::sweep(&mut [#(#maps),*], #selection) #(| #cells.sweep(#selection))*)
    };
    let sweep_all = sweep(quote!(#rt::Selection::All));
    let sweep_one = sweep(quote!(#rt::Selection::Named(&[#name])));
    let sweeper = if owner.cells.is_empty() { quote!(&#this) } else { quote!(&mut #this) };

    let fields = owner.cells.iter().map(|cell| runtime::field_name(&cell.member));
    let cell_names = (!owner.cells.is_empty()).then(|| {
        quote! {
            #[doc(hidden)]
            #[inline]
            pub(crate) fn __memo_cell_name(#name: &str) -> ::core::option::Option<&'static #rt::CellName> {
                match #name {
                    #(#fields => {
                        static NAME: #rt::CellName = #rt::CellName::new();
                        ::core::option::Option::Some(&NAME)
                    })*
                    _ => ::core::option::Option::None,
                }
            }
        }
    });

    let warnings = owner.unmarked.iter().map(unswept::warning);
    let ident = &input.ident;
    let (impl_generics, type_generics, bounds) = input.generics.split_for_impl();
    let names = syn::Ident::new("__memo_names", Span::mixed_site());
    quote! {
        #[allow(dead_code)]
        impl #impl_generics #ident #type_generics #bounds {
            /// Drops every cached value of this instance.
            pub fn clear_cache(#sweeper) {
                let _ = #sweep_all;
            }

            /// Drops one property, for all its arguments, and says whether it was cached.
            pub fn invalidate(#sweeper, #name: &str) -> bool {
                #sweep_one
            }

            /// Says whether the property has a value that has not expired. `None` is a value.
            #[must_use]
            pub fn is_cached(&#this, #name: &str) -> bool {
                false #(|| #read.is_cached(#name))*
            }

            /// The names of the properties now cached, sorted.
            #[must_use]
            pub fn cached_property_names(&#this) -> ::std::vec::Vec<&'static str> {
                let mut #names = ::std::vec::Vec::new();
                #(::core::iter::Extend::extend(&mut #names, #read.names());)*
                #names.sort_unstable();
                #names.dedup();
                #names
            }

            #cell_names
            #(#warnings)*
        }
    }
}
