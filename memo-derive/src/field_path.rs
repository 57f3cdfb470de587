//! A field of the owner, or one inside such a field: `inner.cache`.

use crate::runtime::field_name;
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

    pub(crate) fn last(&self) -> &Member {
        self.inner.last().unwrap_or(&self.first)
    }

    /// The members' names, as both macros spell them to the runtime.
    pub(crate) fn joined(&self, separator: &str) -> String {
        let members = std::iter::once(&self.first).chain(&self.inner);
        members.map(field_name).collect::<Vec<_>>().join(separator)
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
