use crate::run::{Home, run};
use crate::servers::{Server, bootstrap, http, iana, rdap_record, whois_record};
use std::io::Write;

fn related(url: &str) -> String {
    format!(
        r#", "links": [{{"rel": "related", "type": "application/rdap+json", "href": "{url}"}}]"#
    )
}

#[test]
fn rdap_is_found_by_bootstrap_and_followed_through_a_redirect_to_the_registrar() {
    let registrar = Server::new(|path| match path {
        "/moved" => rdap_record(
            "/a.example",
            r#", "entities": [{"roles": ["registrant"], "handle": "H1"}]"#,
        ),
        _ => http(302, "Location: /moved\r\n", ""),
    });
    let link = related(&format!("{}/domain/a.example", registrar.url()));
    let registry = Server::new(move |path| rdap_record(path, &link));
    let files = bootstrap(&[("example", format!("{}/v1", registry.url()))]);
    let call = format!(
        "lookup a.example --cache-mode off --allow-private-referrals --bootstrap-url {}",
        files.url()
    );
    assert_eq!(Home::new().run(&call).record()["registrant_contacts"][0]["id"], "H1");
    assert_eq!(
        [files.requests(), registry.requests(), registrar.requests()],
        [vec!["/dns.json"], vec!["/v1/domain/a.example"], vec!["/domain/a.example", "/moved"]]
    );
    Home::new().run(&format!("{call} --no-follow"));
    assert_eq!((registry.requests().len(), registrar.requests().len()), (2, 2));
}

