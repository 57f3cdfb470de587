//! When a server fails for a while, or only for some domains, the other lookups in a list still
//! succeed.

use crate::rate_limits::timing_server;
use crate::run::Home;
use crate::servers::{Server, bootstrap, http, iana, rdap_record, whois_record};
use std::io::{BufRead, BufReader, Read, Write};
use std::net::TcpListener;
use std::sync::OnceLock;
use std::time::{Duration, Instant};
use whois_parser::Availability;
use whois_parser::client::Client;

fn names(count: usize) -> String {
    (0..count).map(|n| format!("n{n}.example")).collect::<Vec<_>>().join(" ")
}

/// Looks up four domains whose RDAP server asks for a pause with this status.
fn availability_during_a_long_pause(status: u16, seconds: u32) -> Vec<String> {
    let rdap = Server::new(move |_| http(status, &format!("Retry-After: {seconds}\r\n"), ""));
    let whois = Server::new(whois_record);
    let (files, iana) = (bootstrap(&[("example", rdap.url())]), iana(Some(&whois)));
    let output = Home::new().run(&format!(
        "lookup {} --jobs 1 --allow-private-referrals --bootstrap-url {} --iana-server {}",
        names(4),
        files.url(),
        iana.address
    ));
    assert_eq!(rdap.requests().len(), 1);
    output.column("availability")
}

#[test]
fn every_domain_falls_back_to_whois_during_maintenance() {
    for seconds in [40, 600] {
        assert_eq!(availability_during_a_long_pause(503, seconds), ["registered"; 4]);
    }
}

/// Looks up two domains whose RDAP server fails `FAILURES` times with `Retry-After: 6`. Checks that
/// both domains are found, and returns the number of requests to the RDAP server.
fn rdap_requests_after_failures<const FAILURES: usize>(whois: Option<&Server>) -> usize {
    let (rdap, times) = timing_server(|n, path| {
        if n < FAILURES { http(503, "Retry-After: 6\r\n", "") } else { rdap_record(path, "") }
    });
    let (files, iana) = (bootstrap(&[("example", rdap.url())]), iana(whois));
    let output = Home::new().run(&format!(
        "lookup {} --jobs 1 --allow-private-referrals --bootstrap-url {} --iana-server {}",
        names(2),
        files.url(),
        iana.address
    ));
    assert_eq!(output.column("availability"), ["registered"; 2]);
    times.lock().unwrap().len()
}

#[test]
fn a_short_retry_after_is_not_evaded_through_whois() {
    let whois = Server::new(whois_record);
    assert_eq!(rdap_requests_after_failures::<1>(Some(&whois)), 3);
    assert!(whois.requests().is_empty(), "{:?}", whois.requests());
}

#[test]
fn lookups_fall_back_to_whois_if_maintenance_outlasts_its_retry_after() {
    assert_eq!(rdap_requests_after_failures::<99>(Some(&Server::new(whois_record))), 2);
}

#[test]
fn a_short_maintenance_is_waited_for_if_the_registry_has_no_whois() {
    assert_eq!(rdap_requests_after_failures::<2>(None), 4);
}

#[test]
fn a_lookup_returns_to_rdap_after_maintenance_if_whois_is_throttled() {
    let whois = Server::new(|_| "Query limit exceeded\n");
    assert_eq!(rdap_requests_after_failures::<2>(Some(&whois)), 4);
    assert!(!whois.requests().is_empty());
}

#[test]
fn extra_retries_after_503s_leave_retries_for_a_rate_limit() {
    let (server, _) = timing_server(|n, path| match n {
        1..=3 => http(503, "", ""),
        4..=5 => http(429, "", ""),
        _ => rdap_record(path, ""),
    });
    let output =
        Home::new().run(&format!("lookup {} --jobs 1 --server {}", names(2), server.url()));
    assert_eq!(output.column("availability"), ["registered"; 2]);
}

#[test]
fn a_restart_behind_a_gateway_costs_no_domain_with_one_job() {
    let (server, _) =
        timing_server(
            |n, path| if (1..=3).contains(&n) { http(502, "", "") } else { rdap_record(path, "") },
        );
    let output =
        Home::new().run(&format!("lookup {} --jobs 1 --server {}", names(2), server.url()));
    assert_eq!(output.column("availability"), ["registered"; 2]);
}

