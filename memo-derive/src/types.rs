//! What can be told about a type from its spelling.

use syn::visit::{self, Visit};
use syn::{GenericArgument, Lifetime, PathArguments, Type, TypeParamBound, TypeReference};

/// The type without parentheses, or the invisible group that `macro_rules!` puts around it.
pub(crate) fn bare(ty: &Type) -> &Type {
    match ty {
        Type::Group(group) => bare(&group.elem),
        Type::Paren(paren) => bare(&paren.elem),
        _ => ty,
    }
}

pub(crate) fn reference(ty: &Type) -> Option<&TypeReference> {
    if let Type::Reference(reference) = bare(ty) { Some(reference) } else { None }
}

/// The last segment of a path type: `Option` in `std::option::Option<T>`.
pub(crate) fn segment(ty: &Type) -> Option<&syn::PathSegment> {
    if let Type::Path(path) = bare(ty) { path.path.segments.last() } else { None }
}

/// Whether the type's last segment is `name`.
pub(crate) fn is_named(ty: &Type, name: &str) -> bool {
    segment(ty).is_some_and(|last| last.ident == name)
}

/// The types in `Wrapper<T, E>`.
pub(crate) fn arguments(ty: &Type) -> impl Iterator<Item = &Type> {
    segment(ty).into_iter().flat_map(generic_arguments).filter_map(|argument| match argument {
        GenericArgument::Type(ty) => Some(ty),
        _ => None,
    })
}

fn generic_arguments(segment: &syn::PathSegment) -> impl Iterator<Item = &GenericArgument> {
    let list = match &segment.arguments {
        PathArguments::AngleBracketed(list) => Some(&list.args),
        _ => None,
    };
    list.into_iter().flatten()
}

/// The `T` of `Wrapper<T, ..>`.
pub(crate) fn first_argument(ty: &Type) -> Option<&Type> {
    arguments(ty).next()
}

/// The `T` of `[T]`, `[T; N]` or `Vec<T>`.
pub(crate) fn element(ty: &Type) -> Option<&Type> {
    match bare(ty) {
        Type::Slice(slice) => Some(&slice.elem),
        Type::Array(array) => Some(&array.elem),
        _ => first_argument(ty).filter(|_| is_named(ty, "Vec")),
    }
}

/// The `T` of `impl Future<Output = T>`, of `Pin<Box<dyn Future<Output = T>>>`, or of its usual
/// aliases, as `BoxFuture<'_, T>`.
pub(crate) fn future_output(ty: &Type) -> Option<&Type> {
    let bounds = match bare(ty) {
        Type::ImplTrait(opaque) => &opaque.bounds,
        Type::TraitObject(object) => &object.bounds,
        _ if is_named(ty, "Pin") || is_named(ty, "Box") => {
            return future_output(first_argument(ty)?);
        }
        _ if is_named(ty, "BoxFuture") || is_named(ty, "LocalBoxFuture") => {
            return first_argument(ty);
        }
        _ => return None,
    };
    let future = bounds.iter().find_map(|bound| match bound {
        TypeParamBound::Trait(bound) => {
            bound.path.segments.last().filter(|last| last.ident == "Future")
        }
        _ => None,
    })?;
    generic_arguments(future).find_map(|argument| match argument {
        GenericArgument::AssocType(output) => Some(&output.ty),
        _ => None,
    })
}

/// Whether a lifetime in a result is the receiver's: left out, `'_`, or the one it names.
pub(crate) fn is_elided_or(lifetime: Option<&Lifetime>, receiver: Option<&Lifetime>) -> bool {
    lifetime.is_none_or(|lifetime| lifetime.ident == "_" || Some(lifetime) == receiver)
}

/// Whether a result may borrow from a receiver that has this lifetime.
pub(crate) fn borrows(result: &Type, receiver: Option<&Lifetime>) -> bool {
    let found = obstacles(result);
    found.opaque.is_some()
        || found.lifetimes.iter().any(|lifetime| is_elided_or(*lifetime, receiver))
}

/// Whether all that the type borrows, it does through references, also in an `Option`, a `Result` or
/// a tuple. Such a value runs no code of its own later.
pub(crate) fn lends_only_references(ty: &Type) -> bool {
    match bare(ty) {
        Type::Reference(_) => true,
        Type::Tuple(tuple) => tuple.elems.iter().all(lends_only_references),
        _ if is_named(ty, "Option") || is_named(ty, "Result") => {
            arguments(ty).all(lends_only_references)
        }
        _ => obstacles(ty).borrow.is_none() && obstacles(ty).opaque.is_none(),
    }
}

/// Whether the type is plainly not a `Result`. Any other name may be an alias of one.
pub(crate) fn is_no_result(ty: &Type) -> bool {
    const KNOWN: [&str; 7] = ["Option", "String", "Vec", "Box", "Rc", "Arc", "bool"];
    matches!(bare(ty), Type::Tuple(_) | Type::Array(_) | Type::Reference(_))
        || KNOWN.iter().any(|name| is_named(ty, name))
}

/// Whether the type is plainly no struct of the user's.
pub(crate) fn is_built_in(ty: &Type) -> bool {
    const NUMBERS: &str = "u8 u16 u32 u64 u128 usize i8 i16 i32 i64 i128 isize f32 f64 char";
    is_no_result(ty)
        || matches!(bare(ty), Type::ImplTrait(_) | Type::Never(_))
        || NUMBERS.split(' ').any(|name| is_named(ty, name))
}

/// Whether the type or a part of it is one that `is_it` accepts. `Self` is no part of `Self::Error`.
pub(crate) fn holds(ty: &Type, is_it: &dyn Fn(&Type) -> bool) -> bool {
    match bare(ty) {
        Type::Tuple(tuple) => tuple.elems.iter().any(|part| holds(part, is_it)),
        _ => is_it(ty) || arguments(ty).any(|part| holds(part, is_it)),
    }
}

/// The parts of a type that keep it out of a `Box<dyn Any>`.
#[derive(Default)]
pub(crate) struct Obstacles<'a> {
    pub(crate) borrow: Option<&'a dyn quote::ToTokens>,
    pub(crate) opaque: Option<&'a syn::TypeImplTrait>,
    /// Of each borrow. `None` is one that was left out.
    lifetimes: Vec<Option<&'a Lifetime>>,
}

pub(crate) fn obstacles(ty: &Type) -> Obstacles<'_> {
    let mut found = Obstacles::default();
    found.visit_type(ty);
    found
}

impl<'a> Visit<'a> for Obstacles<'a> {
    fn visit_type_reference(&mut self, reference: &'a TypeReference) {
        if reference.lifetime.as_ref().is_none_or(|lifetime| lifetime.ident != "static") {
            self.borrow.get_or_insert(reference);
            self.lifetimes.push(reference.lifetime.as_ref());
        }
        visit::visit_type_reference(self, reference);
    }

    fn visit_lifetime(&mut self, lifetime: &'a Lifetime) {
        if lifetime.ident != "static" {
            self.borrow.get_or_insert(lifetime);
            self.lifetimes.push(Some(lifetime));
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
