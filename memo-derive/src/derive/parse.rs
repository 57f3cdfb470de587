//! Finds a struct's cache fields, and checks that it has one.

use crate::field_path::FieldPath;
use crate::runtime::{self, DEFAULT_FIELD};
use crate::types;
use proc_macro2::Span;
use syn::spanned::Spanned;
use syn::{Attribute, Data, DeriveInput, Error, Field, Ident, Member, Meta, Path, Result, Type};

pub(super) const METHODS: [&str; 4] =
    ["clear_cache", "invalidate", "is_cached", "cached_property_names"];

#[derive(Default)]
pub(super) struct Owner {
    pub(super) krate: Option<Path>,
    /// A derived method's usual name, and the one it is to have.
    pub(super) renamed: Vec<(Ident, Ident)>,
    pub(super) maps: Vec<CacheField>,
    pub(super) cells: Vec<CacheField>,
    /// The fields that have some of the maps inside them.
    pub(super) holders: Vec<(Member, Vec<FieldPath>)>,
    /// The fields that say nothing of themselves.
    pub(super) unmarked: Vec<Member>,
}

pub(super) struct CacheField {
    pub(super) path: FieldPath,
    pub(super) type_span: Span,
}

enum Kind {
    Map,
    Cell,
    /// It holds maps in these fields of its own.
    Holder(Vec<FieldPath>),
    Skipped,
}

pub(super) fn owner(input: &DeriveInput) -> Result<Owner> {
    let not_a_struct = |at: Span| {
        Error::new(
            at,
            "only a struct can hold a cache; wrap this in a struct with a `cached_properties` field",
        )
    };
    let fields = match &input.data {
        Data::Struct(data) => &data.fields,
        Data::Enum(data) => return Err(not_a_struct(data.enum_token.span)),
        Data::Union(data) => return Err(not_a_struct(data.union_token.span)),
    };
    let mut owner = struct_options(&input.attrs)?;
    for (field, member) in fields.iter().zip(fields.members()) {
        let found = |path: FieldPath| CacheField { path, type_span: field.ty.span() };
        match kind(field)? {
            Some(Kind::Map) => owner.maps.push(found(FieldPath::new(member))),
            Some(Kind::Cell) => owner.cells.push(found(FieldPath::new(member))),
            Some(Kind::Holder(maps)) => {
                let maps: Vec<_> = maps.into_iter().map(|map| map.inside(member.clone())).collect();
                owner.maps.extend(maps.iter().cloned().map(found));
                owner.holders.push((member, maps));
            }
            Some(Kind::Skipped) => {}
            None => owner.unmarked.push(member),
        }
    }
    if owner.maps.is_empty() && owner.cells.is_empty() {
        return Err(Error::new(
            input.ident.span(),
            "this struct has no cache; add the field `cached_properties: PropertyCache`, or mark \
             a map or a once-cell with `#[cache]`",
        ));
    }
    Ok(owner)
}

fn marks(attrs: &[Attribute]) -> impl Iterator<Item = &Attribute> {
    attrs.iter().filter(|attr| attr.path().is_ident("cache"))
}

fn struct_options(attrs: &[Attribute]) -> Result<Owner> {
    const ADVICE: &str = "on a struct, write `#[cache(crate = PATH)]`, or rename a derived method, as \
        in `#[cache(invalidate = NAME)]`; a bare `#[cache]` goes on a field";
    let mut owner = Owner::default();
    for attr in marks(attrs) {
        attr.meta.require_list().map_err(|_| Error::new_spanned(attr, ADVICE))?;
        attr.parse_nested_meta(|option| {
            match option.path.get_ident() {
                Some(word) if word == "crate" => {
                    owner.krate = Some(runtime::parse_crate_path(option.value()?)?);
                }
                Some(word) if METHODS.iter().any(|method| word == method) => {
                    let name = option.value().and_then(|value| value.parse());
                    let advice =
                        |error: Error| Error::new(error.span(), format!("write `{word} = NAME`"));
                    owner.renamed.push((word.clone(), name.map_err(advice)?));
                }
                _ => return Err(option.error(ADVICE)),
            }
            Ok(())
        })?;
    }
    Ok(owner)
}

fn kind(field: &Field) -> Result<Option<Kind>> {
    let mut kind =
        field.ident.as_ref().is_some_and(|name| name == DEFAULT_FIELD).then_some(Kind::Map);
    for attr in marks(&field.attrs) {
        if let Meta::Path(_) = attr.meta {
            kind.get_or_insert(kind_by_spelling(&field.ty));
            continue;
        }
        attr.parse_nested_meta(|option| {
            kind = Some(match option.path.get_ident() {
                Some(word) if word == "map" => Kind::Map,
                Some(word) if word == "cell" => Kind::Cell,
                Some(word) if word == "skip" => Kind::Skipped,
                Some(word) if word == "field" => {
                    let mut maps = match kind.take() {
                        Some(Kind::Holder(maps)) => maps,
                        _ => Vec::new(),
                    };
                    maps.push(option.value()?.parse()?);
                    Kind::Holder(maps)
                }
                _ => {
                    return Err(option.error(
                        "write `#[cache]`, `#[cache(map)]`, `#[cache(cell)]`, `#[cache(field = NAME)]` or `#[cache(skip)]`",
                    ));
                }
            });
            Ok(())
        })?;
    }
    Ok(kind)
}

/// The derived signatures depend on the kind, so it must be settled before types are known.
/// A cell names its value's type; of the maps only `RefCell<..>` takes an argument.
fn kind_by_spelling(ty: &Type) -> Kind {
    let is_pointer = ["Arc", "Rc", "Box"].iter().any(|name| types::is_named(ty, name));
    if let Some(pointee) = types::first_argument(ty).filter(|_| is_pointer) {
        return kind_by_spelling(pointee);
    }
    match types::segment(ty) {
        Some(last) if last.ident != "RefCell" && !last.arguments.is_empty() => Kind::Cell,
        _ => Kind::Map,
    }
}
