//! Labels that the tables know in part, or not at all.

use whois_parser::{Parser, Record};

fn record(rest: &str) -> Record {
    Parser::new(format!("Domain: example.com\n{rest}")).record()
}

#[test]
fn a_misspelt_or_qualified_label_is_read() {
    for label in
        ["Expiraton Date", "Expriation Date", "Domain Final Expiry Date", "Expiry Date UTC"]
    {
        assert!(record(&format!("{label}: 2031-01-02")).expires_on.is_some(), "{label}");
    }
    for answer in [
        "Administrativ contact\nPhone: +1.2025550100",
        "Adminstrative Contact:\n  Telephon: +1.2025550100",
        "Administrative Support Contact:\n  Phone: +1.2025550100",
        "Admin Daytime Phone: +1.2025550100",
    ] {
        assert!(record(answer).admin_contacts[0].phone.is_some(), "{answer:?}");
    }
}

#[test]
fn a_label_about_something_else_is_not_read() {
    for line in [
        "Trademark Expiry Date: 2031-01-02",
        "Option Expiration Date: 2031-01-02",
        "Domain Privacy Expiry Date: 2031-01-02",
        "Contract Expiry: 2031-01-02",
        "Hosting Created: 2001-01-02",
        "Registrant Phone Ext: 12345",
        "Registrant Tax ID: 12345",
        "Previous Registrant Name: Other",
        "Register number: 12345",
        "Deactivation Date: 2031-01-02",
        "Next Update: 2031-01-02",
    ] {
        assert_eq!(record(line), record(""), "{line}");
    }
}

#[test]
fn a_plain_label_overrides_a_qualified_label() {
    let record = record("Domain Hosting Expiry: 2030-01-01\nExpiry: 2031-01-02");
    assert_eq!(record.expires_on.unwrap().to_string(), "2031-01-02");
}

#[test]
fn field_returns_every_value_under_a_label() {
    let parser = Parser::new(
        "% Note: a comment\nEligibility Type: Company\nELIGIBILITY  TYPE....: Trust\nNexus:C11\nEmpty:\n\
         g. [組織名]  見本\n\nData validation:\n    First line\n    Second line\n\nPlain text.",
    );
    assert_eq!(*parser.field("eligibility type"), ["Company", "Trust"]);
    assert_eq!(*parser.field("Data Validation"), ["First line", "Second line"]);
    assert_eq!(*parser.labels(), ["Eligibility Type", "Nexus", "組織名", "Data validation"]);
    assert!(parser.field("Eligibility").is_empty());
}

#[test]
fn field_reads_rdap_members_and_what_labels_itself() {
    let parser = Parser::new(
        r#"{"ldhName": "a.example", "secureDNS": {"maxSigLife": 600},
        "events": [{"eventAction": "transfer", "eventDate": "2020-01-02T00:00:00Z"}],
        "x_eligibility": [{"name": "eligibility type", "value": "Company"}]}"#,
    );
    assert_eq!(*parser.field("maxsiglife"), ["600"]);
    assert_eq!(*parser.field("Transfer"), ["2020-01-02T00:00:00Z"]);
    assert_eq!(*parser.field("Eligibility Type"), ["Company"]);
}

#[test]
fn a_second_call_of_field_allocates_nothing() {
    let parser = Parser::new("Script: LATIN");
    parser.field("Script");
    assert_eq!(allocation_counter::measure(|| drop(parser.field("Script"))).count_total, 0);
}
