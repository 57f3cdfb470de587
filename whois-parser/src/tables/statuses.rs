//! EPP status codes (RFC 5731, RFC 3915), and other spellings of them.
//!
//! The RDAP names of RFC 8056 are the same words with spaces, and so need no rows, but for the
//! two that the RDAP reader renames.

use super::trie::{Trie, trie};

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

/// Statuses that are followed by the day on which the registration ends.
pub(crate) static UNTIL: Trie<()> =
    trie!((), [((), "ok until, connected, registered, active until")]);
