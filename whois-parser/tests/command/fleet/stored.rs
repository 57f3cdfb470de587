use super::redis_server::{Redis, names};
use crate::servers::{Server, bootstrap, rdap_record, whois_record};
use std::collections::BTreeMap;

fn age(redis: &Redis, minutes: i64) {
    let then = (jiff::Timestamp::now().as_millisecond() - minutes * 60_000).to_string();
    for key in redis.keys("*:reply:*") {
        redis.ask::<()>(&["HSET", &key, "fetchedAtMs", &then]);
    }
}

#[test]
#[ignore = "needs redis-server"]
fn the_modes_and_lifetimes_are_those_of_the_disk() {
    let server =
        Server::new(
            |name| if name == "free.example" { "No match".into() } else { whois_record(name) },
        );
    let redis = Redis::start();
    for (minutes, flags, requests, stored) in [
        (0, " --cache-mode read-only", 0, 0),
        (0, " --cache-mode off", 2, 0),
        (0, " --cache-ttl 0", 2, 0),
        (0, "", 2, 2),
        (0, " --cache-mode write-only", 2, 2),
        (4, "", 0, 2),
        (6, "", 1, 2),
        (25 * 60, " --cache-ttl none", 0, 2),
        (25 * 60, "", 2, 2),
        (2, " --cache-ttl 1m", 2, 2),
        (-5, "", 2, 2),
    ] {
        age(&redis, minutes);
        let before = server.requests().len();
        redis
            .work(&format!("lookup free.example taken.example --server {}{flags}", server.address));
        let seen = (server.requests().len() - before, redis.keys("*:reply:*").len());
        assert_eq!(seen, (requests, stored), "after {minutes} minutes with{flags}");
    }
}

#[test]
#[ignore = "needs redis-server"]
fn max_entries_evicts_the_oldest_and_a_damaged_entry_is_replaced() {
    let (redis, server) = (Redis::start(), Server::new(whois_record));
    let call = format!("lookup {} --jobs 1 --server {}", names("n", 4), server.address);
    redis.work(&format!("{call} --cache-max-entries 2"));
    let replay = redis.work(&format!("{call} --cache-mode read-only"));
    assert_eq!(replay.column("domain"), ["-", "-", "n2.example", "n3.example"]);

    let keys = redis.keys("*:reply:*");
    redis.ask::<()>(&["SET", &keys[0], "no hash"]);
    redis.ask::<()>(&["HDEL", &keys[1], "body"]);
    assert!(!redis.work(&call).stderr.contains("Redis"));
    assert!(redis.work(&call).stderr.ends_with("4 registered, 4 from the cache\n"));
}

#[test]
#[ignore = "needs redis-server"]
fn clear_cache_removes_only_our_keys() {
    let (redis, rdap) = (Redis::start(), Server::new(|path| rdap_record(path, "")));
    let files = bootstrap(&[("example", rdap.url())]);
    redis.work(&format!("lookup {} --bootstrap-url {}", names("n", 3), files.url()));
    let others = ["session:1", "whois-parser:2:reply:x", "whois-parser:notes"];
    others.iter().for_each(|key| redis.ask(&["SET", key, "kept"]));
    assert!(redis.work("clear-cache").stderr.contains("removed 3 stored replies"));
    assert_eq!(redis.keys("*"), others);
}

/// Returns the Redis commands that create keys in format 1. The keys name servers on a port where
/// nothing listens, so an answer can only come from Redis.
fn fixture() -> Vec<Vec<String>> {
    serde_json::from_str(include_str!("../../fixtures/redis-format-1.json")).unwrap()
}

#[test]
#[ignore = "needs redis-server"]
fn format_1_is_read() {
    let redis = Redis::start();
    for command in fixture() {
        redis.ask::<()>(&command.iter().map(String::as_str).collect::<Vec<_>>());
    }
    let replay = "lookup taken.example --cache-mode read-only --cache-ttl none";
    let rdap = redis.work(
        &format!("{replay} --bootstrap-url http://127.0.0.1:1/")
            .replace("taken.example", "taken.example free.example"),
    );
    assert_eq!(rdap.column("availability"), ["registered", "available"]);
    let whois = redis.work(&format!("{replay} --server 127.0.0.1:1")).record();
    assert_eq!(
        [&whois["expires_on"], &whois["fetched_at"]],
        ["2031-01-02T03:04:05Z", "2026-12-16T05:46:40Z"]
    );
    let paused = redis.work("lookup other.example --server 127.0.0.1:1");
    assert_eq!(paused.column("availability"), ["throttled"]);
}

#[test]
#[ignore = "needs redis-server"]
fn format_1_is_written() {
    let (redis, server) = (Redis::start(), Server::new(whois_record));
    redis.work(&format!("lookup taken.example --server {}", server.address));
    let url = format!("whois://{}/taken.example", server.address);
    let reply =
        format!("whois-parser:1:reply:{}", memo_core::ResponseCache::key_for("WHOIS", &url));
    let pace = format!("whois-parser:1:pace:{}", server.address);
    assert_eq!(redis.keys("*"), [pace.as_str(), reply.as_str()]);

    let written: BTreeMap<String, String> = redis.ask(&["HGETALL", &reply]);
    let fixture = fixture();
    let mut expected: BTreeMap<_, _> =
        fixture[3][2..].chunks(2).map(|pair| (pair[0].clone(), pair[1].clone())).collect();
    expected.extend([("url".into(), url), ("fetchedAtMs".into(), written["fetchedAtMs"].clone())]);
    assert_eq!(written, expected);
    assert!((7 * 86_400..=8 * 86_400).contains(&redis.ask::<i64>(&["TTL", &reply])));

    let members = |json: &str| {
        serde_json::from_str::<BTreeMap<String, serde_json::Value>>(json)
            .unwrap()
            .into_keys()
            .collect::<Vec<_>>()
    };
    assert_eq!(members(&redis.ask::<String>(&["GET", &pace])), members(&fixture[4][2]));
}
