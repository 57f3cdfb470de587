use super::redis_server::{Redis, names, wait_until};
use crate::run::{Home, run};
use crate::servers::{Server, whois_record};
use crate::tls::Authority;
use std::io::{Read, Write};
use std::net::{TcpListener, TcpStream};
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::SeqCst};
use std::time::{Duration, Instant};
use whois_parser::Client;
use whois_parser::client::Notice;

#[test]
fn a_redis_that_cannot_be_reached_is_an_error_that_hides_the_password() {
    let (server, silent) = (Server::new(whois_record), TcpListener::bind("127.0.0.1:0").unwrap());
    let quoting = Server::new(|_| "-ERR unknown command, with args 'secret'\r\n".repeat(9));
    for (command, url, status, cause) in [
        (
            "lookup",
            format!("redis://me:secret@{}", silent.local_addr().unwrap()),
            1,
            "did not answer",
        ),
        ("check", format!("redis://:secret@{}?protocol=3", quoting.address), 3, "cannot be used"),
        ("lookup", "redis://localhost:12/secret@127.0.0.1".to_owned(), 2, "%2F"),
        ("lookup", "me:secret@127.0.0.1".to_owned(), 2, "is not redis://"),
    ] {
        let output = Home::new()
            .run(&format!("{command} a.example --redis {url} --server {}", server.address));
        assert_eq!(output.status, status, "{}", output.stderr);
        assert!(output.stderr.contains(cause), "{}", output.stderr);
        assert!(!(output.stdout + &output.stderr).contains("secret"), "{}", output.stderr);
    }
    assert!(server.requests().is_empty());
}

#[test]
#[ignore = "needs redis-server"]
fn a_password_is_sent_and_a_wrong_one_is_not_printed() {
    let (redis, server) =
        (Redis::with("--port", &["--requirepass", "secret/1"]), Server::new(whois_record));
    for (login, status) in
        [(":secret%2F1@", 0), ("default:secret%2F1@", 0), (":secret2@", 1), ("", 1)]
    {
        let url = format!("redis://{login}127.0.0.1:{}/2", redis.port);
        let output =
            Home::new().run(&format!("lookup a.example --redis {url} --server {}", server.address));
        assert_eq!(output.status, status, "{}", output.stderr);
        assert!(!output.stderr.contains("secret"), "{}", output.stderr);
    }
}

#[test]
#[ignore = "needs redis-server"]
fn redis_may_be_reached_over_tls() {
    let (home, ca, server) = (Home::new(), Authority::new("Company"), Server::new(whois_record));
    let (certificate, key) = ca.issue("127.0.0.1");
    let files =
        [("ca", ca.pem()), ("certificate", certificate.pem()), ("key", key.serialize_pem())];
    let [ca, certificate, key] = files.map(|(name, pem)| {
        home.write(name, pem);
        home.path(name).display().to_string()
    });
    let flags = [
        "--port",
        "0",
        "--tls-auth-clients",
        "no",
        "--tls-cert-file",
        &certificate,
        "--tls-key-file",
        &key,
    ];
    let redis = Redis::with("--tls-port", &flags);
    let call = format!(
        "lookup a.example --redis rediss://127.0.0.1:{} --server {}",
        redis.port, server.address
    );
    assert_eq!(home.run(&call).status, 1);
    assert_eq!(home.run(&format!("{call} --ca-file {ca}")).status, 0);
    assert_eq!(
        home.run(&format!("clear-cache --redis rediss://127.0.0.1:{} --ca-file {ca}", redis.port))
            .status,
        0
    );
    assert_eq!(run(home.command(&call).env("SSL_CERT_FILE", ca), b"").status, 0);
}

#[test]
#[ignore = "needs redis-server"]
fn when_redis_fails_the_run_continues_at_its_rate_with_one_warning() {
    let (redis, server, start) = (Redis::start(), Server::new(whois_record), Instant::now());
    let call = format!(
        "lookup {} --rate 20 --redis {} --server {}",
        names("n", 40),
        redis.url(),
        server.address
    );
    let worker = std::thread::spawn(move || Home::new().run(&call));
    wait_until(|| server.requests().len() >= 5);
    drop(redis);
    let output = worker.join().unwrap();
    assert_eq!((output.column("availability"), output.status), (vec!["registered".into(); 40], 0));
    assert!(server.requests().len() == 40);
    assert!(start.elapsed() >= Duration::from_millis(39 * 50));
    assert_eq!((output.stdout + &output.stderr).matches("Redis").count(), 1, "{}", output.stderr);
}

#[test]
#[ignore = "needs redis-server"]
fn a_client_outlives_closed_connections_and_returns_to_a_redis_that_is_back() {
    let (redis, server, home) = (Redis::start(), Server::new(whois_record), Home::new());
    let mut config = home.config(&server.address);
    config.redis = Some(redis.url().into());
    let (client, port) = (Client::new(config).unwrap(), redis.port);
    redis.ask::<()>(&["CLIENT", "KILL", "TYPE", "normal"]);
    client.lookup("a.example").unwrap();
    assert_eq!((redis.keys("*reply*").len(), client.take_notices().len()), (1, 0));

    drop(redis);
    client.lookup("b.example").unwrap();
    let (redis, start) = (Redis::at("--port", port, &[]), Instant::now());
    wait_until(|| {
        client.lookup(&format!("n{}.example", start.elapsed().as_secs())).unwrap();
        !redis.keys("*reply*").is_empty()
    });
    assert_eq!(client.take_notices().len(), 1);
}

