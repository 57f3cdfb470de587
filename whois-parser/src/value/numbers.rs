//! Parses ranges of IP addresses and AS numbers.

use std::fmt;
use std::net::{IpAddr, Ipv4Addr, Ipv6Addr};

#[derive(Clone, Copy, PartialEq)]
enum Family {
    V4,
    V6,
    Systems,
}

/// An inclusive range of IPv4 addresses, IPv6 addresses or AS numbers.
#[derive(Clone, Copy, PartialEq)]
pub(crate) struct Numbers {
    family: Family,
    first: u128,
    last: u128,
}

impl Numbers {
    /// Parses an IP range written as `first - last` or `prefix/length`. An IPv4 prefix may omit
    /// trailing zeros, as in `192.0.2/24`.
    pub(crate) fn addresses(text: &str) -> Option<Self> {
        if let Some((first, last)) = text.split_once('-') {
            let (family, first) = address(first.trim_ascii())?;
            let (other, last) = address(last.trim_ascii().split([' ', '\t', '(']).next()?)?;
            return (family == other && first <= last).then_some(Self { family, first, last });
        }
        let (prefix, length) = text.split([' ', '\t', ',']).next()?.split_once('/')?;
        let (family, bits) = address(prefix).or_else(|| {
            let missing = 3_usize.checked_sub(prefix.matches('.').count())?;
            address(&format!("{prefix}{}", ".0".repeat(missing)))
        })?;
        let host_bits = family.bits().checked_sub(length.parse().ok()?)?;
        Some(Self { family, first: bits & !ones(host_bits), last: bits | ones(host_bits) })
    }

    /// Parses an IP range. Also accepts a single IP address, and treats it as a range of one
    /// address.
    ///
    /// Use this function only for a field that is meant to hold a network's range. An IP address in
    /// another field may not be a network at all: it could be a name server's address, for example.
    pub(crate) fn block_or_address(text: &str) -> Option<Self> {
        let single =
            || address(text).map(|(family, bits)| Self { family, first: bits, last: bits });
        Self::addresses(text).or_else(single)
    }

    /// Parses `AS64496`, `64496` or `AS64496 - AS64511`. If the text is a list of AS numbers, only
    /// the first number is used.
    pub(crate) fn parse_as_numbers(text: &str) -> Option<Self> {
        let (first, last) = text.split_once('-').unwrap_or((text, ""));
        let first = as_number(first)?;
        let last = as_number(last).filter(|last| *last > first).unwrap_or(first);
        Some(Self { family: Family::Systems, first: first.into(), last: last.into() })
    }

    pub(crate) fn encloses(self, other: Self) -> bool {
        self.family == other.family && self.first <= other.first && other.last <= self.last
    }

    /// Returns `last - first`, which is one less than the size of the range.
    pub(crate) fn width(self) -> u128 {
        self.last - self.first
    }

    /// Returns the first and last IP address, or `None` for a range of AS numbers.
    pub(crate) fn as_addresses(self) -> Option<(IpAddr, IpAddr)> {
        self.family.address(self.first).zip(self.family.address(self.last))
    }

    /// Returns the first and last AS number, or `None` for a range of IP addresses.
    pub(crate) fn to_as_numbers(self) -> Option<(u32, u32)> {
        (self.family == Family::Systems).then_some((self.first as u32, self.last as u32))
    }

    /// Returns the shortest list of CIDR blocks that covers exactly this range.
    pub(crate) fn cidrs(self) -> Vec<String> {
        let mut blocks = Vec::new();
        let mut start = self.first;
        while let Some(address) = self.family.address(start) {
            let count = (self.last - start).checked_add(1);
            let host_bits = start.trailing_zeros().min(count.map_or(128, u128::ilog2));
            blocks.push(format!("{address}/{}", self.family.bits() - host_bits));
            let end = start | ones(host_bits);
            if end == self.last {
                break;
            }
            start = end + 1;
        }
        blocks
    }
}

impl fmt::Display for Numbers {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.as_addresses() {
            Some((first, last)) => write!(f, "{first} - {last}"),
            None if self.first == self.last => write!(f, "AS{}", self.first),
            None => write!(f, "AS{} - AS{}", self.first, self.last),
        }
    }
}

impl Family {
    fn bits(self) -> u32 {
        if self == Self::V6 { 128 } else { 32 }
    }

    fn address(self, bits: u128) -> Option<IpAddr> {
        match self {
            Self::V4 => Some(Ipv4Addr::from_bits(bits as u32).into()),
            Self::V6 => Some(Ipv6Addr::from_bits(bits).into()),
            Self::Systems => None,
        }
    }
}

/// Returns a number whose lowest `count` bits are set.
fn ones(count: u32) -> u128 {
    u128::MAX.checked_shr(128 - count).unwrap_or(0)
}

fn address(text: &str) -> Option<(Family, u128)> {
    match ip_address(text)? {
        IpAddr::V4(address) => Some((Family::V4, address.to_bits().into())),
        IpAddr::V6(address) => Some((Family::V6, address.to_bits())),
    }
}

/// Parses an IP address. Accepts leading zeros, because the registry ARIN writes addresses like
/// `192.000.002.010`. A leading zero does not mean octal, so `010` is 10.
pub(crate) fn ip_address(text: &str) -> Option<IpAddr> {
    if text.contains(':') {
        return text.parse::<Ipv6Addr>().ok().map(IpAddr::from);
    }
    let (mut octets, mut parts) = ([0_u8; 4], text.split('.'));
    for octet in &mut octets {
        let part = parts.next().filter(|part| part.len() <= 3 && !part.starts_with('+'))?;
        *octet = part.parse().ok()?;
    }
    parts.next().is_none().then_some(IpAddr::from(octets))
}

/// Parses the AS number at the start of the text: `AS64496`, `64496` or `AS1.10` (RFC 5396).
pub(crate) fn as_number(text: &str) -> Option<u32> {
    let digits = text.trim_start_matches(['A', 'S', 'N', 'a', 's', 'n', ' ', '\t']);
    let number = digits.split([' ', '\t', ',', '-']).next()?;
    let Some((high, low)) = number.split_once('.') else { return number.parse().ok() };
    Some(u32::from(high.parse::<u16>().ok()?) << 16 | u32::from(low.parse::<u16>().ok()?))
}

/// Returns true if the word is an IP address, a CIDR block or an AS number.
pub(crate) fn is_number_resource(word: &str) -> bool {
    if !word.ends_with(|c: char| c.is_ascii_hexdigit() || c == ':') {
        return false;
    }
    let is_system = word.len() > 2
        && word.as_bytes()[..2].eq_ignore_ascii_case(b"as")
        && as_number(word).is_some();
    is_system || word.split('/').next().and_then(ip_address).is_some()
}
