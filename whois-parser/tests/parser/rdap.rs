//! RDAP as servers really send it.

use serde_json::{Value, json};
use whois_parser::{Contact, Parser, Record};

fn record(json: Value) -> Record {
    Parser::new(json.to_string()).record()
}

fn holder(card: Value) -> Contact {
    let domain = json!({"ldhName": "a.example", "entities": [{"roles": ["Registrant"], "vcardArray": card}]});
    record(domain).registrant_contacts.remove(0)
}

#[test]
fn members_and_events_may_be_spelt_otherwise() {
    let record = record(json!([{
        "LDHName": "a.example",
        "nameServers": [{"ldhname": "ns1.example.net", "ipAddresses": {"v4": "192.000.002.001"}}],
        "secureDns": {"delegationSigned": "true"},
        "events": [
            {"eventAction": "Registration", "eventDate": "2001-01-01"},
            {"eventAction": "last update of RDAP database", "eventDate": "2026-01-01"},
            {"eventAction": "last_update", "eventDate": "2002-02-02"},
            {"eventAction": "expiry", "eventDate": "2031-01-01"},
        ],
    }]));
    let dates = [record.created_on, record.updated_on, record.expires_on];
    assert_eq!(
        dates.map(|date| date.unwrap().to_string()),
        ["2001-01-01", "2002-02-02", "2031-01-01"]
    );
    assert_eq!(
        (record.nameservers[0].ipv4[0].to_string(), record.dnssec),
        ("192.0.2.1".into(), Some(true))
    );
}

#[test]
fn a_card_may_be_short_or_unnested() {
    for card in [
        json!(["vcard", [["fn", {}, "text", "Desk"]]]),
        json!(["vcard", ["fn", {}, "text", "Desk"]]),
        json!([["FN", {}, "text", "Desk"]]),
        json!(["vcard", [["fn", {}, "Desk"]]]),
    ] {
        assert_eq!(holder(card.clone()).name.as_deref(), Some("Desk"), "{card}");
    }
    for address in [
        json!(["", "", "1 Sample Road", "Boise", "ID", "83704", "US"]),
        json!(["", "", "1 Sample Road", "Boise"]),
        json!(["1 Sample Road", "Boise", "ID", "83704"]),
        json!(["1 Sample Road", "Boise", "ID", "83704", "US"]),
    ] {
        let holder = holder(json!(["vcard", [["adr", {}, "text", address]]]));
        assert_eq!(
            (holder.address.as_deref(), holder.city.as_deref()),
            (Some("1 Sample Road"), Some("Boise"))
        );
    }
}

#[test]
fn the_abuse_address_is_the_one_marked_by_type_or_preference() {
    for mark in [json!({"type": "abuse"}), json!({"type": ["work", "ABUSE"]}), json!({"pref": "1"})]
    {
        let card = json!([
            "vcard",
            [
                ["email", {}, "text", "office@example.net"],
                ["email", mark, "text", "abuse@example.net"]
            ]
        ]);
        let desk = json!([{"roles": ["abuse"], "vcardArray": card}]);
        let network = record(json!({"startAutnum": 64496, "entities": desk})).network.unwrap();
        let registrar = json!([{"roles": ["registrar"], "entities": desk}]);
        let registrar =
            record(json!({"ldhName": "a.example", "entities": registrar})).registrar.unwrap();
        assert_eq!(
            [network.abuse_email.unwrap(), registrar.abuse_email.unwrap()],
            ["abuse@example.net"; 2],
            "{mark}"
        );
    }
}

#[test]
fn a_maintainer_is_no_registrant() {
    let entity = |handle: &str, name: &str| json!({"roles": ["registrant"], "handle": handle, "vcardArray": ["vcard", [["fn", {}, "text", name]]]});
    let entities = [entity("KEEPER", "keeper"), entity("ORG-EX1-RIPE", "Example Transit")];
    let record = record(json!({"startAutnum": 64496, "entities": entities}));
    assert_eq!(record.registrant_contacts.len(), 1);
    assert_eq!(record.network.unwrap().organization.as_deref(), Some("Example Transit"));
}

