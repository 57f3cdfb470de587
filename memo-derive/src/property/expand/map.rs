//! A getter that keeps its values in a map.

use super::inputs;
use super::terms::{is_closure, terms};
use crate::exits;
use crate::property::parse::Options;
use crate::property::parts::{calls, may_await};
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

pub(super) fn body(getter: &Getter) -> TokenStream {
    let Names { at, rt, .. } = Names::of(getter);
    let (owner, bind_owner) = getter.owner();
    let setup = setup(getter, &owner);
    let steps =
        if is_plain_memo(getter) { in_one_step(getter) } else { in_two_steps(getter, &owner) };
    let is_refresh = getter.options.refresh.as_ref().map(|_| {
        let (is_refresh, name) = (local("is_refresh", at), getter.name_hash());
        quote_spanned!(at=> let #is_refresh = #rt::Refresh::take(#name);)
    });
    let call = quote!(#is_refresh #bind_owner #setup #steps);
    if !dependency_may_await(getter) {
        return call;
    }
    let type_hint = getter.body.type_hint();
    quote_spanned!(at=> #rt::in_pass(::core::pin::pin!(async { #type_hint #call })).await)
}

pub(super) fn preset(getter: &Getter, value: &Ident) -> TokenStream {
    let Names { at, table, inputs, .. } = Names::of(getter);
    let setup = setup(getter, &getter.receiver.self_token.to_token_stream());
    let bind_inputs = bind_inputs(getter, TokenStream::new(), TokenStream::new());
    let terms = terms(getter);
    quote_spanned! {at=>
        #setup
        #bind_inputs
        #table.preset(#inputs, #terms, #value);
    }
}

pub(super) fn invalidate(getter: &Getter) -> TokenStream {
    let Names { at, rt, table, value, .. } = Names::of(getter);
    let setup = setup(getter, &getter.receiver.self_token.to_token_stream());
    let (key, allow) = (inputs::key(getter), allow_underscores(getter));
    let bind_inputs = bind_inputs(getter, TokenStream::new(), TokenStream::new());
    let type_hint = getter.body.type_hint();
    // The table's type includes the dependency's, which must not be evaluated here.
    quote_spanned! {at=>
        #setup
        if false {
            return #rt::never_polled(async { #type_hint #bind_inputs #rt::never_polled(async {}) });
        }
        #allow
        let #value = #table.invalidate(&#key);
        #value
    }
}

pub(super) fn peek(getter: &Getter) -> TokenStream {
    let Names { at, rt, table, key, dependency, value, .. } = Names::of(getter);
    let setup = setup(getter, &getter.receiver.self_token.to_token_stream());
    let inputs_type = quote_spanned!(at=> #rt::inputs_type(&#key, &#dependency));
    let peek = quote_spanned! {at=>
        #table.holds(#inputs_type, #inputs_type.form());
        #table.peek(&#key, &#dependency)
    };
    let peek = bind_with_borrowed(getter, &value, TokenStream::new(), peek);
    quote_spanned!(at=> #setup #peek #value)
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

/// Whether it has arguments, and evaluates nothing of the user's between its hit and its claim.
fn is_plain_memo(getter: &Getter) -> bool {
    let Options { depends_on, ttl, capacity, refresh, .. } = &getter.options;
    let has_more = depends_on.is_some() || ttl.is_some() || capacity.is_some() || refresh.is_some();
    !getter.arguments.is_empty() && !has_more && !getter.body.is_async()
}

fn in_one_step(getter: &Getter) -> TokenStream {
    let Names { at, rt, table, key, run, .. } = Names::of(getter);
    let (arguments, allow) = (inputs::key(getter), allow_underscores(getter));
    let form = quote_spanned!(at=> #rt::inputs_type(&#key, &()).form());
    let claim =
        return_if(getter, quote_spanned!(at=> #table.hit_or_claim(&#key, #form, &mut #run)));
    let finish = finish(getter, &terms(getter), &quote!(#rt::Purpose::Value));
    quote_spanned! {at=>
        #allow
        let #key = #arguments;
        let mut #run = #table.run();
        #claim
        #finish
    }
}

fn in_two_steps(getter: &Getter, owner: &TokenStream) -> TokenStream {
    let Names { at, rt, table, inputs, terms, run, .. } = Names::of(getter);
    let (result, purpose) = (&getter.body.result, local("purpose", at));
    let claim = if getter.body.is_async() {
        quote_spanned!(at=> #run.claim_async(#inputs, #purpose).await)
    } else {
        quote_spanned!(at=> #run.claim(#inputs, #purpose))
    };
    let (hit, claim, is_refresh) =
        (hit(getter, owner), return_if(getter, claim), is_refresh(getter));
    let finish = finish(getter, &terms.to_token_stream(), &purpose.to_token_stream());
    let miss = quote_spanned! {at=>
        let #purpose = #table.purpose(&#terms, #is_refresh);
        let mut #run = #table.run();
        #claim
        #finish
    };

    // With arguments it may be a recursion, where a second frame for each level would cost more.
    let has_arguments = getter.method.sig.inputs.len() > 1;
    let miss = if has_arguments || getter.body.is_async() || getter.stays_in_place() {
        miss
    } else {
        quote_spanned!(at=> #rt::outlined(|| -> #result { #miss }))
    };
    let evaluated = self::terms(getter);
    quote_spanned!(at=> #hit let #terms = #evaluated; #miss)
}

fn is_refresh(getter: &Getter) -> TokenStream {
    match getter.options.refresh {
        Some(_) => local("is_refresh", Names::of(getter).at).into_token_stream(),
        None => quote!(false),
    }
}

/// Returns the stored value if there is one, and else binds the inputs.
fn hit(getter: &Getter, owner: &TokenStream) -> TokenStream {
    let Names { at, rt, table, key, dependency, .. } = Names::of(getter);
    let return_if = |getter: &Getter, found: TokenStream| {
        let (hit, is_refresh) = (return_if(getter, found), is_refresh(getter));
        if getter.options.refresh.is_some() {
            quote_spanned!(at=> if !#is_refresh { #hit })
        } else {
            hit
        }
    };
    let mut before = TokenStream::new();
    if getter.options.depends_on.is_some() && !dependency_may_await(getter) {
        let pass = local("pass", at);
        before.extend(quote_spanned!(at=> let #pass = #rt::Pass::enter();));
    }
    let found = if getter.is_checked_once() {
        before.extend(return_if(
            getter,
            quote_spanned!(at=> #table.already_checked::<Self, _>(&#owner, &#key)),
        ));
        quote_spanned!(at=> #table.checked_hit::<Self, _, _>(&#owner, &#key, &#dependency))
    } else {
        quote_spanned!(at=> #table.hit(&#key, &#dependency))
    };
    bind_inputs(getter, before, return_if(getter, found))
}

fn dependency_may_await(getter: &Getter) -> bool {
    let dependency = getter.options.depends_on.as_ref();
    getter.body.is_async() && dependency.is_some_and(|dependency| may_await(&dependency.value))
}

/// Binds the owned inputs. `with_key` runs once the key is borrowed, and `with_both` once the
/// dependency is too.
fn bind_inputs(getter: &Getter, with_key: TokenStream, with_both: TokenStream) -> TokenStream {
    let Names { at, rt, table, key, dependency, inputs, .. } = Names::of(getter);
    let form = quote_spanned!(at=> #rt::inputs_type(&#key, &#dependency).form());
    let owned = quote_spanned!(at=> #with_both #table.inputs(&#key, &#dependency, #form));
    bind_with_borrowed(getter, &inputs, with_key, owned)
}

/// Binds `name` to what `with_both` gives. The temporaries of the user's expressions, such as a
/// lock's guard, end with this statement.
fn bind_with_borrowed(
    getter: &Getter,
    name: &Ident,
    with_key: TokenStream,
    with_both: TokenStream,
) -> TokenStream {
    let Names { at, table, key, dependency, .. } = Names::of(getter);
    let (mut borrowed_key, mut detach) = (inputs::key(getter), TokenStream::new());
    let Options { key: given_key, depends_on, .. } = &getter.options;
    if depends_on.is_some() && given_key.as_ref().is_some_and(|given| calls(&given.value)) {
        // It may hold a lock that the dependency needs.
        detach = quote_spanned!(at=> let #key = #table.detach(&#borrowed_key););
        borrowed_key = key.to_token_stream();
    }
    let (borrowed_dependency, allow) = (inputs::dependency(getter), allow_underscores(getter));
    quote_spanned! {at=>
        #allow
        let #name = {
            #detach
            match #borrowed_key {
                #key => {
                    #with_key
                    match #borrowed_dependency {
                        #dependency => { #with_both }
                    }
                }
            }
        };
    }
}

fn allow_underscores(getter: &Getter) -> Option<TokenStream> {
    runtime::allow_underscore(getter.arguments.iter().map(|argument| &argument.name))
}

/// Returns the stored value that `found` gives, if it gives one.
fn return_if(getter: &Getter, found: TokenStream) -> TokenStream {
    let Names { at, rt, value, .. } = Names::of(getter);
    let returned = match getter.options.retry_err {
        Some(_) => quote_spanned!(at=> #rt::Fallible::from_ok(#value)),
        None => quote!(#value),
    };
    quote_spanned! {at=>
        if let ::core::option::Option::Some(#value) = #found {
            return #returned;
        }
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
    if getter.stays_in_place() {
        let body = exits::block(statements, &getter.runtime(Span::call_site()));
        return quote!({ #(#patterns)* #body });
    }
    let inside = quote!(#type_hint #(#patterns)* #(#statements)*);
    let mut block = TokenStream::new();
    getter.body.block.brace_token.surround(&mut block, |tokens| tokens.extend(inside));
    block
}

/// Runs the body, and ends the claim with what it gives.
fn finish(getter: &Getter, terms: &TokenStream, purpose: &TokenStream) -> TokenStream {
    let Names { at, rt, run, value, .. } = Names::of(getter);
    let (result, block, running) = (&getter.body.result, block(getter), local("running", at));
    let enter = quote_spanned!(at=> let #running = #run.enter(););
    let body = if getter.body.is_async() {
        // The closure of a `ttl` may borrow an argument, which the body must then not take along.
        let has_closure = getter.options.ttl.as_ref().is_some_and(|ttl| is_closure(&ttl.value));
        let capture = (!has_closure).then(|| quote_spanned!(at=> move));
        let body = quote_spanned!(at=> #run.body(::core::pin::pin!(async #capture #block)).await);
        quote_spanned!(at=> let #value = #body; #enter)
    } else if getter.stays_in_place() {
        quote_spanned!(at=> #enter let #value: #result = #block;)
    } else {
        quote_spanned!(at=> #enter let #value = #rt::once(|| -> #result #block)();)
    };
    let finish = match getter.options.retry_err {
        Some(_) => quote_spanned!(at=> #run.try_finish(#value, #terms, #purpose)),
        None => quote_spanned!(at=> #run.finish(#value, #terms, #purpose)),
    };
    let may_diverge = getter.stays_in_place().then(|| quote!(#[allow(unreachable_code)]));
    quote_spanned!(at=> #body #may_diverge #finish)
}