#[test]
fn addresses_and_as_numbers_have_their_own_files_and_paths() {
    let registry = Server::new(|_| {
        http(200, "", r#"{"startAddress": "192.0.2.0", "endAddress": "192.0.2.255"}"#)
    });
    let files = bootstrap(
        &["192.0.0.0/8", "2001:db8::/32", "64496-64511"].map(|entry| (entry, registry.url() + "/")),
    );
    let output = Home::new().run(&format!(
        "lookup 192.0.2.1 2001:db8::1 AS64500 --jobs 1 --bootstrap-url {}",
        files.url()
    ));
    assert_eq!(output.records()[0]["network"]["end"], "192.0.2.255");
    assert_eq!(files.requests(), ["/ipv4.json", "/ipv6.json", "/asn.json"]);
    assert_eq!(registry.requests(), ["/ip/192.0.2.1", "/ip/2001:db8::1", "/autnum/64500"]);
}

#[test]
fn only_the_registrys_own_404_means_available() {
    let gone = Server::new(|_| http(404, "", ""));
    let link = related(&format!("{}/domain/taken.example", gone.url()));
    let registry = Server::new(move |path| match path {
        "/domain/empty.example" => http(404, "", ""),
        "/domain/json.example" => http(404, "", r#"{"errorCode": 404}"#),
        "/domain/page.example" => http(404, "", "<html><h1>Not Found</h1></html>"),
        "/domain/portal.example" => http(200, "", "No match"),
        _ => rdap_record(path, &link),
    });
    let output = Home::new().run(&format!("lookup empty.example json.example page.example portal.example taken.example --allow-private-referrals --server {}", registry.url()));
    assert_eq!(
        output.column("availability"),
        ["available", "available", "unknown", "unknown", "registered"]
    );
    assert_eq!(output.status, 1);
    assert!(output.records()[4]["warnings"][0].as_str().unwrap().contains("gave no record"));
}

#[test]
fn whois_asks_iana_once_and_follows_referrals_until_they_loop() {
    let registrar = Server::raw(|name, address, stream| {
        write!(
            stream,
            "Domain Name: {name}\nRegistrar WHOIS Server: {address}\nExpires: 2040-01-01\nRegistrant Name: Desk\n"
        )
    });
    let refer = format!("Registrar WHOIS Server: {}\n", registrar.address);
    let registry = Server::new(move |name| whois_record(name) + &refer);
    let iana = iana(Some(&registry));
    let output = Home::new().run(&format!(
        "lookup a.example b.example --protocol whois --allow-private-referrals --iana-server {}",
        iana.address
    ));
    assert_eq!(output.column("expires_on"), ["2031-01-02T03:04:05Z"; 2]);
    assert_eq!(output.records()[1]["registrant_contacts"][0]["name"], "Desk");
    assert_eq!(
        (iana.requests(), registry.requests().len(), registrar.requests().len()),
        (vec!["example".into()], 2, 2)
    );
}

#[test]
fn an_endless_chain_of_referrals_stops_at_the_limit() {
    let server = Server::raw(|path, address, stream| {
        stream.write_all(&rdap_record("/a.example", &related(&format!("http://{address}{path}x"))))
    });
    let record = Home::new().run(&format!("lookup a.example --server {}", server.url())).record();
    assert!(server.requests().len() == 4);
    assert!(record["warnings"][0].as_str().unwrap().contains("3 is the limit"));
}

#[test]
fn when_the_registrar_fails_the_registrys_part_is_kept_with_a_warning() {
    let silent = Server::new(|_| "");
    let refer = format!("Whois Server: {}\n", silent.address);
    let registry = Server::new(move |name| whois_record(name) + &refer);
    let output = Home::new()
        .run(&format!("lookup a.example --allow-private-referrals --server {}", registry.address));
    assert_eq!((output.status, &output.record()["availability"]), (0, &"registered".into()));
    assert!(output.record()["warnings"][0].as_str().unwrap().contains(&silent.address));
}

#[test]
fn auto_falls_back_to_whois_where_rdap_is_missing_or_fails() {
    let (broken, registry) = (Server::new(|_| http(501, "", "")), Server::new(whois_record));
    let (files, iana, home) =
        (bootstrap(&[("example", broken.url())]), iana(Some(&registry)), Home::new());
    let call = format!(
        "lookup a.example a.test --allow-private-referrals --bootstrap-url {} --iana-server {}",
        files.url(),
        iana.address
    );
    let output = home.run(&call);
    assert_eq!(output.column("availability"), ["registered"; 2]);
    assert!(output.records()[0]["warnings"][0].as_str().unwrap().contains("501"));
    assert!(output.records()[1]["warnings"][0].is_null());
    home.run(&call);
    assert_eq!(
        (broken.requests().len(), registry.requests().len()),
        (1, 2),
        "the second run needs no network"
    );
}

#[test]
fn when_both_protocols_fail_the_error_names_both_servers() {
    let (rdap, whois) = (Server::new(|_| http(501, "", "")), Server::new(whois_record));
    let (files, iana) = (bootstrap(&[("example", rdap.url())]), iana(Some(&whois)));
    let output = Home::new().run(&format!(
        "lookup a.example --bootstrap-url {} --iana-server {}",
        files.url(),
        iana.address
    ));
    assert!(
        [&rdap, &whois].iter().all(|server| output.column("error")[0].contains(&server.address))
    );
}

#[test]
fn a_tld_with_neither_service_is_an_error_and_iana_answers_for_a_bare_tld() {
    let registry = Server::new(|_| http(404, "", ""));
    let (files, iana) = (bootstrap(&[("example", registry.url())]), iana(None));
    let output = Home::new().run(&format!(
        "lookup a.test example --bootstrap-url {} --iana-server {}",
        files.url(),
        iana.address
    ));
    assert_eq!(output.column("error"), [".test has no RDAP or WHOIS service", "-"]);
    assert_eq!((&*output.column("availability")[1], registry.requests().len()), ("registered", 0));
}

#[test]
fn a_domain_of_a_second_level_registry_is_not_sent_to_the_tlds_server() {
    let registry = Server::new(|_| http(404, "", ""));
    let files = bootstrap(&[("com", registry.url())]);
    let output = Home::new()
        .run(&format!("lookup example.uk.com --protocol rdap --bootstrap-url {}", files.url()));
    assert!(output.column("error")[0].contains("no RDAP service"));
    assert!(registry.requests().is_empty());
}

#[test]
fn the_proxy_variables_are_honoured() {
    let proxy = Server::new(|_| rdap_record("/proxied.example", ""));
    let (home, direct) = (Home::new(), Server::new(|path| rdap_record(path, "")));
    let mut command =
        home.command(&format!("lookup a.example --cache-mode off --server {}", direct.url()));
    assert_eq!(
        run(command.env("HTTP_PROXY", proxy.url()), b"").column("domain"),
        ["proxied.example"]
    );
    assert_eq!(run(command.env("NO_PROXY", "127.0.0.1"), b"").column("domain"), ["a.example"]);
    assert_eq!(
        proxy.requests(),
        [format!("CONNECT {}", direct.address), direct.url() + "/domain/a.example"]
    );
}

#[test]
fn raw_output_is_the_bytes_that_came() {
    let (home, server) =
        (Home::new(), Server::new(|_| b"Domain: a.example\r\nOwner: M\xfcller\r\n"));
    let stdout = home
        .command(&format!("lookup a.example --format raw --server {}", server.address))
        .output()
        .unwrap()
        .stdout;
    assert_eq!(stdout, b"Domain: a.example\r\nOwner: M\xfcller\r\n");
}

#[test]
fn a_registry_at_a_vpns_address_is_refused_with_the_cause_and_the_flag() {
    // The private address is refused before anything is sent. If the address were allowed, the
    // request would go to the test's proxy.
    let (iana, proxy) =
        (Server::new(|_| "domain: example\nwhois: 198.18.0.7\n"), Server::new(|_| ""));
    let flags = format!(
        "--protocol whois --iana-server {} --proxy socks5h://{}",
        iana.address, proxy.address
    );
    let home = Home::new();
    let output = crate::run::run(
        home.command(&format!("lookup a.example {flags}")).env("NO_PROXY", "127.0.0.1"),
        b"",
    );
    let error = &output.column("error")[0];
    assert!(error.contains("VPN"), "{error}");
    assert!(error.contains("--allow-private-referrals"), "{error}");
}

#[test]
fn whois_is_asked_too_where_the_expiry_is_wanted_and_rdap_has_none() {
    let rdap = Server::new(|path| {
        let events = r#", "events": [{"eventAction": "expiration", "eventDate": "2040-01-01"}]"#;
        rdap_record(path, if path.contains("dated") { events } else { "" })
    });
    let whois = Server::new(|name| match name {
        "a.fi" => "domain: a.fi\nexpires: 1.2.2041\n",
        _ => "No match",
    });
    let (files, iana, home) = (bootstrap(&[("fi", rdap.url())]), iana(Some(&whois)), Home::new());
    let flags = format!(
        "--allow-private-referrals --bootstrap-url {} --iana-server {}",
        files.url(),
        iana.address
    );
    let run = |call: &str| home.run(&format!("{call} {flags}"));

    assert_eq!(run("lookup a.fi").column("expires_on"), ["-"]);
    assert!(whois.requests().is_empty());
    let output =
        run("lookup a.fi dated.fi b.fi --jobs 1 --fields expires_on,availability,warnings");
    assert_eq!(output.column("expires_on"), ["2041-02-01", "2040-01-01", "-"]);
    assert_eq!(output.column("availability"), ["registered"; 3]);
    assert!(output.records()[2]["warnings"][0].to_string().contains("added nothing"));
    assert_eq!(run("check a.fi").column("state"), ["ok"]);
    assert_eq!((whois.requests(), rdap.requests().len()), (vec!["a.fi".into(), "b.fi".into()], 3));
}
