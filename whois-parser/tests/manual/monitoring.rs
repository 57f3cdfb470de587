//! Runs the cron lines, the alert rules and the Redis ACL exactly as `docs/monitoring.md` has them.

use crate::run::{Home, run};
use crate::servers::{Server, whois_record};
use serde_json::json;
use std::process::Command;

const MANUAL: &str = include_str!("../../../docs/monitoring.md");

fn alert_rules() -> &'static str {
    MANUAL.split("```").find_map(|block| block.strip_prefix("yaml")).unwrap()
}

#[test]
fn the_cron_lines_work_with_crons_path_and_print_nothing_for_healthy_domains() {
    let (home, server) = (Home::new(), Server::new(whois_record));
    home.write("domains.txt", "www.a.example\n");
    home.write(".config/whois-parser/config.json", json!({"server": server.address}).to_string());
    home.write(".cargo/bin/other", "");
    std::os::unix::fs::symlink(
        env!("CARGO_BIN_EXE_whois-parser"),
        home.path(".cargo/bin/whois-parser"),
    )
    .unwrap();
    let lines: Vec<&str> = MANUAL.lines().filter(|line| line.starts_with("17 ")).collect();
    assert_eq!(lines.len(), 2);
    for line in lines {
        let script =
            line.split_once("  ").unwrap().1.replace("/var/lib/prometheus/node-exporter", "~");
        let mut shell = Command::new("/bin/sh");
        shell
            .env_clear()
            .env("PATH", "/usr/bin:/bin")
            .env("HOME", home.path(""))
            .args(["-c", &script]);
        let output = run(&mut shell, b"");
        assert_eq!((output.status, output.stdout + &output.stderr), (0, String::new()), "{line}");
    }
    let metrics = std::fs::read_to_string(home.path("whois.prom")).unwrap();
    assert!(metrics.contains("whois_domain_state{domain=\"a.example\"} 0"), "{metrics}");
}

#[test]
#[ignore = "needs promtool"]
fn the_alerts_fire_and_keep_firing() {
    let home = Home::new();
    home.write("rules.yml", alert_rules());
    home.write("cases.yml", include_str!("../fixtures/alerts.yml"));
    let output =
        run(Command::new("promtool").args(["test", "rules"]).arg(home.path("cases.yml")), b"");
    assert_eq!(output.status, 0, "{}{}", output.stdout, output.stderr);
}

#[test]
#[ignore = "needs promtool"]
fn promtool_accepts_the_alert_rules() {
    let home = Home::new();
    home.write("rules.yml", alert_rules());
    let output =
        run(Command::new("promtool").args(["check", "rules"]).arg(home.path("rules.yml")), b"");
    assert_eq!(output.status, 0, "{}", output.stderr);
}

#[cfg(feature = "redis")]
#[test]
#[ignore = "needs redis-server"]
fn the_acl_is_sufficient_and_a_missing_permission_is_an_error_at_startup() {
    use crate::redis_server::{Redis, names};

    let (redis, server) = (Redis::start(), Server::new(whois_record));
    let acl: Vec<&str> =
        MANUAL.lines().find(|line| line.starts_with("ACL ")).unwrap().split(' ').collect();
    let url = format!("redis://whois:PASSWORD@127.0.0.1:{}/1", redis.port);
    let call = format!(
        "lookup {} --cache-max-entries 1 --redis {url} --server {}",
        names("n", 2),
        server.address
    );
    for needed in acl.iter().filter(|word| word.starts_with('+') && **word != "+scan") {
        redis.ask::<()>(&[&acl[..], &[&needed.replace('+', "-")]].concat());
        let output = Home::new().run(&call);
        assert_eq!(output.status, 1, "{needed}");
        assert!(output.stderr.contains("cannot be used"), "{needed}");
        assert!(server.requests().is_empty(), "{needed}");
    }
    redis.ask::<()>(&acl);
    let output = Home::new().run(&call);
    assert_eq!(output.status, 0, "{}", output.stderr);
    assert!(!output.stderr.contains("Redis"), "{}", output.stderr);
    assert_eq!(Home::new().run(&format!("clear-cache --redis {url}")).status, 0);
}
