//! Domains in a zone that has its own registry, such as `ac.uk`. These tests contact no real
//! server: each lookup is answered from the cache, or is for a zone that has no known server.

use crate::run::Home;
use crate::servers::{Server, bootstrap, http, iana, whois_record};
use whois_parser::client::Query;

#[test]
fn a_domain_in_a_zone_with_its_own_registry_keeps_its_label() {
    for (typed, expected) in [
        ("free123.com.ru", "free123.com.ru"),
        ("www.example.mod.uk", "example.mod.uk"),
        ("com.ru", "com.ru"),
        ("www.example.gov.ru", "example.gov.ru"),
        ("user.github.io", "github.io"),
    ] {
        assert_eq!(typed.parse::<Query>().unwrap().to_string(), expected);
    }
}

#[test]
fn a_zone_with_no_known_server_is_an_error_and_the_tlds_is_not_asked() {
    let (rdap, whois) = (Server::new(|_| http(404, "", "")), Server::new(|_| "No match"));
    let (bootstrap, iana) = (bootstrap(&[("uk", rdap.url())]), iana(Some(&whois)));
    let output = Home::new().run(&format!(
        "lookup example.nhs.uk example.police.uk --bootstrap-url {} --iana-server {} --allow-private-referrals",
        bootstrap.url(),
        iana.address
    ));
    assert_eq!(
        output.column("error"),
        [".nhs.uk", ".police.uk"].map(|zone| format!("{zone} has no RDAP or WHOIS service"))
    );
    assert!(rdap.requests().is_empty());
    assert!(whois.requests().is_empty());
}

#[test]
fn a_domain_is_sent_to_its_zones_own_server() {
    let output = Home::new()
        .run("lookup free123.com.ru example.gov.uk --protocol whois --cache-mode read-only");
    let errors = output.column("error");
    assert!(errors[0].starts_with("whois://whois.flexireg.net:43/free123.com.ru "), "{errors:?}");
    assert!(errors[1].starts_with("whois://whois.gov.uk:43/example.gov.uk "), "{errors:?}");
}

#[test]
fn a_replay_finds_what_was_stored_under_a_former_route() {
    let home = Home::new();
    for (url, body) in [
        ("whois://whois.ja.net:43/example.gov.uk", whois_record("example.gov.uk")),
        ("whois://iana.example:43/ua", "domain: UA\nwhois: tld.example\n".to_owned()),
        ("whois://tld.example:43/taken.lviv.ua", whois_record("taken.lviv.ua")),
        ("whois://tld.example:43/other.lviv.ua", "No match".to_owned()),
    ] {
        home.store("WHOIS", url, 200, &body);
    }
    let output = home.run(
        "lookup example.gov.uk taken.lviv.ua other.lviv.ua --cache-mode read-only --iana-server iana.example",
    );
    assert_eq!(
        output.column("availability"),
        ["registered", "registered", "unknown"],
        "{}",
        output.stderr
    );
}

#[test]
fn a_zone_itself_is_never_available() {
    let registry = Server::new(|_| "No match");
    let output = Home::new()
        .run(&format!("lookup co.uk nhs.uk com.ru free.co.uk --server {}", registry.address));
    assert_eq!(output.column("availability"), ["unknown", "unknown", "unknown", "available"]);
}

#[test]
fn faitids_zones_and_ac_uk_have_their_own_servers() {
    let home = Home::new();
    home.store(
        "WHOIS",
        "whois://whois.flexireg.net:43/a.sochi.su",
        200,
        &whois_record("a.sochi.su"),
    );
    home.store("WHOIS", "whois://whois.flexireg.net:43/b.ru.net", 200, "No match");
    home.store("WHOIS", "whois://whois.nic.ac.uk:43/new.ac.uk", 200, &whois_record("new.ac.uk"));
    home.store("WHOIS", "whois://whois.ja.net:43/old.ac.uk", 200, &whois_record("old.ac.uk"));
    let output =
        home.run("lookup www.a.sochi.su b.ru.net new.ac.uk old.ac.uk --cache-mode read-only");
    assert_eq!(output.column("domain"), ["a.sochi.su", "-", "new.ac.uk", "old.ac.uk"]);
    assert_eq!(output.column("availability")[1], "unknown");
}
