//! Domains that are at risk despite a distant expiry date, and domains that are safe despite a near
//! expiry date.

use crate::caching::age;
use crate::check::{expiring, in_days};
use crate::run::{Home, Output};
use crate::servers::Server;
use jiff::{Timestamp, ToSpan, tz::Offset};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::SeqCst};
use std::time::Duration;

fn check_one(name: &str, record: String, flags: &str) -> Output {
    let server = Server::new(move |_| record.clone());
    Home::new().run(&format!("check {name} --server {}{flags}", server.address))
}

fn state_and_reason(output: &Output) -> String {
    format!("{}: {}", output.column("state")[0], output.column("reason")[0])
}

fn day(days: i64) -> String {
    in_days(days)[..10].to_owned()
}

/// Returns the date that is `days` days ago plus one year, as after an automatic renewal.
fn a_year_after(days: i64) -> String {
    (Offset::UTC.to_datetime(Timestamp::now()).date() - days.days() + 1.year()).to_string()
}

#[test]
fn a_registrys_own_words_and_dates_raise_the_alarm() {
    for (name, lines, expected) in [
        (
            "a.ca",
            "Status: auto-renew grace".into(),
            "unknown: the registry's date is after an automatic",
        ),
        ("a.de", "Status: failed".into(), "critical: on hold (failed)"),
        ("a.fr", "Status: BLOCKED".into(), "critical: on hold"),
        ("a.fr", "Status: FROZEN".into(), "warning: needs attention (FROZEN); expires in"),
        ("a.dk", "Status: Offered to waiting list".into(), "critical: pending deletion"),
        ("a.dk", format!("Delete date: {}", day(3)), "critical: to be deleted on"),
        ("a.dk", format!("Delete date: {}", day(90)), "warning: to be deleted on"),
        ("a.com", "Status: pendingTransfer".into(), "warning: a transfer is pending"),
        ("a.ee", "status: serverForceDelete".into(), "warning: needs attention"),
        ("a.ee", "status: serverForceDelete (Domain is forced to delete)".into(), "warning"),
        ("a.it", "Status: inactive / toBeReassigned".into(), "critical: pending deletion"),
        ("a.it", "Status: inactive / notRenewed".into(), "critical: expired"),
        ("a.it", "Status: inactive / revoked".into(), "critical: on hold"),
        ("a.it", "Status: inactive / dnsHold".into(), "critical: on hold"),
        ("a.it", "Status: ok / noRegistrar".into(), "warning"),
        ("a.it", "Status: ok / challenged".into(), "warning"),
        ("a.eu", "Status: WITHDRAWN".into(), "critical"),
        ("a.eu", "Status: QUARANTINED".into(), "critical"),
        ("a.pl", "billing period had finished".into(), "critical: expired"),
        ("a.pl", "\nThe domain is undergoing proceeding.".into(), "warning: needs attention"),
        ("a.com", "\nNames undergoing proceedings are listed elsewhere.".into(), "ok"),
        ("a.ru", format!("free-date: {}", day(331)), "ok"),
        ("a.ru", "state: REGISTERED, NOT DELEGATED".into(), "ok"),
        ("a.ru", "state: NOT DELEGATED\nnserver: ns.a.example".into(), "warning: not in the DNS"),
    ] {
        let lines: String = lines;
        let found = state_and_reason(&check_one(name, expiring(name, 300) + &lines, ""));
        assert!(found.starts_with(expected), "{lines}: {found}");
    }
}

#[test]
fn the_dates_alone_show_a_renewal_that_the_registrar_does_not_confirm() {
    let registrar = Server::new(|name| match name {
        "paid.example" => expiring(name, 355),
        _ => "No match".to_owned(),
    });
    let refer = format!("Whois Server: {}", registrar.address);
    for (name, anniversary, changed, created, refer, state) in [
        ("a.example", 10, 9, 3000, &*refer, "unknown"),
        ("paid.example", 10, 9, 3000, &refer, "ok"),
        ("a.example", 10, 9, 3000, "", "ok"),
        ("a.example", 10, 40, 3000, &refer, "ok"),
        ("a.example", 60, 59, 3000, &refer, "ok"),
        ("a.example", 10, 10, 10, &refer, "ok"),
    ] {
        let (expires, changed, created) = (a_year_after(anniversary), day(-changed), day(-created));
        let record = format!(
            "Domain: {name}\nCreated: {created}\nUpdated: {changed}\nExpires: {expires}\n{refer}"
        );
        let output = check_one(name, record.clone(), " --allow-private-referrals");
        assert_eq!(output.column("state"), [state], "{record}");
    }
}

