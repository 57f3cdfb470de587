//! Whether a line describes the domain, the registrar or a contact.

use whois_parser::{Parser, Record};

fn record(rest: &str) -> Record {
    Parser::new(format!("Domain: example.com\nStatus: ok\n\n{rest}")).record()
}

#[test]
fn an_unrecognized_section_is_not_assigned_to_a_contact() {
    let admin = "Administrative Contact:\nName: Desk\n";
    let expected = record(admin);
    for stranger in [
        "\nEscrow Agent:\nName: Other\nEmail: other@example.net\nUpdated: 2020-01-02\nStatus: linked",
        "\nEscrow Agent\nName: Other\nEmail: other@example.net",
        "\nEscrow Agent:\n    Email: other@example.net\n    Created: 2020-01-02",
        "Escrow Agent:\nName: Other\nEmail: other@example.net",
        "Escrow Contact\nName: Other\nEmail: other@example.net",
        "\nkey-cert: X509-1\ncreated: 2020-01-02\nsource: EXAMPLE",
        "\nTrademark:\n  Name: Other\n  Registered: 2020-01-02",
    ] {
        assert_eq!(record(&format!("{admin}{stranger}")), expected, "{stranger:?}");
    }
}

#[test]
fn a_contacts_status_is_not_the_domains() {
    for contact in [
        "% Registrant:\nperson: Desk\nstatus: linked",
        "Registrant:\n  Name: Desk\n  Status: linked",
        "[Holder]\nName: Desk\nStatus: linked",
        "contact: H100\nname: Desk\nstatus: linked",
        "Registrant Name: Desk\nRegistrant Status: linked",
    ] {
        assert_eq!(record(contact).status, ["ok"], "{contact:?}");
    }
}

#[test]
fn the_servers_current_time_is_not_a_date_of_the_domain() {
    for clock in
        ["** Whois Server:\nLast Update Time: 2026-02-11", "Database:\n  Updated: 2026-02-11"]
    {
        assert_eq!(record(clock).updated_on, None, "{clock:?}");
    }
}

#[test]
fn an_expiry_under_an_unknown_heading_is_left_with_a_warning() {
    let record = record("Hosting plan:\n  Expires: 2031-01-01");
    assert_eq!(record.expires_on, None);
    assert!(record.warnings[0].contains("2031-01-01"));
}

#[test]
fn an_empty_field_among_others_is_not_a_heading() {
    let record =
        record("Reseller:\nRegistrar:\nCreated: 2001-01-01\nName Server:\nUpdated: 2002-02-02");
    assert!(record.created_on.is_some());
    assert!(record.updated_on.is_some());
    assert_eq!((record.reseller, record.registrar), (None, None));
}

#[test]
fn the_registrars_name_is_found_anywhere_in_the_answer() {
    for answer in [
        "Registrar:\n  Organization: Example Names",
        "Sponsoring Registrar ID: R1\nSponsoring Registrar Organization: Example Names",
        "Registrar: EX-0001\n\nRegistrar: EX-0001\nName: Front Desk\nOrganization: Example Names\nCity: Brno",
        "Registrar Handle: REG1-EX\n\nHandle: REG1-EX\nName: Example Names",
        "Domain Managers\nName\nExample Names\nAddress\n1 Sample Road",
        "Registrar Name: Example Names\nRegistrar Contact Information: desk@example.net",
    ] {
        let registrar = record(answer).registrar.unwrap();
        assert_eq!(registrar.name.as_deref(), Some("Example Names"), "{answer:?}");
    }
}

#[test]
fn a_handle_is_not_a_name() {
    let holder = &record("registrant: HOLDER-ONE\n\ncontact: HOLDER-ONE\ncreated: 2001-01-01")
        .registrant_contacts[0];
    assert_eq!((holder.id.as_deref(), &holder.name), (Some("HOLDER-ONE"), &None));
}

