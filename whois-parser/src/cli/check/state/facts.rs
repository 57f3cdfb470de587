//! The facts about a domain that `--state` watches, and the rules for deciding whether a fact has
//! changed.

use super::server_record::ServerRecord;
use crate::check::context::has_condition;
use jiff::civil::Date;
use serde::{Deserialize, Serialize};
use std::cmp::Ordering;
use std::collections::BTreeSet;
use whois_parser::{Meaning, Parser};

/// Registrar IDs that several registrars can share. IANA reserves them for special cases, such as a
/// registry that acts as its own registrar. These IDs are ignored when deciding whether a domain's
/// registrar has changed.
const SHARED_IDS: std::ops::RangeInclusive<u32> = 9994..=9999;

/// The statuses that mean that the registry blocks changes to a domain (a "registry lock"). They
/// are written in lower case and without spaces, because they are compared with the output of
/// [`normalize`].
///
/// The three statuses that start with `server` are standard codes. Some registries use one status
/// of their own instead, such as `Registry Lock`.
const REGISTRY_LOCKS: [&str; 5] = [
    "serverdeleteprohibited",
    "servertransferprohibited",
    "serverupdateprohibited",
    "registrylock",
    "registrylocked",
];

/// Words that identify a privacy service. A privacy service is a company that hides a domain's
/// owner by putting its own name in the record. For example, `proxy` matches
/// `Domains By Proxy, LLC`.
///
/// The words are in lower case and without spaces, to match the output of [`normalize`].
const PRIVACY_SERVICE_WORDS: [&str; 13] = [
    "privacy",
    "proxy",
    "whois",
    "anonym",
    "redacted",
    "withheld",
    "identityprotect",
    "identityshield",
    "domainprotect",
    "privatebydesign",
    "privateregistr",
    "idshield",
    "onbehalfof",
];

/// Separates a registrant's personal name and organisation in the stored text.
const NAME_SEPARATOR: &str = " / ";
const BEFORE: &str = "before ";
const NONE: &str = "none";
/// The value of [`Fact::TransferLock`] while the domain is moving to another registrar. Do not
/// reword it, because state files contain this text.
pub(super) const TRANSFER_PENDING: &str = "off with a transfer pending";
const SERVER_TRANSFER_LOCK: &str = "serverTransferProhibited";

/// A property of a domain that `--state` watches for changes. Do not rename the variants, because
/// the state file uses their names as keys.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
pub(super) enum Fact {
    Registrar,
    Nameservers,
    Dnssec,
    TransferLock,
    // The remaining facts exist only in format 2 of the state file.
    RegistryLock,
    Created,
    DomainId,
    Holder,
    /// The registry's ID for the registrant (the domain's owner). It is watched only if the record
    /// hides the registrant's name.
    HolderHandle,
}

/// The value of one [`Fact`]. The state file stores this struct as JSON, so its fields must stay
/// compatible.
#[derive(Clone, Default, Serialize, Deserialize)]
#[serde(rename_all = "camelCase", deny_unknown_fields)]
pub(super) struct FactValue {
    pub(super) text: String,
    /// The registrar's numeric ID, which is usually assigned by IANA.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    id: Option<u32>,
    /// The registrar's ID, if the ID is not a number. For example, the .uk registry identifies each
    /// registrar by a short word that it calls a tag.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(super) tag: Option<String>,
    /// Whether the domain has a transfer lock other than `serverTransferProhibited`.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    has_client_lock: bool,
}

/// The result of comparing a fact's new value with its stored value.
#[derive(PartialEq)]
pub(super) enum Comparison {
    /// Not a change. The new value replaces the stored value.
    Update,
    /// Not a change. The new value has less detail, so the stored value is kept. For example, the
    /// stored registrant is `Ann / Example Ltd`, and the new record shows only `Example Ltd`.
    Keep,
    Change,
}

impl Fact {
    pub(super) const ALL: [Self; 9] = [
        Self::Registrar,
        Self::Nameservers,
        Self::Dnssec,
        Self::TransferLock,
        Self::RegistryLock,
        Self::Created,
        Self::DomainId,
        Self::Holder,
        Self::HolderHandle,
    ];

