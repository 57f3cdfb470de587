//! Writes the new body of a getter, and its `preset_` method. The logic is in `memo-core`.

use super::types;
use super::validate::{self, Getter, Passed};
use crate::runtime::{self, hygienic};
use crate::unswept;
use proc_macro2::{Span, TokenStream};
use quote::{ToTokens, format_ident, quote, quote_spanned};
use syn::ext::IdentExt;
use syn::spanned::Spanned;
use syn::{FnArg, Ident, Member, Stmt, Type, parse_quote};

pub(super) fn getter(getter: &Getter) -> TokenStream {
    let body = match &getter.options.cell {
        Some(cell) => cell_body(getter, &cell.value),
        None => map_body(getter),
    };
    let options = &getter.options;
    let field = options.cell.as_ref().or(options.field.as_ref());
    let check = field.map(|field| unswept::check(&field.value));
    let body = quote!(#check #body);
    let mut method = getter.method.clone();
    method.block.stmts = vec![Stmt::Expr(syn::Expr::Verbatim(body), None)];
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
    let preset = getter.options.preset.as_ref().map(|preset| preset_method(getter, preset.at));
    quote!(#method #preset)
}

/// Locals of the expansion. The prefix keeps it clear of constants, which hygiene does not hide.
fn locals<const N: usize>(names: [&str; N], at: Span) -> [Ident; N] {
    names.map(|name| format_ident!("__memo_{name}", span = hygienic(at)))
}

fn map_body(getter: &Getter) -> TokenStream {
    let [id, ttl, value] = locals(["getter", "ttl", "value"], getter.result.span());
    let [key] = locals(
        ["key"],
        getter.arguments.first().map_or_else(Span::call_site, |first| first.ty.span()),
    );
    let (setup, borrowed_key, ttl_value) = (getter.setup(), getter.key(), getter.ttl());
    let (result, stmts) = (&getter.result, &getter.method.block.stmts);
    let at = hygienic(result.span());
    let rt = getter.runtime(at);
    let patterns = getter.arguments.iter().filter_map(|argument| {
        let (name, pattern) = (&argument.name, argument.pattern.as_ref()?);
        Some(quote!(#[allow(clippy::no_effect_underscore_binding)] let #pattern = #name;))
    });
    let mut body = TokenStream::new();
    let is_async = getter.method.sig.asyncness.is_some();
    // An async block has no place for a return type, but its first `return` sets one.
    let typed = is_async.then(|| {
        quote_spanned!(at=> if let ::core::option::Option::Some(#value) = ::core::option::Option::None::<#result> {
            return #value;
        })
    });
    let inside = quote!(#typed #(#patterns)* #(#stmts)*);
    getter.method.block.brace_token.surround(&mut body, |tokens| tokens.extend(inside));

    let retry = getter.options.retry_err.is_some();
    let hit =
        if retry { quote_spanned!(at=> #rt::Fallible::from_ok(#value)) } else { quote!(#value) };
    let [call] = locals(["call"], result.span());
    let miss = match (is_async, retry) {
        (false, false) => {
            quote_spanned!(at=> #rt::into_ok(#id.compute(#key, (), #ttl, #rt::infallible(|| -> #result #body))))
        }
        (false, true) => {
            quote_spanned!(at=> #rt::Fallible::from_result(#id.compute(#key, (), #ttl, #rt::only_ok(|| -> #result #body))))
        }
        (true, _) => {
            let finish = if retry {
                quote_spanned!(at=> #call.finish(#value, #ttl))
            } else {
                quote_spanned!(at=> #rt::into_ok(#call.finish(::core::result::Result::Ok(#value), #ttl)))
            };
            quote_spanned! {at=>
                let mut #call = #id.call(#key, ());
                if !#call.is_uncached(&#ttl) {
                    if let ::core::option::Option::Some(#value) = #call.wait_for_turn().await {
                        return #hit;
                    }
                }
                let #value = #call.run_async(::core::pin::pin!(async move #body)).await;
                #finish
            }
        }
    };
    quote_spanned! {at=>
        #setup
        let #key = #borrowed_key;
        if let ::core::option::Option::Some(#value) = #id.hit(&#key, &()) {
            return #hit;
        }
        let #key = #rt::stored(&#key);
        let #ttl = #ttl_value;
        #miss
    }
}

fn cell_body(getter: &Getter, cell: &Member) -> TokenStream {
    let [store, value, error] = locals(["store", "value", "error"], cell.span());
    let (receiver, name, result, body) =
        (getter.receiver, getter.hashed_name(), &getter.result, &getter.method.block);
    let at = hygienic(cell.span());
    let (rt, announce) = (getter.runtime(at), getter.announce(cell));
    let (hit, miss) = if getter.options.retry_err.is_some() {
        let fill = quote_spanned!(at=> #store.try_fill::<<#result as #rt::Fallible>::Err>(#name, || #body));
        // Each borrow is wrapped afresh, which is where `&String` can become `&str`.
        let ok = quote_spanned!(at=> ::core::result::Result::Ok(#value));
        let err = quote_spanned!(at=> ::core::result::Result::Err(#error));
        (ok.clone(), quote_spanned!(at=> match #fill { #ok => #ok, #err => #err }))
    } else {
        (quote!(#value), quote_spanned!(at=> #store.fill(#name, || #body)))
    };
    let register = getter.register(cell);
    quote_spanned! {at=>
        #register
        let #store = #rt::cell_store(&#receiver.#cell);
        if let ::core::option::Option::Some(#value) = #store.hit() {
            return #hit;
        }
        #announce
        #miss
    }
}

fn preset_method(getter: &Getter, option: Span) -> TokenStream {
    let (vis, receiver, result) = (&getter.method.vis, getter.receiver, &getter.result);
    let name = format_ident!("preset_{}", getter.name(), span = option);
    let doc = format!("Stores a value for `{}`, as if its body had given it.", getter.name());
    let at = hygienic(option);
    let (rt, [id, value]) = (getter.runtime(at), locals(["getter", "value"], at));
    let (inputs, body) = if let Some(cell) = &getter.options.cell {
        let cell = &cell.value;
        let ty = validate::lent(&getter.options, result).map(|lent| owned_form(&lent.elem));
        let announce = getter.announce(cell);
        (
            quote_spanned!(at=> &mut #receiver, #value: #ty),
            quote_spanned!(at=> #announce #receiver.#cell = #rt::filled(#value);),
        )
    } else {
        let ty = match getter.options.retry_err {
            Some(_) => quote_spanned!(at=> <#result as #rt::Fallible>::Ok),
            None => result.to_token_stream(),
        };
        let arguments =
            getter.arguments.iter().map(|validate::Argument { name, ty, .. }| quote!(#name: #ty,));
        let (setup, key, ttl) = (getter.setup(), getter.key(), getter.ttl());
        let this = getter.method.sig.inputs.first();
        (
            quote_spanned!(at=> #this, #(#arguments)* #value: #ty),
            quote_spanned!(at=> #setup #id.call(#rt::stored(&#key), ()).preset(#ttl, #value);),
        )
    };
    let (generics, bounds) =
        (&getter.method.sig.generics, &getter.method.sig.generics.where_clause);
    quote_spanned! {at=>
        #[doc = #doc]
        #[allow(dead_code, clippy::needless_pass_by_value)]
        #vis fn #name #generics(#inputs) #bounds { #body }
    }
}

/// What `preset_` takes for a cell that lends `target`. The attribute cannot see the cell's type,
/// so this is the usual owner of such a value, which `Into` then turns into the cell's own.
fn owned_form(target: &Type) -> TokenStream {
    let named = |name: &str| types::segment(target).is_some_and(|last| last.ident == name);
    match types::bare(target) {
        Type::Slice(syn::TypeSlice { elem, .. }) => quote!(::std::vec::Vec<#elem>),
        Type::TraitObject(object) => quote!(::std::boxed::Box<#object>),
        _ if ["str", "Path", "OsStr", "CStr"].into_iter().any(named) => {
            quote!(<#target as ::std::borrow::ToOwned>::Owned)
        }
        _ => target.to_token_stream(),
    }
}

/// The pieces that the getter and its preset share.
impl Getter {
    fn name(&self) -> String {
        self.method.sig.ident.unraw().to_string()
    }

    fn hashed_name(&self) -> TokenStream {
        let (rt, name) = (self.runtime(Span::call_site()), self.name());
        quote!(const { &#rt::Name::new(#name) })
    }

    fn runtime(&self, at: Span) -> TokenStream {
        runtime::module(self.options.krate.as_ref().map(|path| &path.value), at)
    }

    /// Binds the store and the getter's identity.
    fn setup(&self) -> TokenStream {
        let [store, id] = locals(["store", "getter"], self.result.span());
        let (receiver, name, result) = (self.receiver, self.name(), &self.result);
        let field = match &self.options.field {
            Some(field) => field.value.clone(),
            None => Ident::new(runtime::DEFAULT_FIELD, self.method.sig.ident.span()).into(),
        };
        let at = hygienic(field.span());
        let rt = self.runtime(at);
        let open = match self.method.sig.asyncness {
            Some(_) => quote_spanned!(at=> let #store = #rt::async_store(&#receiver.#field);),
            None => quote_spanned!(at=> let #store = #rt::map_store(&#receiver.#field);),
        };

        let at = hygienic(result.span());
        let rt = self.runtime(at);
        let stored = match self.options.retry_err {
            Some(_) => quote_spanned!(at=> <#result as #rt::Fallible>::Ok),
            None => result.to_token_stream(),
        };
        // A closure has a type of its own for each getter and each instantiation of its impl.
        // A preset must name its getter's marker; being inherent, the name is unique to `Self`.
        let marker = match self.options.preset {
            Some(_) => quote!(#rt::shared_marker::<Self, { #rt::Name::new(#name).hash }>()),
            None => quote!(|| ()),
        };
        let expiry =
            if self.options.ttl.is_some() { quote!(#rt::Deadline) } else { quote!(#rt::Never) };
        let name = self.hashed_name();
        quote_spanned!(at=> #open let #id = #rt::Getter::<_, _, #stored, #expiry>::new(#store, #name, #marker);)
    }

    /// The arguments as a borrowed list: `(a, (&b, ()))`.
    fn key(&self) -> TokenStream {
        self.arguments.iter().rev().fold(quote!(()), |rest, argument| {
            let (name, at) = (&argument.name, hygienic(argument.ty.span()));
            match argument.passed {
                Passed::ByValue => quote_spanned!(at=> (&#name, #rest)),
                Passed::Borrowed => quote_spanned!(at=> (#name, #rest)),
            }
        })
    }

    fn ttl(&self) -> TokenStream {
        match self.options.ttl.as_ref().map(|ttl| &ttl.value) {
            Some(ttl) => {
                let rt = self.runtime(ttl.span());
                quote!(#rt::ttl(#ttl))
            }
            None => quote!(::core::option::Option::None),
        }
    }

    /// Gives a cell its getter's name before any getter has run.
    fn register(&self, cell: &Member) -> TokenStream {
        let (rt, field, name) =
            (self.runtime(Span::call_site()), runtime::field_name(cell), self.name());
        if name == field {
            return TokenStream::new();
        }
        quote!( const _: () = {
            enum Here {}
            #rt::submit!(#rt::CellGetter {
                name: #name,
                field: #field,
                path: ::core::any::type_name::<Here>,
            });
        };)
    }

    /// Tells the derived methods, if there are any, which property a cell holds.
    fn announce(&self, cell: &Member) -> TokenStream {
        let (rt, field, name) =
            (self.runtime(Span::call_site()), runtime::field_name(cell), self.name());
        if name == field {
            return TokenStream::new();
        }
        quote!({
            use #rt::WithoutDerive as _;
            #rt::name_cell(Self::__memo_cell_name(#field), #name);
        })
    }
}
