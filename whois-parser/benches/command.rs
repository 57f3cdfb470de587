//! Measures the command against loopback servers: `cargo bench -p whois-parser`.
//! Peak memory is read from `/proc`, so that part needs Linux.

#[allow(dead_code, reason = "the tests use the rest")]
#[path = "../tests/command/run.rs"]
mod run;
#[allow(dead_code, reason = "the tests use the rest")]
#[path = "../tests/command/servers.rs"]
mod servers;

#[cfg(feature = "redis")]
#[allow(dead_code, reason = "the tests use the rest")]
#[path = "../tests/command/fleet/redis_server.rs"]
mod redis_server;

use run::Home;
use servers::{Server, http, whois_record};
use std::io::Read;
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

const ANSWER: &str = include_str!("../tests/samples/free-form-registrar.txt");

fn seconds(command: &mut Command) -> f64 {
    let start = Instant::now();
    assert!(
        command
            .stdout(Stdio::null())
            .stderr(Stdio::null())
            .status()
            .expect("the command starts")
            .success()
    );
    start.elapsed().as_secs_f64()
}

fn peak_megabytes(mut command: Command) -> f64 {
    let mut child =
        command.stdout(Stdio::null()).stderr(Stdio::null()).spawn().expect("the command starts");
    let mut peak: f64 = 0.0;
    while child.try_wait().expect("the command runs").is_none() {
        let status =
            std::fs::read_to_string(format!("/proc/{}/status", child.id())).unwrap_or_default();
        let kilobytes = status.lines().find_map(|line| {
            line.strip_prefix("VmHWM:")?.trim_end_matches("kB").trim().parse().ok()
        });
        peak = peak.max(kilobytes.unwrap_or(0.0) / 1024.0);
        std::thread::sleep(Duration::from_millis(1));
    }
    peak
}

fn list(home: &Home, count: usize) -> String {
    home.write(
        &format!("list{count}"),
        (0..count).map(|n| format!("n{n}.example\n")).collect::<String>(),
    );
    format!("lookup --input list{count} --rate 1e9")
}

fn report(what: &str, unit: &str, [base, other]: [f64; 2]) {
    println!("{what}: {base:.2} and {other:.2} {unit}, {:.2}x", other / base);
}

fn start_up(home: &Home) {
    for (name, answer) in [
        ("icann", include_str!("../tests/samples/icann-registry-then-registrar.txt")),
        ("free-form", ANSWER),
    ] {
        home.write(name, answer);
        let rounds: Vec<[f64; 2]> = (0..501)
            .map(|_| {
                ["--version", &format!("parse {name}")].map(|call| seconds(&mut home.command(call)))
            })
            .collect();
        let median = |which: usize| {
            let mut times: Vec<f64> = rounds.iter().map(|round| round[which] * 1e3).collect();
            *times.select_nth_unstable_by(250, f64::total_cmp).1
        };
        report(&format!("--version, and parse of one {name} file"), "ms", [0, 1].map(median));
    }
}

fn many_files(home: &Home) {
    let counts = [10_000, 100_000];
    counts
        .iter()
        .for_each(|count| (0..*count).for_each(|n| home.write(&format!("dir{count}/{n}"), ANSWER)));
    let parse = |count: usize| home.command(&format!("parse dir{count} --format jsonl"));
    report(
        "parse of 10,000 and 100,000 files",
        "MB",
        counts.map(|count| peak_megabytes(parse(count))),
    );
    let rate = |threads: &str| 1e5 / seconds(parse(100_000).env("RAYON_NUM_THREADS", threads));
    report("parse on one core and on all", "files/s", ["1", "0"].map(rate));
}

fn jobs(home: &Home) {
    let server = Server::new(|_| (std::thread::sleep(Duration::from_millis(50)), ANSWER).1);
    let rate = |(jobs, count): (usize, usize)| {
        count as f64
            / seconds(&mut home.command(&format!(
                "{} --jobs {jobs} --cache-mode write-only --server {}",
                list(home, count),
                server.address
            )))
    };
    report(
        "lookups at 50 ms a reply with 1 job and 32",
        "a second",
        [(1, 100), (32, 3200)].map(rate),
    );
}

