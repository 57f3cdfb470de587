//! RDAP as servers really send it.

use serde_json::{Value, json};
use whois_parser::{Contact, Parser, Record};

fn record(json: Value) -> Record {
    Parser::new(json.to_string()).record()
}

fn registrant(card: Value) -> Contact {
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
        assert_eq!(registrant(card.clone()).name.as_deref(), Some("Desk"), "{card}");
    }
    for address in [
        json!(["", "", "1 Sample Road", "Boise", "ID", "83704", "US"]),
        json!(["", "", "1 Sample Road", "Boise"]),
        json!(["1 Sample Road", "Boise", "ID", "83704"]),
        json!(["1 Sample Road", "Boise", "ID", "83704", "US"]),
    ] {
        let registrant = registrant(json!(["vcard", [["adr", {}, "text", address]]]));
        assert_eq!(
            (registrant.address.as_deref(), registrant.city.as_deref()),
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
fn a_maintainer_is_not_a_registrant() {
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

fn card(properties: &[(&str, &str)]) -> Value {
    let properties: Vec<_> =
        properties.iter().map(|(name, value)| json!([name, {}, "text", value])).collect();
    json!(["vcard", properties])
}

#[test]
fn an_address_with_other_than_seven_parts_is_read_from_the_end_that_is_certain() {
    for (address, expected) in [
        (
            json!(["", "1 Way", "Exampleton", "BC", "V0V 0V0", "CA"]),
            "1 Way|Exampleton|BC|V0V 0V0|CA",
        ),
        (json!(["Box 7", "", "Exampleton", "Idaho", "83704", ""]), "Box 7|Exampleton|Idaho|83704|"),
        (json!(["", "", "", "CA", "", "US"]), "||CA||US"),
        (json!(["", "", "1 Way", "Exampleton", "CA"]), "1 Way|Exampleton|CA||"),
        (json!(["", "", "1 Way", "Exampleton", "CA", "94000"]), "1 Way|Exampleton|CA|94000|"),
        (
            json!(["", "", "1 Way", "Unit 2", "Exampleton", "ID", "83704", "US"]),
            "1 Way, Unit 2|Exampleton|ID|83704|US",
        ),
        (json!(["1 Way", "Exampleton", "10115", "Germany"]), "1 Way|Exampleton||10115|DE"),
        (json!(["", "", "1 Way", "Exampleton", "10115", "DE"]), "1 Way|Exampleton||10115|DE"),
        (json!(["", "", "1 Way", "Exampleton", "10115", "DE", ""]), "1 Way|Exampleton||10115|DE"),
        (
            json!(["", "1 Way", "Exampleton", "ID", "83704", "US", ""]),
            "1 Way|Exampleton|ID|83704|US",
        ),
        (
            json!(["1 Way", "Exampleton", "ID", "83704", "US", "", ""]),
            "1 Way|Exampleton|ID|83704|US",
        ),
        (json!(["", "", "1 Way", "Exampleton", "", "00000", "US"]), "1 Way|Exampleton|||US"),
        (json!(["", "", "Private Bag 92019", "", "", "", "NZ"]), "Private Bag 92019||||NZ"),
        (json!(["1 Way", "Sample Hill", "Exampleton"]), "1 Way, Sample Hill, Exampleton||||"),
    ] {
        let contact = registrant(json!(["vcard", [["adr", {}, "text", address]]]));
        let parts =
            [contact.address, contact.city, contact.state, contact.zip, contact.country_code];
        assert_eq!(parts.map(Option::unwrap_or_default).join("|"), expected, "{address}");
    }
}

#[test]
fn an_entity_without_roles_is_classified_by_its_contents_or_has_a_warning() {
    let record = record(json!({"ldhName": "a.example", "entities": [
        {"entities": [{"role": "registrant", "vcardArray": card(&[("fn", "Holder")])}]},
        {"vcardArray": card(&[("fn", "Desk"), ("role", "technical")])},
        {
            "vcardArray": card(&[("fn", "Sample Names")]),
            "publicIds": [{"type": "IANA Registrar ID", "identifier": "9990"}],
            "entities": [{"vcardArray": card(&[("email", "abuse@registrar.example")])}],
        },
        {"vcardArray": card(&[("org", "Stray Ltd")])},
    ]}));
    let registrar = record.registrar.unwrap();
    assert_eq!(record.registrant_contacts[0].name.as_deref(), Some("Holder"));
    assert_eq!(record.technical_contacts[0].name.as_deref(), Some("Desk"));
    assert_eq!(registrar.name.unwrap(), "Sample Names");
    assert_eq!(registrar.abuse_email.unwrap(), "abuse@registrar.example");
    assert_eq!(record.warnings, [r#"the contact "Stray Ltd" has no role, and is left out"#]);
}

#[test]
fn a_member_may_be_misspelt_and_a_list_may_be_an_object() {
    let record = record(json!({
        "ldh_name": "a.example",
        "status": {"0": "active", "2": "client hold"},
        "name_servers": {"first": {"ldhName": "ns1.example.net", "ipV4Addresses": ["192.0.2.1"]}},
        "events": {"1": {"event_action": "expiration", "event_date": "2031-01-01"}},
        "entites": {"roles": "registrant", "contact_URI": "https://registrar.example/contact"},
    }));
    assert_eq!(record.status, ["ok", "clientHold"]);
    assert_eq!(record.nameservers[0].ipv4[0].to_string(), "192.0.2.1");
    assert_eq!(record.expires_on.unwrap().to_string(), "2031-01-01");
    assert!(record.registrant_contacts[0].url.is_some());
    assert!(record.warnings.is_empty());
}

#[test]
fn unreadable_rdap_has_a_warning() {
    for (member, value, named) in [
        ("nameservers", json!([{"handle": "H1"}]), "a name server"),
        ("status", json!([{"code": 1}]), "a status"),
        ("events", json!([{"expires": "2031-01-01"}]), "an event"),
        ("entities", json!(["H1"]), "an entity"),
        (
            "entities",
            json!([{"roles": ["registrant"], "jscontact_card": {}}]),
            "a contact's JSContact",
        ),
    ] {
        let warnings = record(json!({"ldhName": "a.example", member: value})).warnings;
        assert!(warnings.len() == 1, "{warnings:?}");
        assert!(warnings[0].starts_with(named), "{warnings:?}");
    }
}

#[test]
fn the_registrars_details_may_be_in_other_members() {
    let desk = json!({"roles": ["abuse"], "vcardArray": card(&[("fn", "Sample Names Co., Ltd.")])});
    let record = record(json!({
        "ldhName": "a.example",
        "publicIds": [{"type": "IANA Registrar ID", "identifier": 9990}],
        "entities": [{
            "roles": ["registrar"],
            "port43": "whois.registrar.example",
            "vcardArray": card(&[("email", "domain-abuse@registrar.example")]),
            "links": [
                {"rel": "about", "type": "application/rdap+json", "href": "https://api.registrar.example/"},
                {"rel": "self", "type": "application/rdap+json", "href": "https://www.registrar.example"},
            ],
            "entities": [desk],
        }],
    }));
    let registrar = record.registrar.unwrap();
    assert_eq!(
        [registrar.id, registrar.name, registrar.url, registrar.abuse_email].map(Option::unwrap),
        [
            "9990",
            "Sample Names Co., Ltd.",
            "https://www.registrar.example",
            "domain-abuse@registrar.example"
        ]
    );
    assert_eq!(
        (record.referral_whois.unwrap(), record.referral_url),
        ("whois.registrar.example".into(), None)
    );
}

#[test]
fn a_replaced_value_is_none() {
    let registrant_with = |entry: Value| {
        let mut card =
            card(&[("fn", "Erika"), ("email", "x1@proxy.example"), ("tel", "+1.2025550142")]);
        let address = json!(["adr", {}, "text", ["", "", "1 Way", "Exampleton", "", "", "US"]]);
        card[1].as_array_mut().unwrap().push(address);
        let entities = json!([{"roles": ["registrant"], "handle": "H1", "vcardArray": card}]);
        let contact =
            record(json!({"ldhName": "a.example", "entities": entities, "redacted": [entry]}))
                .registrant_contacts
                .remove(0);
        [contact.id, contact.name, contact.email, contact.phone, contact.address, contact.city]
            .map(|value| value.is_none())
    };
    let of_holder = "$.entities[?(@.roles[0]=='registrant')]";
    for (name, path, missing) in [
        ("Hidden", format!("{of_holder}.handle"), Some(0)),
        ("Hidden", "$.entities[0].vcardArray[1][?(@[0]=='fn')][3]".into(), Some(1)),
        ("Registrant Email", String::new(), Some(2)),
        ("Hidden", format!("{of_holder}.vcardArray[1][?(@[1].type=='voice')]"), Some(3)),
        ("Registrant Phone Ext", format!("{of_holder}.vcardArray[1][?(@[1].type=='voice')]"), None),
        ("Hidden", format!("{of_holder}.vcardArray[1][?(@[0]=='adr')][3][3]"), Some(5)),
        ("Tech Name", String::new(), None),
    ] {
        let entry = json!({"name": {"type": name}, "postPath": path, "method": "replacementValue"});
        assert_eq!(
            registrant_with(entry),
            std::array::from_fn(|place| Some(place) == missing),
            "{name} {path}"
        );
    }
}

#[test]
fn a_link_to_another_kind_of_object_is_not_a_referral() {
    let link = |path: &str| json!({"rel": "related", "type": "application/rdap+json", "href": format!("https://rdap.example.net/{path}")});
    let links = [link("ip/192.0.2.0/24"), link("autnum/64496")];
    let url = record(json!({"startAutnum": 64496, "links": links})).referral_url;
    assert_eq!(url.unwrap(), "https://rdap.example.net/autnum/64496");
}

#[test]
fn an_address_need_not_be_nested() {
    let address = json!(["adr", {}, "text", "", "", "1 Way", "Exampleton", "ID", "83704", "US"]);
    assert_eq!(registrant(json!(["vcard", [address]])).city.unwrap(), "Exampleton");
}

#[test]
fn a_registrar_entity_may_contain_the_registrant_and_a_contact_without_a_role() {
    let record =
        record(json!({"ldhName": "a.example", "entities": [{"roles": ["registrar"], "entities": [
            {"roles": ["registrant"], "vcardArray": card(&[("fn", "Holder")])},
            {"vcardArray": card(&[("fn", "Abuse Contact"), ("email", "desk@registrar.example")])},
            {"vcardArray": card(&[("fn", "Someone")])},
        ]}]}));
    assert_eq!(record.registrant_contacts[0].name.as_deref(), Some("Holder"));
    assert_eq!(record.registrar.unwrap().abuse_email.unwrap(), "desk@registrar.example");
    assert!(record.warnings[0].contains("has no role"), "{:?}", record.warnings);
}

#[test]
fn an_expiry_of_an_unknown_kind_is_warned_of() {
    let events = json!([{"eventAction": "trustee expiration", "eventDate": "2031-01-01"}]);
    let record = record(json!({"ldhName": "a.example", "events": events}));
    assert_eq!(record.expires_on, None);
    assert!(record.warnings[0].contains("trustee expiration"), "{:?}", record.warnings);
}

#[test]
fn a_soft_expiration_counts_only_without_another_expiration() {
    let soft = r#"{"eventAction": "soft expiration", "eventDate": "2031-12-12"}"#;
    let plain = r#"{"eventAction": "expiration", "eventDate": "2032-01-11"}"#;
    for (events, expected) in [(soft, "2031-12-12"), (&format!("{soft}, {plain}"), "2032-01-11")] {
        let parser = Parser::new(format!(r#"{{"ldhName": "a.example", "events": [{events}]}}"#));
        assert_eq!(parser.expires_on().unwrap().to_string(), expected);
        assert_eq!(parser.warnings().len(), 0);
    }
}
