use whois_parser::Parser;

#[test]
fn a_redaction_is_not_a_name() {
    for notice in [
        "REDACTED FOR PRIVACY",
        "Redacted | EU Registrar",
        "Data Protected",
        "GDPR Masked",
        "Not Disclosed - visit our website",
        "Statutory Masking Enabled",
        "Non-Public Data",
        "(not shown)",
        "Private Person",
        "Registration Private",
        "hidden",
        "<data not disclosed>",
        "Withheld for Privacy Purposes",
    ] {
        let contacts = Parser::new(format!(
            "Domain: example.com\nRegistrant Name: {notice}\nRegistrant Email: {notice}"
        ))
        .registrant_contacts();
        assert_eq!(
            (&contacts[0].name, &contacts[0].email, contacts[0].redacted),
            (&None, &None, true),
            "{notice}"
        );
    }
}

#[test]
fn a_name_that_only_sounds_private_is_kept() {
    for name in ["Private Label Foods Ltd", "Hidden Valley Farm", "Example Proxy Services LLC"] {
        let contacts = Parser::new(format!("Domain: example.com\nRegistrant Name: {name}"))
            .registrant_contacts();
        assert_eq!((contacts[0].name.as_deref(), contacts[0].redacted), (Some(name), false));
    }
}

#[test]
fn an_email_address_is_kept_unless_it_is_a_placeholder() {
    for (address, is_real) in [("privacy@example.com", true), ("redacted@example.com", false)] {
        let contacts = Parser::new(format!("Domain: example.com\nRegistrant Email: {address}"))
            .registrant_contacts();
        assert_eq!((contacts[0].email.is_some(), contacts[0].redacted), (is_real, !is_real));
    }
}

#[test]
fn the_registrars_abuse_address_is_not_the_registrants() {
    for abuse in [
        "Registrar Abuse Contact Email: abuse@registrar.example",
        "Abuse Contact:\n  abuse@registrar.example",
    ] {
        let parser = Parser::new(format!("Domain: example.com\nRegistrant Name: Desk\n{abuse}"));
        assert_eq!(parser.registrant_contacts()[0].email, None);
        assert_eq!(
            parser.registrar().unwrap().abuse_email.as_deref(),
            Some("abuse@registrar.example")
        );
    }
}

#[test]
fn a_name_under_the_heading_of_the_name_servers_is_one_of_them() {
    let record = Parser::new(
        "Domain: a.example\n\nDNS servers\nName....: ns1.example.net.\nName....: ns2.example.net.",
    )
    .record();
    assert_eq!((record.nameservers.len(), record.registrant_contacts), (2, vec![]));
}

#[test]
fn a_name_servers_address_is_not_its_name() {
    let servers = Parser::new("Name Server: 192.0.2.9\nName Server: 192.0.2.1 ns1.example.net\nName Server: ns2.example.net\nName Server IP: 2001:db8::2").nameservers();
    let seen: Vec<_> = servers
        .iter()
        .map(|server| format!("{} {:?} {:?}", server.name, server.ipv4, server.ipv6))
        .collect();
    assert_eq!(seen, ["ns1.example.net [192.0.2.1] []", "ns2.example.net [] [2001:db8::2]"]);
}

#[test]
fn a_second_rdap_document_is_the_registrars_and_fills_in_the_rest() {
    let registrar = r#"{"ldhName": "a.example", "status": ["inactive"], "entities": [{"roles": ["registrant"], "handle": "H1"}]}"#;
    let record = Parser::new(format!(
        "{}\n{registrar}\n",
        r#"{"ldhName": "a.example", "status": ["active"]}"#
    ))
    .record();
    assert_eq!(
        (record.status, record.registrant_contacts[0].id.as_deref()),
        (vec!["ok".into()], Some("H1"))
    );
}

#[test]
fn dns_under_the_domain_is_a_name_server_unless_it_repeats_the_domain() {
    let count = |answer: &str| Parser::new(answer).nameservers().len();
    assert_eq!(count("Domain: a.example\nDNS: ns1.example.net\nDNS: ns2.example.net"), 2);
    assert_eq!(count("Domain: bücher.example\nDNS: xn--bcher-kva.example"), 0);
}

