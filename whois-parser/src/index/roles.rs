//! What a party is to the subject of an answer.

use crate::tables::labels::{self, Notions};

/// A set of roles.
#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub(crate) struct Roles(u16);

impl Roles {
    pub(crate) const NONE: Self = Self(0);
    pub(crate) const REGISTRANT: Self = Self::of(labels::REGISTRANT);
    pub(crate) const ADMIN: Self = Self::of(labels::ADMIN);
    pub(crate) const TECH: Self = Self::of(labels::TECH);
    pub(crate) const BILLING: Self = Self::of(labels::BILLING);
    pub(crate) const REGISTRAR: Self = Self::of(labels::REGISTRAR);
    pub(crate) const ABUSE: Self = Self::of(labels::ABUSE);
    pub(crate) const RESELLER: Self = Self::of(labels::RESELLER);
    /// The company that the name was bought from: the registrar, unless the answer names another.
    pub(crate) const PROVIDER: Self = Self::of(labels::PROVIDER);
    /// A party that the record has no place for, such as the zone's contact.
    pub(crate) const BYSTANDER: Self = Self::of(labels::BYSTANDER);
    /// A contact with no role and no handle, which is the holder if the answer names no other.
    pub(crate) const PRESUMED_HOLDER: Self = Self(Self::BYSTANDER.0 << 1);

    /// The parties that sell a name.
    pub(super) const SELLERS: Self = Self::REGISTRAR.with(Self::PROVIDER).with(Self::RESELLER);

    /// How many single roles there are.
    pub(super) const COUNT: usize = Self::PRESUMED_HOLDER.0.trailing_zeros() as usize + 1;

    pub(super) const fn of(notions: Notions) -> Self {
        Self((notions & labels::ROLES) as u16)
    }

    /// Whether the two sets share a role.
    pub(crate) fn has(self, role: Self) -> bool {
        self.0 & role.0 != 0
    }

    pub(super) const fn with(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }

    pub(super) fn among(self, allowed: Self) -> Self {
        Self(self.0 & allowed.0)
    }

    /// The place of its first role, below [`Self::COUNT`]. The set must not be empty.
    pub(super) fn place(self) -> usize {
        self.0.trailing_zeros() as usize
    }
}
