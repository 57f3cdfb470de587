//! Which replies the client accepts as an answer about the queried domain.

use crate::run::Home;
use crate::servers::{Server, bootstrap, http, iana, rdap_record, whois_record};

#[test]
fn a_404_that_is_not_an_rdap_error_is_a_failure() {
    for body in [
        r#"{"message": "Not Found"}"#,
        r#"{"title": "Not Found", "status": 404}"#,
        "Not Found",
        r#"{"errorCode": "ROUTE_NOT_FOUND"}"#,
        r#"{"errorCode": 1001}"#,
        r#"{"rdapConformance": [], "errorCode": 429}"#,
        r#"{"rdapConformance": [], "objectClassName": "domain", "ldhName": "a.example"}"#,
    ] {
        let gateway = Server::new(move |_| http(404, "", body));
        let output = Home::new().run(&format!("lookup a.example --server {}", gateway.url()));
        assert_eq!(output.status, 1, "{body}");
        assert!(output.column("error")[0].contains("not RDAP"), "{body}");
    }
}

#[test]
fn an_empty_404_draws_a_warning_unless_the_named_server_speaks_rdap() {
    let registry = Server::new(|path| match path {
        "/rdap/help" => http(200, "", r#"{"rdapConformance": ["rdap_level_0"]}"#),
        _ => http(404, "", ""),
    });
    let home = Home::new();
    let warned = |base: &str| {
        let output =
            home.run(&format!("lookup a.example b.example --server {}{base}", registry.url()));
        assert_eq!(output.column("availability"), ["available"; 2]);
        output.records().iter().map(|record| record["warnings"][0].is_string()).collect::<Vec<_>>()
    };
    assert_eq!(warned("/rdap"), [false; 2]);
    assert_eq!(registry.requests().iter().filter(|path| path.ends_with("help")).count(), 1);
    // The second run must not find the first one's 404 in the cache.
    assert_eq!([warned("/wrong"), warned("/wrong")], [[true; 2]; 2]);
}

#[test]
fn a_record_of_another_name_has_a_warning_also_from_the_cache() {
    let whois = Server::new(|_| whois_record("other.example"));
    let rdap = Server::new(|_| rdap_record("other.example", ""));
    let home = Home::new();
    for server in [whois.address.clone(), whois.address.clone(), rdap.url()] {
        let record = home.run(&format!("lookup a.example --server {server}")).record();
        assert!(
            record["warnings"][0].as_str().unwrap().contains("not about a.example"),
            "{server}"
        );
    }
}

#[test]
fn a_registrars_record_of_another_name_is_left_out() {
    let registrar = Server::new(|_| whois_record("other.example") + "Registrant Name: Stranger\n");
    let refer = format!("Whois Server: {}\n", registrar.address);
    let registry = Server::new(move |name| whois_record(name) + &refer);
    let call = format!("lookup a.example --allow-private-referrals --server {}", registry.address);
    let record = Home::new().run(&call).record();
    assert_eq!(record["registrant_contacts"], serde_json::json!([]));
    assert!(record["warnings"][0].as_str().unwrap().contains("not about a.example"));
}

#[test]
fn no_match_for_another_name_is_a_failure() {
    let registry = Server::new(|_| "No match for \"OTHER.EXAMPLE\".");
    let output = Home::new().run(&format!("lookup a.example --server {}", registry.address));
    assert_eq!(output.status, 1);
    assert!(output.column("error")[0].contains("other.example"));
}

#[test]
fn a_name_without_its_tld_or_in_unicode_is_the_same_name() {
    for named in ["xn--bcher-kva", "Bücher.example"] {
        let registry = Server::new(move |_| whois_record(named));
        let output =
            Home::new().run(&format!("lookup bücher.example --server {}", registry.address));
        assert_eq!(output.record()["warnings"], serde_json::json!([]), "{named}");
    }
}

#[test]
fn a_retired_or_wrong_server_is_a_failure_that_is_neither_retried_nor_stored() {
    for reply in [
        "TLD is not supported.",
        "The WHOIS service has been retired.",
        "This TLD has no whois server.",
    ] {
        let (home, registry) = (Home::new(), Server::new(move |_| reply));
        for run in 1..=2 {
            let output = home.run(&format!("lookup a.example --server {}", registry.address));
            assert_eq!(output.status, 1, "{reply}");
            assert!(output.column("error")[0].contains(reply), "{reply}");
            assert_eq!(registry.requests().len(), run);
        }
    }
}

#[test]
fn only_a_link_to_the_same_object_is_followed() {
    for (query, link, is_followed) in [
        ("AS64496", "ip/192.0.2.0/24", false),
        ("AS64496", "autnum/64496", true),
        ("192.0.2.1", "domain/2.0.192.in-addr.arpa", false),
        ("192.0.2.1", "ip/198.51.100.0/24", false),
        ("192.0.2.1", "ip/192.0.2.0/24", true),
        ("bücher.example", "domain/other.example", false),
        ("example.com", "domain/example.com.au", false),
        ("example.co", "domain/example.com", false),
        ("a.example", "domain/a.example.json", true),
        ("192.0.2.0/24", "ip/192.0.2.0/25", false),
        ("bücher.example", "domain/bücher.example", true),
        ("bücher.example", "v1/domain/XN--BCHER-KVA.EXAMPLE", true),
    ] {
        let other = Server::new(|_| http(404, "", ""));
        let links = format!(
            r#", "links": [{{"rel": "related", "type": "application/rdap+json", "href": "{}/{link}"}}]"#,
            other.url()
        );
        let registry = Server::new(move |path| rdap_record(path, &links));
        Home::new()
            .run(&format!("lookup {query} --allow-private-referrals --server {}", registry.url()));
        assert_eq!(other.requests().len(), usize::from(is_followed), "{query} {link}");
    }
}

#[test]
fn a_404_for_a_missing_registry_or_after_an_unrelated_redirect_is_a_failure() {
    let server = Server::new(|path| match path {
        "/domain/a.example" => http(
            404,
            "",
            r#"{"errorCode": 404, "title": "No RDAP service is available for this resource"}"#,
        ),
        "/domain/b.example" => http(404, "", r#"{"errorCode": 404, "title": "Unknown TLD"}"#),
        "/domain/c.example" => http(302, "Location: /maintenance.html\r\n", ""),
        "/domain/d.example" => http(302, "Location: /v2/domain/D.EXAMPLE\r\n", ""),
        _ => http(404, "", r#"{"errorCode": "404"}"#),
    });
    let output = Home::new()
        .run(&format!("lookup a.example b.example c.example d.example --server {}", server.url()));
    assert_eq!(output.column("availability"), ["unknown", "unknown", "unknown", "available"]);
    assert!(!output.column("error")[..3].contains(&"-".to_owned()));
}

#[test]
fn a_networks_record_in_place_of_a_domains_has_a_warning() {
    let server = Server::new(|_| "inetnum: 192.0.2.0 - 192.0.2.255\nnetname: EXAMPLE-NET\n");
    let record = Home::new().run(&format!("lookup a.example --server {}", server.address)).record();
    assert!(record["warnings"][0].as_str().unwrap().contains("not about a.example"));
}

#[test]
fn an_rdap_400_falls_back_to_whois_and_is_cached_only_briefly() {
    let (rdap, whois) =
        (Server::new(|_| http(400, "", r#"{"errorCode": 400}"#)), Server::new(whois_record));
    let (home, files, iana) =
        (Home::new(), bootstrap(&[("example", rdap.url())]), iana(Some(&whois)));
    let call = format!(
        "lookup a.example --allow-private-referrals --bootstrap-url {} --iana-server {}",
        files.url(),
        iana.address
    );
    let alone = format!("{call} --protocol rdap");
    assert_eq!(home.run(&alone).column("availability"), ["invalid"]);
    crate::caching::age(&home, std::time::Duration::from_mins(6));
    assert_eq!(home.run(&call).column("availability"), ["registered"]);
    assert_eq!(rdap.requests().len(), 2);
}

#[test]
fn the_password_in_a_servers_url_is_not_printed() {
    let server = Server::new(|_| http(404, "", ""));
    for call in ["lookup a.example", "lookup a.example --cache-mode read-only", "route a.example"] {
        let output =
            Home::new().run(&format!("{call} --server http://me:secret@{}", server.address));
        assert!(output.stdout.contains(&server.url()), "{call}");
        assert!(!output.stdout.contains("secret"), "{call}");
    }
}

#[test]
fn a_base_url_that_is_slightly_wrong_draws_a_warning() {
    // A lookup of the domain "help" may fail or, at the root's server, succeed.
    let rdap_error = |status| http(status, "", format!(r#"{{"errorCode": {status}}}"#));
    for help in [rdap_error(404), rdap_error(400), rdap_record("help", "")] {
        let server = Server::new(move |path| match path {
            "/rdap/domain/help" => help.clone(),
            _ => http(404, "", ""),
        });
        let files = bootstrap(&[("example", server.url())]);
        for flags in [
            format!("--server {}/rdap/domain/", server.url()),
            format!("--bootstrap-url {}", files.url()),
        ] {
            let record = Home::new().run(&format!("lookup a.example {flags}")).record();
            assert!(record["warnings"][0].to_string().contains("its URL is wrong"), "{record}");
        }
    }
}

/// Looks up two domains at a server whose other replies are empty 404s. Returns whether the second
/// answer has a warning, and how often `help` was requested.
fn warning_and_requests_with_help(help: Vec<u8>) -> (bool, usize) {
    let server =
        Server::new(move |path| if path == "/help" { help.clone() } else { http(404, "", "") });
    let files = bootstrap(&[("example", server.url())]);
    let call = format!("lookup a.example b.example --bootstrap-url {}", files.url());
    let has_warning = Home::new().run(&call).records()[1]["warnings"][0].is_string();
    (has_warning, server.requests().iter().filter(|path| *path == "/help").count())
}

#[test]
fn a_failure_of_help_confirms_nothing_and_is_not_retried() {
    for (status, code) in [(429, 429), (500, 500), (501, 501), (401, 401), (403, 403), (200, 404)] {
        let body = format!(r#"{{"rdapConformance": ["rdap_level_0"], "errorCode": {code}}}"#);
        assert_eq!(warning_and_requests_with_help(http(status, "", body)), (true, 1), "{status}");
    }
    assert_eq!(warning_and_requests_with_help(Vec::new()), (true, 1));
}

#[test]
fn an_rdap_404_from_a_server_without_help_confirms_the_base_url() {
    assert_eq!(warning_and_requests_with_help(http(404, "", r#"{"errorCode": 404}"#)), (false, 1));
}

#[test]
fn a_404_that_ends_after_its_headers_counts_only_if_its_type_is_rdap() {
    for (content_type, expected) in [
        ("text/html", "unknown"),
        ("application/json", "unknown"),
        ("application/rdap+json; charset=utf-8", "available"),
    ] {
        let reply = format!("HTTP/1.1 404 X\r\nContent-Type: {content_type}\r\n\r\n");
        let server = Server::new(move |_| reply.clone());
        let output = Home::new().run(&format!("lookup a.example --server {}", server.url()));
        assert_eq!(output.column("availability"), [expected], "{content_type}");
    }
}
