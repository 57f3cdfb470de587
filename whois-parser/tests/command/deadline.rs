//! A deadline ends a lookup. Without a deadline, the servers in these tests would delay a lookup
//! for a minute, so the tests do not need precise timing.

use crate::run::Home;
use crate::servers::{Server, bootstrap, http, rdap_record, whois_record};
use std::io::Read;
use std::time::{Duration, Instant};
use whois_parser::Availability;
use whois_parser::client::{Client, Error};

fn silent_server() -> Server {
    Server::raw(|_, _, stream| stream.read(&mut [0]).map(drop))
}

fn assert_finishes_quickly<T>(work: impl FnOnce() -> T) -> T {
    let start = Instant::now();
    let value = work();
    assert!(start.elapsed() < Duration::from_secs(10), "{:?}", start.elapsed());
    value
}

fn client(home: &Home, server: &str) -> Client {
    let mut config = home.config(server);
    (config.deadline, config.timeout) = (Some(Duration::from_millis(500)), Duration::from_secs(60));
    config.retries = 2;
    Client::new(config).unwrap()
}

#[test]
fn a_pause_past_the_deadline_is_not_waited_for_and_the_answer_says_when() {
    let (home, server) = (Home::new(), Server::new(|_| http(429, "Retry-After: 30\r\n", "")));
    let client = client(&home, &server.url());
    for name in ["a.example", "b.example"] {
        let answer = assert_finishes_quickly(|| client.lookup(name)).unwrap();
        assert_eq!(answer.parser().availability(), Availability::Throttled);
        assert!((20..=30).contains(&answer.retry_after().unwrap().as_secs()));
        assert!(
            answer
                .parser()
                .warnings()
                .iter()
                .any(|warning| warning.contains("may be asked again in"))
        );
    }
    assert_eq!(server.requests().len(), 1);
}

#[test]
fn a_silent_registry_causes_a_transient_error() {
    let (home, server) = (Home::new(), silent_server());
    let error =
        assert_finishes_quickly(|| client(&home, &server.address).lookup("a.example")).unwrap_err();
    assert!(matches!(error, Error::Deadline { .. }), "{error}");
    assert!(error.is_transient(), "{error}");
}

#[test]
fn a_silent_registrar_does_not_lose_the_registrys_answer() {
    let registrar = silent_server();
    let refer = format!("Whois Server: {}\n", registrar.address);
    let registry = Server::new(move |name| whois_record(name) + &refer);
    let flags = format!(
        "--deadline 1s --timeout 60 --allow-private-referrals --server {}",
        registry.address
    );
    let record =
        assert_finishes_quickly(|| Home::new().run(&format!("lookup a.example {flags}"))).record();
    assert_eq!(record["expires_on"], "2031-01-02T03:04:05Z");
    assert!(record["warnings"][0].to_string().contains("deadline of 1s"), "{record}");
}

#[test]
fn the_wait_for_the_rate_limit_counts_toward_the_deadline() {
    let (home, server) = (Home::new(), Server::new(whois_record));
    home.write("config.json", r#"{"deadlineMs": 2000}"#);
    let flags = format!("--config config.json --jobs 1 --rate 0.01 --server {}", server.address);
    let output =
        assert_finishes_quickly(|| home.run(&format!("lookup a.example b.example {flags}")));
    assert_eq!(output.column("availability"), ["registered", "unknown"]);
    assert!(output.column("error")[1].contains("was not asked"));
}

#[test]
fn concurrent_lookups_of_one_domain_all_end_by_the_deadline() {
    let (home, server) = (Home::new(), silent_server());
    let client = client(&home, &server.address);
    let spawn = |client: Client| std::thread::spawn(move || client.lookup("a.example"));
    assert_finishes_quickly(|| {
        let threads: Vec<_> = (0..40).map(|_| spawn(client.clone())).collect();
        assert!(
            threads.into_iter().all(|thread| thread.join().unwrap().unwrap_err().is_transient())
        );
    });
}

#[test]
fn a_route_that_came_too_late_is_not_remembered_as_missing() {
    let (home, rdap) = (Home::new(), Server::new(|path| rdap_record(path, "")));
    let (listing, is_first) = (bootstrap(&[("example", rdap.url())]), std::sync::Once::new());
    let moved = format!("Location: {}/dns.json\r\n", listing.url());
    let slow_once = Server::raw(move |_, _, stream| {
        let mut hangs = false;
        is_first.call_once(|| hangs = true);
        if hangs {
            stream.read(&mut [0]).map(drop)
        } else {
            std::io::Write::write_all(stream, &http(302, &moved, ""))
        }
    });
    let flags = format!(
        "--deadline 1s --jobs 1 --allow-private-referrals --bootstrap-url {}",
        slow_once.url()
    );
    let output =
        assert_finishes_quickly(|| home.run(&format!("lookup a.example b.example {flags}")));
    assert_eq!(output.column("availability"), ["unknown", "registered"]);
}

#[test]
fn an_error_says_whether_to_try_again() {
    let home = Home::new();
    for (status, is_transient) in [(503, true), (403, false)] {
        let server = Server::new(move |_| http(status, "", ""));
        let client = Client::new(home.config(&server.url())).unwrap();
        assert_eq!(client.lookup("a.example").unwrap_err().is_transient(), is_transient);
        assert!(!client.lookup("not a name").unwrap_err().is_transient());
    }
}

#[test]
fn clones_share_their_answers_but_not_their_lookup_options() {
    let registrar = Server::new(whois_record);
    let refer = format!("Whois Server: {}\n", registrar.address);
    let (home, registry) = (Home::new(), Server::new(move |name| whois_record(name) + &refer));
    let mut config = home.config(&registry.address);
    config.allow_private_referrals = true;
    let whole = Client::new(config).unwrap();
    let brief = whole.clone().follow_if(|_| false);
    let parts = |client: &Client| client.lookup("a.example").unwrap().parts().len();
    assert_eq!([parts(&brief), parts(&whole), parts(&brief), parts(&whole.clone())], [1, 2, 1, 2]);
    assert_eq!((registry.requests().len(), registrar.requests().len()), (1, 1));
    whole.clear_cache().unwrap();
    assert!(!brief.lookup("a.example").unwrap().is_from_cache());
}

#[test]
fn slots_are_assigned_in_order_so_that_no_lookup_starves() {
    let (home, server) = (Home::new(), Server::new(whois_record));
    let names: Vec<String> = (0..60).map(|n| format!("n{n}.example")).collect();
    home.run(&format!("lookup {} --jobs 4 --rate 25 --server {}", names.join(" "), server.address));
    let asked = server.requests();
    let delay = |(at, name): (usize, &String)| {
        at.saturating_sub(names.iter().position(|listed| listed == name).unwrap())
    };
    assert!(asked.len() == 60, "{asked:?}");
    assert!(asked.iter().enumerate().map(delay).max() <= Some(8), "{asked:?}");
}
