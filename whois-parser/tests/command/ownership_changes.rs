//! `check --state` reports a real change of ownership, and ignores differences that only look like
//! one.

use crate::run::Home;
use crate::servers::{Server, http};
use serde_json::{Value, json};
use std::sync::{Arc, Mutex};

pub const RECORD: &str = "Domain Name: a.example\nRegistry Domain ID: D100-EX\nCreation Date: 2010-05-06T07:08:09Z\n\
    Expires: 2099-01-02\nStatus: clientTransferProhibited\nStatus: serverTransferProhibited\nStatus: serverUpdateProhibited\n\
    Registrant Name: Ann Sample\nRegistrant Organization: Sample Ltd\nName Server: ns1.example.net\nDNSSEC: unsigned\n";

const UK: &str = "Domain name:\n    a.example\n\nRegistrar:\n    Sample Ltd t/a Names [Tag = SAMPLE]\n\n\
    Relevant dates:\n    Expiry date:  02-Jan-2099\n\nName servers:\n    ns1.example.net\n";

/// Runs `check --state` once for each of `records`, with a server that sends that record. Returns
/// the JSON output of the last run.
pub fn check_in_sequence(home: &Home, records: &[&str], flags: &str) -> Value {
    let served = Arc::new(Mutex::new(Vec::new()));
    let server = Server::new({
        let served = Arc::clone(&served);
        move |_| served.lock().unwrap().clone()
    });
    let check = |record: &&str| {
        let is_rdap = record.starts_with('{');
        *served.lock().unwrap() =
            if is_rdap { http(200, "", record) } else { record.as_bytes().into() };
        let address = if is_rdap { server.url() } else { server.address.clone() };
        home.run(&format!(
            "check a.example --state state --cache-mode off --server {address}{flags}"
        ))
        .record()
    };
    records.iter().map(check).collect::<Vec<_>>().pop().unwrap()
}

pub fn changes(records: &[&str]) -> Vec<String> {
    serde_json::from_value(check_in_sequence(&Home::new(), records, "")["changes"].take()).unwrap()
}

#[test]
fn a_new_registration_a_new_registrant_and_a_removed_registry_lock_are_changes() {
    for (old, new, change) in [
        ("2010-05-06", "2026-02-03", "creation date changed from 2010-05-06 to 2026-02-03"),
        ("D100", "D200", "domain ID changed from D100-EX to D200-EX"),
        ("Ann", "Bob", "holder changed from Ann Sample / Sample Ltd to Bob Sample / Sample Ltd"),
        (
            "Ann Sample\nRegistrant Organization: Sample",
            "REDACTED\nRegistrant Organization: Other",
            "to Other Ltd",
        ),
        (
            "Status: serverTransferProhibited\nStatus: serverUpdateProhibited\n",
            "",
            "serverUpdateProhibited to none",
        ),
        (
            "Status: serverUpdateProhibited\n",
            "",
            "serverUpdateProhibited to serverTransferProhibited",
        ),
    ] {
        let found = changes(&[RECORD, &RECORD.replace(old, new)]);
        assert!(found.len() == 1, "{found:?}");
        assert!(found[0].ends_with(change), "{found:?}");
    }
}

#[test]
fn redacted_respelt_or_added_details_are_not_changes_in_either_direction() {
    for (old, new) in [
        ("Ann Sample", "REDACTED FOR PRIVACY"),
        ("Sample Ltd", "SAMPLE LTD."),
        (
            "Ann Sample\nRegistrant Organization: Sample Ltd",
            "Registration Private\nRegistrant Organization: Domains By Proxy, LLC",
        ),
        ("Registrant", "Remark"),
        ("2010-05-06", "2010-05-07"),
        ("D100-EX", "d100-ex"),
        (&RECORD[RECORD.find("mple Ltd").unwrap()..], ""),
    ] {
        let other = RECORD.replace(old, new);
        assert_eq!(changes(&[RECORD, &other, RECORD]), [""; 0], "{new}");
    }
    assert_eq!(changes(&[&RECORD.replace("server", "client"), RECORD]), [""; 0]);
}

#[test]
fn a_registrant_is_compared_with_the_last_unredacted_registrant() {
    let withheld = RECORD.replace("Ann Sample", "REDACTED FOR PRIVACY");
    assert_eq!(changes(&[RECORD, &withheld, &RECORD.replace("Ann", "Bob")]).len(), 1);
    let twice = RECORD.replace("Ann Sample", "Sample Ltd");
    assert_eq!(
        changes(&[&twice, &twice.replace("Organization: Sample", "Organization: Other")]).len(),
        1
    );
    let by_handle =
        |handle| format!("domain: a.example\nexpires: 2099-01-02\nregistrant: {handle}\n");
    assert_eq!(changes(&[&by_handle("AB123-EX"), &by_handle("CD456-EX")]).len(), 1);
}

