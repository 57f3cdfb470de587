//! RWhois answers (RFC 2167). The samples named `rwhois-*` cover whole records.

use crate::layouts::assert_read;
use serde_json::{Value, json};
use whois_parser::Parser;

fn network(lines: &str) -> String {
    format!("network:Class-Name:network\nnetwork:IP-Network:192.0.2.0/26\n{lines}\n%ok\n")
}

#[test]
fn the_form_of_a_contact_attributes_value_decides_its_field() {
    for (line, key, expected) in [
        ("Tech-Contact;I:noc@example.net", "email", json!("noc@example.net")),
        ("Tech-Contact;I:noc@example.net", "id", Value::Null),
        ("Tech-Contact:noc@example.net", "email", json!("noc@example.net")),
        ("Tech-Contact:Network Desk <noc@example.net>", "name", json!("Network Desk")),
        ("Tech-Contact:Network Desk <noc@example.net>", "email", json!("noc@example.net")),
        ("Tech-Contact;I:Network Desk", "name", json!("Network Desk")),
        ("Tech-Contact;I:hostmaster", "id", json!("hostmaster")),
        ("Tech-Contact:EX12-ARIN", "id", json!("EX12-ARIN")),
        ("Tech-Contact:MAINT-7.192.0.2.0/26", "name", Value::Null),
        ("Tech-Contact:noc.example.net", "id", json!("noc.example.net")),
        ("Tech-Name:Not Shared", "redacted", json!(true)),
        ("Tech-Contact:+1-202-555-0100", "phone", json!("+1-202-555-0100")),
        ("Tech-Email;T:noc@example.net", "email", json!("noc@example.net")),
    ] {
        let answer = network(&format!("network:{line}"));
        assert_read(&answer, &format!("/technical_contacts/0/{key}"), expected);
    }
}

#[test]
fn a_repeated_contact_attribute_is_another_contact() {
    let answer = network("network:Tech-Contact:a@example.net\nnetwork:Tech-Contact:b@example.net");
    assert_read(&answer, "/technical_contacts/1/email", json!("b@example.net"));
}

#[test]
fn the_abuse_address_is_found_in_each_schema() {
    for lines in [
        "network:Abuse-Contact;I:abuse@example.net",
        "network:Abuse:abuse@example.net",
        "network:AbuseEmail:abuse@example.net",
        "contact:Abuse-Email:abuse@example.net",
        "network:Tech-Contact;I:abuse@example.net",
        "network:Comment:Send spam reports to abuse@example.net",
        "network:Tech-Email:abuse@carrier.example\nnetwork:Abuse-Email:abuse@example.net",
        "network:Abuse-Contact;I:c1.example\n\ncontact:ID:C1.example\ncontact:Email:abuse@example.net",
        "\ncontact:Class-Name:contact\ncontact:Name:Desk\ncontact:Email:abuse@example.net",
    ] {
        assert_read(&network(lines), "/network/abuse_email", json!("abuse@example.net"));
    }
    assert_read(
        &network("network:Tech-Contact:noc@example.net"),
        "/network/abuse_email",
        Value::Null,
    );
}

#[test]
fn the_registrant_is_found_in_each_schema() {
    for lines in [
        "network:Organization;I:Examplenet\nnetwork:Country-Code:US",
        "network:Country:US\nnetwork:Org-Name:Examplenet",
        "network:Organization-Name:Examplenet\nnetwork:Organization-Country:US",
        "network:Customer Organization:Examplenet\nnetwork:Customer Country Code;I:US",
        "network:Organization;I:7.example\nnetwork:Org-Name:Examplenet\nnetwork:Country-Code:US",
        "network:Organization;I:7.example\n\norganization:ID:7.example\n\
         organization:Org-Name:Examplenet\norganization:Country-Code:US",
        "\norganization:Name:Examplenet\norganization:Country-Code:US",
    ] {
        let answer = network(lines);
        assert_read(&answer, "/network/organization", json!("Examplenet"));
        assert_read(&answer, "/network/country_code", json!("US"));
        assert_read(&answer, "/registrant_contacts/0/country_code", json!("US"));
        assert_read(&answer, "/registrant_contacts/1", Value::Null);
    }
}

#[test]
fn a_country_alone_is_not_a_registrant() {
    let answer = network("network:Country-Code:US");
    assert_read(&answer, "/network/country_code", json!("US"));
    assert_read(&answer, "/registrant_contacts", json!([]));
}

#[test]
fn a_contact_without_a_role_adds_nothing_to_the_network() {
    let answer = network("contact:Name:Desk\ncontact:Country-Code:DE\ncontact:Updated:20200101");
    for path in ["/network/organization", "/network/country_code", "/updated_on"] {
        assert_read(&answer, path, Value::Null);
    }
}

#[test]
fn networks_without_a_blank_line_between_them_stay_apart() {
    let answer = "network:Class-Name:network\nnetwork:IP-Network:192.0.2.0/24\nnetwork:Org-Name:Carrier\n\
        network:Class-Name:network\nnetwork:Org-Name:Customer\nnetwork:IP-Network:192.0.2.7";
    assert_read(answer, "/network/cidrs", json!(["192.0.2.7/32"]));
    assert_read(answer, "/network/organization", json!("Customer"));
}

