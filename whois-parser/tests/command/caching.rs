use crate::run::Home;
use crate::servers::{Server, bootstrap, iana, rdap_record, whois_record};
use std::fs;
use std::path::PathBuf;
use std::time::{Duration, SystemTime};
use whois_parser::Client;

fn stored(home: &Home) -> Vec<PathBuf> {
    let list =
        |dir: PathBuf| fs::read_dir(dir).into_iter().flatten().map(|entry| entry.unwrap().path());
    list(home.path(".cache/whois-parser"))
        .flat_map(list)
        .filter(|file| file.extension().unwrap() == "json")
        .collect()
}

pub fn age(home: &Home, by: Duration) {
    for file in stored(home) {
        let mut meta: serde_json::Value =
            serde_json::from_slice(&fs::read(&file).unwrap()).unwrap();
        meta["fetchedAt"] = (jiff::Timestamp::now() - by).to_string().into();
        fs::write(file, meta.to_string()).unwrap();
    }
    for file in fs::read_dir(home.path(".cache/rdap")).into_iter().flatten() {
        fs::File::options()
            .write(true)
            .open(file.unwrap().path())
            .unwrap()
            .set_modified(SystemTime::now() - by)
            .unwrap();
    }
}

#[test]
fn a_repeated_name_is_fetched_once_and_a_second_run_says_when() {
    let (home, server) = (Home::new(), Server::new(whois_record));
    let call = format!("lookup a.example A.EXAMPLE. www.a.example --server {}", server.address);
    home.run(&format!("{call} --cache-mode off"));
    assert_eq!((server.requests().len(), home.path(".cache").exists()), (1, false));
    let (first, second) = (home.run(&call), home.run(&call));
    assert_eq!((server.requests().len(), first.stdout), (2, second.stdout));
    assert!(second.stderr.ends_with("3 registered, 3 from the cache\n"), "{}", second.stderr);
    assert!(home.run(&format!("{call} --format text")).stdout.contains("Z (from the cache)"));
    #[cfg(unix)]
    for path in [home.path(".cache/whois-parser"), stored(&home).remove(0)] {
        assert_eq!(std::os::unix::fs::MetadataExt::mode(&path.metadata().unwrap()) & 0o077, 0);
    }
}

#[test]
fn available_is_kept_for_five_minutes_unless_the_ttl_is_none() {
    let server =
        Server::new(
            |name| if name == "free.example" { "No match".into() } else { whois_record(name) },
        );
    let (home, call) = (
        Home::new(),
        format!("lookup free.example taken.example --jobs 1 --server {}", server.address),
    );
    for (minutes, flags, requests) in [
        (0, "", 2),
        (4, "", 2),
        (6, " --cache-ttl none", 2),
        (6, "", 3),
        (25 * 60, "", 5),
        (2, " --cache-ttl 1m", 7),
    ] {
        age(&home, Duration::from_mins(minutes));
        home.run(&format!("{call}{flags}"));
        assert_eq!(server.requests().len(), requests, "after {minutes} minutes with{flags}");
    }
}

#[test]
fn a_zero_ttl_turns_caching_off_and_write_only_always_fetches() {
    let (home, server) = (Home::new(), Server::new(whois_record));
    home.run(&format!("lookup a.example a.example --cache-ttl 0 --server {}", server.address));
    assert_eq!((server.requests().len(), home.path(".cache").exists()), (2, false));
    (0..2).for_each(|_| {
        drop(
            home.run(&format!(
                "lookup a.example --cache-mode write-only --server {}",
                server.address
            )),
        )
    });
    assert_eq!((server.requests().len(), stored(&home).len()), (4, 1));
}

