use crate::caching::age;
use crate::risks::sample;
use crate::run::{Home, Output, run};
use crate::servers::{Server, whois_record};
use jiff::{Timestamp, ToSpan};
use serde_json::json;
use std::process::Command;
use std::sync::Arc;
use std::sync::atomic::{AtomicI64, Ordering::SeqCst};
use std::time::Duration;

pub fn in_days(days: i64) -> String {
    format!("{:.0}", Timestamp::now() + (days * 24).hours())
}

pub fn expiring(name: &str, days: i64) -> String {
    format!("Domain Name: {name}\nRegistry Expiry Date: {}\n", in_days(days))
}

/// Starts a registry whose answer depends on the domain's first label. For example, `in9.example`
/// expires in nine days, and `ago9.example` expired nine days ago.
fn registry() -> Server {
    Server::new(|name| match name.split('.').next().unwrap() {
        "free" => "No match\n".to_owned(),
        "kept" => "This domain name is reserved by the registry.\n".to_owned(),
        "undated" => format!("Domain: {name}\nStatus: connect\n"),
        "misdated" => format!("Domain: {name}\nExpiry Date: 2031-14-45\n"),
        "forever" => format!("Domain: {name}\nExpiry Date: 9999-12-31T23:59:59Z\n"),
        "afnic" => expiring(name, 300) + "status: ACTIVE\nhold: YES\n",
        "other" => expiring("else.example", 300),
        "hostile" => expiring(name, 300) + "Status: hold \u{1b}[2J|x=1\n",
        label if let Some(days) = label.strip_prefix("in") => expiring(name, days.parse().unwrap()),
        label if let Some(days) = label.strip_prefix("ago") => {
            expiring(name, -days.parse::<i64>().unwrap())
        }
        status => format!("{}Domain Status: {status}\n", expiring(name, 300)),
    })
}

/// Runs `check` on the space-separated `names`, with `.example` appended to each name.
fn check(names: &str, flags: &str) -> Output {
    let names: Vec<String> = names.split(' ').map(|name| format!("{name}.example")).collect();
    Home::new().run(&format!("check {} --server {}{flags}", names.join(" "), registry().address))
}

#[test]
fn each_name_gets_its_state_and_the_exit_status_follows() {
    for (name, flags, state, status, reason) in [
        ("in31", "", "ok", 0, "expires in 3"),
        ("forever", "", "ok", 0, "expires in"),
        ("in30", "", "warning", 1, "expires in"),
        ("in8", "", "warning", 1, "expires in"),
        ("in7", "", "critical", 2, "expires in"),
        ("ago3", "", "critical", 2, "days ago"),
        ("in50", " --warn 60", "warning", 1, "expires in"),
        ("in13", " --critical 2w", "critical", 2, "expires in"),
        ("in2", " --warn 0 --critical 36h", "ok", 0, "expires in"),
        ("serverhold", "", "critical", 2, "on hold (serverHold)"),
        ("afnic", "", "critical", 2, "on hold"),
        ("autorenewperiod", "", "unknown", 3, "after an automatic renewal"),
        ("redemptionperiod", "", "critical", 2, "in redemption"),
        ("pendingdelete", "", "critical", 2, "pending deletion"),
        ("clientdeleteprohibited", "", "ok", 0, "expires in"),
        ("free", "", "critical", 2, "no longer registered"),
        ("kept", "", "critical", 2, "reserved"),
        ("undated", "", "unknown", 3, "no expiry date"),
        ("undated", " --allow-no-expiry", "ok", 0, "no expiry date"),
        ("misdated", " --allow-no-expiry", "unknown", 3, "2031-14-45"),
        ("other", "", "unknown", 3, "something else"),
        ("no..name", " --allow-no-expiry", "unknown", 3, "cannot be looked up"),
    ] {
        let output = check(name, flags);
        assert_eq!(
            (output.column("state"), output.status),
            (vec![state.into()], status),
            "{name}{flags}"
        );
        assert!(output.column("reason")[0].contains(reason), "{}", output.stdout);
    }
}

