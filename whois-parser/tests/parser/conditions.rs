use whois_parser::Meaning::{self, *};
use whois_parser::Parser;

fn meanings(name: &str, lines: &str) -> Vec<Meaning> {
    let parser = Parser::new(format!("Domain: {name}\nCreated: 2001-01-01\n{lines}"));
    parser.conditions().iter().map(|condition| condition.meaning).collect()
}

#[test]
fn a_status_is_read_by_its_words() {
    for (expected, statuses) in [
        (
            Some(Hold),
            "clientHold|ON-HOLD|Temporarily suspended|DOM_HELD|kept out of zone|pendingSuspension",
        ),
        (Some(Hold), "failed|BLOCKED|DOM_DAKT|Deactivated|OUT OF SERVICE|SUSPENDIDO"),
        (Some(Redemption), "redemptionPeriod|pendingRestore|in quarantine|REDEMPTION-NO-PROVIDER"),
        (
            Some(PendingDelete),
            "pendingDelete|210 PendingRelease|To be deleted|Offered to waiting list",
        ),
        (Some(GivenUp), "To be suspended|No longer required"),
        (Some(Expired), "Expired|EXPIRED (grace)|Renewal required"),
        (Some(Unsettled), "FROZEN|UNCONFIRMED|NO-PROVIDER|noRegistrar|TECH-PRO|DOM_TA"),
        (Some(PendingTransfer), "pendingTransfer|In Transfer"),
        (Some(Hold), "Cancelled|Revoked"),
        (Some(Expired), "not paid|inactive / notRenewed"),
        (Some(NotDelegated), "NOT DELEGATED|The domain isn't generated in the zone"),
        (Some(AutoRenewed), "autoRenewPeriod|auto-renew grace|AutoRenewGracePeriod|GRACE-PERIOD"),
        (
            Some(TransferLock),
            "clientTransferProhibited|TRANSFER_LOCK|Locked|The domain is LOCKED to transfer",
        ),
        (
            Some(TransferLock),
            "Sponsoring registrar change forbidden|AgentChangeLocked|Registry lock",
        ),
        (None, "ok|clientDeleteProhibited|Holder change locked|Not expired|hold prohibited"),
        (
            None,
            "inactive|Registered until cancelled|Registered until expiry date|Transfer Allowed|UNVERIFIED",
        ),
        (
            None,
            "Administratively blocked|renewPeriod|Add grace period|Renewal request being processed",
        ),
    ] {
        for status in statuses.split('|') {
            let found = meanings("a.example", &format!("Status: {status}"));
            assert_eq!(found, Vec::from_iter(expected), "{status}");
        }
    }
}

#[test]
fn the_most_severe_condition_comes_first_and_a_flag_counts_too() {
    let lines = "Status: clientTransferProhibited\nStatus: ACTIVE\nhold: YES";
    assert_eq!(meanings("a.fr", lines), [Hold, TransferLock]);
}

#[test]
fn an_active_name_renews_itself_only_in_japan() {
    assert_eq!(meanings("a.jp", "Status: Active"), [RenewsItself]);
    assert_eq!(meanings("a.co.jp", "State: Connected (2031/03/31)"), [RenewsItself]);
    assert_eq!(meanings("a.dk", "Status: Active"), []);
}
