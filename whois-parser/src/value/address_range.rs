//! Blocks of IP addresses, and AS numbers.

use std::net::{IpAddr, Ipv4Addr, Ipv6Addr};

/// Reads `first - last` or `prefix/length`, whose IPv4 prefix may be cut short (`200.160/12`).
pub(crate) fn range(text: &str) -> Option<(IpAddr, IpAddr)> {
    if let Some((start, end)) = text.split_once('-') {
        let (start, end): (IpAddr, IpAddr) =
            (start.trim().parse().ok()?, end.split_whitespace().next()?.parse().ok()?);
        return (start.is_ipv4() == end.is_ipv4() && start <= end).then_some((start, end));
    }
    let (prefix, length) = text.split([' ', '\t', ',']).next()?.split_once('/')?;
    let length: u32 = length.parse().ok()?;
    if let Ok(address) = prefix.parse::<Ipv6Addr>() {
        let (bits, rest) = (address.to_bits(), u128::MAX.checked_shr(length).unwrap_or(0));
        return (length <= 128).then(|| {
            (Ipv6Addr::from_bits(bits & !rest).into(), Ipv6Addr::from_bits(bits | rest).into())
        });
    }
    let missing = 3_usize.checked_sub(prefix.matches('.').count())?;
    let bits = format!("{prefix}{}", ".0".repeat(missing)).parse::<Ipv4Addr>().ok()?.to_bits();
    let rest = u32::MAX.checked_shr(length).unwrap_or(0);
    (length <= 32).then(|| {
        (Ipv4Addr::from_bits(bits & !rest).into(), Ipv4Addr::from_bits(bits | rest).into())
    })
}

/// How many addresses a range holds, less one.
pub(crate) fn width((start, end): (IpAddr, IpAddr)) -> u128 {
    let bits = |address: IpAddr| match address {
        IpAddr::V4(address) => u128::from(address.to_bits()),
        IpAddr::V6(address) => address.to_bits(),
    };
    bits(end) - bits(start)
}

/// Reads `AS64496` or `64496`; of a list or a range, the first.
pub(crate) fn as_number(text: &str) -> Option<u32> {
    text.trim_start_matches(['A', 'S', 'a', 's']).split([' ', '\t', ',', '-']).next()?.parse().ok()
}
