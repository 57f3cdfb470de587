//! What a registration's statuses mean, whatever the registry's words.

/// A status that matters to someone who wants to keep the name.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Condition {
    /// What it means.
    pub meaning: Meaning,
    /// The status, as [`Record::status`](crate::Record::status) has it.
    pub status: String,
}

/// What a status means. The gravest is the least in order.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Meaning {
    /// It is deleted, and can be restored for a while.
    Redemption,
    /// It is about to be deleted, or offered to someone else.
    PendingDelete,
    /// Its holder has said that it is not to be renewed.
    GivenUp,
    /// The registry or the registrar has taken it out of service.
    Hold,
    /// Its term is over.
    Expired,
    /// It may be lost unless someone acts: it is disputed, unconfirmed or has no registrar.
    Unsettled,
    /// It is on its way to another registrar.
    PendingTransfer,
    /// It is not in the DNS, which may be only for lack of name servers.
    NotDelegated,
    /// Its term ran out lately, and the registry has added a year that nobody may have paid for.
    AutoRenewed,
    /// The registry renews it unless it is given up, and moves the date only once that has passed.
    RenewsItself,
    /// It cannot go to another registrar.
    TransferLock,
}
