//! Habits of single registries that the text of an answer does not show.

/// How a registry writes a date such as `07/12/2022`.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum DateOrder {
    DayFirst,
    MonthFirst,
}

const DATE_ORDERS: &[(DateOrder, &str)] = &[
    (
        DateOrder::DayFirst,
        "ao ar at ax ba be bg br by ch cr cz de dk dz ee es fi fo fr gr hk hm hr il im is it kz li ls lu lv ma md mk mw nc \
         nl no pf pm pt re ro rs ru si sk sm sn su tf tn tr tz ua uk uz ve wf yt xn--90a3ac xn--j6w193g xn--p1ai",
    ),
    (DateOrder::MonthFirst, "cf ga gq ml tk"),
];

/// The order used by the registry of the last label of `name`, a domain or a server.
pub(crate) fn date_order(name: &str) -> Option<DateOrder> {
    let tld = name.trim_end_matches('.').rsplit('.').next()?;
    DATE_ORDERS
        .iter()
        .find(|(_, tlds)| tlds.split(' ').any(|known| known.eq_ignore_ascii_case(tld)))
        .map(|row| row.0)
}

/// Registries that have printed a domain without its TLD: a word of their notice, and that TLD.
pub(crate) const OMITTED_TLDS: &[(&str, &str)] =
    &[("EURid", "eu"), (".be Whois", "be"), ("DNS.be", "be")];