#[test]
fn the_registrars_registrant_is_used_if_the_registry_shows_none() {
    let home = Home::new();
    let states =
        [RECORD.to_owned(), "No match".to_owned(), RECORD.replace("Ann", "Bob")].map(|record| {
            let registrar = Server::new(move |_| record.clone());
            let thin = format!(
                "Domain Name: a.example\nExpires: 2099-01-02\nWhois Server: {}\n",
                registrar.address
            );
            check_in_sequence(&home, &[&thin], " --allow-private-referrals")["state"].take()
        });
    assert_eq!(states, ["ok", "ok", "warning"]);
}

#[test]
fn a_tag_names_a_registrar_and_a_sentence_can_say_that_there_are_no_name_servers() {
    assert_eq!(changes(&[UK, &UK.replace("t/a Names", "t/a Hosting")]), [""; 0]);
    assert_eq!(
        changes(&[UK, &UK.replace("= SAMPLE", "= OTHER")]),
        ["registrar changed from Names (SAMPLE) to Names (OTHER)"]
    );
    let since = |date| UK.replace("    Expiry", &format!("    Registered on: {date}\n    Expiry"));
    assert_eq!(changes(&[&since("before Aug-1996"), &since("11-Jun-2026")]).len(), 1);
    let removed = changes(&[UK, &UK.replace("ns1.example.net", "No name servers listed.")]);
    assert_eq!(removed, ["name servers changed from ns1.example.net to none"]);
}

#[test]
fn only_details_that_an_rdap_record_states_can_be_changes() {
    let hosts = |names: &[&str]| {
        names
            .iter()
            .map(|host| json!({"ldhName": format!("{host}.example.net")}))
            .collect::<Value>()
    };
    let whole = json!({
        "objectClassName": "domain", "ldhName": "a.example", "secureDNS": {"delegationSigned": false},
        "status": ["client transfer prohibited", "server transfer prohibited"], "nameservers": hosts(&["ns1", "ns2"]),
    });
    let (load, right) =
        ("object truncated due to excessive load", "object truncated due to authorization");
    for (kind, member, value, count) in [
        ("", "status", Value::Null, 0),
        ("", "status", json!([]), 2),
        (load, "status", json!(["active"]), 0),
        (load, "nameservers", hosts(&["ns1"]), 0),
        (load, "nameservers", Value::Null, 0),
        (load, "nameservers", hosts(&["ns3"]), 1),
        (right, "nameservers", Value::Null, 0),
        (right, "status", json!(["active"]), 2),
    ] {
        let mut other = whole.clone();
        (other["remarks"], other[member]) = (json!([{"type": kind}]), value);
        let (whole, other) = (whole.to_string(), other.to_string());
        assert_eq!(changes(&[&whole, &other]).len(), count, "{other}");
        if count == 0 {
            assert_eq!(changes(&[&other, &whole]), [""; 0], "{other}");
        }
    }
}

#[test]
fn each_pending_transfer_warns_until_it_is_accepted() {
    let (home, pending) = (Home::new(), format!("{RECORD}Status: pendingTransfer\n"));
    let reasons = [
        (&*pending, ""),
        (&pending, " --accept"),
        (&pending, ""),
        (RECORD, " --accept"),
        (&pending, ""),
    ]
    .map(|(record, flags)| check_in_sequence(&home, &[record], flags)["reason"].to_string());
    assert_eq!(
        reasons.map(|reason| reason.contains("a transfer is pending")),
        [true, false, false, false, true]
    );
}

#[test]
fn a_format_1_file_keeps_its_unaccepted_changes_and_is_upgraded_silently() {
    let home = Home::new();
    home.write("state", include_str!("../fixtures/state-format-1.json"));
    let record = RECORD.replace("DNSSEC: unsigned", "Name Server: ns2.example.net");
    assert_eq!(
        check_in_sequence(&home, &[&record], "")["changes"],
        json!(["transfer lock changed from off to on"])
    );
    let file =
        || serde_json::from_slice::<Value>(&std::fs::read(home.path("state")).unwrap()).unwrap();
    assert_eq!(file()["version"], 2);
    assert_eq!(
        check_in_sequence(&home, &[&record.replace("Ann", "Bob")], "")["changes"]
            .as_array()
            .unwrap()
            .len(),
        2
    );
}

#[test]
fn a_format_2_file_is_read_completely() {
    let (home, fixture) = (Home::new(), include_str!("../fixtures/state-format-2.json"));
    home.write("state", fixture);
    assert_eq!(
        check_in_sequence(&home, &["?"], "")["changes"],
        json!(["holder changed from Bob Sample to Ann Sample / Sample Ltd"])
    );
    assert_eq!(std::fs::read_to_string(home.path("state")).unwrap(), fixture);
}