fn cached_names(home: &Home) {
    let server = Server::new(|_| ANSWER);
    let call = |count: usize| format!("{} --server {}", list(home, count), server.address);
    // The cache is filled directly: so many connections would use up the machine's ports.
    let cache = memo_core::ResponseCache::new(memo_core::disk::Settings::new(
        home.path(".cache/whois-parser"),
    ));
    for n in 0..100_000 {
        let url = format!("whois://{}/n{n}.example", server.address);
        cache
            .put(
                memo_core::disk::Request::new("WHOIS", &url),
                &memo_core::disk::Response::new(200, ANSWER),
            )
            .expect("room on the disk");
    }
    report(
        "lookup of 10,000 and 100,000 cached names",
        "MB",
        [10_000, 100_000].map(|count| peak_megabytes(home.command(&call(count)))),
    );
    assert!(server.requests().is_empty());
}

/// 400 names, of which every fifth is referred to a server that never answers.
fn silent_registrar(home: &Home) {
    let silent = Server::raw(|_, _, stream| stream.read(&mut [0]).map(drop));
    let refer = format!("Whois Server: {}\n", silent.address);
    let registry = Server::new(move |name| {
        let is_referred = name.ends_with("0.example") || name.ends_with("5.example");
        whois_record(name) + if is_referred { &refer } else { "" }
    });
    let flags = format!("--timeout 2s --allow-private-referrals --server {}", registry.address);
    let time = seconds(&mut home.command(&format!("{} {flags}", list(home, 400))));
    println!(
        "400 names with a silent registrar: {time:.2} s, {} requests to it",
        silent.requests().len()
    );
}

fn throttling_registry(home: &Home) {
    for rate in ["2", "1e9"] {
        let registry = Server::new(|_| http(429, "", ""));
        let call = list(home, 400).replace("1e9", rate);
        let time = seconds(&mut home.command(&format!("{call} --server {}", registry.url())));
        println!(
            "400 domains at rate {rate}, always 429: {} requests, {time:.2} s",
            registry.requests().len()
        );
    }
}

/// Callers at ten times the rate limit, for 30 seconds, against a server that takes 300 ms.
fn overload(home: &Home) {
    let server =
        Server::new(|name| (std::thread::sleep(Duration::from_millis(300)), whois_record(name)).1);
    let mut config = home.config(&server.address);
    (config.rate, config.deadline, config.timeout) =
        (2.0, Some(Duration::from_secs(10)), Duration::from_secs(4));
    let client = whois_parser::Client::new(config).expect("the settings are valid");
    let call = |n: usize| {
        std::thread::sleep(Duration::from_millis(50));
        let (client, start) = (client.clone(), Instant::now());
        std::thread::spawn(move || {
            client.lookup(&format!("n{n}.example")).err().map(|_| start.elapsed())
        })
    };
    let callers: Vec<_> = (0..600).map(call).collect();
    let mut refusals: Vec<Duration> =
        callers.into_iter().filter_map(|caller| caller.join().expect("no panic")).collect();
    refusals.sort();
    println!(
        "600 callers at ten times the rate limit: {} answers from {} requests; {} of {} refusals took under 10 ms",
        600 - refusals.len(),
        server.requests().len(),
        refusals.partition_point(|time| time.as_millis() < 10),
        refusals.len()
    );
}

/// Three workers that each look up the same 40 domains. This needs `redis-server`.
#[cfg(feature = "redis")]
fn fleet() {
    let (sender, arrivals) = std::sync::mpsc::channel();
    let server = Server::new(move |name| (sender.send(Instant::now()), whois_record(name)).1);
    let (redis, names) = (redis_server::Redis::start(), redis_server::names("n", 40));
    let (call, start) =
        (format!("lookup {names} --rate 10 --server {}", server.address), Instant::now());
    std::thread::scope(|scope| (0..3).for_each(|_| drop(scope.spawn(|| redis.work(&call)))));
    let (time, arrivals) = (start.elapsed().as_secs_f64(), arrivals.try_iter().collect::<Vec<_>>());
    let in_a_second = |from: &Instant| {
        arrivals
            .iter()
            .filter(|time| (*from..=*from + Duration::from_secs(1)).contains(time))
            .count()
    };
    let most = arrivals.iter().map(in_a_second).max().unwrap_or(0);
    println!(
        "three workers at rate 10: {} requests, at most {most} in a second, {time:.2} s",
        arrivals.len()
    );
}

fn main() {
    // `cargo test --all-targets` also runs this, without the flag.
    if std::env::args().any(|argument| argument == "--bench") {
        [start_up, overload, jobs, many_files, cached_names, silent_registrar, throttling_registry]
            .iter()
            .for_each(|measure| measure(&Home::new()));
        #[cfg(feature = "redis")]
        fleet();
    }
}