#[test]
fn a_throttled_lookup_is_unknown() {
    let (home, server) = (Home::new(), Server::new(|_| "Query limit exceeded\n"));
    home.write("settings", r#"{"retries": 0}"#);
    let output = home.run(&format!(
        "check a.example --allow-no-expiry --config settings --server {}",
        server.address
    ));
    assert_eq!(output.status, 3, "{}", output.stdout);
    assert!(output.column("reason")[0].contains("throttled"), "{}", output.stdout);
}

#[test]
fn the_most_urgent_name_decides_the_exit_status() {
    for (names, status) in
        [("undated in3 in20 in99", 2), ("undated in20 in99", 1), ("in99 undated", 3)]
    {
        assert_eq!(check(names, "").status, status, "{names}");
    }
}

#[test]
fn a_usage_error_and_a_missing_or_empty_list_are_unknown() {
    for flags in [
        " --warn soon",
        " --warn 1m",
        " --warn 7d --critical 30d",
        " --jobs 0",
        " --nope",
        " --input none",
    ] {
        let output = check("in99", flags);
        assert_eq!(output.status, 3, "{flags}");
        assert!(!output.stderr.is_empty(), "{flags}");
    }
    let home = Home::new();
    home.write("empty", "# nothing\n");
    let output = home.run("check --input empty --quiet --format text");
    assert_eq!(
        (output.status, output.stdout.as_str()),
        (3, "UNKNOWN: there are no names to check\n")
    );
    assert_eq!([home.run("check --help").status, home.run("lookup --nope").status], [0, 2]);
}

#[test]
fn an_automatic_renewal_at_the_registry_hides_nothing() {
    let registrar = Server::new(|name| match name {
        "lapsed.example" => format!(
            "Domain Name: {name}\nRegistrar Registration Expiration Date: {}\n",
            in_days(-5)
        ),
        "later.example" => expiring(name, 700),
        "dropped.example" => "No match\n".to_owned(),
        "mixed.example" => expiring("else.example", 700),
        _ => "Query limit exceeded\n".to_owned(),
    });
    let refer = format!("Whois Server: {}\n", registrar.address);
    let registry = Server::new(move |name| {
        let status = if name == "plain.example" { "ok" } else { "autoRenewPeriod" };
        format!("{}Status: {status}\n{refer}", expiring(name, 360))
    });
    let home = Home::new();
    home.write("settings", r#"{"retries": 0, "allowPrivateReferrals": true}"#);
    let names =
        "lapsed.example later.example unheard.example plain.example dropped.example mixed.example";
    let output =
        home.run(&format!("check {names} --config settings --server {}", registry.address));
    assert_eq!(output.column("state"), ["critical", "ok", "unknown", "ok", "unknown", "unknown"]);
    assert!(output.column("reason")[0].ends_with("ago at the registrar"));
    assert!(output.column("reason")[3].contains("incomplete"));
}

#[test]
fn text_is_a_summary_and_a_table_by_urgency() {
    let output = check("in99 undated in20 in5 in40 hostile ago2 free", " --format text");
    let lines: Vec<&str> = output.stdout.lines().collect();
    let summary =
        "CRITICAL: 4 critical, 1 warning, 1 unknown, 2 ok; free.example: no longer registered";
    assert!(lines[0].starts_with(summary), "{}", output.stdout);
    assert!(lines[1].starts_with("STATE"), "{}", output.stdout);
    let names = lines[2..]
        .iter()
        .map(|line| line.split_whitespace().nth(1).unwrap().replace(".example", ""));
    assert_eq!(names.collect::<Vec<_>>().join(" "), "free ago2 in5 hostile in20 undated in40 in99");
    assert!(!output.stdout.contains(['\u{1b}', '|']), "{}", output.stdout);

    let call = format!("check in5.example --format text --server {}", registry().address);
    let coloured = run(Home::new().command(&call).env("CLICOLOR_FORCE", "1"), b"");
    assert!(coloured.stdout.contains("\u{1b}[31mcritical"));
}

#[test]
fn quiet_prints_only_what_is_not_ok() {
    for format in ["text", "json", "jsonl", "csv", "prometheus"] {
        let flags = format!(" --quiet --format {format}");
        let fine = check("in99 www.in98", &flags);
        assert_eq!((fine.stdout + &fine.stderr, fine.status), (String::new(), 0), "{format}");
        let due = check("in99 in20", &flags);
        assert!(due.stdout.contains("in20"), "{format}");
        assert!(!due.stdout.contains("in99"), "{format}");
    }
}

#[test]
fn records_keep_the_inputs_order_and_a_negative_number_stays_one_in_csv() {
    let output = check("in99 ago3", " --format json");
    let records: serde_json::Value = serde_json::from_str(&output.stdout).unwrap();
    assert_eq!(
        (&records[0]["domain"], &records[1]["state"]),
        (&json!("in99.example"), &json!("critical"))
    );
    let days = records[1]["days_left"].as_i64().unwrap();
    assert!((-4..=-3).contains(&days));
    let csv = check("ago3 =x", " --format csv").stdout;
    assert!(csv.starts_with("source,domain,state,days_left,reason,"), "{csv}");
    assert!(csv.contains(",critical,-"), "{csv}");
    assert!(csv.contains("\n'=x"), "{csv}");
}

#[test]
fn only_an_old_answer_that_is_not_ok_is_asked_again() {
    let days = Arc::new(AtomicI64::new(3));
    let left = Arc::clone(&days);
    let server = Server::new(move |name| {
        if name == "due.example" { expiring(name, left.load(SeqCst)) } else { expiring(name, 99) }
    });
    let (home, call) =
        (Home::new(), format!("check due.example fine.example --server {}", server.address));
    home.run(&call);
    days.store(368, SeqCst);
    for (minutes, flags, state, requests) in [
        (59, "", "critical", 2),
        (61, " --cache-mode read-only", "critical", 2),
        (61, "", "ok", 3),
        (0, "", "ok", 3),
    ] {
        age(&home, Duration::from_mins(minutes));
        let output = home.run(&format!("{call}{flags}"));
        assert_eq!(
            (output.column("state")[0].as_str(), server.requests().len()),
            (state, requests),
            "{minutes}{flags}"
        );
    }
}

#[test]
fn an_old_alarm_that_cannot_be_confirmed_is_unknown() {
    let (home, server) = (Home::new(), Server::new(|_| ""));
    home.store(
        "WHOIS",
        &format!("whois://{}/a.example", server.address),
        200,
        &expiring("a.example", 3),
    );
    age(&home, Duration::from_hours(2));
    assert_eq!(
        home.run(&format!("check a.example --server {}", server.address)).column("state"),
        ["unknown"]
    );
}

/// Returns the Prometheus metrics for a list that has one domain twice, an available domain, and an
/// invalid query.
fn metrics() -> String {
    let server =
        Server::new(
            |name| if name == "free.example" { "No match".into() } else { whois_record(name) },
        );
    let call = format!(
        "check a.example www.A.example free.example --format prometheus --server {}",
        server.address
    );
    run(Home::new().command(&call).arg("x\"} 1\n\\\u{1b}y"), b"").stdout
}

#[test]
fn metrics_have_one_series_for_each_domain_and_escape_their_labels() {
    let metrics = metrics();
    let samples = |metric: &str| -> Vec<&str> {
        metrics.lines().filter_map(|line| line.strip_prefix(metric)).collect()
    };
    assert_eq!(
        samples("whois_domain_expiry_timestamp_seconds"),
        [r#"{domain="a.example"} 1925089445"#]
    );
    assert_eq!(
        samples("whois_domain_lookup_success"),
        [
            r#"{domain="a.example"} 1"#,
            r#"{domain="free.example"} 1"#,
            r#"{domain="x\"} 1\n\\\\u{1b}y"} 0"#
        ]
    );
    assert_eq!(samples("whois_domain_state")[1], r#"{domain="free.example"} 2"#);
}

#[test]
fn an_incomplete_run_reports_failure_in_its_metrics_and_has_no_timestamp() {
    let (home, server) = (Home::new(), Server::new(whois_record));
    home.write("empty", "# nothing\n");
    home.write("quote", "Domain,Note\na.example,\nb.example,\"old\nc.example,\n");
    home.write("damaged", "{");
    home.write("unsaved.new/folder", "");
    for (flags, is_complete) in [
        ("a.example --state state", true),
        ("--input missing", false),
        ("--input empty", false),
        ("--input quote", false),
        ("a.example --state damaged", false),
        ("a.example --state unsaved", false),
        ("a.example --nope", false),
    ] {
        let output =
            home.run(&format!("check {flags} --format prometheus --server {}", server.address));
        assert_eq!(sample(&output, "whois_check_success"), Some(is_complete.into()), "{flags}");
        assert_eq!(
            sample(&output, "whois_check_timestamp_seconds").is_some(),
            is_complete,
            "{flags}"
        );
    }
}

#[test]
#[ignore = "needs promtool"]
fn promtool_accepts_the_metrics() {
    let output = run(Command::new("promtool").args(["check", "metrics"]), metrics().as_bytes());
    assert_eq!(output.status, 0, "{}", output.stderr);
}

#[test]
fn a_failing_registrar_does_not_clear_the_alarm_from_its_cached_answer() {
    let (home, registrar) = (Home::new(), Server::new(|_| ""));
    let refer = format!("Whois Server: {}\n", registrar.address);
    let record = expiring("a.example", 360) + &refer;
    let registry = Server::new({
        let record = record.clone();
        move |_| record.clone()
    });
    home.store("WHOIS", &format!("whois://{}/a.example", registry.address), 200, &record);
    home.store(
        "WHOIS",
        &format!("whois://{}/a.example", registrar.address),
        200,
        &expiring("a.example", -2),
    );
    age(&home, Duration::from_hours(2));
    let output = home
        .run(&format!("check a.example --allow-private-referrals --server {}", registry.address));
    assert_eq!(output.status, 3, "{}", output.stdout);
    assert!(output.column("reason")[0].contains(&registrar.address), "{}", output.stdout);
}
