use crate::run::Home;
use crate::servers::{Server, bootstrap, http, rdap_record, whois_record};
use std::io::{Read, Write};
use std::net::TcpListener;
use std::sync::atomic::{AtomicUsize, Ordering::SeqCst};
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

fn write_list(home: &Home, count: usize) {
    home.write("list", (0..count).map(|n| format!("n{n}.example\n")).collect::<String>());
}

/// Starts a server that records when each request arrives. `reply` receives the request's index and
/// its path.
pub fn timing_server(reply: fn(usize, &str) -> Vec<u8>) -> (Server, Arc<Mutex<Vec<Instant>>>) {
    let times = Arc::new(Mutex::new(Vec::new()));
    let noted = Arc::clone(&times);
    let server = Server::new(move |path| {
        let mut times = noted.lock().unwrap();
        times.push(Instant::now());
        reply(times.len() - 1, path)
    });
    (server, times)
}

#[test]
fn the_circuit_breaker_skips_a_silent_registrar_and_reports_it_once() {
    let registrar = Server::raw(|_, _, stream| stream.read(&mut [0]).map(drop));
    let refer = format!("Whois Server: {}\n", registrar.address);
    let registry = Server::new(move |name| whois_record(name) + &refer);
    let home = Home::new();
    write_list(&home, 80);
    let output = home.run(&format!(
        "lookup --input list --timeout 1s --allow-private-referrals --server {}",
        registry.address
    ));
    assert_eq!((output.column("availability"), output.status), (vec!["registered".into(); 80], 0));
    assert!(
        output
            .records()
            .iter()
            .all(|record| record["warnings"][0].to_string().contains("incomplete"))
    );
    assert!(registrar.requests().len() <= 16, "{} requests", registrar.requests().len());
    assert_eq!(output.stderr.matches("keeps failing").count(), 1, "{}", output.stderr);
}

#[test]
fn a_brief_registry_failure_does_not_fail_the_rest_of_a_list() {
    let (server, times) =
        timing_server(|n, path| if n < 3 { http(403, "", "") } else { rdap_record(path, "") });
    let home = Home::new();
    write_list(&home, 6);
    let output = home.run(&format!("lookup --input list --jobs 1 --server {}", server.url()));
    assert_eq!(output.column("availability"), [["unknown"; 3], ["registered"; 3]].concat());
    let times = times.lock().unwrap();
    assert!(times[3] - times[2] >= Duration::from_secs(1));
}

#[test]
fn the_back_off_carries_over_from_one_lookup_to_the_next() {
    let (server, times) =
        timing_server(|n, path| if n < 2 { http(429, "", "") } else { rdap_record(path, "") });
    let home = Home::new();
    write_list(&home, 4);
    home.write("settings", r#"{"retries": 0}"#);
    let output = home
        .run(&format!("lookup --input list --jobs 1 --config settings --server {}", server.url()));
    assert_eq!(output.column("availability"), [["throttled"; 2], ["registered"; 2]].concat());
    let times = times.lock().unwrap();
    assert!(times[1] - times[0] >= Duration::from_secs(1));
    assert!(times[2] - times[1] >= Duration::from_secs(2));
}

#[test]
fn one_server_can_have_a_rate_of_its_own() {
    let [slow, fast] = [(); 2].map(|()| Server::new(|path| rdap_record(path, "")));
    let (home, files) = (Home::new(), bootstrap(&[("slow", slow.url()), ("fast", fast.url())]));
    // At the general rate, a second request to either server would hang the test.
    home.write(
        "settings",
        format!(r#"{{"rate": 0.00001, "rates": {{"{}": 1000}}}}"#, fast.address),
    );
    let start = Instant::now();
    let output = home.run(&format!(
        "lookup a.slow b.slow c.slow a.fast b.fast --config settings --rate {}=4 --bootstrap-url {}",
        slow.address,
        files.url()
    ));
    assert_eq!(output.column("availability"), ["registered"; 5]);
    assert!(start.elapsed() >= Duration::from_millis(500));
    for rate in ["a.example=0", "=2", "*.example=2", "a.example=fast"] {
        assert_eq!(home.run(&format!("lookup a.slow --rate {rate}")).status, 2, "{rate}");
    }
}

/// Starts a server that sends `reply` and then resets the connection, by closing it with part of
/// the query unread. Returns the server's address and its count of connections.
pub fn resetting_server(reply: &'static str) -> (String, Arc<AtomicUsize>) {
    let (listener, count) =
        (TcpListener::bind("127.0.0.1:0").unwrap(), Arc::new(AtomicUsize::new(0)));
    let (address, counted) = (listener.local_addr().unwrap().to_string(), Arc::clone(&count));
    std::thread::spawn(move || {
        for mut stream in listener.incoming().flatten() {
            counted.fetch_add(1, SeqCst);
            stream.read_exact(&mut [0]).and_then(|()| stream.write_all(reply.as_bytes())).unwrap();
        }
    });
    (address, count)
}

#[test]
fn a_record_that_ends_in_a_reset_is_kept_to_its_last_whole_line_and_not_stored() {
    let (server, count) = resetting_server(
        "Domain Name: a.example\r\nExpiry Date: 2031-01-02\r\nName Server: ns1.example.com\r\nName Server: ns2.example.co",
    );
    let home = Home::new();
    let output = home.run(&format!("lookup a.example a.example --jobs 1 --server {server}"));
    let record = &output.records()[0];
    assert_eq!(
        (&record["availability"], &record["expires_on"]),
        (&"registered".into(), &"2031-01-02".into())
    );
    assert_eq!(record["nameservers"].as_array().unwrap().len(), 1);
    assert!(record["warnings"][0].as_str().unwrap().contains("may be incomplete"));
    assert_eq!((count.load(SeqCst), home.path(".cache").exists(), output.status), (2, false, 0));
}

#[test]
fn no_match_that_ends_in_a_reset_is_not_available() {
    let output = Home::new()
        .run(&format!("lookup a.example --server {}", resetting_server("No match\r\n").0));
    assert_eq!((output.column("availability"), output.status), (vec!["unknown".into()], 1));
}

#[test]
fn the_registrar_is_asked_only_for_fields_that_the_registry_lacks() {
    let registrar = Server::new(|name| {
        whois_record(name)
            + "Registrar: Other\nRegistrar URL: https://r.example\nCreated: 2001-01-01\n"
    });
    let more = format!(
        "Registrar: Example Names\nName Server: ns.example.com\nWhois Server: {}\n",
        registrar.address
    );
    let registry = Server::new(move |name| whois_record(name) + &more);
    let call = format!("lookup a.example --allow-private-referrals --server {}", registry.address);
    let whole = Home::new().run(&call).record();
    for (fields, is_asked) in [
        ("source,availability,expires_on,error", false),
        ("domain,nameservers,registrar.name,warnings", false),
        ("expires_on,created_on", true),
        ("status", true),
        ("registrar", true),
        ("registrar_expires_on", true),
        ("registrant_contacts", true),
    ] {
        let before = registrar.requests().len();
        let record = Home::new().run(&format!("{call} --fields {fields}")).record();
        assert_eq!(registrar.requests().len() > before, is_asked, "{fields}");
        for field in fields.split(',').map(|field| format!("/{}", field.replace('.', "/"))) {
            assert_eq!(record.pointer(&field), whole.pointer(&field), "{field}");
        }
    }
}
