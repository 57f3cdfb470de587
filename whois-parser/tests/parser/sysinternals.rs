//! Output saved from Sysinternals `whois`.

use crate::layouts::assert_read;
use crate::samples;
use serde_json::{Value, json};
use whois_parser::{Availability, Parser};

const BANNER: &str = "\nWhois v1.21 - Domain information lookup\n\
    Copyright (C) 2005-2019 Mark Russinovich\nSysinternals - www.sysinternals.com\n\n";

/// Returns what Sysinternals `whois` prints when a single server sends `answer`.
fn printed(answer: &str) -> String {
    let markers = ["WHOIS Server:", "domain:", "Domain ID:", "Registrant:"];
    let shortened = &answer[markers.iter().find_map(|marker| answer.find(marker)).unwrap_or(0)..];
    format!("{BANNER}Connecting to EXAMPLE.whois-servers.net...\n\n{shortened}\n\n{answer}")
}

#[test]
fn a_repeated_answer_yields_the_record_of_the_answer() {
    for name in ["indented-blocks.txt", "rpsl-handles.txt", "values-under-headings.txt"] {
        let sample = samples::named(name);
        assert_eq!(Parser::new(printed(&sample.text)).record(), sample.record, "{name}");
    }
}

#[test]
fn verbose_output_yields_the_record_of_the_answer() {
    let sample = samples::named("icann-registry-then-registrar.txt");
    let output = format!(
        "{BANNER}Connecting to COM.whois-servers.net...\n\
         Server COM.whois-servers.net returned the following for EXAMPLE.COM\n\n{}",
        sample.text
    );
    assert_eq!(Parser::new(output).record(), sample.record);
}

#[test]
fn an_empty_whois_server_does_not_hide_the_record() {
    for above in ["", "Connecting to EXAMPLE.whois-servers.net...\n\n"] {
        for indent in ["", "   "] {
            let answer = format!(
                "{above}WHOIS Server: \n{indent}Registry Expiry Date: 2031-02-25\n\
                 {indent}Registrar: Example Registrar\n"
            );
            assert_read(&answer, "/availability", json!("registered"));
            assert_read(&answer, "/expires_on", json!("2031-02-25"));
        }
    }
}

#[test]
fn the_registry_decides_although_no_answer_has_a_name_or_a_footer() {
    let output = "Connecting to COM.whois-servers.net...\n\n\
        WHOIS Server: whois.registrar.example\nRegistry Expiry Date: 2031-01-01\nName Server: ns1.example.net\n\n\
        Connecting to whois.registrar.example...\n\n\
        WHOIS Server: whois.registrar.example\nExpiration Date: 2030-01-01\nName Server: old.example.net\n";
    assert_read(output, "/expires_on", json!("2031-01-01"));
    assert_read(output, "/registrar_expires_on", json!("2030-01-01"));
    assert_read(output, "/nameservers/1", Value::Null);
}

#[test]
fn a_file_that_is_cut_off_anywhere_has_the_registrant_at_most_once() {
    let text = samples::named("sysinternals.txt").text;
    for end in 0..text.len() {
        assert!(Parser::new(&text[..end]).registrant_contacts().len() <= 1, "cut at {end}");
    }
}

#[test]
fn a_second_lookup_in_the_file_adds_nothing_to_the_first() {
    let sample = samples::named("sysinternals.txt");
    let second = sample.text.replace("EXAMPLE.ORG", "OTHER.ORG").replace("Registrant", "Admin");
    let record = Parser::new(sample.text + &second).record();
    assert_eq!(record.admin_contacts, []);
    assert!(record.warnings[0].contains("other.org"), "{:?}", record.warnings);
}

#[test]
fn not_found_counts_only_from_the_registry() {
    for (server, expected) in [
        ("ORG.whois-servers.net", Availability::Available),
        ("whois.sample-registrar.com", Availability::Unknown),
    ] {
        let output = format!("{BANNER}Connecting to {server}...\n\nDomain not found.\n");
        assert_eq!(Parser::new(output).availability(), expected, "{server}");
    }
}

/// The registry's shortened answer, and the connection to the registrar.
const WITHOUT_NAME: &str = "Connecting to COM.whois-servers.net...\n\n\
    WHOIS Server: whois.registrar.example\nRegistry Expiry Date: 2031-01-01\n\n\
    Connecting to whois.registrar.example...\n";

#[test]
fn a_record_without_a_name_is_not_joined_to_another_lookup() {
    let unnamed = format!("{BANNER}{WITHOUT_NAME}No such host is known.\n");
    let named =
        format!("{BANNER}Connecting to DE.whois-servers.net...\n\nDomain: b.de\nStatus: connect\n");

    let record = Parser::new(format!("{unnamed}{named}")).record();
    assert_eq!(record.domain, None);
    assert_eq!(record.expires_on, Parser::new(&unnamed).expires_on());
    assert!(record.warnings[0].contains("b.de"), "{:?}", record.warnings);

    let record = Parser::new(format!("{named}{unnamed}")).record();
    assert_eq!(record.domain.as_deref(), Some("b.de"));
    assert_eq!(record.expires_on, None);
    assert!(record.warnings[0].contains("without a name"), "{:?}", record.warnings);
}

#[test]
fn the_registrars_no_match_supplies_the_name() {
    let output = format!("{WITHOUT_NAME}\nNo match for \"EXAMPLE.COM\".\n");
    assert_read(&output, "/availability", json!("registered"));
    assert_read(&output, "/domain", json!("example.com"));
    assert_read(&output, "/warnings", json!([]));
}

#[test]
fn the_alias_of_a_zone_answers_for_that_zone() {
    for (name, expected) in [("example.co.uk", "available"), ("example.org.uk", "unknown")] {
        let output = format!("Connecting to CO.UK.whois-servers.net...\n\nNo match for {name}\n");
        assert_read(&output, "/availability", json!(expected));
    }
}