    pub(super) fn name(self) -> &'static str {
        match self {
            Self::Registrar => "registrar",
            Self::Nameservers => "name servers",
            Self::Dnssec => "DNSSEC",
            Self::TransferLock => "transfer lock",
            Self::RegistryLock => "registry lock",
            Self::Created => "creation date",
            Self::DomainId => "domain ID",
            Self::Holder => "holder",
            Self::HolderHandle => "holder's handle",
        }
    }

    pub(super) fn is_a_lock(self) -> bool {
        matches!(self, Self::TransferLock | Self::RegistryLock)
    }

    /// Reads this fact from a record. Returns `None` if the record does not mention the fact.
    ///
    /// A fact that is missing from the record keeps its stored value, so `check` can miss a real
    /// change. For example, if a registry omits the DNSSEC line when DNSSEC is off, `check` cannot
    /// detect that DNSSEC was turned off.
    pub(super) fn read(self, source: &ServerRecord) -> Option<FactValue> {
        let record = &source.record;
        let text = match self {
            Self::Registrar => return registrar(record),
            Self::Nameservers => {
                let hosts = record.nameservers();
                list(hosts.iter().map(|host| &host.name), source.lists_nameservers)?
            }
            Self::Dnssec => if record.dnssec()? { "signed" } else { "unsigned" }.to_owned(),
            Self::TransferLock => transfer_lock(source)?.to_owned(),
            Self::RegistryLock => return registry_lock(source),
            Self::Created => created(record)?,
            Self::DomainId => record.domain_id()?.to_string(),
            Self::Holder => registrant(record)?,
            Self::HolderHandle => registrant_handle(record)?,
        };
        Some(FactValue::of(text))
    }

    /// Compares this fact's stored value with its new value, and decides whether it has changed.
    ///
    /// Case and punctuation in names and IDs are ignored, so `Example, Inc.` equals `EXAMPLE INC`.
    ///
    /// Registrars are compared by ID if both the old and the new registrar have an ID. So a
    /// registrar that renames itself is not reported as a new registrar.
    ///
    /// The `is_same_protocol` argument is false if one value came from RDAP and the other from
    /// WHOIS. The two protocols can describe the same domain differently, so only these differences
    /// between them count as a change:
    ///
    /// - The name servers differ.
    /// - DNSSEC was turned on or off.
    /// - The creation date is more than one day later.
    /// - The registrar has both a different numeric ID and a different name.
    pub(super) fn compare(
        self,
        old: &FactValue,
        new: &FactValue,
        is_same_protocol: bool,
    ) -> Comparison {
        let is_other_text = || normalize(&old.text) != normalize(&new.text);
        let is_a_change = match self {
            Self::Nameservers | Self::Dnssec => old.text != new.text,
            // A later creation date suggests that the domain was deleted and registered again. A
            // difference of one day is ignored, because it may come from a time zone.
            Self::Created => days_between(&old.text, &new.text) > Some(1),
            Self::Registrar if let Some((old, new)) = old.id.zip(new.id) => {
                old != new && (is_same_protocol || is_other_text())
            }
            _ if !is_same_protocol => false,
            Self::Registrar if let Some((old, new)) = old.tag.as_ref().zip(new.tag.as_ref()) => {
                normalize(old) != normalize(new)
            }
            Self::Registrar | Self::TransferLock | Self::DomainId | Self::HolderHandle => {
                is_other_text()
            }
            Self::RegistryLock => is_registry_lock_lifted(old, new),
            Self::Holder => return compare_registrants(old, new),
        };
        if is_a_change { Comparison::Change } else { Comparison::Update }
    }
}

impl FactValue {
    pub(super) fn of(text: String) -> Self {
        Self { text, ..Self::default() }
    }

    pub(super) fn display_text(&self) -> String {
        match self.id.map(|id| id.to_string()).or(self.tag.clone()) {
            Some(id) if id != self.text => format!("{} ({id})", self.text),
            _ => self.text.clone(),
        }
    }

    /// Splits the stored text into its name servers or its locks.
    pub(super) fn items(&self) -> BTreeSet<&str> {
        self.text.split(' ').filter(|item| *item != NONE).collect()
    }
}

fn registrar(record: &Parser) -> Option<FactValue> {
    let registrar = record.registrar()?;
    let text =
        registrar.name.as_ref().or(registrar.organization.as_ref()).or(registrar.id.as_ref())?;
    let number = registrar.id.as_ref().and_then(|id| id.parse().ok());
    let tag = registrar.id.clone().filter(|_| number.is_none());
    Some(FactValue {
        text: text.clone(),
        id: number.filter(|id| !SHARED_IDS.contains(id)),
        tag,
        has_client_lock: false,
    })
}

/// Joins a domain's name servers, or its locks, into one string. The items are sorted first, so
/// that a server that only reorders them does not cause a reported change.
///
/// If there are no items, the result depends on the `is_listed` argument:
///
/// - True means that the domain really has no items. The function returns the text `none`.
/// - False means that the server may have omitted the items. The function returns `None`.
fn list<'a>(items: impl Iterator<Item = &'a String>, is_listed: bool) -> Option<String> {
    let mut items: Vec<&str> = items.map(String::as_str).collect();
    items.sort_unstable();
    if items.is_empty() { is_listed.then(|| NONE.to_owned()) } else { Some(items.join(" ")) }
}

