//! What can be told about a type from its spelling.

use syn::visit::{self, Visit};
use syn::{GenericArgument, PathArguments, Type, TypeReference};

/// The type without parentheses, or the invisible group that `macro_rules!` puts around it.
pub(super) fn bare(ty: &Type) -> &Type {
    match ty {
        Type::Group(group) => bare(&group.elem),
        Type::Paren(paren) => bare(&paren.elem),
        _ => ty,
    }
}

pub(super) fn reference(ty: &Type) -> Option<&TypeReference> {
    if let Type::Reference(reference) = bare(ty) { Some(reference) } else { None }
}

/// The last segment of a path type: `Option` in `std::option::Option<T>`.
pub(super) fn segment(ty: &Type) -> Option<&syn::PathSegment> {
    if let Type::Path(path) = bare(ty) { path.path.segments.last() } else { None }
}

/// The `T` of `Wrapper<T, ..>`.
pub(super) fn first_argument(ty: &Type) -> Option<&Type> {
    let PathArguments::AngleBracketed(list) = &segment(ty)?.arguments else { return None };
    list.args.iter().find_map(|argument| match argument {
        GenericArgument::Type(ty) => Some(ty),
        _ => None,
    })
}

/// Whether the type is plainly not a `Result`. Any other name may be an alias of one.
pub(super) fn is_no_result(ty: &Type) -> bool {
    const KNOWN: [&str; 7] = ["Option", "String", "Vec", "Box", "Rc", "Arc", "bool"];
    matches!(bare(ty), Type::Tuple(_) | Type::Array(_) | Type::Reference(_))
        || segment(ty).is_some_and(|last| KNOWN.iter().any(|name| last.ident == name))
}

/// The parts of a type that keep it out of a `Box<dyn Any>`.
#[derive(Default)]
pub(super) struct Obstacles<'a> {
    pub(super) borrow: Option<&'a dyn quote::ToTokens>,
    pub(super) opaque: Option<&'a syn::TypeImplTrait>,
}

pub(super) fn obstacles(ty: &Type) -> Obstacles<'_> {
    let mut found = Obstacles::default();
    found.visit_type(ty);
    found
}

impl<'a> Visit<'a> for Obstacles<'a> {
    fn visit_type_reference(&mut self, reference: &'a TypeReference) {
        if reference.lifetime.as_ref().is_none_or(|lifetime| lifetime.ident != "static") {
            self.borrow.get_or_insert(reference);
        }
        visit::visit_type_reference(self, reference);
    }

    fn visit_lifetime(&mut self, lifetime: &'a syn::Lifetime) {
        if lifetime.ident != "static" {
            self.borrow.get_or_insert(lifetime);
        }
    }

    fn visit_type_impl_trait(&mut self, opaque: &'a syn::TypeImplTrait) {
        self.opaque.get_or_insert(opaque);
    }

    // The lifetimes in `fn(&str)`, `Fn(&str)` and `for<'x> Trait<'x>` borrow nothing.
    fn visit_type_fn_ptr(&mut self, _: &'a syn::TypeFnPtr) {}

    fn visit_parenthesized_generic_arguments(&mut self, _: &'a syn::ParenthesizedGenericArguments) {
    }

    fn visit_trait_bound(&mut self, bound: &'a syn::TraitBound) {
        if bound.lifetimes.is_none() {
            visit::visit_trait_bound(self, bound);
        }
    }
}