#[test]
fn the_registrar_may_have_an_organization_alone_and_a_reseller_below_it() {
    let card = |name: &str| json!(["vcard", [["org", {}, "text", name]]]);
    let reseller = json!([{"roles": ["reseller"], "vcardArray": card("Example Shop")}]);
    let entities = json!([{"roles": ["registrar"], "vcardArray": card("Example Names"), "entities": reseller}]);
    let record = record(json!({"ldhName": "a.example", "entities": entities}));
    assert_eq!(
        [record.registrar.unwrap().name.unwrap(), record.reseller.unwrap()],
        ["Example Names", "Example Shop"]
    );
}

#[test]
fn a_deletion_is_a_release_only_while_it_is_the_last_event() {
    let released = |changed: &str| {
        let events = json!([
            {"eventAction": "deletion", "eventDate": "2030-06-01"},
            {"eventAction": "last changed", "eventDate": changed},
        ]);
        record(json!({"ldhName": "a.example", "events": events})).released_on.is_some()
    };
    assert_eq!(["2030-05-01", "2030-07-01"].map(released), [true, false]);
}

#[test]
fn only_the_registrars_abuse_desk_is_the_registrars() {
    let with_desk = |role: &str, address: &str| {
        let card = json!(["vcard", [["email", {}, "text", address]]]);
        json!({"roles": [role], "entities": [{"roles": ["abuse"], "vcardArray": card}]})
    };
    let entities = [
        with_desk("reseller", "a@example.net"),
        with_desk("registrant", "b@example.net"),
        with_desk("registrar", "c@example.net"),
    ];
    let registrar =
        record(json!({"ldhName": "a.example", "entities": entities})).registrar.unwrap();
    assert_eq!(registrar.abuse_email.as_deref(), Some("c@example.net"));
}

#[test]
fn a_redaction_marks_the_contacts_that_its_path_leads_to() {
    for (path, expected) in [
        ("$.entities[1].vcardArray[1][0][3]", [false, true]),
        ("$.entities[?(@.roles[0]=='technical')].vcardArray[1][0][3]", [true, true]),
        (
            "$.entities[?(@.roles[0]=='registrar')].entities[?(@.roles[0]=='technical')]",
            [false, false],
        ),
    ] {
        let entities = ["T1", "T2"].map(|handle| json!({"roles": ["technical"], "handle": handle}));
        let redacted = json!([{"name": {"description": "A name"}, "postPath": path}]);
        let contacts =
            record(json!({"ldhName": "a.example", "entities": entities, "redacted": redacted}))
                .technical_contacts;
        assert_eq!([contacts[0].redacted, contacts[1].redacted], expected, "{path}");
    }
}

#[test]
fn a_truncated_object_says_so() {
    let remarks = json!([{"type": "object truncated due to excessive load"}]);
    assert!(
        record(json!({"ldhName": "a.example", "remarks": remarks})).warnings[0]
            .contains("excessive load")
    );
}

#[test]
fn a_preferred_mailbox_is_for_abuse_only_at_apnic() {
    let card = json!(["vcard", [["email", {}, "text", "a@example.net"], ["email", {"pref": 1}, "text", "b@example.net"]]]);
    let read = |server: &str| {
        let entities = json!([{"roles": ["technical"], "vcardArray": card}]);
        let mut record =
            record(json!({"startAutnum": 64496, "port43": server, "entities": entities}));
        (record.technical_contacts.remove(0).email.unwrap(), record.network.unwrap().abuse_email)
    };
    assert_eq!(read("whois.apnic.net"), ("a@example.net".into(), Some("b@example.net".into())));
    assert_eq!(read("whois.example.net"), ("b@example.net".into(), None));
}
