//! The meanings of domain statuses, independent of each registry's wording.

/// A domain status together with its meaning. [`Parser::conditions`](crate::Parser::conditions)
/// returns a list of these.
///
/// ```
/// use whois_parser::{Meaning, Parser};
///
/// let parser = Parser::new("Domain: example.com\nStatus: clientHold\n");
/// let conditions = parser.conditions();
/// assert_eq!(conditions[0].meaning, Meaning::Hold);
/// assert_eq!(conditions[0].status, "clientHold");
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Condition {
    /// What the status means.
    pub meaning: Meaning,
    /// The text of the status, such as `clientHold`, as it appears in
    /// [`Record::status`](crate::Record::status).
    ///
    /// Some registries use a separate field, such as `hold: YES`, instead of a status. In that
    /// case, this string has the field's label and value: `"hold: YES"`.
    pub status: String,
}

/// What a domain status means for someone who wants to keep the domain.
///
/// The variants are ordered from most serious to least serious, so `min` returns the most serious
/// of several meanings.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Meaning {
    /// The domain has been deleted, but can still be restored for a limited time.
    Redemption,
    /// The domain is about to be deleted, or to be offered to someone else.
    PendingDelete,
    /// The registrant has asked for the domain not to be renewed.
    GivenUp,
    /// The registry or the registrar has suspended the domain.
    Hold,
    /// The registration period has ended.
    Expired,
    /// The domain has a problem that could cause its owner to lose it. For example, the domain is
    /// disputed, is not yet verified, or has no registrar.
    Unsettled,
    /// The domain is being transferred to another registrar.
    PendingTransfer,
    /// The domain is not published in the DNS. The reason may simply be that it has no name
    /// servers.
    NotDelegated,
    /// The domain expired recently, and the registry automatically added a year. Do not rely on the
    /// new expiry date, because the domain's owner may not have paid for the added year yet.
    AutoRenewed,
    /// The registry renews the domain automatically unless the owner cancels it.
    ///
    /// The registry moves the expiry date forward only after that date has passed. So an expiry
    /// date in the near future is normal for such a domain.
    RenewsItself,
    /// The domain is locked against transfer to another registrar.
    TransferLock,
}
