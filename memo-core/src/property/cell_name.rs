//! Which property a cell holds.
//!
//! The derive sees only fields, and the attribute only its method, beside which it can add nothing
//! if that is in a trait impl. So a getter whose name is not its cell's registers the pair with the
//! linker, and the derived methods look it up. That holds before any getter has run, so a cell that
//! a constructor filled has its name too. A getter also tells its name on a miss, which serves on a
//! target that `inventory` does not support.

use std::any::type_name;
use std::sync::OnceLock;

/// A getter whose name is not its cell's.
pub struct CellGetter {
    pub name: &'static str,
    pub field: &'static str,
    /// The path of a type declared in the getter. A static cannot name `Self`, but this path does.
    pub path: fn() -> &'static str,
}

inventory::collect!(CellGetter);

/// The name of one field's getter, once it is known. The derive keeps one for each cell.
pub type CellName = OnceLock<&'static str>;

/// The property in the cell `field` of an `Owner`. With no getter of another name, it is `field`.
pub fn cell_name<Owner: ?Sized>(field: &'static str, known: Option<&CellName>) -> &'static str {
    let getters = inventory::iter::<CellGetter>.into_iter();
    let own = getters.filter(|getter| getter.field == field && is_in::<Owner>((getter.path)()));
    let registered = own.map(|getter| getter.name).min();
    registered.or_else(|| known?.get().copied()).unwrap_or(field)
}

/// Whether `path` leads into an impl for `Owner`. It has one of the forms `Owner::..`,
/// `<Owner as Trait>::..`, `module::<impl Owner>::..` and `module::<impl Trait for Owner>::..`.
fn is_in<Owner: ?Sized>(path: &str) -> bool {
    let owner = type_name::<Owner>();
    let owner = owner.split_once('<').map_or(owner, |(name, _arguments)| name);
    let self_type = match path.split_once("<impl ") {
        Some((_, header)) => header.split_once(" for ").map_or(header, |(_, ty)| ty),
        None => path.strip_prefix('<').unwrap_or(path),
    };
    self_type.strip_prefix(owner).is_some_and(|rest| rest.starts_with(['<', '>', ':', ' ']))
}

#[cold]
pub fn name_cell(known: Option<&CellName>, name: &'static str) {
    if let Some(known) = known {
        known.get_or_init(|| name);
    }
}

/// Stands in on a type that does not derive `CachedProperties`, whose inherent function of this
/// name would be chosen first.
pub trait WithoutDerive {
    #[inline]
    fn __memo_cell_name(_field: &str) -> Option<&'static CellName> {
        None
    }
}

impl<T: ?Sized> WithoutDerive for T {}
