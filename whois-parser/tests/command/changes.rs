//! `check --state`.

use crate::check::in_days;
use crate::risks::sample;
use crate::run::{Home, Output};
use crate::servers::{Server, rdap_record};
use std::fs;
use std::sync::{Arc, Mutex};

const RECORD: &str = "Expires: 2099-01-02\nRegistrar: Sample Names, Inc.\nRegistrar IANA ID: 9990\n\
    Status: clientTransferProhibited\nName Server: ns1.example.net\nName Server: ns2.example.net\nDNSSEC: signed\n";

struct Watch {
    home: Home,
    record: Arc<Mutex<String>>,
    server: Server,
}

impl Watch {
    fn new() -> Self {
        let record = Arc::new(Mutex::new(RECORD.to_owned()));
        let served = Arc::clone(&record);
        let server = Server::new(move |name| format!("Domain: {name}\n{}", served.lock().unwrap()));
        Self { home: Home::new(), record, server }
    }

    /// One that has seen the record once.
    fn begun() -> Self {
        let watch = Self::new();
        assert_eq!(watch.check("").status, 0);
        watch
    }

    fn call(&self, rest: &str) -> String {
        format!("check --state state --cache-mode off --server {} {rest}", self.server.address)
    }

    fn check(&self, flags: &str) -> Output {
        self.home.run(&self.call(&format!("a.example{flags}")))
    }

    fn serve(&self, old: &str, new: &str) {
        *self.record.lock().unwrap() = RECORD.replace(old, new);
    }
}

#[test]
fn a_change_warns_with_the_old_and_the_new_until_it_is_accepted() {
    for (old, new, reason) in [
        (
            "Sample Names, Inc.\nRegistrar IANA ID: 9990",
            "Other\nRegistrar IANA ID: 9991",
            "registrar changed from Sample Names, Inc. (9990) to Other (9991)",
        ),
        ("ns2.example.net", "ns2.exam-ple.net", "to ns1.example.net ns2.exam-ple.net"),
        (
            "Name Server",
            "Remark",
            "name servers changed from ns1.example.net ns2.example.net to none",
        ),
        ("Status: clientTransferProhibited\n", "", "transfer lock changed from on to off"),
        ("clientTransferProhibited", "pendingTransfer", "with a transfer pending"),
        ("signed", "unsigned", "DNSSEC changed from signed to unsigned"),
        ("clientTransferProhibited", "ok", "transfer lock changed from on to off"),
    ] {
        let watch = Watch::begun();
        watch.serve(old, new);
        for _ in 0..2 {
            let output = watch.check("");
            assert!(
                output.status == 1 && output.column("reason")[0].contains(reason),
                "{}",
                output.stdout
            );
        }
        assert_eq!(sample(&watch.check(" --format prometheus"), "whois_domain_changed"), Some(1));
        let accepted = watch.check(" --accept");
        assert_eq!(accepted.status, 0);
        assert!(accepted.stderr.contains(reason));
        assert_eq!(sample(&watch.check(" --format prometheus"), "whois_domain_changed"), Some(0));
    }
}

#[test]
fn a_change_outlasts_its_undoing_and_a_failed_lookup() {
    let watch = Watch::begun();
    for (old, new) in [("ns2", "ns3"), (RECORD, "?"), ("ns2", "ns2")] {
        watch.serve(old, new);
        assert_eq!(watch.check("").column("state"), ["warning"], "{new}");
    }
}

#[test]
fn another_spelling_a_gap_and_a_failure_are_no_change() {
    let watch = Watch::begun();
    for (old, new) in [
        (
            "ns1.example.net\nName Server: ns2.example.net",
            "NS2.EXAMPLE.NET.\nName Server: ns1.example.net",
        ),
        ("Sample Names, Inc.\nRegistrar IANA ID: 9990", "SAMPLE NAMES INC"),
        ("clientTransferProhibited", "serverTransferProhibited"),
        (RECORD, "Expires: 2099-01-02\n"),
        (RECORD, "Expires: 2099-01-02\nStatus: clientDeleteProhibited\n"),
        ("Name Server: ns2.example.net\nDNSSEC: signed\n", ""),
        ("ple.net\nDNSSEC: signed\n", ""),
        (RECORD, "?"),
        (RECORD, RECORD),
    ] {
        watch.serve(old, new);
        assert_eq!(watch.check("").record()["changes"], serde_json::json!([]), "{new}");
    }
}

