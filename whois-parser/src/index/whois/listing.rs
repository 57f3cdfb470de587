//! ARIN's list of the networks around an address, one to a row:
//! `Example Carrier EXC (NET-198-18-0-0-1) 198.18.0.0 - 198.19.255.255`.

use crate::value::numbers::Numbers;

const MAX_ROW_BYTES: usize = 400;

pub(super) struct Row<'a> {
    pub(super) organization: &'a str,
    pub(super) name: &'a str,
    pub(super) range: &'a str,
}

#[inline]
pub(super) fn is_row(line: &str) -> bool {
    let may_be =
        line.len() > 30 && line.ends_with(|c: char| c.is_ascii_digit() || matches!(c, 'F' | 'f'));
    may_be && row(line).is_some()
}

pub(super) fn row(line: &str) -> Option<Row<'_>> {
    if line.len() > MAX_ROW_BYTES {
        return None;
    }
    let (names, rest) = line.rsplit_once('(').filter(|(_, handle)| handle.starts_with("NET"))?;
    let range = rest.split_once(')')?.1.trim_ascii();
    Numbers::addresses(range)?;
    let (organization, name) = names.trim_ascii_end().rsplit_once([' ', '\t'])?;
    Some(Row { organization: organization.trim_ascii_end(), name, range })
}
