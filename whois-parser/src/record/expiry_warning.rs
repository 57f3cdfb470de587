//! Warnings about the expiry date, as a type that programs can match on.

use std::fmt;

/// A problem with the expiry date in an answer, such as a date that could not be read.
///
/// [`Parser::expiry_warning`](crate::Parser::expiry_warning) returns this type. Each variant holds
/// a human-readable message, which `Display` prints. Match on the variant and not on the message,
/// because the wording can change between releases.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ExpiryWarning {
    /// The answer has an expiry date that could not be used, for one of these reasons:
    ///
    /// - The date is invalid, such as `2031-14-45`.
    /// - The order of day and month is unknown, as in `07/12/2031`.
    /// - The parser cannot tell whether the date belongs to the domain or to something else in the
    ///   answer.
    Unreadable(String),
    /// The domain has no expiry date, because it stays registered until it is cancelled. The answer
    /// states only the day on which the yearly fee is due.
    YearlyDate(String),
}

impl fmt::Display for ExpiryWarning {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (Self::Unreadable(message) | Self::YearlyDate(message)) = self;
        f.write_str(message)
    }
}
