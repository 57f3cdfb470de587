//! Decides whether a method can be cached with the options given, and how.

use super::parse::Options;
use super::types;
use crate::runtime;
use quote::{ToTokens, format_ident};
use syn::spanned::Spanned;
use syn::{
    Error, FnArg, GenericParam, Ident, ImplItemFn, Pat, PatType, ReceiverKind, Result, ReturnType,
    Signature, Token, Type, parse_quote_spanned,
};

/// A method that can be cached.
pub(super) struct Getter {
    pub(super) options: Options,
    pub(super) method: ImplItemFn,
    /// The user's own `self`, which keeps its hygiene inside `macro_rules!`.
    pub(super) receiver: Token![self],
    pub(super) arguments: Vec<Argument>,
    pub(super) result: Type,
}

pub(super) struct Argument {
    pub(super) name: Ident,
    pub(super) ty: Type,
    pub(super) passed: Passed,
    /// The pattern that stood in the signature, where it was more than a name.
    pub(super) pattern: Option<Pat>,
}

pub(super) enum Passed {
    ByValue,
    /// `&T` or `Option<&T>`, stored owned.
    Borrowed,
}

fn refuse<T>(tokens: impl ToTokens, message: &str) -> Result<T> {
    Err(Error::new_spanned(tokens, message))
}

pub(super) fn getter(options: Options, method: ImplItemFn) -> Result<Getter> {
    let signature = &method.sig;
    let receiver = receiver(signature)?;
    qualifiers(signature)?;
    let result = match &signature.output {
        ReturnType::Type(_, ty) => (**ty).clone(),
        ReturnType::Default => parse_quote_spanned!(runtime::hygienic(signature.ident.span())=> ()),
    };
    if let Some(opaque) = types::obstacles(&result).opaque {
        return refuse(
            opaque,
            "a cached result needs a type that can be named; write the concrete type, or \
             `Rc<dyn Trait>`",
        );
    }
    if options.cell.is_some() {
        cell(&options, signature, &result)?;
    } else {
        owned_result(&options, &result)?;
    }
    let typed = signature.inputs.iter().filter_map(|input| match input {
        FnArg::Typed(typed) => Some(typed),
        FnArg::Receiver(_) => None,
    });
    let arguments = typed.enumerate().map(argument).collect::<Result<_>>()?;
    Ok(Getter { options, method, receiver, arguments, result })
}

fn receiver(signature: &Signature) -> Result<Token![self]> {
    let Some(FnArg::Receiver(receiver)) = signature.inputs.first() else {
        return refuse(
            &signature.ident,
            "a cached property belongs to an instance; make this a method that takes `&self`",
        );
    };
    let shared = match &receiver.kind {
        ReceiverKind::Reference(_, _, mutable) => mutable.is_none(),
        ReceiverKind::Typed(_, ty) => types::reference(ty).is_some_and(|r| r.mutability.is_none()),
        _ => false,
    };
    if !shared {
        return refuse(receiver, "a cached getter only reads its instance; write `&self`");
    }
    Ok(receiver.self_token)
}

fn qualifiers(signature: &Signature) -> Result<()> {
    if let Some(constness) = signature.constness {
        return refuse(constness, "a cache is filled at run time; remove `const`");
    }
    if let Some(asyncness) = signature.asyncness.filter(|_| !cfg!(feature = "async")) {
        return refuse(asyncness, "to cache an `async fn`, turn on memo-core's feature `async`");
    }
    match signature.generics.params.iter().find(|p| !matches!(p, GenericParam::Lifetime(_))) {
        Some(parameter) => refuse(
            parameter,
            "a cached getter takes no type or const parameters; move this one to the `impl`, \
             or write one getter for each type",
        ),
        None => Ok(()),
    }
}

fn cell(options: &Options, signature: &Signature, result: &Type) -> Result<()> {
    if let Some(ttl) = &options.ttl {
        let message = "a cell lends its value out, so it cannot expire; remove `ttl` or `cell`";
        return Err(Error::new(ttl.at, message));
    }
    if let Some(field) = &options.field {
        return Err(Error::new(
            field.at,
            "`cell` already names the store; remove `field` or `cell`",
        ));
    }
    if let Some(asyncness) = signature.asyncness {
        return refuse(
            asyncness,
            "a cell cannot be awaited; remove `cell` and use a `SyncPropertyCache`",
        );
    }
    if let Some(argument) = signature.inputs.iter().nth(1) {
        return refuse(
            argument,
            "a cell holds one value; remove `cell` to cache each set of arguments",
        );
    }
    match lent(options, result) {
        Some(reference) if reference.mutability.is_none() => Ok(()),
        _ if options.retry_err.is_some() => refuse(
            result,
            "with `cell` and `retry_err`, write `-> Result<&T, E>` and let the body give `Result<T, E>`",
        ),
        _ => refuse(
            result,
            "a cell getter returns a borrow; write `-> &T` and let the body give `T`",
        ),
    }
}

/// The reference that a cell getter returns.
pub(super) fn lent<'a>(options: &Options, result: &'a Type) -> Option<&'a syn::TypeReference> {
    types::reference(if options.retry_err.is_some() {
        types::first_argument(result)?
    } else {
        result
    })
}

fn owned_result(options: &Options, result: &Type) -> Result<()> {
    if options.retry_err.is_some() && types::is_no_result(result) {
        return refuse(result, "`retry_err` needs a `Result`; return one, or remove `retry_err`");
    }
    // An error that is never stored may borrow.
    let stored = options.retry_err.as_ref().and_then(|_| types::first_argument(result));
    match types::obstacles(stored.unwrap_or(result)).borrow {
        Some(borrow) => refuse(
            borrow,
            "the map cannot hold or lend a borrow; return an owned value or an `Rc`, or store it \
             in a once-cell with `cell = FIELD`",
        ),
        None => Ok(()),
    }
}

fn argument((position, typed): (usize, &PatType)) -> Result<Argument> {
    let ty = &*typed.ty;
    let optional =
        types::segment(ty).filter(|last| last.ident == "Option").and(types::first_argument(ty));
    let (passed, stored) = match types::reference(optional.unwrap_or(ty)) {
        Some(reference) if reference.mutability.is_some() => {
            return refuse(reference, "a hit would skip the changes to this argument; take `&T`");
        }
        Some(reference) => (Passed::Borrowed, &*reference.elem),
        None => (Passed::ByValue, ty),
    };
    let obstacles = types::obstacles(stored);
    if let Some(opaque) = obstacles.opaque {
        return refuse(opaque, "an argument is stored as a key; write its concrete type");
    }
    if let Some(borrow) = obstacles.borrow {
        return refuse(
            borrow,
            "this borrow cannot be stored as a key; take `T`, `&T` or `Option<&T>` of an owned `T`",
        );
    }
    let (name, pattern) = match &*typed.pat {
        Pat::Ident(plain) if is_plain(plain) => (plain.ident.clone(), None),
        other => (
            format_ident!("argument{position}", span = runtime::hygienic(other.span())),
            Some(other.clone()),
        ),
    };
    Ok(Argument { name, ty: ty.clone(), passed, pattern })
}

/// A name that the expansion can use as it is. Using `_unused` would draw a lint.
fn is_plain(pattern: &syn::PatIdent) -> bool {
    pattern.by_ref.is_none()
        && pattern.subpat.is_none()
        && !pattern.ident.to_string().starts_with('_')
}
