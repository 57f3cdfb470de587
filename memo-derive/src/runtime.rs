//! How an expansion names what it needs from `memo-core`.

use proc_macro2::{Span, TokenStream, TokenTree};
use quote::{ToTokens, format_ident, quote};
use syn::{Ident, LitStr, Member, Path, ext::IdentExt, parse::ParseStream};

/// The map's field, unless `field = ..` names another.
pub(crate) const DEFAULT_FIELD: &str = "cached_properties";

/// Reads the value of `crate = ..`, bare or quoted.
pub(crate) fn parse_crate_path(input: ParseStream<'_>) -> syn::Result<Path> {
    if input.peek(LitStr) { input.parse::<LitStr>()?.parse() } else { Path::parse_mod_style(input) }
}

/// The path of the hidden module, placed at `span` so that a type error points there.
pub(crate) fn module(krate: Option<&Path>, span: Span) -> TokenStream {
    let krate = krate.map_or_else(|| quote!(::memo_core), Path::to_token_stream);
    let place = |mut token: TokenTree| {
        token.set_span(token.span().located_at(span));
        token
    };
    quote!(#krate::__private).into_iter().map(place).collect()
}

/// A span that errors report at `at`, but whose names user code cannot see or shadow.
pub(crate) fn hygienic(at: Span) -> Span {
    Span::mixed_site().located_at(at)
}

/// A variable of an expansion. The prefix keeps it clear of constants, which hygiene does not hide.
pub(crate) fn local(name: &str, at: Span) -> Ident {
    format_ident!("__memo_{name}", span = hygienic(at))
}

/// A field's name as both macros spell it to the runtime.
pub(crate) fn field_name(member: &Member) -> String {
    match member {
        Member::Named(ident) => ident.unraw().to_string(),
        Member::Unnamed(index) => index.index.to_string(),
    }
}

/// An expansion also uses an argument such as `_n`. A lint is allowed only where it would fire, since
/// a crate may forbid it.
pub(crate) fn allow_underscore<'a>(
    names: impl IntoIterator<Item = &'a Ident>,
) -> Option<TokenStream> {
    let is_used = names.into_iter().any(|name| name.to_string().starts_with('_'));
    is_used.then(|| quote!(#[allow(clippy::used_underscore_binding)]))
}

/// A parameter that rustdoc shows otherwise than the compiler needs it.
pub(crate) fn documented_as(shown: &TokenStream, compiled: &TokenStream) -> TokenStream {
    quote!(#[cfg(doc)] #shown, #[cfg(not(doc))] #compiled)
}
