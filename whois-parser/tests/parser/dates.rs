use whois_parser::Parser;

fn expiry(answer: &str) -> Option<String> {
    Parser::new(answer).expires_on().map(|moment| moment.to_string())
}

#[test]
fn a_date_keeps_its_precision_and_its_zone_and_gains_none() {
    for (written, expected) in [
        ("2031-04-21", "2031-04-21"),
        ("2031-04-21 01:05:35", "2031-04-21T01:05:35"),
        ("2031-04-21T01:05:35.250Z", "2031-04-21T01:05:35.25Z"),
        ("2031/04/21 01:05:35 (JST)", "2031-04-21T01:05:35+09:00"),
        ("2031-04-21 01:05:35 (UTC+3)", "2031-04-21T01:05:35+03:00"),
        ("2031-04-21 01:05:35 +0900", "2031-04-21T01:05:35+09:00"),
        ("2031-04-21T01:05:35-03:30", "2031-04-21T01:05:35-03:30"),
        ("2031-04-21 01:05:35 CST", "2031-04-21T01:05:35"),
        ("Mon Apr 21 23:59:59 GMT 2031", "2031-04-21T23:59:59Z"),
        ("Mon Apr 21 23:59:59 -0500 2031", "2031-04-21T23:59:59-05:00"),
        ("4/21/2031 12:30:00 AM", "2031-04-21T00:30:00"),
        ("21-Apr-31", "2031-04-21"),
        ("Monday 21st April 2031", "2031-04-21"),
        ("20310421010535", "2031-04-21T01:05:35"),
        ("2031年4月21日", "2031-04-21"),
        ("21 de abril de 2031", "2031-04-21"),
        ("21. März 2031", "2031-03-21"),
        ("21 апреля 2031", "2031-04-21"),
        ("2031-Şub-21.", "2031-02-21"),
    ] {
        assert_eq!(expiry(&format!("Expires: {written}")).as_deref(), Some(expected), "{written}");
    }
}

#[test]
fn the_date_order_is_inferred_from_the_registry_or_from_other_dates() {
    for (context, expected) in [
        ("Domain: example.fr", "2022-12-07"),
        ("Domain: example.tk", "2022-07-12"),
        ("Domain: example.com\nCreated: 25/01/2010", "2022-12-07"),
        ("Domain: example.fr\nCreated: 01/25/2010", "2022-07-12"),
        ("% Dates are MM/DD/YYYY", "2022-07-12"),
    ] {
        assert_eq!(
            expiry(&format!("{context}\nExpires: 07/12/2022")).as_deref(),
            Some(expected),
            "{context}"
        );
    }
    let hinted = Parser::new("Expires: 07/12/2022").with_server("whois.example.fr");
    assert_eq!(hinted.expires_on().unwrap().to_string(), "2022-12-07");
    assert_eq!(expiry("Expires: 07/07/2022").as_deref(), Some("2022-07-07"));
}

#[test]
fn an_ambiguous_date_is_null_with_a_warning() {
    for answer in [
        "Domain: example.com\nExpires: 07/12/2022",
        "Created: 25/01/2010\nUpdated: 01/25/2011\nExpires: 07/12/2022",
        "Domain: example.fr\nStatus: ok\n\nDomain: example.fr\nExpires: 07/12/2022",
        "Expires: 2022-02-30",
    ] {
        let parser = Parser::new(answer);
        assert_eq!(parser.expires_on(), None, "{answer}");
        assert!(parser.warnings()[0].starts_with("expires_on: \""), "{answer}");
    }
}

#[test]
fn a_placeholder_date_is_null_without_a_warning() {
    for filler in ["-", "never", "0000-00-00", "0001-01-01T00:00:00Z"] {
        let parser = Parser::new(format!("Expires: {filler}"));
        assert_eq!((parser.expires_on(), parser.warnings().len()), (None, 0), "{filler}");
    }
}

#[test]
fn neither_the_databases_date_nor_a_contacts_is_the_domains() {
    for other in [
        ">>> Last update of WHOIS database: 2026-01-05T10:00:00Z <<<",
        "Last update of whois database: 2026-01-05",
        "Last updated on 2026.01.05 10:00:00 MSK",
        "[Whois]\nUpdated: 2026-01-05",
        "Registrant:\n  Name: Desk\n  Updated: 2026-01-05",
        "person: Desk\nchanged: 2026-01-05",
        "Admin Updated: 2026-01-05",
    ] {
        assert_eq!(
            Parser::new(format!("Domain: example.com\nStatus: ok\n\n{other}")).updated_on(),
            None,
            "{other}"
        );
    }
}

#[test]
fn the_registrars_expiry_is_reported_if_it_differs() {
    for (registrars, differs) in [
        ("2030-08-14T04:00:00Z", true),
        ("2031-08-14T23:59:59Z", false),
        ("2031-08-13T21:00:00-07:00", false),
    ] {
        let parser = Parser::new(format!(
            "Registrar Registration Expiration Date: {registrars}\nRegistry Expiry Date: 2031-08-14T04:00:00Z"
        ));
        assert_eq!(parser.expires_on().unwrap().to_string(), "2031-08-14T04:00:00Z");
        assert_eq!(parser.registrar_expires_on().is_some(), differs, "{registrars}");
    }
    let alone = Parser::new("Registrar Registration Expiration Date: 2031-08-14");
    assert!(alone.expires_on().is_some());
    assert!(alone.registrar_expires_on().is_none());
}

#[test]
fn a_release_date_is_not_an_expiry() {
    for label in
        ["free-date", "Date out of quarantine", "release_date", "available", "Deletion Date"]
    {
        let parser = Parser::new(format!("Domain: a.example\n{label}: 2031-02-03"));
        assert_eq!(
            (parser.released_on().unwrap().to_string(), parser.expires_on()),
            ("2031-02-03".into(), None)
        );
    }
}
