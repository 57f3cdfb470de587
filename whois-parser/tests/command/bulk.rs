use crate::run::Home;
use crate::servers::{Server, bootstrap, rdap_record, whois_record};
use std::io::{BufRead, BufReader};
use std::ops::ControlFlow;
use std::process::Stdio;
use std::sync::{Arc, Barrier};
use std::time::{Duration, Instant};
use whois_parser::Client;

fn names(count: usize, tld: &str) -> Vec<String> {
    (0..count).map(|n| format!("n{n}.{tld}")).collect()
}

#[test]
fn jobs_run_at_once_and_results_keep_their_order() {
    // No reply is sent until four requests are waiting.
    let four = Barrier::new(4);
    let server = Server::new(move |name| (four.wait(), whois_record(name)).1);
    let (home, mut list) = (Home::new(), names(20, "example"));
    list.insert(7, "not a name".into());
    home.write("list", list.join("\n"));
    let output = home.run(&format!("lookup --input list --jobs 4 --server {}", server.address));
    assert_eq!((output.column("source"), output.status), (list, 1));
    assert!(output.stderr.contains("21 looked up in"), "{}", output.stderr);
    assert!(output.stderr.contains("1 failed, 20 registered"), "{}", output.stderr);
}

#[test]
fn a_slow_server_does_not_stall_the_requests_to_others() {
    let fast = Arc::new(Server::new(|path| rdap_record(path, "")));
    let (watched, start) = (Arc::clone(&fast), Instant::now());
    // This server answers only after the other server has received all its queries. Those queries
    // come last in the list.
    let slow = Server::new(move |path| {
        while watched.requests().len() < 20 && start.elapsed() < Duration::from_secs(20) {
            std::thread::sleep(Duration::from_millis(5));
        }
        if watched.requests().len() == 20 { rdap_record(path, "") } else { Vec::new() }
    });
    let (home, files) = (Home::new(), bootstrap(&[("slow", slow.url()), ("fast", fast.url())]));
    home.write("list", [names(20, "slow"), names(20, "fast")].concat().join("\n"));
    let output = home.run(&format!(
        "lookup --input list --jobs 4 --protocol rdap --bootstrap-url {}",
        files.url()
    ));
    assert_eq!(output.column("availability"), ["registered"; 40]);
}

#[test]
fn the_rate_is_kept_whatever_the_number_of_jobs() {
    let (server, start) = (Server::new(whois_record), Instant::now());
    Home::new().run(&format!(
        "lookup {} --rate 20 --jobs 8 --server {}",
        names(8, "example").join(" "),
        server.address
    ));
    assert!(server.requests().len() == 8);
    assert!(start.elapsed() >= Duration::from_millis(350));
}

#[test]
fn an_interrupted_run_fetches_only_what_is_missing() {
    let (home, server, list) = (Home::new(), Server::new(whois_record), names(30, "example"));
    home.write("list", list.join("\n"));
    let call = format!("lookup --input list --jobs 1 --server {}", server.address);
    let mut first =
        home.command(&format!("{call} --rate 20")).stdout(Stdio::piped()).spawn().unwrap();
    assert_eq!(BufReader::new(first.stdout.as_mut().unwrap()).lines().take(5).count(), 5);
    first.kill().unwrap();
    first.wait().unwrap();
    assert_eq!(home.run(&call).column("domain"), list);
    assert!(server.requests().len() <= 31, "only a request under way is made again");
}

#[test]
fn an_endless_list_is_read_as_needed_and_the_caller_can_stop() {
    let (home, server) = (Home::new(), Server::new(whois_record));
    let mut seen = 0;
    Client::new(home.config(&server.address)).unwrap().lookup_many(
        std::iter::repeat("a.example"),
        |_, outcome| {
            seen += usize::from(outcome.is_ok());
            if seen < 5000 { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
        },
    );
    assert_eq!((seen, server.requests().len()), (5000, 1));
}
