//! What the statuses mean.

use crate::record::{Condition, Meaning};
use crate::tables::statuses::{FLAGS, MEANINGS, MEANINGS_ALONE, SELF_RENEWING};
use std::rc::Rc;

/// `field` gives the values under a label.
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
        .filter(|(label, value, _)| field(label).iter().any(|own| own.eq_ignore_ascii_case(value)))
        .map(|(label, value, meaning)| Condition { meaning, status: format!("{label}: {value}") });
    let mut conditions: Vec<Condition> = stated.chain(flagged).collect();
    conditions.sort_by_key(|condition| condition.meaning);
    conditions
}

fn meaning(status: &str) -> Option<Meaning> {
    let words = spelt_out(status);
    // A denial is `None`, and so the least of all.
    let gravest = MEANINGS.find(&words).map(|found| found.meaning).min();
    gravest.unwrap_or_else(|| MEANINGS_ALONE.whole(&words))
}

fn self_renewal(status: &str, domain: &str) -> Option<Meaning> {
    let (_, statuses) = SELF_RENEWING.iter().find(|(zone, _)| domain.ends_with(zone))?;
    statuses.iter().any(|own| own.eq_ignore_ascii_case(status)).then_some(Meaning::RenewsItself)
}

/// With a space between its words: `clientHold` is `client Hold`, and `DOM_EXP` is `DOM EXP`.
fn spelt_out(status: &str) -> String {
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
