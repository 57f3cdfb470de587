//! Values in unusual layouts, such as a value on the line below its label.

use serde_json::{Value, json};
use whois_parser::Parser;

/// Asserts that the record of `answer` has `expected` at the JSON pointer `path`.
pub fn assert_read(answer: &str, path: &str, expected: Value) {
    let record = serde_json::to_value(Parser::new(answer).record()).unwrap();
    assert_eq!(record.pointer(path).unwrap_or(&Value::Null), &expected, "{path} of {answer:?}");
}

#[test]
fn a_value_may_be_below_its_label() {
    for (lines, path, expected) in [
        ("    DNSSEC:\n        Signed", "/dnssec", json!(true)),
        ("DNSSEC:\nunsigned", "/dnssec", json!(false)),
        ("Status: ok\nDNSSEC:\nyes", "/dnssec", json!(true)),
        ("First registration date:\n2006-02-08", "/created_on", json!("2006-02-08")),
        ("Expiry Date:\nRead our terms of 2006-02-08 first.", "/expires_on", Value::Null),
    ] {
        assert_read(&format!("Domain: a.example\n\n{lines}\n"), path, expected);
    }
}

#[test]
fn a_dotted_leader_is_removed_but_a_values_own_punctuation_is_kept() {
    let name = "/registrant_contacts/0/name";
    assert_read("Registrant Name:   .EX Desk", name, json!(".EX Desk"));
    assert_read("Registrant Name:.....Desk", name, json!("Desk"));
    assert_read("Registrant Name. . . .Desk", name, json!("Desk"));
    assert_read(
        "Registrant Street: #4 Sample House",
        "/registrant_contacts/0/address",
        json!("#4 Sample House"),
    );
}

#[test]
fn a_page_may_join_lines_or_double_their_endings() {
    let joined = "Domain name: a.example\nRegistrar: Sample Ltd [Tag = SAMPLE] URL: https://example.net\n\
        Relevant dates: Registered on: 02-Oct-2025\nName servers: ns1.example.net\nns2.example.net\n";
    assert_read(joined, "/created_on", json!("2025-10-02"));
    assert_read(joined, "/registrar/name", json!("Sample Ltd"));
    assert_read(joined, "/registrar/url", json!("https://example.net"));
    assert_read(joined, "/nameservers/1/name", json!("ns2.example.net"));
    for sample in crate::samples::all() {
        let mut record = Parser::new(sample.text.replace('\n', "\n\n")).record();
        record.disclaimer.clone_from(&sample.record.disclaimer);
        assert_eq!(record, sample.record, "{}", sample.name);
    }
}

#[test]
fn a_registrant_that_is_named_twice_is_one_contact() {
    let twice = "Domain:\n\ta.example\n\nRegistered For:\n\tSample College\n\n\
        Domain Owner:\n\tSample College\n\nRegistrant Address:\n\tUnited Kingdom\n";
    assert_read(twice, "/registrant_contacts/0/country_code", json!("GB"));
    assert_read(twice, "/registrant_contacts/1", Value::Null);
    let described = "Domain Name: a.example\nDescription: a shop\n\nDOMAIN OWNER\nName: Holder\n";
    assert_read(described, "/registrant_contacts/0/name", json!("Holder"));
}

#[test]
fn single_fields_of_registries_own_layouts() {
    for (answer, path, expected) in [
        ("Domain EXAMPLE.KG (ACTIVE)", "/domain", json!("example.kg")),
        ("domain: a.example\nholder: zkwmtqpd", "/registrant_contacts/0/id", json!("zkwmtqpd")),
        (
            "domain: a.example\n\nkey1-tag: 12345\nkey1-dgst: 01AB\nsource: EX",
            "/dnssec",
            json!(true),
        ),
        (
            "domain: a.example\n\nInformation Updated: 2026-03-01 07:48:14",
            "/updated_on",
            Value::Null,
        ),
        (
            "domain: a.example\nstatus: ok\n\n[holder]\nNO OBJECT FOUND!\nobject: 1000",
            "/warnings",
            json!([]),
        ),
        (
            "domain: a.example\n\n% Registrant:\naddress: n/a\naddress-loc: Testova, 1",
            "/registrant_contacts/0/address",
            json!("Testova, 1"),
        ),
        (
            "Domain: a.example\n\n[Tech]\nVisit: https://nic.example/contact/a.example to contact.",
            "/technical_contacts/0/url",
            json!("https://nic.example/contact/a.example"),
        ),
        (
            "Domain: a.example\n\n[Registrar]\nName: Sample\nVisit: https://nic.example/contact/a.example",
            "/registrar/url",
            Value::Null,
        ),
    ] {
        assert_read(answer, path, expected);
    }
}
