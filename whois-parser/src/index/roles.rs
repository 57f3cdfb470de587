//! The roles that a contact can have, such as registrant or technical contact.

use crate::tables::labels::{self, WordFlags};

/// A set of roles, stored as a bit mask.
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
    /// The company that sold the domain, from a label such as `Registration Service Provider:`.
    ///
    /// The parser normally reports this service provider as the registrar. But if the response
    /// names a different registrar, the parser reports the service provider as a reseller.
    pub(crate) const PROVIDER: Self = Self::of(labels::PROVIDER);
    /// A role that the parsed record does not report, such as `Zone Contact`.
    pub(crate) const OTHER: Self = Self::of(labels::OTHER_ROLE);
    /// A contact that has no role and no ID in the response, such as a paragraph with only `Name:`
    /// and `Address:`.
    ///
    /// If a domain's response has no registrant, the parser reports this contact as the registrant.
    pub(crate) const PRESUMED_REGISTRANT: Self = Self(Self::OTHER.0 << 1);

    /// The roles of companies that sell domains.
    pub(super) const SELLERS: Self = Self::REGISTRAR.with(Self::PROVIDER).with(Self::RESELLER);

    /// The number of distinct roles.
    pub(super) const COUNT: usize = Self::PRESUMED_REGISTRANT.0.trailing_zeros() as usize + 1;

    /// Extracts the roles from the flags of a WHOIS label. For example, the label `Admin Email` has
    /// the flags `ADMIN | EMAIL`, so the result is `Roles::ADMIN`.
    pub(super) const fn of(flags: WordFlags) -> Self {
        Self((flags & labels::ROLES) as u16)
    }

    /// Returns true if the two sets have at least one role in common.
    pub(crate) fn has(self, role: Self) -> bool {
        self.0 & role.0 != 0
    }

    pub(super) const fn with(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }

    pub(super) fn intersection(self, allowed: Self) -> Self {
        Self(self.0 & allowed.0)
    }

    /// Converts this role to an array index. The index is always less than [`Self::COUNT`].
    ///
    /// `self` must contain at least one role. If it contains several, this method uses the role
    /// with the lowest bit.
    pub(super) fn position(self) -> usize {
        self.0.trailing_zeros() as usize
    }
}