#[test]
fn a_jp_domain_is_ok_until_it_is_cancelled() {
    for (status, days, expected) in [
        ("Active", 5, "ok"),
        ("Active", -1, "ok"),
        ("Active", -10, "critical: expired"),
        ("To be suspended", 20, "critical: given up"),
    ] {
        let record =
            format!("[Domain Name]  A.JP\n[Expires on]  {}\n[Status]  {status}\n", day(days));
        assert!(
            state_and_reason(&check_one("a.jp", record, "")).starts_with(expected),
            "{status} {days}"
        );
    }
    let metrics = check_one("a.jp", expiring("a.jp", 5) + "Status: Active", " --format prometheus");
    let until = sample(&metrics, "whois_domain_expiry_timestamp_seconds").unwrap();
    assert!(until > (Timestamp::now() + (360 * 24).hours()).as_second());
}

#[test]
fn a_name_below_a_private_suffix_is_not_judged_by_its_providers_date() {
    let server = Server::new(|name| expiring(name, 300));
    let names = "never.github.io github.io www.example.io a.uk.com";
    let output = Home::new().run(&format!("check {names} --server {}", server.address));
    assert_eq!(output.column("state"), ["unknown", "ok", "ok", "ok"]);
    assert!(output.column("reason")[0].contains("holder of github.io"));
    assert_eq!(output.column("expires_on")[0], "-");
}

