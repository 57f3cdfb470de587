//! `check --state` keeps a sign of a hijack visible among routine changes, such as new domain IDs.

use crate::check::expiring;
use crate::ownership_changes::{RECORD, changes, check_in_sequence};
use crate::run::Home;
use crate::servers::Server;
use serde_json::json;

const NO_MATCH: &str = "No match for a.example\n";
const REREGISTERED: &str = "registered again after it was seen as available";

#[test]
fn accept_only_leaves_the_other_kinds_of_change() {
    let home = Home::new();
    let moved = RECORD.replace("D100", "D200").replace("ns1", "ns9").replace("Ann", "Bob");
    let left = |flags: &str| check_in_sequence(&home, &[&moved], flags)["changes"].take();
    check_in_sequence(&home, &[RECORD], "");
    let others = json!([
        "name servers changed from ns1.example.net to ns9.example.net",
        "holder changed from Ann Sample / Sample Ltd to Bob Sample / Sample Ltd",
    ]);
    assert_eq!(left(" --accept-only domain-id"), others);
    assert_eq!(left(""), others);
    assert_eq!(left(" --accept-only nameservers,registrant"), json!([]));
}

#[test]
fn accepting_ids_accepts_neither_a_transfer_nor_a_missing_expiry() {
    let pending = format!("{RECORD}Status: pendingTransfer\n");
    let undated = RECORD.replace("Expires: 2099-01-02\n", "");
    for (record, kind, alarm) in
        [(pending, "transfer-lock", "warning"), (undated, "missing-expiry", "unknown")]
    {
        let home = Home::new();
        let state = |kind: &str| {
            let flags = format!(" --allow-no-expiry --accept-only {kind}");
            check_in_sequence(&home, &[&record], &flags)["state"].take()
        };
        check_in_sequence(&home, &[RECORD], "");
        assert_eq!(state("domain-id"), alarm);
        assert_eq!(state(kind), "ok");
    }
}

#[test]
fn accept_only_needs_a_state_file_and_a_known_kind() {
    for (flags, cause) in [
        ("--accept-only domain-id", "--state"),
        ("--state state --accept-only id", "domain-id"),
        ("--state state --accept --accept-only domain-id", "cannot be used with"),
    ] {
        let output = Home::new().run(&format!("check a.example {flags}"));
        assert_eq!(output.status, 3, "{flags}");
        assert!(output.stderr.contains(cause), "{}", output.stderr);
    }
}

#[test]
fn the_text_report_lists_a_change_of_an_id_alone_last() {
    let home = Home::new();
    let check = |id: &'static str, thief: &'static str| {
        let server = Server::new(move |name| {
            let (days, holder) = match name {
                "stolen.example" => (300, thief),
                "due.example" => (20, "Ann Sample"),
                _ => (100, "Ann Sample"),
            };
            expiring(name, days) + &format!("Registry Domain ID: {id}\nRegistrant Name: {holder}\n")
        });
        let names = "moved.example due.example stolen.example";
        home.run(&format!("check {names} --state state --format text --server {}", server.address))
    };
    check("D1-EX", "Ann Sample");
    let report = check("D2-EX", "Bob Other").stdout;
    let names = report.lines().skip(2).map(|line| line.split_whitespace().nth(1).unwrap());
    assert_eq!(names.collect::<Vec<_>>(), ["stolen.example", "due.example", "moved.example"]);
    assert!(report.starts_with("WARNING: 3 warning; stolen.example: holder changed"), "{report}");
}

#[test]
fn the_end_of_the_routine_transfer_lock_is_not_reported_while_another_lock_remains() {
    let with = |statuses: &str| {
        let lines: String = statuses.split(' ').map(|code| format!("Status: {code}\n")).collect();
        format!("Domain: a.example\nExpires: 2099-01-02\n{lines}")
    };
    for (old, new, count) in [
        ("clientTransferProhibited serverTransferProhibited", "clientTransferProhibited", 0),
        ("serverTransferProhibited", "clientTransferProhibited", 0),
        ("serverTransferProhibited", "ok", 2),
        ("clientTransferProhibited serverUpdateProhibited", "clientTransferProhibited", 1),
        (
            "serverTransferProhibited serverUpdateProhibited",
            "clientTransferProhibited serverUpdateProhibited",
            1,
        ),
    ] {
        assert_eq!(changes(&[&with(old), &with(new)]).len(), count, "{old} to {new}");
    }
}

#[test]
fn a_domain_that_was_available_and_is_registered_again_warns_until_that_is_accepted() {
    assert_eq!(changes(&[RECORD, NO_MATCH, NO_MATCH, "?", RECORD, RECORD]), [REREGISTERED]);
    assert_eq!(changes(&[NO_MATCH, RECORD]), [REREGISTERED]);

    let home = Home::new();
    assert_eq!(check_in_sequence(&home, &[RECORD, NO_MATCH], " --accept")["state"], "critical");
    let other_kinds = " --accept-only transfer-lock,domain-id";
    assert_eq!(check_in_sequence(&home, &[RECORD], other_kinds)["changes"], json!([REREGISTERED]));
    assert_eq!(check_in_sequence(&home, &[RECORD], " --accept-only reregistration")["state"], "ok");
    assert_eq!(check_in_sequence(&home, &[RECORD], "")["state"], "ok");
}

#[test]
fn a_new_registration_still_reports_what_else_changed() {
    let retaken = RECORD.replace("2010-05-06", "2026-02-03");
    assert_eq!(
        changes(&[RECORD, NO_MATCH, &retaken]),
        [REREGISTERED, "creation date changed from 2010-05-06 to 2026-02-03"]
    );
}

#[test]
fn a_registry_without_expiry_dates_gets_a_hint() {
    let finding = check_in_sequence(&Home::new(), &["Domain: a.example\nStatus: connect\n"], "");
    assert!(finding["reason"].as_str().unwrap().contains("--allow-no-expiry"));
}
