//! Detects an automatic renewal that the customer may not have paid for.
//!
//! Many registries add a year to a domain on the day it expires, before the customer has paid. If
//! the customer does not pay within a grace period of 45 days, the registrar deletes the domain.
//!
//! During the grace period, the registry therefore shows next year's expiry date even if the
//! customer has not paid. Only the expiry date in the registrar's record shows whether the customer
//! has paid.

use super::context::{CheckContext, has_condition, registrar_part};
use super::expiry::{Expiry, ExpirySource};
use jiff::civil::Date;
use jiff::tz::Offset;
use jiff::{Timestamp, ToSpan};
use whois_parser::{Meaning, Parser};

/// The length of the grace period, which starts when a domain expires. During this period, the
/// registrar can undo the registry's automatic renewal if the customer has not paid.
const GRACE_DAYS: i32 = 45;
/// The maximum number of days between a domain's expiry and its automatic renewal by the registry.
const DELAY_DAYS: i32 = 3;

/// Returns a message for the user if the registry's expiry date may come from an automatic renewal
/// that the customer has not paid for.
///
/// An automatic renewal is recognised by the status `autoRenewPeriod`, or guessed from the record's
/// dates (see [`dates_suggest_renewal`]).
///
/// Returns `None` if the registrar reported its own expiry date, because that date shows whether
/// the customer has paid.
pub(super) fn doubt(context: &CheckContext<'_>) -> Option<&'static str> {
    let CheckContext { answer, record, now, .. } = context;
    let registrar = registrar_part(answer);
    if registrar.is_some_and(|part| part.parser().expires_on().is_some()) {
        return None;
    }
    let was_asked = registrar.is_some() || !answer.is_complete();
    match (has_condition(record, Meaning::AutoRenewed), was_asked) {
        (true, true) => {
            Some("the registry renewed it automatically, and the registrar gave no date")
        }
        (true, false) => {
            Some("the registry's date is after an automatic renewal, and no registrar was asked")
        }
        (false, true) if dates_suggest_renewal(record, *now) == Some(true) => Some(
            "the dates suggest that the registry has just renewed it automatically, and the registrar gave no date",
        ),
        _ => None,
    }
}

/// Detects a registrar that forgot to update its record after a renewal, and returns the registry's
/// expiry date. The `earliest` argument is the domain's earliest expiry date from any server.
///
/// For example, the registrar says that the domain expired three months ago, but the registry says
/// that it expires in nine months. If the customer had not paid, the registrar would have undone
/// the renewal within 45 days ([`GRACE_DAYS`]). So the registry's date is probably right.
pub(super) fn registry_expiry_if_registrar_is_stale(
    earliest: Expiry,
    record: &Parser,
    now: Timestamp,
) -> Option<Expiry> {
    let is_stale = earliest.source == ExpirySource::Registrar
        && earliest.days_left < -GRACE_DAYS
        && !has_condition(record, Meaning::AutoRenewed);
    Expiry::of_registry(record, now).filter(|expiry| is_stale && expiry.instant > now)
}

/// Returns true if `expiry` passed within the last [`GRACE_DAYS`].
pub(super) fn is_in_grace(expiry: Timestamp) -> bool {
    let since = Timestamp::now().duration_since(expiry);
    since.is_positive() && since.as_hours() <= i64::from(GRACE_DAYS) * 24
}

/// Guesses from the record's dates whether the registry has just renewed the domain automatically.
/// Returns `None` if the record has no expiry date or no date of last update.
///
/// This function assumes that the domain's previous expiry date was one year before its current
/// expiry date, because an automatic renewal adds one year. It returns `Some(true)` if all of these
/// are true:
///
/// - The previous expiry date was at most [`GRACE_DAYS`] days ago.
/// - The record was last updated at most [`DELAY_DAYS`] days after the previous expiry date.
/// - The domain is not in its first year of registration.
fn dates_suggest_renewal(record: &Parser, now: Timestamp) -> Option<bool> {
    let anniversary = record.expires_on()?.date().checked_sub(1.year()).ok()?;
    let days_after = |date: Date| (date - anniversary).get_days();
    let is_new =
        record.created_on().is_some_and(|created| days_after(created.date()) >= -DELAY_DAYS);
    let is_in_grace = (0..=GRACE_DAYS).contains(&days_after(Offset::UTC.to_datetime(now).date()));
    let was_changed_then = (0..=DELAY_DAYS).contains(&days_after(record.updated_on()?.date()));
    Some(is_in_grace && was_changed_then && !is_new)
}
