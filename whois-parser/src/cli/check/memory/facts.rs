//! What is watched in a registry's record, and when two readings differ.

use crate::check::evidence::has;
use serde::{Deserialize, Serialize};
use whois_parser::{Meaning, Parser};

/// The numbers that IANA reserves for registries themselves, and that thus name nobody.
const SHARED_IDS: std::ops::RangeInclusive<u32> = 9994..=9999;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
pub(super) enum Fact {
    Registrar,
    Nameservers,
    Dnssec,
    TransferLock,
}

#[derive(Clone, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Reading {
    pub(super) text: String,
    /// A registrar's number.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    id: Option<u32>,
}

impl Fact {
    pub(super) const ALL: [Self; 4] =
        [Self::Registrar, Self::Nameservers, Self::Dnssec, Self::TransferLock];

    pub(super) fn name(self) -> &'static str {
        match self {
            Self::Registrar => "registrar",
            Self::Nameservers => "name servers",
            Self::Dnssec => "DNSSEC",
            Self::TransferLock => "transfer lock",
        }
    }

    /// Nothing if the record does not say, which is no change.
    pub(super) fn read(self, record: &Parser) -> Option<Reading> {
        let text = match self {
            Self::Registrar => return registrar(record),
            Self::Nameservers => nameservers(record)?,
            Self::Dnssec => if record.dnssec()? { "signed" } else { "unsigned" }.to_owned(),
            Self::TransferLock => transfer_lock(record)?.to_owned(),
        };
        Some(Reading { text, id: None })
    }

    /// RDAP and WHOIS spell a registrar differently, and one of them may not show locks.
    pub(super) fn differs(self, old: &Reading, new: &Reading, is_same_protocol: bool) -> bool {
        let is_other_name = || !letters(&old.text).eq(letters(&new.text));
        match (self, old.id.zip(new.id)) {
            (Self::Registrar, Some((old, new))) => {
                old != new && (is_same_protocol || is_other_name())
            }
            (Self::Registrar, None) => is_same_protocol && is_other_name(),
            (Self::TransferLock, _) => is_same_protocol && old.text != new.text,
            (Self::Nameservers | Self::Dnssec, _) => old.text != new.text,
        }
    }
}

impl Reading {
    pub(super) fn shown(&self) -> String {
        self.id.map_or_else(|| self.text.clone(), |id| format!("{} ({id})", self.text))
    }
}

fn registrar(record: &Parser) -> Option<Reading> {
    let registrar = record.registrar()?;
    let text =
        registrar.name.as_ref().or(registrar.organization.as_ref()).or(registrar.id.as_ref())?;
    let id = registrar.id.as_ref().and_then(|id| id.parse().ok());
    Some(Reading { text: text.clone(), id: id.filter(|id| !SHARED_IDS.contains(id)) })
}

fn nameservers(record: &Parser) -> Option<String> {
    let mut hosts: Vec<String> = record.nameservers().iter().map(|own| own.name.clone()).collect();
    hosts.sort();
    // A record may leave them out. It shows that there are none by a status, or by going on to DNSSEC.
    let has_none =
        || record.dnssec().is_some() || record.status().iter().any(|own| own == "inactive");
    if hosts.is_empty() { has_none().then(|| "none".to_owned()) } else { Some(hosts.join(" ")) }
}

fn transfer_lock(record: &Parser) -> Option<&'static str> {
    // Some registries give an unlocked name no status at all.
    let is_stated = !record.status().is_empty() || !record.nameservers().is_empty();
    match (has(record, Meaning::PendingTransfer), has(record, Meaning::TransferLock)) {
        (true, _) => Some("off with a transfer pending"),
        (false, true) => Some("on"),
        (false, false) => is_stated.then_some("off"),
    }
}

fn letters(name: &str) -> impl Iterator<Item = char> {
    name.chars().filter(|c| c.is_alphanumeric()).flat_map(char::to_lowercase)
}
