//! [`Target`]: the domain, address or AS number that a server is asked about.

use crate::tables::servers::Subject;
use crate::value::numbers::Numbers;
use ipnet::{IpNet, Ipv4Net};
use std::fmt;
use std::net::{IpAddr, Ipv4Addr, Ipv6Addr};

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) enum Target {
    Domain(String),
    Tld(String),
    /// A reverse DNS name and the addresses that it covers, such as `2.0.192.in-addr.arpa` and
    /// `192.0.2.0/24`.
    ReverseZone(String, IpNet),
    Address(IpAddr),
    Prefix(IpNet),
    AsNumber(u32),
}

impl Target {
    /// Returns an `Address` if the block contains a single address, and a `Prefix` otherwise.
    pub(super) fn of_block(block: IpNet) -> Self {
        if block.prefix_len() == block.max_prefix_len() {
            return Self::Address(block.addr());
        }
        Self::Prefix(block)
    }

    pub(super) fn subject(&self) -> Subject {
        match self {
            Self::Domain(_) | Self::Tld(_) | Self::ReverseZone(..) => Subject::Domain,
            Self::Address(_) => Subject::Address,
            Self::Prefix(_) => Subject::Prefix,
            Self::AsNumber(_) => Subject::AsNumber,
        }
    }

    /// Returns the TLD, such as `com` for `example.com`, or `None` if the target has no TLD.
    ///
    /// This method also returns `None` for a reverse DNS name such as `2.0.192.in-addr.arpa`. The
    /// client finds the server for such a name by IP address, not by TLD.
    pub(super) fn tld(&self) -> Option<&str> {
        match self {
            Self::Domain(name) | Self::Tld(name) => name.rsplit('.').next(),
            _ => None,
        }
    }

    /// Returns the IP addresses that the target covers, or `None` for a domain, a TLD or an AS
    /// number.
    pub(super) fn block(&self) -> Option<IpNet> {
        match *self {
            Self::ReverseZone(_, block) | Self::Prefix(block) => Some(block),
            Self::Address(address) => Some(address.into()),
            _ => None,
        }
    }

    /// Returns the target as a range of IP addresses or AS numbers, or `None` for a domain or a
    /// TLD.
    ///
    /// Callers use the range to check that a server sent the right record. For example, the record
    /// of a network must include every address that the user asked about.
    pub(super) fn numbers(&self) -> Option<Numbers> {
        match self.block() {
            Some(block) => Numbers::addresses(&block.to_string()),
            None if matches!(self, Self::AsNumber(_)) => {
                Numbers::parse_as_numbers(&self.to_string())
            }
            None => None,
        }
    }
}

impl fmt::Display for Target {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Domain(name) | Self::Tld(name) | Self::ReverseZone(name, _) => f.write_str(name),
            Self::Address(address) => write!(f, "{address}"),
            Self::Prefix(block) => write!(f, "{block}"),
            Self::AsNumber(number) => write!(f, "AS{number}"),
        }
    }
}

/// Converts a block of 6to4 addresses to IPv4. A 6to4 address is an IPv6 address that starts with
/// `2002`, followed by the 32 bits of an IPv4 address (RFC 3056, section 2). For example,
/// `2002:c000:201::1` becomes `192.0.2.1`.
pub(super) fn inside_6to4(block: IpNet) -> Option<IpNet> {
    let IpAddr::V6(address) = block.addr() else { return None };
    let [0x20, 0x02, a, b, c, d, ..] = address.octets() else { return None };
    let length = block.prefix_len().checked_sub(16).filter(|length| *length > 0)?;
    Some(Ipv4Net::new(Ipv4Addr::new(a, b, c, d), length.min(32)).ok()?.into())
}

/// Returns the addresses that a reverse DNS name covers. For example, `2.0.192.in-addr.arpa` covers
/// `192.0.2.0/24`.
///
/// The labels (the parts between the dots) are read from right to left. Each label is one byte of
/// an IPv4 address, or one hex digit of an IPv6 address.
///
/// If a label is not a single byte or hex digit, this function ignores that label and all the
/// labels to its left. For example, it ignores `0-25` in `0-25.2.0.192.in-addr.arpa` (RFC 2317),
/// and returns `192.0.2.0/24`.
pub(super) fn reverse_block(name: &str) -> Option<IpNet> {
    if let Some(labels) = name.strip_suffix(".in-addr.arpa") {
        let (bits, length) = leading_bits(labels, 8, 32, |label| label.parse().ok())?;
        return IpNet::new(Ipv4Addr::from_bits(bits as u32).into(), length).ok();
    }
    let nibble = |label: &str| u8::from_str_radix(label, 16).ok().filter(|_| label.len() == 1);
    let (bits, length) = leading_bits(name.strip_suffix(".ip6.arpa")?, 4, 128, nibble)?;
    IpNet::new(Ipv6Addr::from_bits(bits).into(), length).ok()
}

/// Converts the start of a reverse DNS name into an address and a prefix length. For example,
/// `2.0.192` becomes `192.0.2.0/24`. The address is returned as an integer.
///
/// The `width` argument is the number of bits in an address: 32 for IPv4, and 128 for IPv6.
fn leading_bits(
    labels: &str,
    bits_per_label: u8,
    width: u8,
    read: impl Fn(&str) -> Option<u8>,
) -> Option<(u128, u8)> {
    let (mut bits, mut length) = (0, 0);
    for value in labels.rsplit('.').map_while(read).take((width / bits_per_label).into()) {
        length += bits_per_label;
        bits |= u128::from(value) << (width - length);
    }
    (length > 0).then_some((bits, length))
}
