//! Parses a list of networks from ARIN, the North American IP address registry. ARIN responds with
//! a list if the queried IP address belongs to several networks.
//!
//! Each row has an organization, a network name, an ID and an IP range:
//!
//! ```text
//! Example Carrier EXC (NET-198-18-0-0-1) 198.18.0.0 - 198.19.255.255
//! ```

use crate::value::numbers::Numbers;

const MAX_ROW_BYTES: usize = 400;

pub(super) struct ListingRow<'a> {
    pub(super) organization: &'a str,
    pub(super) name: &'a str,
    pub(super) range: &'a str,
}

#[inline]
pub(super) fn is_row(line: &str) -> bool {
    let may_be_row =
        line.len() > 30 && line.ends_with(|c: char| c.is_ascii_digit() || matches!(c, 'F' | 'f'));
    may_be_row && row(line).is_some()
}

pub(super) fn row(line: &str) -> Option<ListingRow<'_>> {
    if line.len() > MAX_ROW_BYTES {
        return None;
    }
    let (names, rest) = line.rsplit_once('(').filter(|(_, handle)| handle.starts_with("NET"))?;
    let range = rest.split_once(')')?.1.trim_ascii();
    Numbers::addresses(range)?;
    let (organization, name) = names.trim_ascii_end().rsplit_once([' ', '\t'])?;
    Some(ListingRow { organization: organization.trim_ascii_end(), name, range })
}