#[test]
fn a_switch_of_protocol_is_no_change_but_hides_none() {
    let watch = Watch::begun();
    let by_rdap = |second: &'static str| {
        let server = Server::new(move |path| {
            rdap_record(
                path,
                &format!(
                    r#", "events": [{{"eventAction": "expiration", "eventDate": "2099-01-02"}}],
                "entities": [{{"roles": ["registrar"], "handle": "SAMPLE-REG"}}],
                "nameservers": [{{"ldhName": "NS1.example.net"}}, {{"ldhName": "{second}.example.net"}}]"#
                ),
            )
        });
        watch.home.run(&format!(
            "check a.example --state state --cache-mode off --server {}",
            server.url()
        ))
    };
    assert_eq!([by_rdap("ns2").status, watch.check("").status, by_rdap("ns3").status], [0, 0, 1]);
    watch.serve("ns2", "ns3");
    assert_eq!(watch.check("").record()["changes"].as_array().unwrap().len(), 1);
}

#[test]
fn an_older_answer_from_a_cache_is_no_change_back() {
    let watch = Watch::new();
    let cached = format!("check a.example --state state --server {}", watch.server.address);
    watch.home.run(&cached);
    watch.serve("ns2", "ns3");
    assert_eq!([watch.check(" --accept").status, watch.home.run(&cached).status], [0, 0]);
}

#[test]
fn runs_at_once_lose_nothing() {
    let watch = Watch::new();
    let names: Vec<String> = (0..12).map(|n| format!("n{n}.example")).collect();
    std::thread::scope(|scope| {
        for name in &names {
            scope.spawn(|| assert_eq!(watch.home.run(&watch.call(name)).status, 0));
        }
    });
    watch.serve("ns2", "ns3");
    watch.home.run(&watch.call("n0.example --accept"));
    let states = watch.home.run(&watch.call(&names.join(" "))).column("state");
    assert_eq!(states, [&["ok"][..], &["warning"; 11]].concat());
}

