//! Decides whether a method can be cached with the options given, and how.

use super::parse::{Given, Options};
use super::parts::{parts, variable};
use crate::method::{self, Access, Body, bindings, mentions, refuse, typed_inputs};
use crate::{runtime, types};
use quote::format_ident;
use syn::spanned::Spanned;
use syn::{
    Error, Expr, GenericParam, Ident, ImplItemFn, Pat, PatType, Receiver, Result, Signature, Type,
};

/// A method that can be cached.
pub(super) struct Getter {
    pub(super) options: Options,
    pub(super) method: ImplItemFn,
    /// Its `self` is the user's own, which keeps its hygiene inside `macro_rules!`.
    pub(super) receiver: Receiver,
    pub(super) access: Access,
    /// The arguments that make up the key. With `key = ..` there are none.
    pub(super) arguments: Vec<Argument>,
    pub(super) body: Body,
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

impl Getter {
    /// Whether the types of its arguments can differ from call to call.
    pub(super) fn is_generic(&self) -> bool {
        let signature = &self.method.sig;
        let is_opaque = |typed: &PatType| types::obstacles(&typed.ty).opaque.is_some();
        type_parameters(signature).next().is_some() || typed_inputs(signature).any(is_opaque)
    }

    /// Whether one check of a value's `depends_on` stands for every call with its key. It does not
    /// if the expression reads an argument that the key leaves out.
    pub(super) fn is_checked_once(&self) -> bool {
        let Some(dependency) = &self.options.depends_on else { return false };
        let Some(key) = &self.options.key else { return true };
        let in_key: Vec<&Ident> = parts(&key.value).into_iter().filter_map(variable).collect();
        let arguments = bindings(typed_inputs(&self.method.sig).map(|typed| &*typed.pat));
        let mut left_out = arguments
            .into_iter()
            .map(|binding| &binding.ident)
            .filter(|name| !in_key.contains(name));
        !left_out.any(|name| method::may_read(&dependency.value, &name.to_string()))
    }

