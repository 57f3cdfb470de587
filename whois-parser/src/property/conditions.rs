//! Maps a domain's statuses to their meanings.

use crate::record::{Condition, Meaning};
use crate::tables::statuses::{FLAGS, MEANINGS, SELF_RENEWING, WHOLE_STATUS_MEANINGS};
use std::rc::Rc;

/// Returns the meaning of each status, such as "on hold", with the most serious first.
///
/// Some registries use a separate field, such as `hold: YES`, instead of a status. The `field`
/// argument is a function that looks up a field by its label. For example, `field("hold")` returns
/// `["YES"]`.
pub(crate) fn read(
    statuses: &[String],
    domain: Option<&str>,
    field: impl Fn(&str) -> Rc<[String]>,
) -> Vec<Condition> {
    let stated = statuses.iter().filter_map(|status| {
        let meaning = meaning(status).or_else(|| self_renewal(status, domain?))?;
        Some(Condition { meaning, status: status.clone() })
    });
    let flagged = FLAGS
        .into_iter()
        .filter(|(label, value, _)| {
            field(label).iter().any(|actual| actual.eq_ignore_ascii_case(value))
        })
        .map(|(label, value, meaning)| Condition { meaning, status: format!("{label}: {value}") });
    let mut conditions: Vec<Condition> = stated.chain(flagged).collect();
    conditions.sort_by_key(|condition| condition.meaning);
    conditions
}

fn meaning(status: &str) -> Option<Meaning> {
    let words = split_words(status);
    // A negation such as "not" maps to `None`, which sorts first and so cancels other meanings.
    let most_serious = MEANINGS.find(&words).map(|found| found.meaning).min();
    most_serious.unwrap_or_else(|| WHOLE_STATUS_MEANINGS.whole(&words))
}

fn self_renewal(status: &str, domain: &str) -> Option<Meaning> {
    let (_, statuses) = SELF_RENEWING.iter().find(|(zone, _)| domain.ends_with(zone))?;
    statuses
        .iter()
        .any(|listed| listed.eq_ignore_ascii_case(status))
        .then_some(Meaning::RenewsItself)
}

/// Splits a status into words. `clientHold` becomes `client Hold`, and `DOM_EXP` becomes `DOM EXP`.
fn split_words(status: &str) -> String {
    let (mut words, mut before) = (String::new(), ' ');
    for letter in status.chars() {
        if before.is_lowercase() && letter.is_uppercase() {
            words.push(' ');
        }
        words.push(if letter.is_alphabetic() { letter } else { ' ' });
        before = letter;
    }
    words
}
