//! Prefixes, reverse zones and 6to4 addresses.

use crate::run::Home;
use crate::servers::{Server, bootstrap, http, rdap_record};
use whois_parser::client::Query;

fn network(start: &str, end: &str) -> String {
    format!(
        r#"{{"objectClassName": "ip network", "startAddress": "{start}", "endAddress": "{end}"}}"#
    )
}

#[test]
fn a_prefix_keeps_its_length_and_a_reverse_name_its_labels() {
    for (typed, expected) in [
        ("192.0.2.0/24", "192.0.2.0/24"),
        ("192.0.2.77/25", "192.0.2.0/25"),
        ("192.0.2.0/255.255.255.0", "192.0.2.0/24"),
        ("192.0.2.1/32", "192.0.2.1"),
        ("192[.]0[.]2[.]0/24", "192.0.2.0/24"),
        ("2001:DB8::/32", "2001:db8::/32"),
        ("192.0.2.1/login", "192.0.2.1"),
        ("http://192.0.2.1/24", "192.0.2.1"),
        ("1.2.0.192.IN-ADDR.ARPA.", "1.2.0.192.in-addr.arpa"),
        ("8.b.d.0.1.0.0.2.ip6.arpa", "8.b.d.0.1.0.0.2.ip6.arpa"),
        ("2002:c000:201::1", "192.0.2.1"),
        ("2002:c000:200::/40", "192.0.2.0/24"),
        ("2002::/16", "2002::/16"),
    ] {
        assert_eq!(typed.parse::<Query>().unwrap().to_string(), expected, "{typed}");
    }
    for (typed, cause) in [
        ("192.0.2.0/33", "at most 32"),
        ("192.0.2.0/255.0.255.0", "netmask"),
        ("300.in-addr.arpa", "no part of an address"),
    ] {
        assert!(typed.parse::<Query>().unwrap_err().to_string().contains(cause), "{typed}");
    }
}

#[test]
fn each_kind_of_address_query_goes_to_its_registry() {
    let registry = Server::new(|path| match path {
        _ if path.starts_with("/domain/") => rdap_record(path, ""),
        _ => http(200, "", network("192.0.2.0", "192.0.2.255")),
    });
    let narrower = Server::new(|_| "");
    let files = bootstrap(&[
        ("192.0.0.0/8", registry.url()),
        ("2001:db8::/32", registry.url()),
        ("192.0.2.0/31", narrower.url()),
        ("arpa", narrower.url()),
    ]);
    let output = Home::new().run(&format!(
        "lookup 192.0.2.0/24 2.0.192.in-addr.arpa 8.b.d.0.1.0.0.2.ip6.arpa 2002:c000:209::1 --jobs 1 --bootstrap-url {}",
        files.url()
    ));
    let mut requests = registry.requests();
    requests.sort();
    assert_eq!(
        requests,
        [
            "/domain/2.0.192.in-addr.arpa",
            "/domain/8.b.d.0.1.0.0.2.ip6.arpa",
            "/ip/192.0.2.0/24",
            "/ip/192.0.2.9"
        ]
    );
    assert_eq!(output.records()[3]["warnings"][0], "2002:c000:209::1 was looked up as 192.0.2.9");
}

#[test]
fn over_whois_iana_is_asked_for_the_block_of_a_reverse_zone() {
    let iana = Server::new(|_| "refer: whois.arin.net\n\ninetnum: 192.0.0.0 - 192.255.255.255\n");
    let output = Home::new().run(&format!(
        "route 2.0.192.in-addr.arpa 192.0.2.0/24 --protocol whois --iana-server {}",
        iana.address
    ));
    let requests: Vec<_> = output.records().iter().map(|one| one["requests"][0].clone()).collect();
    assert_eq!(requests, ["2.0.192.in-addr.arpa", "r + 192.0.2.0/24"]);
    assert_eq!(iana.requests(), ["192.0.0.0"]);
}

#[test]
fn a_reverse_name_with_no_zone_returns_its_network_and_is_never_available() {
    let registry = Server::new(|path| match path {
        "/ip/192.0.2.1" => http(200, "", network("192.0.2.0", "192.0.2.255")),
        _ => http(404, "", r#"{"errorCode": 404}"#),
    });
    let output = Home::new().run(&format!(
        "lookup 1.2.0.192.in-addr.arpa 100.51.198.in-addr.arpa 198.51.100.1 AS64496 --server {}",
        registry.url()
    ));
    assert_eq!(output.column("availability"), ["registered", "unknown", "unknown", "unknown"]);
    assert!(output.records()[0]["warnings"][0].as_str().unwrap().contains("of its network"));
}

#[test]
fn a_record_of_another_network_has_a_warning() {
    let registry = Server::new(|_| http(200, "", network("192.0.2.0", "192.0.2.255")));
    let output = Home::new().run(&format!(
        "lookup 192.0.2.9 192.0.2.0/25 192.0.2.0/23 198.51.100.1 AS64496 --server {}",
        registry.url()
    ));
    let warned: Vec<_> =
        output.records().iter().map(|one| one["warnings"][0].is_string()).collect();
    assert_eq!(warned, [false, false, true, true, true]);
}

#[test]
fn a_replay_finds_a_prefix_under_its_first_address_if_that_network_encloses_it() {
    let home = Home::new();
    home.store("GET", "http://rir.example/ip/192.0.2.0", 200, &network("192.0.2.0", "192.0.2.255"));
    let output = home
        .run("lookup 192.0.2.0/24 192.0.2.0/23 --server http://rir.example --cache-mode read-only");
    assert_eq!(output.column("availability"), ["registered", "unknown"]);
}
