//! `Client::lookup_async`, on an executor that has no runtime behind it.

use crate::run::Home;
use crate::servers::{Server, bootstrap, rdap_record, whois_record};
use futures_lite::future::{block_on, poll_once};
use std::pin::Pin;
use std::sync::{Arc, OnceLock, mpsc};
use std::time::Duration;
use whois_parser::client::{Answer, CacheMode, Client, Error};

type Lookup = Pin<Box<dyn Future<Output = Result<Answer, Error>> + Send>>;

/// Starts a lookup and polls its future once, which puts the lookup in the queue.
fn start(client: &Client, name: &str) -> Lookup {
    let mut lookup: Lookup = Box::pin(client.lookup_async(name));
    match block_on(poll_once(&mut lookup)) {
        Some(outcome) => Box::pin(std::future::ready(outcome)),
        None => lookup,
    }
}

/// An RDAP server that holds every request until it is released.
struct BlockingServer {
    server: Server,
    arrivals: mpsc::Receiver<()>,
    gate: Arc<OnceLock<()>>,
}

impl BlockingServer {
    fn new() -> Self {
        let ((arrived, arrivals), gate) = (mpsc::channel(), Arc::new(OnceLock::new()));
        let shared_gate = Arc::clone(&gate);
        let server = Server::new(move |path| {
            arrived.send(()).unwrap();
            shared_gate.wait();
            rdap_record(path, "")
        });
        Self { server, arrivals, gate }
    }

    fn wait_for_requests(&self, count: usize) {
        (0..count).for_each(|_| self.arrivals.recv_timeout(Duration::from_secs(60)).unwrap());
    }

    fn release(&self) {
        self.gate.set(()).unwrap();
    }
}

#[test]
fn the_future_outlives_its_client_and_query_and_moves_to_another_thread() {
    let (home, server) = (Home::new(), Server::new(whois_record));
    let client = Client::new(home.config(&server.address)).unwrap();
    let lookup = client.lookup_async(&String::from("a.example"));
    drop(client);
    let answer = std::thread::spawn(move || block_on(lookup)).join().unwrap().unwrap();
    assert_eq!(answer.parser().domain().as_deref(), Some("a.example"));
}

#[test]
fn an_answer_in_memory_and_a_bad_query_need_no_thread() {
    let (home, server) = (Home::new(), Server::new(whois_record));
    let client = Client::new(home.config(&server.address)).unwrap();
    client.lookup("a.example").unwrap();
    let at_once = |query| block_on(poll_once(client.lookup_async(query))).unwrap();
    assert!(at_once("a.example").unwrap().is_from_cache());
    assert!(matches!(at_once("not a name"), Err(Error::Query { .. })));
}

#[test]
fn the_deadline_counts_from_the_call() {
    let (home, server) = (Home::new(), Server::new(whois_record));
    let mut config = home.config(&server.address);
    config.deadline = Some(Duration::from_millis(200));
    let lookup = Client::new(config).unwrap().lookup_async("a.example");
    std::thread::sleep(Duration::from_millis(200));
    assert!(matches!(block_on(lookup), Err(Error::Deadline { was_asked: false, .. })));
}

#[test]
fn dropping_a_future_cancels_a_lookup_that_waits_for_a_thread() {
    let (home, slow) = (Home::new(), BlockingServer::new());
    let client = Client::new(home.config(&slow.server.url())).unwrap();
    let running: Vec<_> = (0..64).map(|n| start(&client, &format!("n{n}.example"))).collect();
    slow.wait_for_requests(64);
    drop(start(&client, "dropped.example"));
    let last = start(&client, "last.example");
    slow.release();
    for lookup in running.into_iter().chain([last]) {
        block_on(lookup).unwrap();
    }
    assert!(!slow.server.requests().contains(&"/domain/dropped.example".to_owned()));
}

#[test]
fn dropping_a_future_cancels_a_lookup_that_waits_for_the_rate_limit() {
    let (home, server) = (Home::new(), Server::new(whois_record));
    let mut config = home.config(&server.address);
    config.rate = 0.5;
    let client = Client::new(config).unwrap();
    client.lookup("first.example").unwrap();
    let dropped: Vec<_> = (0..5).map(|n| start(&client, &format!("n{n}.example"))).collect();
    // Nothing signals that the lookups have reached the queue. If they have not, they are cancelled too.
    std::thread::sleep(Duration::from_millis(200));
    drop(dropped);
    block_on(client.lookup_async("last.example")).unwrap();
    assert_eq!(server.requests(), ["first.example", "last.example"]);
}

#[test]
fn a_slow_server_with_many_tlds_does_not_starve_another_server() {
    let (home, slow, fast) =
        (Home::new(), BlockingServer::new(), Server::new(|path| rdap_record(path, "")));
    let tlds: Vec<_> = ('a'..='h').map(|letter| format!("slow{letter}")).collect();
    let mut services: Vec<_> = tlds.iter().map(|tld| (tld.as_str(), slow.server.url())).collect();
    services.push(("fast", fast.url()));
    let files = bootstrap(&services);
    let mut config = home.config("");
    (config.server, config.bootstrap_url, config.cache.mode) = (None, files.url(), CacheMode::Off);
    config.timeout = Duration::from_secs(120);
    let client = Client::new(config).unwrap();
    block_on(client.lookup_async("first.fast")).unwrap();

    let held: Vec<_> = (0..300).map(|n| start(&client, &format!("n{n}.{}", tlds[n % 8]))).collect();
    slow.wait_for_requests(64);
    block_on(client.lookup_async("second.fast")).unwrap();
    assert_eq!(slow.server.requests().len(), 64);
    slow.release();
    for lookup in held {
        block_on(lookup).unwrap();
    }
}

#[test]
fn a_panic_in_a_callback_reaches_the_future_and_the_client_keeps_working() {
    let (home, server) = (Home::new(), Server::new(whois_record));
    let client = Client::new(home.config(&server.address)).unwrap();
    let lookup = client.clone().follow_if(|_| panic!("callback")).lookup_async("a.example");
    let panic = std::thread::spawn(move || block_on(lookup)).join().unwrap_err();
    assert_eq!(panic.downcast_ref(), Some(&"callback"));
    block_on(client.lookup_async("b.example")).unwrap();
}

#[test]
fn a_lookup_that_starts_too_late_for_the_reply_sends_no_request() {
    let server = Server::new(|name| {
        std::thread::sleep(Duration::from_secs(1));
        whois_record(name)
    });
    let home = Home::new();
    let mut config = home.config(&server.address);
    config.deadline = Some(Duration::from_secs(4));
    let client = Client::new(config).unwrap();
    block_on(client.lookup_async("a.example")).unwrap();
    // The deadline counts from the call, so this sleep acts like a wait for a thread.
    let late = client.lookup_async("b.example");
    std::thread::sleep(Duration::from_millis(3100));
    let error = block_on(late).unwrap_err();
    assert!(matches!(error, Error::Deadline { was_asked: false, .. }), "{error}");
    assert_eq!(server.requests().len(), 1);
}
