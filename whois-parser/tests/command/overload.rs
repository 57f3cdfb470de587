//! What happens when queries arrive faster than a server's rate limit allows.

use crate::rate_limits::timing_server;
use crate::run::Home;
use crate::servers::{Server, http, iana, rdap_record, whois_record};
use std::sync::Mutex;
use std::sync::atomic::{AtomicUsize, Ordering::SeqCst};
use std::time::{Duration, Instant};
use whois_parser::client::{Client, Error};

fn names(count: usize) -> Vec<String> {
    (0..count).map(|n| format!("n{n}.example")).collect()
}

#[test]
fn a_query_fails_at_once_if_its_slot_is_after_the_deadline() {
    let (home, server) = (Home::new(), Server::new(whois_record));
    let mut config = home.config(&server.address);
    // The rate limit allows the second request before the deadline, but not the third request.
    (config.rate, config.deadline) = (0.001, Some(Duration::from_secs(1500)));
    let client = Client::new(config).unwrap();
    client.lookup("a.example").unwrap();
    let (sender, outcomes) = std::sync::mpsc::channel();
    for name in names(5) {
        let (client, sender) = (client.clone(), sender.clone());
        std::thread::spawn(move || sender.send(client.lookup(&name)).is_ok());
    }
    for error in outcomes.iter().take(4).map(Result::unwrap_err) {
        assert!(matches!(error, Error::Deadline { was_asked: false, .. }), "{error}");
        assert!(error.is_transient());
        assert!(error.retry_after().unwrap().as_secs() > 1500);
        assert!(error.to_string().contains("try again in"), "{error}");
    }
    assert_eq!(server.requests().len(), 1);
}

#[test]
fn a_slot_goes_only_to_a_query_that_has_time_for_the_reply() {
    let server =
        Server::new(|name| (std::thread::sleep(Duration::from_secs(1)), whois_record(name)).1);
    let home = Home::new();
    let mut config = home.config(&server.address);
    (config.rate, config.deadline) = (4.0, Some(Duration::from_secs(4)));
    let client = Client::new(config).unwrap();
    let look_up = |name: String| {
        let client = client.clone();
        std::thread::spawn(move || client.lookup(&name).is_ok())
    };
    let callers: Vec<_> = names(40).into_iter().map(look_up).collect();
    let answered =
        callers.into_iter().map(|caller| caller.join().unwrap()).filter(|is_ok| *is_ok).count();
    assert!(answered > 1, "{answered} of {:?}", server.requests());
    assert!(answered == server.requests().len(), "{answered} of {:?}", server.requests());
}

#[test]
fn no_domain_in_a_list_fails_by_waiting_behind_the_others() {
    // Each domain is listed twice, and the requests that find each TLD's server are rate-limited
    // too.
    let registry = Server::new(whois_record);
    let (home, iana) = (Home::new(), iana(Some(&registry)));
    home.write(
        "list",
        (0..64)
            .map(|n| format!("n{}.tld{}\n", n / 2, ["a", "b"][n / 2 % 2].repeat(n / 4 + 1)))
            .collect::<String>(),
    );
    let flags = "--jobs 64 --deadline 2s --rate 8 --protocol whois --allow-private-referrals";
    let output = home.run(&format!("lookup --input list {flags} --iana-server {}", iana.address));
    assert_eq!(output.column("availability"), ["registered"; 64], "{}", output.stderr);
    assert_eq!(registry.requests().len(), 32);
}

#[test]
fn a_list_waits_for_a_request_interval_that_is_longer_than_the_deadline() {
    let (home, server) = (Home::new(), Server::new(whois_record));
    let call =
        format!("lookup a.example b.example --deadline 1s --rate 0.5 --server {}", server.address);
    assert_eq!(home.run(&call).column("availability"), ["registered"; 2]);
}

#[test]
fn a_rate_limit_that_answers_503_lowers_the_rate_and_fails_no_lookup() {
    let last = Mutex::new(None::<Instant>);
    let server = Server::new(move |path| {
        let mut last = last.lock().unwrap();
        if last.is_some_and(|last| last.elapsed() < Duration::from_millis(70)) {
            return http(503, "", "<h1>Service Temporarily Unavailable</h1>");
        }
        *last = Some(Instant::now());
        rdap_record(path, "")
    });
    let output =
        Home::new().run(&format!("lookup {} --server {}", names(24).join(" "), server.url()));
    assert_eq!(output.column("availability"), ["registered"; 24]);
}

#[test]
fn the_retry_after_of_a_503_is_obeyed_and_the_error_passes_it_on() {
    let (home, (server, times)) =
        (Home::new(), timing_server(|_, _| http(503, "Retry-After: 600\r\n", "")));
    let client = Client::new(home.config(&server.url())).unwrap();
    let pause = client.lookup("a.example").unwrap_err().retry_after().unwrap();
    assert!((500..=600).contains(&pause.as_secs()));
    assert!(client.lookup("b.example").unwrap().retry_after().is_some());
    assert_eq!(times.lock().unwrap().len(), 1);
}

#[test]
fn a_repeatedly_throttled_lookup_succeeds_while_others_are_answered() {
    let tries = AtomicUsize::new(0);
    let server = Server::new(move |path| match path {
        "/domain/n1.example" if tries.fetch_add(1, SeqCst) < 3 => {
            http(503, "Retry-After: 0\r\n", "")
        }
        _ => rdap_record(path, ""),
    });
    let call =
        format!("lookup {} --jobs 2 --rate 20 --server {}", names(6).join(" "), server.url());
    assert_eq!(Home::new().run(&call).column("availability"), ["registered"; 6]);
}
