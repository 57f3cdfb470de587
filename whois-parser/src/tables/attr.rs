//! The kinds of field that the parser recognizes in an answer.

/// The kind of a field, independent of its label. For example, fields labelled `Expiry Date` and
/// `paid-till` both have the kind `Expires`.
#[derive(Clone, Copy, PartialEq, Debug)]
pub(crate) enum Attr {
    Domain,
    DomainId,
    Status,
    Created,
    Updated,
    Expires,
    RegistrarExpires,
    /// The date on which the domain is deleted or becomes available again.
    Released,
    /// An expiry date that may not be the domain's, because the date is in an unrelated or
    /// unrecognized section of the answer. The parser warns about this date, and never uses it as
    /// `expires_on`.
    UnassignedExpiry,
    Nameserver,
    NameserverAddress,
    Dnssec,
    DnsKey,
    ReferralWhois,
    ReferralUrl,
    Range,
    /// One AS number, or a range of AS numbers.
    AsNumber,
    /// The AS that announces a block of IP addresses.
    Origin,
    NetworkName,
    Description,

    /// The value of a field whose label is only a role, such as `X` in `Registrant: X`. The value
    /// may be the contact's name or the contact's ID.
    Holder,
    /// The ID of a contact whose details may appear elsewhere in the answer, as in
    /// `admin-c: AB123`.
    Reference,
    Id,
    IanaId,
    Name,
    GivenName,
    FamilyName,
    Organization,
    Street,
    City,
    Zip,
    State,
    Country,
    Phone,
    Fax,
    Email,
    /// A contact's address for abuse reports, as opposed to the contact's general email address.
    AbuseEmail,
    Url,
    /// A line without a label in a contact's block.
    Line,
    /// A marker that the server withheld some of this contact's data.
    Redacted,
}

impl Attr {
    pub(crate) const fn bit(self) -> u64 {
        1 << self as u32
    }
}
