//! A getter that keeps its value in a once-cell.
//!
//! The attribute cannot see the cell's type. It takes the value apart as the signature spells it:
//! what is a reference there is lent, and the rest is cloned.

use crate::method::{self, Access};
use crate::property::validate::Getter;
use crate::runtime::{self, hygienic, local};
use crate::{exits, types};
use proc_macro2::{Span, TokenStream};
use quote::{ToTokens, quote, quote_spanned};
use syn::spanned::Spanned;
use syn::visit_mut::{self, VisitMut};
use syn::{Block, Ident, Member, Type};

pub(super) fn body(getter: &Getter, cell: &Member) -> TokenStream {
    let at = hygienic(cell.span());
    let [store, value, error] = ["store", "value", "error"].map(|name| local(name, at));
    let (rt, name, result) = (getter.runtime(at), getter.name(), &getter.body.result);
    let mut block = getter.body.block.clone();
    RemoveReturnHint.visit_block_mut(&mut block);
    let stays_in_place = getter.stays_in_place();
    let (filler, arguments) = if stays_in_place {
        (local("filling", at), exits::block(&block.stmts, &rt))
    } else {
        (store.clone(), quote_spanned!(at=> #name, || #block))
    };

    let (hit, miss) = if getter.options.retry_err.is_some() {
        let lent = lend(getter, types::first_argument(result), &value);
        let fill =
            quote_spanned!(at=> #filler.try_fill::<<#result as #rt::Fallible>::Err>(#arguments));
        let ok = quote_spanned!(at=> ::core::result::Result::Ok);
        let err = quote_spanned!(at=> ::core::result::Result::Err(#error));
        let hit = quote_spanned!(at=> #ok(#lent));
        (hit.clone(), quote_spanned!(at=> match #fill { #ok(#value) => #hit, #err => #err }))
    } else {
        let lent = lend(getter, Some(result), &value);
        (lent.clone(), quote_spanned!(at=> let #value = #filler.fill(#arguments); #lent))
    };
    let (owner, bind_owner) = getter.owner();
    let (register, announce) = (register(getter, cell), announce(getter, cell));
    let return_hit = quote_spanned! {at=>
        if let ::core::option::Option::Some(#value) = #store.hit() {
            return #hit;
        }
    };
    let begin =
        stays_in_place.then(|| quote_spanned!(at=> let #filler = #store.begin(#name); #return_hit));
    quote_spanned! {at=>
        #register
        #bind_owner
        let #store = #rt::cell_store(&#owner.#cell);
        #return_hit
        #announce
        #begin
        #miss
    }
}

/// The type that `preset_` takes, and its body.
pub(super) fn preset(getter: &Getter, cell: &Member, value: &Ident) -> (TokenStream, TokenStream) {
    let at = value.span();
    let (rt, this, lent) = (getter.runtime(at), getter.receiver.self_token, getter.spelled_value());
    let ty = lent.map_or_else(|| getter.stored_type(), |lent| owned_type(getter, lent));
    let is_option = lent.is_some_and(|lent| types::is_named(lent, "Option"));
    let (announce, into) = (announce(getter, cell), quote!(::core::convert::Into::into));
    let converted = if is_option { quote!(#value.map(#into)) } else { quote!(#into(#value)) };
    (ty, quote_spanned!(at=> #announce #this.#cell = #rt::filled(#converted);))
}

pub(super) fn invalidate(getter: &Getter, cell: &Member) -> TokenStream {
    let (rt, this) = (getter.runtime(Span::call_site()), getter.receiver.self_token);
    quote!(#rt::emptied(&mut #this.#cell))
}

pub(super) fn peek(getter: &Getter, cell: &Member) -> TokenStream {
    let at = hygienic(cell.span());
    let (rt, this, value) = (getter.runtime(at), getter.receiver.self_token, local("value", at));
    let (lent, option) =
        (lend(getter, getter.spelled_value(), &value), quote!(::core::option::Option));
    let (owner, bind_owner) = match getter.access {
        Access::Pinned => getter.owner(),
        _ => (this.to_token_stream(), TokenStream::new()),
    };
    quote_spanned! {at=>
        #bind_owner
        let #value = #rt::cell_store(&#owner.#cell).hit()?;
        #option::Some(#lent)
    }
}

/// Makes a `ty` of `value`, which is a reference into the cell. Each borrow is wrapped afresh, which
/// is where `&String` can become `&str`. A type that an alias hides is cloned.
fn lend(getter: &Getter, ty: Option<&Type>, value: &Ident) -> TokenStream {
    let at = hygienic(ty.map_or(value.span(), Spanned::span));
    let rt = getter.runtime(at);
    let clone = || {
        let value = Ident::new(&value.to_string(), at);
        quote_spanned!(at=> #rt::cloned(#value))
    };
    let Some(ty) = ty else { return clone() };
    let argument = |index: usize| lend(getter, types::arguments(ty).nth(index), value);
    match types::bare(ty) {
        Type::Reference(_) => value.to_token_stream(),
        _ if types::obstacles(ty).borrow.is_none() => clone(),
        Type::Tuple(tuple) => {
            let names: Vec<_> =
                (0..tuple.elems.len()).map(|index| local(&format!("part{index}"), at)).collect();
            let parts =
                tuple.elems.iter().zip(&names).map(|(ty, name)| lend(getter, Some(ty), name));
            quote_spanned!(at=> match #value { (#(#names,)*) => (#(#parts,)*) })
        }
        _ if types::is_named(ty, "Option") => {
            let (option, some) = (quote!(::core::option::Option), argument(0));
            quote_spanned! {at=> match #value {
                #option::Some(#value) => #option::Some(#some),
                #option::None => #option::None,
            }}
        }
        _ if types::is_named(ty, "Result") => {
            let (result, ok, err) = (quote!(::core::result::Result), argument(0), argument(1));
            quote_spanned! {at=> match #value {
                #result::Ok(#value) => #result::Ok(#ok),
                #result::Err(#value) => #result::Err(#err),
            }}
        }
        _ => clone(),
    }
}

/// The usual owner of what `lent` borrows from the cell, which `Into` then turns into the cell's own.
fn owned_type(getter: &Getter, lent: &Type) -> TokenStream {
    struct Own<'a>(Option<&'a syn::Lifetime>);

    impl VisitMut for Own<'_> {
        fn visit_type_mut(&mut self, ty: &mut Type) {
            match types::reference(ty) {
                Some(reference) if types::is_elided_or(reference.lifetime.as_ref(), self.0) => {
                    *ty = Type::Verbatim(owner_of(&reference.elem));
                }
                // It borrows from elsewhere, so the cell holds the reference itself.
                Some(_) => {}
                None if types::obstacles(ty).borrow.is_some() => {
                    visit_mut::visit_type_mut(self, ty)
                }
                None => {}
            }
        }
    }

    let mut owned = lent.clone();
    Own(method::lifetime(&getter.receiver)).visit_type_mut(&mut owned);
    owned.into_token_stream()
}

fn owner_of(target: &Type) -> TokenStream {
    match types::bare(target) {
        Type::Slice(syn::TypeSlice { elem, .. }) => quote!(::std::vec::Vec<#elem>),
        Type::TraitObject(object) => quote!(::std::boxed::Box<#object>),
        _ if types::is_named(target, "str") => quote!(::std::string::String),
        // These may be the user's own types, whose owned forms are not std's.
        _ if ["Path", "OsStr", "CStr"].iter().any(|name| types::is_named(target, name)) => {
            quote!(<#target as ::std::borrow::ToOwned>::Owned)
        }
        _ => target.to_token_stream(),
    }
}

/// Gives a cell its getter's name before any getter has run.
fn register(getter: &Getter, cell: &Member) -> TokenStream {
    let (rt, field, name) =
        (getter.runtime(Span::call_site()), runtime::field_name(cell), getter.name());
    if name == field {
        return TokenStream::new();
    }
    quote! {
        const _: () = {
            enum Here {}
            static GETTER: #rt::CellGetter =
                #rt::CellGetter::new(#name, #field, ::core::any::type_name::<Here>);
            extern "C" fn register() {
                GETTER.register();
            }
            #rt::constructor!();
        };
    }
}

/// Tells the derived methods, if there are any, which property a cell holds.
fn announce(getter: &Getter, cell: &Member) -> TokenStream {
    let (rt, field, name) =
        (getter.runtime(Span::call_site()), runtime::field_name(cell), getter.name());
    quote!({
        use #rt::WithoutDerive as _;
        #rt::name_cell(Self::__memo_cell_name(#field), #field, #name);
    })
}

/// The hint has the signature's type, and a cell's body has another.
struct RemoveReturnHint;

impl VisitMut for RemoveReturnHint {
    fn visit_block_mut(&mut self, block: &mut Block) {
        block.stmts.retain(|statement| !method::is_tracing_hint(statement));
        visit_mut::visit_block_mut(self, block);
    }

    fn visit_item_mut(&mut self, _: &mut syn::Item) {}
}