#[test]
fn no_answer_is_older_than_twelve_hours_unless_a_ttl_is_set() {
    let (home, server) = (Home::new(), Server::new(|name| expiring(name, 300)));
    home.write("settings", r#"{"cache": {"ttlMs": 172800000}}"#);
    for (hours, flags, requests) in [
        (0, "", 1),
        (11, "", 1),
        (13, " --cache-ttl 24h", 1),
        (13, " --config settings", 1),
        (13, "", 2),
    ] {
        if hours > 0 {
            age(&home, Duration::from_hours(hours));
        }
        home.run(&format!("check a.example --server {}{flags}", server.address));
        assert_eq!(server.requests().len(), requests, "{hours}{flags}");
    }
}

pub fn sample(output: &Output, metric: &str) -> Option<i64> {
    output.stdout.lines().find(|line| line.starts_with(metric))?.rsplit(' ').next()?.parse().ok()
}

#[test]
fn the_last_known_expiry_outlives_a_failure() {
    for flags in ["", " --cache-mode off --state state"] {
        let is_down = Arc::new(AtomicBool::new(false));
        let fails = Arc::clone(&is_down);
        let server = Server::new(
            move |name| if fails.load(SeqCst) { "?".into() } else { expiring(name, 20) },
        );
        let home = Home::new();
        let call =
            format!("check a.example --format prometheus --server {}{flags}", server.address);
        let expiry = sample(&home.run(&call), "whois_domain_expiry").unwrap();
        is_down.store(true, SeqCst);
        if flags.is_empty() {
            age(&home, Duration::from_hours(100));
        }
        let output = home.run(&call);
        let samples = ["expiry", "lookup_success"]
            .map(|metric| sample(&output, &format!("whois_domain_{metric}")));
        assert_eq!(samples, [Some(expiry), Some(0)], "{flags}");
    }
}

#[test]
fn the_lists_date_is_used_only_if_the_expiry_is_missing_or_doubtful() {
    let server = Server::new(|name| match name.split(['.', '-']).next().unwrap() {
        "undated" => format!("Domain: {name}\nStatus: connect\n"),
        "failed" => format!("Domain: {name}\nStatus: failed\n"),
        "renewed" => expiring(name, 355) + "Status: autoRenewPeriod",
        "due" => expiring(name, 3),
        _ => expiring(name, 300),
    });
    let rows = [
        ("undated-1", day(200), "ok"),
        ("undated-2", day(20), "warning"),
        ("undated-3", "05.01.2099".into(), "ok"),
        ("undated-4", "01/02/2099".into(), "unknown"),
        ("undated-5", String::new(), "unknown"),
        ("renewed-1", day(355), "ok"),
        ("renewed-2", day(-10), "critical"),
        ("due", day(300), "critical"),
        ("failed", day(300), "critical"),
        ("fine-1", day(-400), "ok"),
        ("fine-2", "soon".into(), "ok"),
    ];
    let (home, list) =
        (Home::new(), rows.iter().map(|(name, date, _)| format!("{date};{name}.example\n")));
    home.write(
        "list.csv",
        "Expire Date;Domain;SSL expiry\n".to_owned() + &list.collect::<String>(),
    );
    let output = home.run(&format!("check --input list.csv --server {}", server.address));
    assert_eq!(output.column("state"), rows.map(|row| row.2));
    assert!(output.column("reason")[3].contains("01/02/2099"));
}

#[test]
fn nagios_flags_are_accepted_and_failures_go_to_stdout() {
    let text = |flags: &str| {
        check_one("a.example", expiring("a.example", 50), &format!(" --format text {flags}"))
    };
    assert_eq!(["-w 60", "--warning 60", "-w 90 -c 60"].map(|flags| text(flags).status), [1, 1, 2]);
    let closed = std::net::TcpListener::bind("127.0.0.1:0").unwrap().local_addr().unwrap();
    for flags in
        ["--nope", "-w soon", "-w 7 -c 30", "--accept", &format!("--redis redis://{closed}")]
    {
        let output = text(flags);
        assert_eq!(output.status, 3, "{flags}");
        assert!(output.stdout.starts_with("UNKNOWN: "), "{flags}");
        assert_eq!(output.stdout.lines().count(), 1, "{}", output.stdout);
    }
    assert_eq!(check_one("a.example", String::new(), " --nope").stdout, "");
}

#[test]
fn wide_letters_keep_the_tables_columns() {
    let server = Server::new(|name| expiring(name, 300));
    let output = Home::new()
        .run(&format!("check 例子.example abcd.example --format text --server {}", server.address));
    let after_name = |name: &str| output.stdout.split(name).nth(1).unwrap().find(|c| c != ' ');
    assert_eq!(after_name("例子.example"), after_name("abcd.example"));
}

#[test]
fn allow_no_expiry_does_not_apply_if_whois_has_reported_an_expiry() {
    use crate::servers::{bootstrap, iana, rdap_record};
    let (rdap, first) = (Server::new(|path| rdap_record(path, "")), AtomicBool::new(true));
    let whois = Server::new(
        move |name| if first.swap(false, SeqCst) { expiring(name, 2) } else { "?".into() },
    );
    let (files, iana, home) =
        (bootstrap(&[("example", rdap.url())]), iana(Some(&whois)), Home::new());
    let flags = format!(
        "--allow-no-expiry --allow-private-referrals --bootstrap-url {} --iana-server {}",
        files.url(),
        iana.address
    );
    assert_eq!(home.run(&format!("check a.example {flags}")).column("state"), ["critical"]);
    age(&home, Duration::from_hours(13));
    let output = home.run(&format!("check a.example never.example {flags}"));
    assert_eq!(output.column("state"), ["unknown", "ok"]);
    assert!(output.column("reason").iter().all(|reason| reason.contains("WHOIS failed")));
}

#[test]
fn the_metrics_report_the_more_urgent_of_two_rows_for_a_domain() {
    let (home, server) =
        (Home::new(), Server::new(|name| format!("Domain: {name}\nStatus: connect\n")));
    home.write(
        "list",
        format!("Domain,Expires\nwww.a.example,{}\na.example,{}\n", day(300), day(2)),
    );
    let output =
        home.run(&format!("check --input list --format prometheus --server {}", server.address));
    assert_eq!(sample(&output, "whois_domain_state"), Some(2));
}

#[test]
fn a_failing_registrar_does_not_hide_a_known_expiry() {
    for flags in ["", " --cache-mode off --state state"] {
        let first = AtomicBool::new(true);
        let registrar = Server::new(move |name| {
            if first.swap(false, SeqCst) { expiring(name, -10) } else { String::new() }
        });
        let refer = format!("Whois Server: {}", registrar.address);
        let (home, registry) = (Home::new(), Server::new(move |name| expiring(name, 355) + &refer));
        home.write("settings", r#"{"retries": 0, "allowPrivateReferrals": true}"#);
        let call =
            format!("check a.example --config settings --server {}{flags}", registry.address);
        assert_eq!(home.run(&call).column("state"), ["critical"]);
        for _ in 0..2 {
            if flags.is_empty() {
                age(&home, Duration::from_hours(24));
            }
            assert_eq!(home.run(&call).column("state"), ["unknown"], "{flags}");
        }
    }
}

#[test]
fn the_day_of_a_yearly_fee_is_reported_but_is_not_an_expiry() {
    let record = "Domain:\n     a.gg\n\nRelevant dates:\n     Registered on 3rd May 2011\n     Registry fee due on 03rd May each year\n";
    for (flags, state) in [("", "unknown"), (" --allow-no-expiry", "ok")] {
        let said =
            r#"the registry gives only a yearly date: "Registry fee due on 03rd May each year""#;
        assert_eq!(
            state_and_reason(&check_one("a.gg", record.into(), flags)),
            format!("{state}: {said}")
        );
    }
}
