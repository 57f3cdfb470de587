//! A field of the owner, or one inside such a field: `inner.cache`.

use proc_macro2::TokenStream;
use quote::{ToTokens, quote};
use syn::parse::{Parse, ParseStream};
use syn::{Member, Result, Token};

#[derive(Clone)]
pub(crate) struct FieldPath {
    /// The owner's own field.
    pub(crate) first: Member,
    pub(crate) inner: Vec<Member>,
}

impl FieldPath {
    pub(crate) fn new(first: Member) -> Self {
        Self { first, inner: Vec::new() }
    }

    /// This path as seen from a struct that holds its owner in `field`.
    pub(crate) fn inside(mut self, field: Member) -> Self {
        self.inner.insert(0, self.first);
        Self { first: field, inner: self.inner }
    }
}

impl Parse for FieldPath {
    fn parse(input: ParseStream<'_>) -> Result<Self> {
        let mut path = Self::new(input.parse()?);
        while input.parse::<Option<Token![.]>>()?.is_some() {
            path.inner.push(input.parse()?);
        }
        Ok(path)
    }
}

impl ToTokens for FieldPath {
    fn to_tokens(&self, tokens: &mut TokenStream) {
        let Self { first, inner } = self;
        tokens.extend(quote!(#first #(.#inner)*));
    }
}