#[test]
fn a_placeholder_is_dropped_but_a_privacy_services_name_is_kept() {
    let name = |name: &str| {
        let mut contacts = record(&format!("Registrant Name: {name}")).registrant_contacts;
        contacts.pop().and_then(|holder| holder.name)
    };
    for filler in ["Personal Information", "UNKNOWN UNKNOWN", "D*** D***", "[PRIVEE]", "n/a"] {
        assert_eq!(name(filler), None, "{filler}");
    }
    for service in [
        "Withheld for Privacy ehf",
        "Data Protected Ltd.",
        "Privacy service provided by Example Shield",
        "Example Privacy Protected LLC",
    ] {
        assert_eq!(name(service).as_deref(), Some(service));
    }
}

#[test]
fn the_reseller_is_neither_the_registrar_nor_a_contact() {
    for answer in [
        "Reseller: Example Shop",
        "Reseller:\n   Example Shop\n   1 Sample Road",
        "Reseller Name: Example Shop",
    ] {
        let record = record(answer);
        assert_eq!(record.reseller.as_deref(), Some("Example Shop"), "{answer:?}");
        assert_eq!((record.registrar, record.registrant_contacts), (None, vec![]));
    }
}

#[test]
fn a_house_number_is_not_a_postal_code() {
    let holder =
        &record("Registrant Address: 1200 Sample Parkway, Boise, ID, US").registrant_contacts[0];
    assert_eq!((&holder.zip, holder.country_code.as_deref()), (&None, Some("US")));
}

#[test]
fn the_domains_own_fields_are_read_under_an_unknown_heading() {
    for heading in ["Important Dates:", "Lifecycle:", "Overview:\n  Registrar: Example Names"] {
        let record = record(&format!("{heading}\n  Created: 2001-02-03\n  Expires: 2031-05-12"));
        assert!(record.created_on.is_some(), "{heading}");
        assert!(record.expires_on.is_some(), "{heading}");
    }
    assert_eq!(
        record("SSL Certificate:\n  Created: 2001-02-03\n  Expires: 2031-05-12").expires_on,
        None
    );
}

#[test]
fn a_handles_label_may_head_its_contact() {
    let record =
        Parser::new("domain: example.com\nowner-c:\n  person: First\nadmin-c:\n  person: Second")
            .record();
    let names = [record.registrant_contacts, record.admin_contacts]
        .map(|mut all| all.remove(0).name.unwrap());
    assert_eq!(names, ["First", "Second"]);
}

#[test]
fn another_label_ends_a_list_of_name_servers() {
    assert_eq!(
        record("Name Servers:\nns1.example.net\nMail Servers:\nmx.example.net").nameservers.len(),
        1
    );
}

#[test]
fn a_service_provider_is_the_registrar_unless_another_is_named() {
    let names = |rest: &str| {
        let record = record(&format!("Registration Service Provider: Shop\n{rest}"));
        (record.registrar.unwrap().name.unwrap(), record.reseller)
    };
    assert_eq!(names(""), ("Shop".into(), None));
    assert_eq!(names("Registrar: Names"), ("Names".into(), Some("Shop".into())));
}

#[test]
fn a_handle_and_a_notice_are_one_contact() {
    let holders = record("registrant: H12345\n\nDomain holder:\nNOT DISCLOSED").registrant_contacts;
    assert_eq!(
        (holders.len(), holders[0].id.as_deref(), holders[0].redacted),
        (1, Some("H12345"), true)
    );
}

#[test]
fn two_parties_of_one_name_keep_their_own_details() {
    let record =
        record("Registrant: Desk\nAdministrative Contact: Desk\nAdmin Email: desk@example.net");
    assert_eq!(record.registrant_contacts[0].email, None);
}

#[test]
fn a_contact_has_its_latest_change_and_its_lone_country_code() {
    let answer = "tech-c: H100\n\nnic-hdl: H100\naddress: US\nchanged: 20010101\nchanged: 20020202";
    let contact = &record(answer).technical_contacts[0];
    assert_eq!(contact.updated_on.unwrap().to_string(), "2002-02-02");
    assert_eq!((&contact.address, contact.country_code.as_deref()), (&None, Some("US")));
}

#[test]
fn a_title_may_name_the_domain() {
    let parser = Parser::new("Information about 'example.org' :\n\nStatus : active");
    assert_eq!(parser.domain().as_deref(), Some("example.org"));
}