/// Returns the state of the transfer lock as text, such as `on` or `off`. All kinds of transfer
/// lock count as `on`. For example, no change is reported if `clientTransferProhibited` replaces
/// `serverTransferProhibited`.
fn transfer_lock(
    ServerRecord { record, lists_statuses, .. }: &ServerRecord,
) -> Option<&'static str> {
    match (
        has_condition(record, Meaning::PendingTransfer),
        has_condition(record, Meaning::TransferLock),
    ) {
        (true, _) => Some(TRANSFER_PENDING),
        (false, true) => Some("on"),
        (false, false) => lists_statuses.then_some("off"),
    }
}

fn registry_lock(source: &ServerRecord) -> Option<FactValue> {
    let statuses = source.record.status();
    let locks =
        statuses.iter().filter(|status| REGISTRY_LOCKS.contains(&normalize(status).as_str()));
    Some(FactValue {
        text: list(locks, source.lists_statuses)?,
        has_client_lock: source.record.conditions().iter().any(|condition| {
            condition.meaning == Meaning::TransferLock && condition.status != SERVER_TRANSFER_LOCK
        }),
        ..FactValue::default()
    })
}

/// Returns true if the domain has lost a registry lock. Gaining a lock is not reported.
///
/// There is one exception, because registries routinely set `serverTransferProhibited` for 60 days
/// after a registration or a transfer. Losing that status is not reported if both of these are
/// true:
///
/// - The domain had no other registry lock.
/// - The domain still has another transfer lock, such as `clientTransferProhibited`.
fn is_registry_lock_lifted(old: &FactValue, new: &FactValue) -> bool {
    let is_routine = old.text == SERVER_TRANSFER_LOCK && new.has_client_lock;
    !is_routine && !old.items().is_subset(&new.items())
}

/// Returns the name and the organisation of the registrant (the domain's owner).
///
/// Returns `None` if the record hides the registrant or shows a privacy service instead. The state
/// file keeps the last known registrant, so that `check` can compare it with any name that a later
/// record shows.
fn registrant(record: &Parser) -> Option<String> {
    let registrants = record.registrant_contacts();
    let names =
        registrants.iter().flat_map(|contact| [&contact.name, &contact.organization]).flatten();
    let names: Vec<&str> = names.map(String::as_str).collect();
    let is_privacy_service =
        |name: String| PRIVACY_SERVICE_WORDS.iter().any(|word| name.contains(word));
    let is_withheld =
        names.is_empty() || names.iter().copied().map(normalize).any(is_privacy_service);
    (!is_withheld).then(|| names.join(NAME_SEPARATOR))
}

/// Decides whether the domain has a new registrant. Each value holds a person's name, an
/// organisation, or both, as in `Ann / Example Ltd`.
///
/// Hiding or revealing one of the two names is not a change. For example, `Ann / Example Ltd` and
/// `Example Ltd` count as the same registrant. `Bob / Example Ltd` is a new registrant if the old
/// one was `Ann / Example Ltd`.
fn compare_registrants(old: &FactValue, new: &FactValue) -> Comparison {
    let [old, new] =
        [old, new].map(|value| value.text.split(NAME_SEPARATOR).map(normalize).collect::<Vec<_>>());
    let is_in_list = |some: &[String], all: &[String]| {
        BTreeSet::from_iter(some).is_subset(&BTreeSet::from_iter(all))
    };
    match new.len().cmp(&old.len()) {
        Ordering::Less if is_in_list(&new, &old) => Comparison::Keep,
        Ordering::Greater if is_in_list(&old, &new) => Comparison::Update,
        Ordering::Equal if is_in_list(&old, &new) && is_in_list(&new, &old) => Comparison::Update,
        _ => Comparison::Change,
    }
}

fn registrant_handle(record: &Parser) -> Option<String> {
    let [registrant] = &*record.registrant_contacts() else { return None };
    registrant.id.clone().filter(|_| {
        registrant.name.is_none() && registrant.organization.is_none() && !registrant.redacted
    })
}

/// Returns the domain's creation date as text, such as `2001-05-14`.
///
/// For its oldest domains, the .uk registry shows the text "before Aug-1996" instead of a date.
/// This function ignores the month, and returns `before 1996-12-31`.
fn created(record: &Parser) -> Option<String> {
    let bound = || {
        let stated = record.field("Registered on");
        let year: i16 =
            stated.first()?.strip_prefix("before ")?.rsplit('-').next()?.parse().ok()?;
        Some(format!("{BEFORE}{year}-12-31"))
    };
    record.created_on().map(|created| created.date().to_string()).or_else(bound)
}

fn days_between(earlier: &str, later: &str) -> Option<i32> {
    let earlier = earlier.trim_start_matches(BEFORE);
    Some((later.parse::<Date>().ok()? - earlier.parse::<Date>().ok()?).get_days())
}

/// Returns only the letters and digits of `name`, in lower case.
fn normalize(name: &str) -> String {
    name.chars().filter(|c| c.is_alphanumeric()).flat_map(char::to_lowercase).collect()
}