#[test]
fn read_only_replays_with_no_network_after_the_bootstrap_files_have_expired() {
    let (rdap, whois) = (Server::new(|path| rdap_record(path, "")), Server::new(whois_record));
    let (files, iana, home) =
        (bootstrap(&[("example", rdap.url())]), iana(Some(&whois)), Home::new());
    let call = format!(
        "lookup a.example a.test --cache-ttl 7d --allow-private-referrals --bootstrap-url {} --iana-server {}",
        files.url(),
        iana.address
    );
    let requests = || [&rdap, &whois, &files, &iana].map(|server| server.requests().len());
    home.run(&call);
    age(&home, Duration::from_hours(48));
    let replay = home.run(&format!("{call} new.example --cache-mode read-only"));
    assert_eq!(
        (replay.column("availability"), requests()),
        (["registered", "registered", "unknown"].map(String::from).into(), [1; 4])
    );
    assert!(
        replay.column("error")[2]
            .starts_with(&format!("{}/domain/new.example is not in the cache", rdap.url()))
    );
    home.run(&call);
    assert_eq!(requests(), [1, 1, 2, 2], "a run that may fetch renews the routes alone");
}

#[test]
fn a_hit_does_not_wait_for_the_rate_limiter() {
    let (home, server) = (Home::new(), Server::new(whois_record));
    let call = format!("lookup a.example b.example c.example --server {}", server.address);
    home.run(&call);
    // The rate allows one request a day, so the test hangs if a cache hit waits for the rate limit.
    assert_eq!(
        (home.run(&format!("{call} --rate 0.00001")).status, server.requests().len()),
        (0, 3)
    );
}

#[test]
fn a_cache_that_cannot_be_written_is_only_a_warning() {
    let (home, server) = (Home::new(), Server::new(whois_record));
    home.write("file", "");
    let output =
        home.run(&format!("lookup a.example --cache-dir file --server {}", server.address));
    assert_eq!((output.status, output.column("availability")), (0, vec!["registered".into()]));
    assert!(
        output.record()["warnings"][0]
            .as_str()
            .unwrap()
            .starts_with("not cached: cannot create the folder file")
    );
}

#[test]
fn max_entries_bounds_the_cache_and_clear_cache_empties_it() {
    let (home, rdap) = (Home::new(), Server::new(|path| rdap_record(path, "")));
    let files = bootstrap(&[("example", rdap.url())]);
    home.run(&format!(
        "lookup a.example b.example c.example --cache-max-entries 2 --bootstrap-url {}",
        files.url()
    ));
    assert!(home.run("clear-cache").stderr.contains("removed 2 stored replies"));
    assert!(stored(&home).is_empty());
    assert!(fs::read_dir(home.path(".cache/rdap")).unwrap().next().is_none());
}

#[test]
fn the_client_is_shared_between_threads_and_its_cache_can_be_cleared() {
    let (home, server) = (Home::new(), Server::new(whois_record));
    let client = Client::new(home.config(&server.address)).unwrap();
    let answers = std::thread::scope(|scope| {
        [(); 8]
            .map(|()| scope.spawn(|| client.lookup("a.example").unwrap()))
            .map(|thread| thread.join().unwrap())
    });
    assert_eq!(
        (answers.iter().filter(|answer| !answer.is_from_cache()).count(), client.clear_cache()),
        (1, Ok(1))
    );
    assert_eq!(client.lookup("a.example").unwrap().parts()[0].text(), whois_record("a.example"));
    assert_eq!(server.requests().len(), 2);
}

#[test]
fn settings_come_from_the_file_and_flags_win() {
    let (home, by_file, by_flag) =
        (Home::new(), Server::new(whois_record), Server::new(whois_record));
    home.write(".config/whois-parser/config.json", format!("\u{feff}{{\"server\": \"{}\", \"bootstrapTtlMs\": 1, \"cache\": {{\"dir\": \"~/kept\", \"ttlMs\": null}}}}", by_file.address));
    home.run("lookup a.example");
    home.run(&format!("lookup b.example --server {}", by_flag.address));
    assert_eq!([by_file.requests(), by_flag.requests()], [["a.example"], ["b.example"]]);
    assert!(home.path("kept/whois-parser").is_dir());
}

