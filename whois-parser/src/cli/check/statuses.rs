//! The statuses that show a registration to be in trouble: EPP's codes, and registries' own words.

/// What is wrong, and the phrases that say so. The gravest comes first.
const TROUBLES: [(&str, &[&str]); 4] = [
    (
        "in redemption",
        &["redemption", "pending restore", "quarantine", "quarantined", "restorable"],
    ),
    (
        "pending deletion",
        &[
            "pending delete",
            "pending deletion",
            "pending release",
            "pending purge",
            "to be released",
            "delete candidate",
            "deleted",
            "deleting",
        ],
    ),
    (
        "on hold",
        &[
            "hold",
            "onhold",
            "held",
            "suspended",
            "suspension",
            "suspendido",
            "deactivated",
            "out of service",
            "out of zone",
            "outzone",
        ],
    ),
    ("expired", &["expired", "dom exp", "renewal required"]),
];

/// With one of these a status denies what it names.
const DENIALS: [&str; 3] = ["not", "prohibited", "forbidden"];

/// What is wrong, and the status that says so.
pub(super) fn trouble(statuses: &[String]) -> Option<(&'static str, &str)> {
    let spelt: Vec<String> = statuses.iter().map(|status| spelt_out(status)).collect();
    TROUBLES.iter().find_map(|(trouble, phrases)| {
        let place =
            spelt.iter().position(|words| has_any(words, phrases) && !has_any(words, &DENIALS))?;
        Some((*trouble, statuses[place].as_str()))
    })
}

fn has_any(words: &str, phrases: &[&str]) -> bool {
    phrases.iter().any(|phrase| words.contains(&format!(" {phrase} ")))
}

/// Its words in lower case, with one space before and after each: `clientHold` is ` client hold `.
fn spelt_out(status: &str) -> String {
    let (mut words, mut before) = (String::from(" "), ' ');
    for c in status.chars().chain([' ']) {
        if before.is_alphabetic() && !c.is_alphabetic() || before.is_lowercase() && c.is_uppercase()
        {
            words.push(' ');
        }
        words.extend(c.to_lowercase().filter(|_| c.is_alphabetic()));
        before = c;
    }
    words
}

#[cfg(test)]
mod tests {
    use super::trouble;

    #[test]
    fn a_status_is_read_by_its_words() {
        for (expected, statuses) in [
            (
                Some("on hold"),
                "clientHold|ON-HOLD|Temporarily suspended|DOM_HELD|kept out of zone|pendingSuspension",
            ),
            (Some("in redemption"), "redemptionPeriod|pendingRestore|in quarantine"),
            (Some("pending deletion"), "pendingDelete|210 PendingRelease|To be deleted"),
            (Some("expired"), "Expired|EXPIRED (grace)"),
            (None, "ok|clientDeleteProhibited|Holder change locked|Not expired|hold prohibited"),
            (None, "inactive|autoRenewPeriod|pendingTransfer|Registered until expiry date"),
        ] {
            for status in statuses.split('|') {
                let statuses = ["active".to_owned(), status.to_owned()];
                assert_eq!(
                    trouble(&statuses),
                    expected.map(|trouble| (trouble, status)),
                    "{status}"
                );
            }
        }
    }
}
