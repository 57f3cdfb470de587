//! What a server is asked about.

use crate::tables::servers::Subject;
use crate::value::numbers::Numbers;
use ipnet::{IpNet, Ipv4Net};
use std::fmt;
use std::net::{IpAddr, Ipv4Addr, Ipv6Addr};

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) enum Target {
    Domain(String),
    Tld(String),
    /// A name below `in-addr.arpa` or `ip6.arpa`, and the addresses that it stands for.
    ReverseZone(String, IpNet),
    Address(IpAddr),
    Prefix(IpNet),
    AsNumber(u32),
}

impl Target {
    /// An address if the block holds only one.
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

    /// The TLD, if that decides where the target is registered.
    pub(super) fn tld(&self) -> Option<&str> {
        match self {
            Self::Domain(name) | Self::Tld(name) => name.rsplit('.').next(),
            _ => None,
        }
    }

    /// The addresses, if those decide where the target is registered.
    pub(super) fn block(&self) -> Option<IpNet> {
        match *self {
            Self::ReverseZone(_, block) | Self::Prefix(block) => Some(block),
            Self::Address(address) => Some(address.into()),
            _ => None,
        }
    }

    /// The addresses or the AS number that a registry's record has to enclose.
    pub(super) fn numbers(&self) -> Option<Numbers> {
        match self.block() {
            Some(block) => Numbers::addresses(&block.to_string()),
            None if matches!(self, Self::AsNumber(_)) => Numbers::systems(&self.to_string()),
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

/// The IPv4 addresses inside a block of 6to4 ones: the 32 bits after `2002` (RFC 3056, section 2).
pub(super) fn inside_6to4(block: IpNet) -> Option<IpNet> {
    let IpAddr::V6(address) = block.addr() else { return None };
    let [0x20, 0x02, a, b, c, d, ..] = address.octets() else { return None };
    let length = block.prefix_len().checked_sub(16).filter(|length| *length > 0)?;
    Some(Ipv4Net::new(Ipv4Addr::new(a, b, c, d), length.min(32)).ok()?.into())
}

/// The addresses that a reverse name stands for: an octet or a nibble to a label, the last first.
/// Labels of another form, such as the ranges of RFC 2317, narrow it no further.
pub(super) fn reverse_block(name: &str) -> Option<IpNet> {
    if let Some(labels) = name.strip_suffix(".in-addr.arpa") {
        let (bits, length) = leading_bits(labels, 8, 32, |label| label.parse().ok())?;
        return IpNet::new(Ipv4Addr::from_bits(bits as u32).into(), length).ok();
    }
    let nibble = |label: &str| u8::from_str_radix(label, 16).ok().filter(|_| label.len() == 1);
    let (bits, length) = leading_bits(name.strip_suffix(".ip6.arpa")?, 4, 128, nibble)?;
    IpNet::new(Ipv6Addr::from_bits(bits).into(), length).ok()
}

/// An address of `width` bits that begins with those of the labels, and how many they are.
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