#[test]
fn a_file_that_cannot_be_used_is_an_error_and_is_left_as_it_is() {
    let watch = Watch::begun();
    let whole = fs::read_to_string(watch.home.path("state")).unwrap();
    for (text, cause) in [
        (&whole[..whole.len() / 2], "damaged"),
        ("", "damaged"),
        (&whole.replace("facts", "fats"), "damaged"),
        (r#"{"version": 2, "other": []}"#, "format 2"),
    ] {
        watch.home.write("state", text);
        let output = watch.check(" --accept --format text");
        assert_eq!(output.status, 3);
        assert!(output.stdout.starts_with("UNKNOWN: the state file"));
        assert!(output.stdout.contains(cause), "{}", output.stdout);
        assert_eq!(fs::read_to_string(watch.home.path("state")).unwrap(), text);
    }
}

#[test]
fn a_file_that_cannot_be_saved_stays_whole_and_is_not_ok() {
    let watch = Watch::begun();
    let before = fs::read(watch.home.path("state")).unwrap();
    fs::create_dir(watch.home.path("state.new")).unwrap();
    let output = watch.check(" --format text");
    assert!(
        output.status == 3 && output.stdout.contains("could not be saved"),
        "{}",
        output.stdout
    );
    assert_eq!(fs::read(watch.home.path("state")).unwrap(), before);
}

#[test]
fn format_1_opens_whole() {
    let (watch, fixture) = (Watch::new(), include_str!("../fixtures/state-format-1.json"));
    watch.home.write("state", fixture);
    watch.serve(RECORD, "?");
    let output = watch.check("");
    assert_eq!(output.record()["changes"][0], "transfer lock changed from off to on");
    assert_eq!(fs::read_to_string(watch.home.path("state")).unwrap(), fixture);
    watch.serve("ns2", "ns3");
    assert_eq!(watch.check("").record()["changes"].as_array().unwrap().len(), 2);
}

#[test]
fn a_date_that_vanishes_is_not_allowed_until_that_is_accepted() {
    let watch = Watch::begun();
    watch.serve("Expires: 2099-01-02\n", "");
    let statuses = ["", "", " --accept", ""]
        .map(|flag| watch.check(&format!(" --allow-no-expiry{flag}")).status);
    assert_eq!(statuses, [3, 3, 0, 0]);
}

#[test]
fn whois_beside_a_thin_rdap_record_is_watched_too() {
    let (watch, rdap) = (Watch::new(), Server::new(|path| rdap_record(path, "")));
    let files = crate::servers::bootstrap(&[("example", rdap.url())]);
    let iana = crate::servers::iana(Some(&watch.server));
    let servers = format!(
        "--allow-private-referrals --bootstrap-url {} --iana-server {}",
        files.url(),
        iana.address
    );
    for (old, new, status) in [
        ("ns2", "ns2", 0),
        ("ns2", "ns2", 0),
        ("ns2", "ns3", 1),
        ("clientTransferProhibited", "serverHold", 2),
    ] {
        watch.serve(old, new);
        let output =
            watch.home.run(&format!("check a.example --state state --cache-mode off {servers}"));
        assert_eq!(output.status, status, "{}", output.stdout);
    }
}

#[test]
#[cfg(unix)]
fn a_link_into_a_folder_that_is_gone_is_an_error_and_stays() {
    let watch = Watch::new();
    std::os::unix::fs::symlink("volume/state", watch.home.path("state")).unwrap();
    assert_eq!(watch.check("").status, 3);
    fs::create_dir(watch.home.path("volume")).unwrap();
    assert_eq!(watch.check("").status, 0);
    assert!(watch.home.path("state").is_symlink());
    assert!(watch.home.path("volume/state").is_file());
}

#[test]
fn the_start_and_the_end_of_a_transfer_are_described_as_a_transfer() {
    let (locked, unlocked, pending) = ("clientTransferProhibited", "ok", "pendingTransfer");
    for (before, after, change) in [
        (
            unlocked,
            pending,
            "seen with a transfer pending (contact the registrar if you did not request it)",
        ),
        (locked, pending, "transfer lock changed from on to off with a transfer pending"),
        (pending, unlocked, "the pending transfer ended, and the transfer lock is off"),
        (pending, locked, "the pending transfer ended, and the transfer lock is on"),
    ] {
        let watch = Watch::new();
        watch.serve(locked, before);
        watch.check("");
        watch.serve(locked, after);
        assert_eq!(watch.check("").record()["changes"], serde_json::json!([change]));
        let stored = fs::read_to_string(watch.home.path("state")).unwrap();
        assert!(stored.contains(r#""off with a transfer pending""#), "{stored}");
    }
}

#[test]
fn the_last_known_expiry_is_reported_with_the_reason_why_it_matters() {
    let watch = Watch::begun();
    watch.serve("Expires: 2099-01-02\n", "");
    let reason = &watch.check(" --allow-no-expiry").column("reason")[0];
    let expected = "its last known expiry is 2099-01-02, but the current answer has no date";
    assert!(reason.contains(expected), "{reason}");

    let (watch, silent_registrar) = (Watch::new(), Server::new(|_| ""));
    watch.serve("2099-01-02", &in_days(-10));
    watch.check("");
    let renewed = format!("{}\nWhois Server: {}", in_days(355), silent_registrar.address);
    watch.serve("2099-01-02", &renewed);
    let reason = &watch.check(" --allow-private-referrals").column("reason")[0];
    assert!(reason.contains(", and the registrar has not confirmed a renewal"), "{reason}");
}

#[test]
fn a_doubtful_renewal_says_what_to_do() {
    let watch = Watch::new();
    watch.serve("clientTransferProhibited", "autoRenewPeriod");
    let reason = &watch.check("").column("reason")[0];
    assert!(reason.ends_with("was paid, then put the new date in the list"), "{reason}");
}

#[test]
fn each_problem_with_the_state_file_has_its_own_message() {
    let watch = Watch::new();
    fs::create_dir(watch.home.path("folder")).unwrap();
    watch.home.write("newer", r#"{"version": 3}"#);
    fs::File::create(watch.home.path("huge")).unwrap().set_len((512 << 20) + 1).unwrap();
    for (path, message) in [
        ("folder", "it is not a regular file"),
        ("huge", "it is larger than the limit of 512 MiB"),
        ("newer", "it has format 3; upgrade whois-parser"),
        ("missing/state", "its folder must exist and be writable"),
    ] {
        let call = format!("check a.example --state {path} --server {}", watch.server.address);
        let output = watch.home.run(&call);
        assert_eq!(output.status, 3, "{path}");
        assert!(output.stderr.contains(message), "{}", output.stderr);
    }
}
