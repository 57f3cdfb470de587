//! The standard EPP status codes (RFC 5731, RFC 3915), their other spellings, and their meanings.
//!
//! EPP is the protocol that registrars use to manage domains at a registry.
//!
//! RDAP writes most EPP codes with spaces, such as `client hold` for `clientHold` (RFC 8056). The
//! RDAP spellings need no entries of their own, because the [`EPP`] table ignores case and spaces.
//!
//! Two statuses have different names in RDAP: `active` is EPP's `ok`, and `associated` is EPP's
//! `linked`. The module `index::rdap` translates these two.

use super::trie::{Trie, trie};
use crate::record::Meaning;

macro_rules! codes {
    ($($code:literal $(= $others:literal)?),* $(,)?) => {
        trie!(&str, [$(($code, concat!($code $(, ",", $others)?))),*])
    };
}

pub(crate) static EPP: Trie<&str> = codes![
    "ok",
    "inactive",
    "linked",
    "addPeriod",
    "autoRenewPeriod",
    "renewPeriod",
    "transferPeriod",
    "redemptionPeriod",
    "pendingCreate",
    "pendingDelete",
    "pendingRenew",
    "pendingRestore",
    "pendingTransfer",
    "pendingUpdate",
    "clientHold" = "registrar hold",
    "clientDeleteProhibited" = "delete prohibited by registrar, st cl deleteprohibited",
    "clientRenewProhibited" = "renew prohibited by registrar, st cl renewprohibited",
    "clientTransferProhibited" = "transfer prohibited by registrar, st cl transferprohibited",
    "clientUpdateProhibited" = "update prohibited by registrar, st cl updateprohibited",
    "serverHold" = "registry hold",
    "serverDeleteProhibited" = "delete prohibited by registry",
    "serverRenewProhibited" = "renew prohibited by registry",
    "serverTransferProhibited" = "transfer prohibited by registry",
    "serverUpdateProhibited" = "update prohibited by registry",
];

/// Statuses that may be followed by the expiry date, as in `Connected (2031/04/30)`.
pub(crate) static STATUSES_WITH_EXPIRY: Trie<()> =
    trie!((), [((), "ok until, connected, registered, active until")]);

/// Maps a phrase inside a status to its meaning.
///
/// A negation such as "not" maps to `None`, and overrides every other phrase in the status. For
/// example, `suspended` means [`Meaning::Hold`], but `not suspended` results in `None`.
pub(crate) static MEANINGS: Trie<Option<Meaning>> = trie!(
    Option<Meaning>,
    [
        (
            Some(Meaning::Redemption),
            "redemption, pending restore, quarantine, quarantined, restorable"
        ),
        (
            Some(Meaning::PendingDelete),
            "pending delete, pending deletion, pending release, pending purge, to be released, delete candidate, \
        deleted, deleting, for deletion, dom del, waiting list, to be reassigned"
        ),
        (Some(Meaning::GivenUp), "to be suspended, no longer required"),
        (
            Some(Meaning::Hold),
            "hold, on hold, held, suspended, suspension, suspendido, deactivated, dom dakt, out of service, \
        out of zone, outzone, withdrawn, seized"
        ),
        (
            Some(Meaning::Expired),
            "expired, dom exp, renewal required, lapsed, unpaid, not paid, not renewed, billing period had finished"
        ),
        (
            Some(Meaning::Unsettled),
            "frozen, unconfirmed, no provider, no registrar, dom ta, dom rlost, tech pro, disputed, in dispute, challenged, \
        pending verification, force delete, forced to delete, undergoing proceeding"
        ),
        (Some(Meaning::PendingTransfer), "pending transfer, in transfer, bulk transfer"),
        (Some(Meaning::NotDelegated), "not delegated, isn t generated in the zone"),
        (Some(Meaning::AutoRenewed), "auto renew period, auto renew grace, auto renewal grace"),
        (
            Some(Meaning::TransferLock),
            "transfer prohibited, transfer lock, transfer locked, transfer forbidden, locked to transfer, \
        registrar change forbidden, agent change locked, registrar lock, registrar locked, registry lock, registry locked"
        ),
        (None, "not, prohibited, forbidden"),
    ]
);

/// Words that are matched only against a whole status, because they can mean something else in a
/// longer status. For example, `blocked` means that the domain is suspended, but
/// `Administratively blocked` means only that the domain is locked against changes.
pub(crate) static WHOLE_STATUS_MEANINGS: Trie<Meaning> = trie!(
    Meaning,
    [
        (Meaning::Hold, "blocked, failed, cancelled, canceled, revoked, terminated, disabled"),
        (Meaning::AutoRenewed, "grace period"),
        (Meaning::TransferLock, "locked"),
    ]
);

/// Statuses that a registry writes in an ordinary sentence instead of in a status field. Each row
/// is `(TLD, phrases)`. For example, if an answer about a `.pl` domain has no status field, the
/// parser searches its whole text for "undergoing proceeding".
pub(crate) const UNLABELLED: [(&str, &[&str]); 1] =
    [(".pl", &["undergoing proceeding", "billing period had finished"])];

/// Fields that the registry of `.fr` (AFNIC) uses instead of a status, such as `hold: YES`. Each
/// row is `(label, value, meaning)`.
pub(crate) const FLAGS: [(&str, &str, Meaning); 2] =
    [("hold", "YES", Meaning::Hold), ("pending", "DELETE", Meaning::PendingDelete)];

/// TLDs whose registry renews domains automatically. Each row has the TLD, and the statuses that
/// show that a domain will be renewed.
///
/// The row for `.jp` follows the documentation of its registry, JPRS.
pub(crate) const SELF_RENEWING: [(&str, &[&str]); 1] =
    [(".jp", &["ok", "Active", "Connected", "Registered"])];