#[test]
fn a_single_address_counts_only_if_it_is_not_the_start_of_a_range() {
    let with_block = "network:IP-Network:192.0.2.0\nnetwork:IP-Network-Block:192.0.2.0-192.0.2.7";
    assert_read(with_block, "/network/cidrs", json!(["192.0.2.0/29"]));
    assert_read("inetnum: 192.0.2.0", "/network/cidrs", json!([]));
}

#[test]
fn a_referred_answer_keeps_the_abuse_address_from_arin() {
    let answer = format!(
        "NetRange: 192.0.2.0 - 192.0.2.255\nNetName: CARRIER\n\n\
         OrgAbuseHandle: AB1-ARIN\nOrgAbuseEmail: reports@example.net\n\n\
         Found a referral to rwhois.example.net:4321.\n\n{}",
        network("network:Org-Name:Customer\nnetwork:Abuse-Contact;I:AB1-ARIN")
    );
    assert_read(&answer, "/network/organization", json!("Customer"));
    assert_read(&answer, "/network/abuse_email", json!("reports@example.net"));
}

#[test]
fn a_domain_refers_to_its_hosts_and_contacts() {
    let answer = "domain:Domain-Name:a.example\ndomain:Primary-Server;I:1.a.example\n\
        domain:Secondary-Server;I:2.a.example\ndomain:Admin-Contact;I:3.a.example\n\n\
        host:ID:1.a.example\nhost:Host-Name:ns.example.net\nhost:Updated:20200101\n\n\
        contact:ID:3.a.example\ncontact:First-Name:Robin\ncontact:Last-Name:Sample";
    assert_read(answer, "/nameservers/0/name", json!("ns.example.net"));
    assert_read(answer, "/nameservers/1", Value::Null);
    assert_read(answer, "/admin_contacts/0/name", json!("Robin Sample"));
    assert_read(answer, "/updated_on", Value::Null);
}

#[test]
fn a_referral_object_yields_the_referral_url() {
    let url = "rwhois://rwhois.example.net:4321/auth-area=192.0.2.0/24";
    let answer = format!("referral:Class-Name:referral\nreferral:Referral:{url}\n%ok");
    assert_read(&answer, "/referral_url", json!(url));
}

#[test]
fn a_label_has_neither_its_class_nor_its_type() {
    let parser = Parser::new(network("contact:POC-Name;T:Desk"));
    assert_eq!(*parser.labels(), ["Class-Name", "IP-Network", "POC-Name"]);
    assert_eq!(*parser.field("poc-name"), ["Desk"]);
}

#[test]
fn no_objects_found_means_available_only_at_a_registry() {
    for (banner, expected) in [
        ("", "unknown"),
        ("%rwhois V-1.5:003fff:00 rwhois.example.net\n", "unknown"),
        ("%rwhois V-1.5:003fff:00 whois.example.net\n", "unknown"),
        ("%rwhois V-1.5:003fff:00 rwhois.example.ca\n", "unknown"),
        ("%rwhois V-1.5:003fff:00 whois.nic.ma\n", "available"),
    ] {
        let answer = format!("{banner}%error 230 No Objects Found\n");
        assert_read(&answer, "/availability", json!(expected));
    }
}

#[test]
fn org_name_overrides_an_organization_that_is_marked_as_an_id() {
    for lines in [
        "network:Organization;I:EXNET\nnetwork:Org-Name:Examplenet",
        "network:Org-Name:Examplenet\nnetwork:Organization;I:EXNET",
        "network:Org-Name:N/A\nnetwork:Organization;I:Examplenet",
    ] {
        assert_read(&network(lines), "/network/organization", json!("Examplenet"));
    }
}

#[test]
fn the_customer_is_the_only_registrant() {
    let customer = "network:Customer Organization:Examplenet\nnetwork:Customer City;I:Sampleton\n\
        network:Customer State/Province;I:AZ\nnetwork:Customer Postal Code;I:85000";
    let provider = "network:Organization;I:Carrier, Inc.\nnetwork:Street-Address:1 Carrier Road";
    for lines in [format!("{customer}\n{provider}"), format!("{provider}\n{customer}")] {
        let answer = network(&lines);
        assert_read(&answer, "/registrant_contacts/0/organization", json!("Examplenet"));
        assert_read(&answer, "/registrant_contacts/0/state", json!("AZ"));
        assert_read(&answer, "/registrant_contacts/0/zip", json!("85000"));
        assert_read(&answer, "/registrant_contacts/0/address", Value::Null);
        assert_read(&answer, "/registrant_contacts/1", Value::Null);
    }
}

#[test]
fn a_mailbox_without_a_role_is_the_last_choice_for_the_abuse_address() {
    for (lines, expected) in [
        ("contact:POC-Email:abuse@example.net", json!("abuse@example.net")),
        ("contact:POC-Email:desk@example.net", Value::Null),
        (
            "contact:POC-Email:abuse@example.net\ncontact:Abuse-Email:desk@example.net",
            json!("desk@example.net"),
        ),
    ] {
        assert_read(&network(lines), "/network/abuse_email", expected);
    }
}

#[test]
fn a_domain_object_is_a_registration() {
    let answer = "domain:ID:1.a.example\ndomain:Domain:a.example\ndomain:Server;I:2.a.example\n%ok";
    assert_read(answer, "/availability", json!("registered"));
}