#[test]
fn a_mistake_in_the_file_is_named() {
    let home = Home::new();
    for (json, named) in [
        (r#"{"job": 2}"#, "unknown field `job`"),
        (r#"{"cache": {"ttlMs": "1h"}}"#, "cache.ttlMs"),
        (r#"{"rate": 0}"#, "rate"),
        ("{\n\"jobs\": 2,}", "line 2"),
    ] {
        home.write("mine.json", json);
        let output = home.run("lookup a.example --config mine.json");
        assert_eq!(output.status, 2, "{}", output.stderr);
        assert!(output.stderr.contains("mine.json"), "{}", output.stderr);
        assert!(output.stderr.contains(named), "{}", output.stderr);
    }
}

/// The cache keys are part of the stored format. If they changed, users would lose their cached
/// answers.
#[test]
fn replies_are_stored_under_the_documented_keys() {
    let (home, whois, rdap) =
        (Home::new(), Server::new(whois_record), Server::new(|path| rdap_record(path, "")));
    for (server, method, url) in [
        (whois.address.clone(), "WHOIS", format!("whois://{}/a.example", whois.address)),
        (rdap.url(), "GET", format!("{}/domain/a.example", rdap.url())),
    ] {
        home.run(&format!("lookup a.example --server {server}"));
        let key = memo_core::ResponseCache::key_for(method, &url);
        assert!(
            home.path(&format!(".cache/whois-parser/{}/{}.meta.json", &key[..2], &key[2..]))
                .is_file()
        );
    }
}

#[test]
fn a_url_under_the_wrong_setting_keeps_its_password() {
    let home = Home::new();
    home.write("mine.json", r#"{"cache": "redis://:secret@db.example"}"#);
    let stderr = home.run("lookup a.example --config mine.json").stderr;
    assert!(stderr.contains("redis://***@db.example"), "{stderr}");
    assert!(!stderr.contains("secret"), "{stderr}");
}

#[test]
fn an_unwritable_cache_is_reported_once() {
    let (home, server) = (Home::new(), Server::new(whois_record));
    home.write("file", "");
    let flags = format!("--cache-dir file --fields domain --server {}", server.address);
    let output = home.run(&format!("lookup a.example b.example c.example {flags}"));
    assert_eq!(output.stderr.matches("not cached").count(), 1, "{}", output.stderr);
}

#[test]
fn a_login_stays_out_of_the_cache_and_each_user_has_answers_of_their_own() {
    let (home, server) = (Home::new(), Server::new(|path| rdap_record(path, "")));
    for login in ["me:secret", "me:secret", "secret-token"] {
        let output =
            home.run(&format!("lookup a.example --server http://{login}@{}", server.address));
        assert_eq!(output.column("availability"), ["registered"]);
    }
    assert_eq!(server.requests().len(), 2);
    let below = |folder: std::path::PathBuf| {
        folder.read_dir().into_iter().flatten().map(|entry| entry.unwrap().path())
    };
    let files: Vec<_> = below(home.path(".cache/whois-parser")).flat_map(below).collect();
    assert!(files.len() >= 4);
    assert!(files.iter().all(|file| !std::fs::read_to_string(file).unwrap().contains("secret")));
}

#[test]
fn what_was_stored_under_a_url_with_its_password_still_replays() {
    let home = Home::new();
    let record = r#"{"objectClassName": "domain", "ldhName": "a.example"}"#;
    home.store("GET", "http://me:secret@127.0.0.1:1/domain/a.example", 200, record);
    for mode in ["read-only", "read-write"] {
        let call =
            format!("lookup a.example --cache-mode {mode} --server http://me:secret@127.0.0.1:1");
        assert_eq!(home.run(&call).column("availability"), ["registered"]);
    }
}

#[test]
fn a_server_with_a_mistake_is_named_without_its_password() {
    for server in
        ["http://me:secret@[", "me:secret@127.0.0.1", "http://me:secret@127.0.0.1 --protocol whois"]
    {
        let output = Home::new().run(&format!("lookup a.example --server {server}"));
        assert_eq!(output.status, 2, "{}", output.stderr);
        assert!(!output.stderr.contains("secret"), "{}", output.stderr);
    }
}