#[test]
#[ignore = "needs redis-server"]
fn a_redis_that_rejects_writes_is_always_reported() {
    let (redis, server) = (Redis::start(), Server::new(whois_record));
    let call = format!("check a.example --warn 0 --critical 0 --quiet --server {}", server.address);
    redis.ask::<()>(&["CONFIG", "SET", "maxmemory", "1"]);
    let full = redis.work(&call);
    assert_eq!(full.status, 3, "{}", full.stderr);
    assert!(full.stderr.contains("maxmemory"), "{}", full.stderr);
    assert_eq!(redis.work("clear-cache").status, 0);

    redis.ask::<()>(&["ACL", "SETUSER", "default", "-eval"]);
    let denied = redis.work(&call);
    assert_eq!(denied.status, 3, "{}", denied.stderr);
    assert!(denied.stderr.contains("eval"), "{}", denied.stderr);
}

#[test]
#[ignore = "needs redis-server"]
fn a_full_redis_is_refused_at_the_start_but_can_be_replayed_and_cleared() {
    let (redis, server) = (Redis::start(), Server::new(whois_record));
    let call = format!("lookup a.example --server {}", server.address);
    redis.work(&call);
    redis.ask::<()>(&["CONFIG", "SET", "maxmemory", "1"]);
    for mode in ["read-write", "off"] {
        let output = redis.work(&format!("{call} --cache-mode {mode}"));
        assert_eq!(output.status, 1, "{}", output.stderr);
        assert!(output.stderr.contains("maxmemory"), "{}", output.stderr);
    }
    assert_eq!(redis.work(&format!("{call} --cache-mode read-only")).status, 0);
    assert!(redis.work("clear-cache").stderr.contains("removed 1 "));
}

#[cfg(unix)]
#[test]
#[ignore = "needs redis-server"]
fn redis_may_be_reached_by_a_unix_socket() {
    let (home, server) = (Home::new(), Server::new(whois_record));
    let socket = home.path("redis.sock").display().to_string();
    let redis = Redis::with("--port", &["--unixsocket", &socket]);
    wait_until(|| home.path("redis.sock").exists());
    let call = format!("lookup a.example --redis unix://{socket} --server {}", server.address);
    assert_eq!((home.run(&call).status, redis.keys("*reply*").len()), (0, 1));
}

/// Starts a relay that delays each request to Redis. Returns the relay's URL, and the delay in
/// milliseconds, which the test can change.
fn delaying_relay(redis: &Redis) -> (String, Arc<AtomicU64>) {
    let (listener, delay) =
        (TcpListener::bind("127.0.0.1:0").unwrap(), Arc::new(AtomicU64::new(0)));
    let (url, port, shared) =
        (format!("redis://{}", listener.local_addr().unwrap()), redis.port, delay.clone());
    std::thread::spawn(move || {
        for mut client in listener.incoming().flatten() {
            let (mut redis, delay) =
                (TcpStream::connect(("127.0.0.1", port)).unwrap(), shared.clone());
            let (mut from, mut to) = (redis.try_clone().unwrap(), client.try_clone().unwrap());
            std::thread::spawn(move || std::io::copy(&mut from, &mut to));
            std::thread::spawn(move || {
                let mut request = [0; 4096];
                while let length @ 1.. = client.read(&mut request)? {
                    std::thread::sleep(Duration::from_millis(delay.load(SeqCst)));
                    redis.write_all(&request[..length])?;
                }
                std::io::Result::Ok(())
            });
        }
    });
    (url, delay)
}

#[test]
#[ignore = "needs redis-server"]
fn a_slow_or_hung_redis_leaves_time_for_the_registry_and_is_reported() {
    let (redis, server, home) = (Redis::start(), Server::new(whois_record), Home::new());
    for milliseconds in [150, 400, 2500, 60_000] {
        let (url, delay) = delaying_relay(&redis);
        let mut config = home.config(&server.address);
        (config.redis, config.deadline) = (Some(url.into()), Some(Duration::from_secs(2)));
        let client = Client::new(config).unwrap();
        delay.store(milliseconds, SeqCst);
        client.lookup(&format!("n{milliseconds}.example")).unwrap();
        assert!(matches!(client.take_notices()[..], [Notice::RedisAway(_)]), "{milliseconds}");
    }
}

#[test]
#[ignore = "needs redis-server"]
fn after_a_failover_the_connections_to_the_old_primary_are_replaced_at_once() {
    let (old, new) = (Redis::start(), Redis::start());
    let (server, home) = (Server::new(whois_record), Home::new());
    // The relay acts like a DNS name for Redis: each new connection goes to the current primary.
    let (relay, primary) =
        (TcpListener::bind("127.0.0.1:0").unwrap(), Arc::new(AtomicU64::new(old.port.into())));
    let (url, port) = (format!("redis://{}", relay.local_addr().unwrap()), Arc::clone(&primary));
    std::thread::spawn(move || {
        for client in relay.incoming().flatten() {
            let redis = TcpStream::connect(("127.0.0.1", port.load(SeqCst) as u16)).unwrap();
            let back = (redis.try_clone().unwrap(), client.try_clone().unwrap());
            for (mut from, mut to) in [(client, redis), back] {
                std::thread::spawn(move || std::io::copy(&mut from, &mut to));
            }
        }
    });
    let mut config = home.config(&server.address);
    config.redis = Some(url.into());
    let client = Client::new(config).unwrap();
    client.lookup_many(names("n", 32).split(' '), |_, _| std::ops::ControlFlow::Continue(()));

    primary.store(new.port.into(), SeqCst);
    old.ask::<()>(&["REPLICAOF", "127.0.0.1", &new.port.to_string()]);
    client.lookup("a.example").unwrap();
    assert_eq!(new.keys("*reply*").len(), 1);
    assert_eq!(client.take_notices(), []);
}
