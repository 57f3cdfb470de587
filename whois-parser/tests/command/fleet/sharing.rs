use super::redis_server::{Redis, names, wait_until};
use crate::rate_limits::timing_server;
use crate::run::Home;
use crate::servers::{Server, http, rdap_record, whois_record};
use std::io::{Read, Write};
use std::process::Stdio;
use std::sync::atomic::{AtomicBool, Ordering::SeqCst};
use std::time::{Duration, Instant};

#[test]
#[ignore = "needs redis-server"]
fn three_workers_fetch_each_domain_once_and_share_one_rate_limit() {
    let (redis, (server, times)) =
        (Redis::start(), timing_server(|_, name| whois_record(name).into()));
    let call = format!("lookup {} --rate 10 --server {}", names("n", 40), server.address);
    let start = Instant::now();
    std::thread::scope(|scope| {
        for _ in 0..3 {
            scope
                .spawn(|| assert_eq!(redis.work(&call).column("availability"), ["registered"; 40]));
        }
    });
    let times = times.lock().unwrap();
    assert_eq!(times.len(), 40);
    // A busy machine can delay a request, so two requests may arrive close together. But a request
    // never arrives earlier than the rate limit allows.
    assert!(times.iter().zip(0..).all(|(time, n)| *time - start >= Duration::from_millis(100) * n));
    assert!(redis.keys("*claim*").is_empty());
}

#[test]
#[ignore = "needs redis-server"]
fn the_rate_limit_is_shared_even_without_the_cache() {
    let (redis, server, start) = (Redis::start(), Server::new(whois_record), Instant::now());
    let call =
        format!("lookup {} --rate 10 --cache-mode off --server {}", names("n", 5), server.address);
    std::thread::scope(|scope| (0..3).for_each(|_| drop(scope.spawn(|| redis.work(&call)))));
    assert!(server.requests().len() == 15);
    assert!(start.elapsed() >= Duration::from_millis(1400));
}

#[test]
#[ignore = "needs redis-server"]
fn a_pause_requested_of_one_worker_applies_to_all_workers() {
    let (redis, server) = (Redis::start(), Server::new(|_| http(429, "Retry-After: 600\r\n", "")));
    for name in ["a.example", "b.example"] {
        let output = redis.work(&format!("lookup {name} --server {}", server.url()));
        assert_eq!(output.column("availability"), ["throttled"]);
    }
    assert_eq!(server.requests().len(), 1);
}

#[test]
#[ignore = "needs redis-server"]
fn another_worker_takes_over_from_one_that_is_killed() {
    let is_first = AtomicBool::new(true);
    let server = Server::raw(move |name, _, stream| match is_first.swap(false, SeqCst) {
        true => stream.read(&mut [0]).map(drop),
        false => stream.write_all(whois_record(name).as_bytes()),
    });
    let (redis, home) = (Redis::start(), Home::new());
    let call = format!("lookup a.example --timeout 1h --server {}", server.address);
    let mut first = home
        .command(&format!("{call} --redis {}", redis.url()))
        .stdout(Stdio::null())
        .spawn()
        .unwrap();
    wait_until(|| server.requests().len() == 1);
    std::thread::scope(|scope| {
        let second = scope.spawn(|| redis.work(&call));
        // Wait longer than a claim lasts, to show that a running worker refreshes its claim.
        std::thread::sleep(Duration::from_secs(4));
        let before = server.requests().len();
        first.kill().and_then(|()| first.wait()).unwrap();
        assert_eq!(second.join().unwrap().column("availability"), ["registered"]);
        assert_eq!([before, server.requests().len()], [1, 2]);
    });
}

#[test]
#[ignore = "needs redis-server"]
fn redis_is_named_by_a_flag_the_environment_or_the_settings() {
    let (redis, server) = (Redis::start(), Server::new(|path| rdap_record(path, "")));
    let (home, call) = (Home::new(), format!("lookup a.example --server {}", server.url()));
    redis.work(&call);
    home.write("settings", format!(r#"{{"redis": "{}"}}"#, redis.url()));
    home.run(&format!("{call} --config settings"));
    crate::run::run(home.command(&call).env("WHOIS_PARSER_REDIS", redis.url()), b"");
    assert_eq!((server.requests().len(), home.path(".cache").exists()), (1, false));
    home.run(&format!("{call} --config settings --redis="));
    assert_eq!((server.requests().len(), home.path(".cache").exists()), (2, true));
}