#[test]
fn an_address_comes_from_one_answer() {
    let registry = "Registrant State/Province: Shandong\nRegistrant Country: CN";
    for (registrar, expected) in [
        (
            "Registrant Street: 1 Example Road\nRegistrant City: London\nRegistrant Country: GB",
            ["1 Example Road", "London", "", "GB"],
        ),
        ("Registrant City: London\nRegistrant Country: GB", ["", "", "Shandong", "CN"]),
        ("Registrant City: REDACTED\nRegistrant Country: GB", ["", "", "Shandong", "CN"]),
    ] {
        let answer = format!("Domain: a.example\n{registry}\n\nDomain: a.example\n{registrar}");
        let contact = Parser::new(answer).registrant_contacts()[0].clone();
        let address = [contact.address, contact.city, contact.state, contact.country_code];
        assert_eq!(address.map(Option::unwrap_or_default), expected, "{registrar}");
    }
}

#[test]
fn two_letters_are_a_country_code_only_if_one_is_known() {
    for (written, expected) in [
        ("AB", None),
        ("xx", None),
        ("ad", Some("AD")),
        ("ZW", Some("ZW")),
        ("UK", Some("GB")),
        ("EU", Some("EU")),
        ("XK", Some("XK")),
        ("Japan (JA)", Some("JP")),
    ] {
        let answer = format!("Domain: a.example\nAdmin Name: Desk\nAdmin Country: {written}");
        let contacts = Parser::new(answer).admin_contacts();
        assert_eq!(contacts[0].country_code.as_deref(), expected, "{written}");
    }
}

/// Parses a registry's answer followed by a registrar's answer. Returns the merged registrant's
/// name, organization, city, state and country code.
fn joined_registrant(registry: &str, registrar: &str) -> [String; 5] {
    let answer = |fields: &str| {
        let lines: Vec<_> = fields.split("; ").map(|field| format!("Registrant {field}")).collect();
        format!("Domain: a.example\n{}\n\n", lines.join("\n"))
    };
    let contact =
        Parser::new(answer(registry) + &answer(registrar)).registrant_contacts()[0].clone();
    [contact.name, contact.organization, contact.city, contact.state, contact.country_code]
        .map(Option::unwrap_or_default)
}

#[test]
fn an_address_belongs_to_the_party_whose_name_is_shown() {
    let holder = "Organization: Acme; State: Bayern; Country: DE";
    for (registry, registrar, expected) in [
        (
            holder,
            "Name: Desk; Organization: Proxy; City: Vik; State: South; Country: IS",
            ["", "Acme", "", "Bayern", "DE"],
        ),
        (holder, "Name: Proxy; City: Vik; Country: IS", ["", "Acme", "", "Bayern", "DE"]),
        (holder, "Organization: Proxy; City: Bonn; Country: DE", ["", "Acme", "", "Bayern", "DE"]),
        ("Organization: Acme", "Organization: Proxy; Country: IS", ["", "Acme", "", "", ""]),
        (
            holder,
            "Organization: ACME GmbH; City: Wien; State: Wien; Country: AT",
            ["", "Acme", "Wien", "Wien", "AT"],
        ),
        (
            "State: Bayern; Country: DE",
            "Organization: Proxy; City: Vik",
            ["", "Proxy", "Vik", "", ""],
        ),
    ] {
        assert_eq!(joined_registrant(registry, registrar), expected, "{registry} + {registrar}");
    }
}

#[test]
fn two_descriptions_of_one_address_are_combined() {
    for (registrar, expected) in [
        ("City: Fresno; Country: US", ["", "Acme", "Fresno", "CA", "US"]),
        ("Name: Robin; City: Fresno", ["Robin", "Acme", "Fresno", "CA", "US"]),
        ("City: Fresno; State: California; Country: US", ["", "Acme", "Fresno", "CA", "US"]),
        ("City: Tempe; State: Arizona; Country: US", ["", "Acme", "", "CA", "US"]),
    ] {
        let registry = "Organization: Acme; State: CA; Country: US";
        assert_eq!(joined_registrant(registry, registrar), expected, "{registrar}");
    }
}
