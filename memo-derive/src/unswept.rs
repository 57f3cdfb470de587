//! Warns of a getter that stores its value in a field that no sweep reaches.
//!
//! The derive knows which fields are marked, and the attribute which field its getter uses. So the
//! derive adds a deprecated constant for each unmarked field, and a getter names the constant of its
//! own. Where there is none, a trait in the getter supplies one that is not deprecated.

use crate::runtime::{self, hygienic};
use proc_macro2::{Span, TokenStream};
use quote::{format_ident, quote, quote_spanned};
use syn::spanned::Spanned;
use syn::{Ident, Member};

fn constant(field: &Member, at: Span) -> Ident {
    format_ident!("__unswept_{}", runtime::field_name(field), span = at)
}

/// The derive's half, for an unmarked field.
pub(crate) fn warning(field: &Member) -> TokenStream {
    let constant = constant(field, Span::call_site());
    let note = format!(
        "`clear_cache()` and `invalidate` pass over the field `{}`; mark it `#[cache]`, or \
         `#[cache(skip)]` if that is meant",
        runtime::field_name(field)
    );
    quote! {
        #[doc(hidden)]
        #[deprecated(note = #note)]
        #[allow(non_upper_case_globals)]
        pub(crate) const #constant: () = ();
    }
}

/// The getter's half, as a statement.
pub(crate) fn check(field: &Member) -> TokenStream {
    let at = hygienic(field.span());
    let constant = constant(field, at);
    // Code that compiled without this warning still does under `deny(warnings)`.
    quote_spanned! {at=>
        #[warn(warnings)]
        #[allow(dead_code, non_upper_case_globals)]
        {
            trait Swept {
                const #constant: () = ();
            }
            impl<T: ?::core::marker::Sized> Swept for T {}
            let () = Self::#constant;
        };
    }
}