    /// Whether `#[instrument]` below ours uses a name from a pattern, which leaves the signature.
    pub(super) fn hides_names_from_instrument(&self) -> bool {
        let Some(instrument) = method::attribute(&self.method, "instrument") else { return false };
        let patterns = self.arguments.iter().filter_map(|argument| argument.pattern.as_ref());
        bindings(patterns).iter().any(|binding| mentions(instrument, &binding.ident.to_string()))
    }
}

pub(super) fn getter(options: Options, method: ImplItemFn) -> Result<Getter> {
    let (signature, body) = (&method.sig, Body::of(&method));
    let (receiver, access) = receiver(signature)?;
    if let Some(mutator) = method::attribute(&method, "invalidates") {
        return refuse(mutator, method::GETTER_THAT_INVALIDATES);
    }
    qualifiers(signature, &body)?;
    generics(&options, signature)?;
    awaits(&options)?;
    if let Some(opaque) = types::obstacles(&body.result).opaque {
        return refuse(
            opaque,
            "a cached result needs a type that can be named; write the concrete type, or \
             `Rc<dyn Trait>`",
        );
    }
    if options.cell.is_some() {
        cell_options(&options)?;
        cell_signature(&options, signature, &body)?;
    } else {
        owned_result(&options, &body.result)?;
    }
    let arguments = match options.key {
        Some(_) => Vec::new(),
        None => typed_inputs(signature).enumerate().map(argument).collect::<Result<_>>()?,
    };
    Ok(Getter { options, method, receiver, access, arguments, body })
}

fn receiver(signature: &Signature) -> Result<(Receiver, Access)> {
    let Some(receiver) = signature.receiver() else {
        return refuse(
            &signature.ident,
            "a cached property belongs to an instance; make this a method that takes `&self`",
        );
    };
    match method::access(receiver) {
        access @ (Access::Shared | Access::Counted | Access::Pinned) => {
            Ok((receiver.clone(), access))
        }
        _ => refuse(receiver, "a cached getter only reads its instance; write `&self`"),
    }
}

fn qualifiers(signature: &Signature, body: &Body) -> Result<()> {
    if let Some(constness) = signature.constness {
        return refuse(constness, "a cache is filled at run time; remove `const`");
    }
    if body.is_async() && !cfg!(feature = "async") {
        return refuse_async(
            signature,
            "to cache an `async fn`, turn on memo-core's feature `async`",
        );
    }
    Ok(())
}

/// `#[async_trait]` leaves no `async` to point at.
fn refuse_async(signature: &Signature, message: &str) -> Result<()> {
    match signature.asyncness {
        Some(asyncness) => refuse(asyncness, message),
        None => refuse(&signature.ident, message),
    }
}

fn type_parameters(signature: &Signature) -> impl Iterator<Item = (&GenericParam, &Ident)> {
    signature.generics.params.iter().filter_map(|parameter| match parameter {
        GenericParam::Type(ty) => Some((parameter, &ty.ident)),
        GenericParam::Const(constant) => Some((parameter, &constant.ident)),
        GenericParam::Lifetime(_) => None,
    })
}

/// A parameter may only give the type of an argument for which `key` stands.
fn generics(options: &Options, signature: &Signature) -> Result<()> {
    for (parameter, name) in type_parameters(signature) {
        if !typed_inputs(signature).any(|typed| mentions(&typed.ty, &name.to_string())) {
            return refuse(
                parameter,
                "a cached getter takes no type or const parameters; move this one to the `impl`, \
                 or write one getter for each type",
            );
        }
        if options.key.is_none() {
            return refuse(parameter, CONCRETE_ARGUMENT);
        }
    }
    Ok(())
}

const CONCRETE_ARGUMENT: &str =
    "an argument is stored as a key; write its concrete type, or name the key with `key = EXPR`";

/// `preset_` and `invalidate_` evaluate some of the options, and are never `async`.
fn awaits(options: &Options) -> Result<()> {
    let awaits = |option: &Option<Given<Expr>>| {
        option.as_ref().is_some_and(|given| mentions(&given.value, "await"))
    };
    let conflicts = [
        ("preset", &options.preset, "key", &options.key),
        ("preset", &options.preset, "depends_on", &options.depends_on),
        ("preset", &options.preset, "ttl", &options.ttl),
        ("invalidate", &options.invalidate, "key", &options.key),
    ];
    for (method, flag, option, expr) in conflicts {
        if let Some(flag) = flag.as_ref().filter(|_| awaits(expr)) {
            let message = format!(
                "`{method}_..` is not `async`, so it cannot await `{option}`; remove `{method}` or \
                 the `.await`"
            );
            return Err(Error::new(flag.at, message));
        }
    }
    Ok(())
}

fn cell_options(options: &Options) -> Result<()> {
    if let Some(ttl) = &options.ttl {
        let message = "a cell lends its value out, so it cannot expire; remove `ttl` or `cell`";
        return Err(Error::new(ttl.at, message));
    }
    if let Some(depends_on) = &options.depends_on {
        let message = "a cell lends its value out, so a getter cannot replace it; remove `cell`, or \
                       put `#[invalidates]` on the methods that change it in place of `depends_on`";
        return Err(Error::new(depends_on.at, message));
    }
    if let Some(field) = &options.field {
        let message = "`cell` already names the store; remove `field` or `cell`";
        return Err(Error::new(field.at, message));
    }
    match options.key.as_ref().map(|key| &key.value) {
        None => Ok(()),
        Some(Expr::Tuple(unit)) if unit.elems.is_empty() => Ok(()),
        Some(key) => refuse(key, "a cell holds one value; write `key = ()`, or remove `cell`"),
    }
}

fn cell_signature(options: &Options, signature: &Signature, body: &Body) -> Result<()> {
    if body.is_async() {
        let message = "a cell cannot be awaited; remove `cell` and use a `SyncPropertyCache`";
        return refuse_async(signature, message);
    }
    if let Some(argument) = signature.inputs.iter().nth(1).filter(|_| options.key.is_none()) {
        return refuse(
            argument,
            "a cell holds one value; remove `cell` to cache each set of arguments",
        );
    }
    let result = &body.result;
    if options.retry_err.is_some() && types::is_no_result(result) {
        return refuse(
            result,
            "with `cell` and `retry_err`, write `-> Result<&T, E>` and let the body give `Result<T, E>`",
        );
    }
    let lent = types::first_argument(result).unwrap_or(result);
    if [result, lent].into_iter().filter_map(types::reference).any(|r| r.mutability.is_some()) {
        return refuse(result, "a cell's value is shared by all callers; write `&T`, not `&mut T`");
    }
    Ok(())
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
    let optional = types::first_argument(ty).filter(|_| types::is_named(ty, "Option"));
    let (passed, stored) = match types::reference(optional.unwrap_or(ty)) {
        Some(reference) if reference.mutability.is_some() => {
            return refuse(
                reference,
                "a hit would skip the changes to this argument; take `&T`, or name the key with `key = EXPR` if that is meant",
            );
        }
        Some(reference) => (Passed::Borrowed, &*reference.elem),
        None => (Passed::ByValue, ty),
    };
    let obstacles = types::obstacles(stored);
    if let Some(opaque) = obstacles.opaque {
        return refuse(opaque, CONCRETE_ARGUMENT);
    }
    if let Some(borrow) = obstacles.borrow {
        return refuse(
            borrow,
            "this borrow cannot be stored as a key; take `T`, `&T` or `Option<&T>` of an owned `T`, \
             or name the key with `key = EXPR`",
        );
    }
    let (name, pattern) = match &*typed.pat {
        Pat::Ident(plain) if plain.by_ref.is_none() && plain.subpat.is_none() => {
            (plain.ident.clone(), None)
        }
        other => (
            format_ident!("argument{position}", span = runtime::hygienic(other.span())),
            Some(other.clone()),
        ),
    };
    Ok(Argument { name, ty: ty.clone(), passed, pattern })
}