#[test]
fn a_short_outage_with_503s_is_waited_for_instead_of_asking_whois() {
    static FIRST_FAILURE: OnceLock<Instant> = OnceLock::new();
    let (rdap, _) = timing_server(|n, path| {
        let is_down =
            n > 0 && FIRST_FAILURE.get_or_init(Instant::now).elapsed() < Duration::from_secs(7);
        if is_down { http(503, "", "") } else { rdap_record(path, "") }
    });
    let whois = Server::new(|_| "Query limit exceeded\n");
    let (files, iana) = (bootstrap(&[("example", rdap.url())]), iana(Some(&whois)));
    let output = Home::new().run(&format!(
        "lookup {} --rate 4 --allow-private-referrals --bootstrap-url {} --iana-server {}",
        names(5),
        files.url(),
        iana.address
    ));
    assert_eq!(output.column("availability"), ["registered"; 5]);
    assert!(whois.requests().is_empty(), "{:?}", whois.requests());
}

#[test]
fn a_rate_limit_is_not_evaded_through_whois() {
    assert_eq!(availability_during_a_long_pause(429, 600), ["throttled"; 4]);
}

#[test]
fn a_server_that_has_answered_gets_more_retries_after_a_503() {
    let (server, _) =
        timing_server(
            |n, path| if (1..=3).contains(&n) { http(503, "", "") } else { rdap_record(path, "") },
        );
    let output =
        Home::new().run(&format!("lookup {} --jobs 1 --server {}", names(2), server.url()));
    assert_eq!(output.column("availability"), ["registered"; 2]);
}

#[test]
fn extra_retries_do_not_use_up_the_deadlines_of_a_list() {
    let (server, _) =
        timing_server(
            |n, path| if (1..=4).contains(&n) { http(503, "", "") } else { rdap_record(path, "") },
        );
    let call = format!("lookup {} --jobs 1 --deadline 1500ms --server {}", names(2), server.url());
    assert_eq!(Home::new().run(&call).column("availability"), ["registered"; 2]);
}

#[test]
fn a_server_that_has_never_answered_gets_only_the_configured_retries() {
    let server = Server::new(|_| http(503, "", ""));
    Home::new().run(&format!("lookup a.example --server {}", server.url()));
    assert_eq!(server.requests().len(), 3);
}

#[test]
fn a_restart_of_a_server_that_has_answered_fails_no_lookup() {
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    let address = listener.local_addr().unwrap();
    let serve_once = |listener: TcpListener| {
        let (mut stream, mut query) = (listener.accept().unwrap().0, String::new());
        drop(listener);
        BufReader::new(&stream).read_line(&mut query).unwrap();
        stream.write_all(whois_record(query.trim()).as_bytes()).unwrap();
    };
    std::thread::spawn(move || {
        serve_once(listener);
        std::thread::sleep(Duration::from_secs(1));
        serve_once(TcpListener::bind(address).unwrap());
    });
    let output = Home::new().run(&format!("lookup {} --jobs 1 --server {address}", names(2)));
    assert_eq!(output.column("availability"), ["registered"; 2]);
}

#[test]
fn timeouts_do_not_make_a_short_pause_look_too_long_for_the_deadline() {
    let server = Server::raw(|path, _, stream| match path {
        "/domain/limited.example" => stream.write_all(&http(429, "", "")),
        "/domain/a.example" => stream.write_all(&rdap_record(path, "")),
        _ => stream.read(&mut [0]).map(drop),
    });
    let home = Home::new();
    let mut config = home.config(&server.url());
    (config.deadline, config.timeout) = (Some(Duration::from_secs(3)), Duration::from_secs(2));
    let client = Client::new(config).unwrap();
    for name in ["b.example", "c.example"] {
        client.lookup(name).unwrap_err();
    }
    client.lookup("limited.example").unwrap();
    let answer = client.lookup("a.example").unwrap();
    assert_eq!(answer.parser().availability(), Availability::Registered);
}

#[cfg(unix)]
#[test]
fn more_jobs_than_file_descriptors_fail_no_lookup() {
    let server = Server::new(|name| {
        std::thread::sleep(Duration::from_millis(200));
        whois_record(name)
    });
    // The DNS resolver needs file descriptors too, and its error does not say that they ran out.
    for address in [server.address.clone(), server.address.replace("127.0.0.1", "localhost")] {
        let home = Home::new();
        let lookup = home.command(&format!("lookup {} --jobs 100 --server {address}", names(100)));
        let mut limited = std::process::Command::new("/bin/sh");
        limited.env_clear().env("HOME", home.path(""));
        limited.args(["-c", r#"ulimit -n 32; exec "$@""#, "sh"]);
        let output =
            crate::run::run(limited.arg(lookup.get_program()).args(lookup.get_args()), b"");
        assert_eq!(output.column("availability"), ["registered"; 100], "{}", output.stderr);
        assert!(!output.stderr.contains("keeps failing"), "{}", output.stderr);
    }
}
