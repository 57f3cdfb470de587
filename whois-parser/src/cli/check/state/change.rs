//! A detected change of a domain, and the kinds of change that `--accept-only` can name.

use super::facts::{Fact, TRANSFER_PENDING};
use clap::ValueEnum;
use serde::{Deserialize, Serialize};
use std::fmt;
use whois_parser::Availability;

/// The key under which the state file records that a domain is unregistered. The stored value is
/// `available` or `reserved`. This is the same key as for the transfer lock. The two uses cannot
/// conflict, because an unregistered domain has no transfer lock.
///
/// A new key for this purpose would break older versions of the program, because they reject a
/// state file that has an unknown key.
pub(super) const UNREGISTERED_FACT: Fact = Fact::TransferLock;

/// The availabilities that show that nobody holds a domain.
pub(super) const UNREGISTERED: [Availability; 2] =
    [Availability::Available, Availability::Reserved];

/// Returns true if `text`, a stored value of [`UNREGISTERED_FACT`], is `available` or `reserved`.
pub(super) fn means_unregistered(text: &str) -> bool {
    UNREGISTERED.iter().any(|availability| availability.to_string() == text)
}

/// The values of `--accept-only`. The doc comments of the variants appear in `--help`.
#[derive(Clone, Copy, PartialEq, ValueEnum)]
pub(crate) enum ChangeKind {
    /// Another registrar
    Registrar,
    /// Another registrant name
    #[value(alias = "holder")]
    Registrant,
    /// Another registrant ID, where no name is shown
    #[value(alias = "holder-handle")]
    RegistrantId,
    /// Other name servers
    #[value(alias = "name-servers")]
    Nameservers,
    /// DNSSEC was turned on or off
    Dnssec,
    /// A changed transfer lock, or a pending transfer
    TransferLock,
    /// A registry lock was removed
    RegistryLock,
    /// A later creation date
    #[value(alias = "created")]
    CreationDate,
    /// Another domain ID at the registry
    DomainId,
    /// Registered again after being unregistered
    Reregistration,
    // This kind is not stored as a `Change`. Accepting it forgets the last known expiry date.
    /// The expiry date is no longer published
    MissingExpiry,
}

/// A change of one fact about a domain, such as its registrar. The state file stores this struct as
/// JSON, so its fields must stay compatible with existing files.
#[derive(Clone, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Change {
    pub(super) fact: Fact,
    pub(super) old: String,
    pub(super) new: String,
}

impl Change {
    pub(super) fn kind(&self) -> ChangeKind {
        match self.fact {
            UNREGISTERED_FACT if means_unregistered(&self.old) => ChangeKind::Reregistration,
            Fact::Registrar => ChangeKind::Registrar,
            Fact::Nameservers => ChangeKind::Nameservers,
            Fact::Dnssec => ChangeKind::Dnssec,
            Fact::TransferLock => ChangeKind::TransferLock,
            Fact::RegistryLock => ChangeKind::RegistryLock,
            Fact::Created => ChangeKind::CreationDate,
            Fact::DomainId => ChangeKind::DomainId,
            Fact::Holder => ChangeKind::Registrant,
            Fact::HolderHandle => ChangeKind::RegistrantId,
        }
    }

    /// Returns the sort position of this change in the text report.
    ///
    /// Changes of IDs come after all other changes, because they are often harmless. For example,
    /// when a registry moves to new software, it changes the IDs of all its domains.
    ///
    /// A new registrant ID is listed before a new domain ID, because it can be the only sign of a
    /// new owner when the registry hides the owner's name.
    pub(crate) fn rank(&self) -> Rank {
        match self.fact {
            Fact::DomainId => Rank::DomainId,
            Fact::HolderHandle => Rank::RegistrantId,
            _ => Rank::Change,
        }
    }
}

/// The order of the warnings in the text report.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Rank {
    /// A change of any fact other than an ID.
    Change,
    /// A warning that is not about a change, such as a near expiry.
    Other,
    RegistrantId,
    DomainId,
}

impl fmt::Display for Change {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match (self.kind(), self.old.as_str(), self.new.as_str()) {
            (ChangeKind::Reregistration, old, _) => {
                write!(f, "registered again after it was seen as {old}")
            }
            // A pending transfer is stored as a value of the transfer lock. Without this arm, the
            // message would be "changed from off to off with a transfer pending".
            (ChangeKind::TransferLock, "off", TRANSFER_PENDING) => f.write_str(
                "seen with a transfer pending (contact the registrar if you did not request it)",
            ),
            (ChangeKind::TransferLock, TRANSFER_PENDING, new) => {
                write!(f, "the pending transfer ended, and the transfer lock is {new}")
            }
            (_, old, new) => write!(f, "{} changed from {old} to {new}", self.fact.name()),
        }
    }
}
