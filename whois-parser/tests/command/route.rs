//! The `route` command, and the built-in table of routes. These tests contact no real server:
//! `route` sends no queries, each lookup is answered from the cache, and IANA's bootstrap file is
//! already cached.

use crate::run::{Home, Output};
use crate::servers::{Server, bootstrap, iana, whois_record};
use serde_json::{Value, json};

const IANA_BOOTSTRAP: &str = "--bootstrap-url https://data.iana.org/rdap/";
const TABLE: &str = include_str!("../../src/tables/routes.tsv");

fn home_with_bootstrap(services: Value) -> Home {
    let home = Home::new();
    home.write(".cache/rdap/dns.json", json!({"services": services}).to_string());
    home
}

fn servers(output: &Output) -> Vec<Value> {
    output.records().iter().map(|record| record["servers"].clone()).collect()
}

#[test]
fn every_row_of_the_table_is_a_route() {
    let rows: Vec<Vec<&str>> = TABLE
        .lines()
        .filter(|line| !line.starts_with('#'))
        .map(|line| line.split('\t').collect())
        .collect();
    let (home, iana) = (home_with_bootstrap(json!([])), iana(None));
    home.write("list", rows.iter().map(|row| format!("a1.{}\n", row[0])).collect::<String>());
    let output =
        home.run(&format!("route --input list {IANA_BOOTSTRAP} --iana-server {}", iana.address));
    assert_eq!(output.records().len(), rows.len());
    for (row, record) in rows.iter().zip(output.records()) {
        assert_eq!(record["query"], record["source"]);
        let servers = record["servers"].as_array().unwrap();
        match row[1] {
            "none" => {
                assert!(servers.is_empty(), "{record}");
                assert!(record["error"].is_string(), "{record}");
            }
            _ => assert!(servers.contains(&row[2].into()), "{record}"),
        }
    }
}

#[test]
fn iana_overrides_the_table_and_the_more_detailed_service_is_asked_first() {
    let home = home_with_bootstrap(json!([[["me"], ["https://listed.example/"]]]));
    let iana = Server::new(|tld| match tld {
        "uk" => "domain: UK\nstatus: ACTIVE\nsource: IANA\n".to_owned(),
        _ => format!("domain: {tld}\nwhois: {tld}.example\nsource: IANA\n"),
    });
    let output = home.run(&format!(
        "route a.me a.cd a.co.uk a.ch a.de {IANA_BOOTSTRAP} --iana-server {}",
        iana.address
    ));
    assert_eq!(
        servers(&output),
        [
            json!(["https://listed.example/", "me.example"]),
            json!(["cd.example"]),
            json!(["whois.nic.uk"]),
            json!(["https://rdap.nic.ch/", "ch.example"]),
            json!(["de.example", "https://rdap.denic.de/"]),
        ]
    );
}

#[test]
fn no_rdap_server_is_added_to_the_users_own_bootstrap_files() {
    let (files, iana) = (bootstrap(&[]), iana(None));
    let output = Home::new().run(&format!(
        "route a.bz a.uk.com a.io --bootstrap-url {} --iana-server {}",
        files.url(),
        iana.address
    ));
    assert_eq!(
        servers(&output),
        [json!(["whois.identitydigital.services"]), json!(["whois.centralnic.com"]), json!([])]
    );
    assert_eq!(output.status, 1);
}

#[test]
fn route_asks_no_registry_and_names_a_source_that_failed() {
    let registry = Server::new(whois_record);
    let files = bootstrap(&[("example", registry.url())]);
    let call = format!("route www.a.example --bootstrap-url {}", files.url());
    let record = Home::new().run(&call).record();
    assert_eq!(record["requests"], json!([format!("{}/domain/a.example", registry.url())]));
    assert!(record["warnings"][0].as_str().unwrap().contains("empty reply"));
    assert!(registry.requests().is_empty());
}

#[test]
fn route_prints_text_and_csv() {
    let call = "route a.example --server whois.denic.de --format";
    assert_eq!(
        Home::new().run(&format!("{call} text")).stdout,
        "a.example\n  WHOIS    whois.denic.de: -T dn,ace a.example\n"
    );
    assert_eq!(
        Home::new().run(&format!("{call} csv")).stdout,
        "source,query,servers,requests,warnings,error\n\
         a.example,a.example,whois.denic.de,\"'-T dn,ace a.example\",,\n"
    );
}

#[test]
fn only_an_authoritative_route_returns_available() {
    let home = home_with_bootstrap(json!([]));
    let io = "https://rdap.identitydigital.services/rdap/domain";
    for name in ["free.io", "taken.io", "unconfirmed.io"] {
        home.store("GET", &format!("{io}/{name}"), 404, "");
    }
    home.store("GET", "https://rdap.nic.ch/domain/free.ch", 404, "");
    for (url, body) in [
        ("iana.example:43/io", "domain: IO\nwhois: tld.example\n".to_owned()),
        ("tld.example:43/free.io", "Domain not found.".to_owned()),
        ("tld.example:43/taken.io", whois_record("taken.io")),
        ("whois.nic.za:43/a.nom.za", "Domain not found.".to_owned()),
    ] {
        home.store("WHOIS", &format!("whois://{url}"), 200, &body);
    }
    let replay = format!("{IANA_BOOTSTRAP} --iana-server iana.example --cache-mode read-only");
    let output =
        home.run(&format!("lookup free.io taken.io unconfirmed.io free.ch a.nom.za {replay}"));
    assert_eq!(
        output.column("availability"),
        ["available", "registered", "unknown", "available", "unknown"]
    );
    assert!(output.records()[4]["warnings"][0].as_str().unwrap().contains("last word"));
    let alone = home.run(&format!("lookup unconfirmed.io --protocol rdap {replay}"));
    assert_eq!(alone.column("availability"), ["available"]);
}

#[test]
fn a_replay_finds_the_whois_answer_of_a_tld_that_has_gained_rdap() {
    let home = home_with_bootstrap(json!([]));
    home.store("WHOIS", "whois://iana.example:43/io", 200, "domain: IO\nwhois: tld.example\n");
    home.store("WHOIS", "whois://tld.example:43/a.io", 200, &whois_record("a.io"));
    let output = home.run(&format!(
        "lookup a.io {IANA_BOOTSTRAP} --iana-server iana.example --cache-mode read-only"
    ));
    assert_eq!(output.column("expires_on"), ["2031-01-02T03:04:05Z"]);
}

#[test]
fn a_tld_that_iana_does_not_know_has_no_service() {
    let iana = Server::new(|_| "% This query returned 0 objects.\n");
    let output =
        Home::new().run(&format!("route a.test --protocol whois --iana-server {}", iana.address));
    assert_eq!(output.column("error"), [".test has no WHOIS service"]);
}
