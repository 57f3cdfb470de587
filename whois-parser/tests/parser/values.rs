//! WHOIS and RDAP share one parser for each kind of value, such as a phone number, so the same text
//! has the same result in both protocols.

use serde_json::json;
use whois_parser::{Contact, Parser};

/// Parses `value` under the WHOIS label `label` and as the jCard property `property`, and returns
/// the registrant.
fn registrant(label: &str, property: &str, value: &str) -> Contact {
    let first =
        |text: String| Parser::new(text).registrant_contacts().first().cloned().unwrap_or_default();
    let card = match property {
        "adr" => json!(["vcard", [["adr", {}, "text", ["", "", "", "", "", "", value]]]]),
        _ => json!(["vcard", [[property, {}, "text", value]]]),
    };
    let rdap = json!({"ldhName": "a.example", "entities": [{"roles": ["registrant"], "vcardArray": card}]});
    let of_whois = first(format!("Domain: a.example\nRegistrant {label}: {value}"));
    assert_eq!(of_whois, first(rdap.to_string()), "{value}");
    of_whois
}

fn block(lines: &str) -> Contact {
    let lines = lines.replace(" | ", "\n  ");
    Parser::new(format!("Domain: a.example\n\nRegistrant Name: Desk\nRegistrant Address: {lines}"))
        .registrant_contacts()[0]
        .clone()
}

#[test]
fn a_placeholder_a_mask_or_an_error_is_not_a_name() {
    for (value, is_redacted) in [
        ("Individual", true),
        ("Private Private", true),
        ("M**a Q***l", true),
        ("王*", true),
        ("M••• Q••••", true),
        ("非公開", true),
        ("Upon request", true),
        ("Internal Server Error", false),
        ("NO OBJECT FOUND!", false),
        ("<no value>", false),
        ("None None", false),
        ("required for registry escrow", false),
    ] {
        let registrant = registrant("Name", "fn", value);
        assert_eq!((registrant.name, registrant.redacted), (None, is_redacted), "{value}");
    }
    for value in ["S*Trade Inc.", "*** Sample Shop ***", "Individual Software Ltd", "Error Lab"] {
        assert_eq!(registrant("Name", "fn", value).name.as_deref(), Some(value));
    }
}

#[test]
fn a_handle_after_a_name_is_the_id() {
    for (value, name, id) in [
        ("Mara Quill (MQ1806T)", Some("Mara Quill"), Some("MQ1806T")),
        ("Sample Works - [SAMPLE-MNT]", Some("Sample Works"), Some("SAMPLE-MNT")),
        ("- (BNC000X)", None, Some("BNC000X")),
        ("Sample Holdings (2004)", Some("Sample Holdings (2004)"), None),
        ("Sample Society (SOC-EX)", Some("Sample Society (SOC-EX)"), None),
    ] {
        let registrant = registrant("Name", "fn", value);
        assert_eq!((registrant.name.as_deref(), registrant.id.as_deref()), (name, id));
    }
}

#[test]
fn a_phone_number_has_no_empty_extension_and_is_not_a_placeholder() {
    for (value, phone) in [
        ("+1.2025550142 ext. null", Some("+1.2025550142")),
        ("+1.2025550142x", Some("+1.2025550142")),
        ("tel:+1.2025550142;ext=", Some("+1.2025550142")),
        ("+1.2025550142 x12", Some("+1.2025550142 x12")),
        ("+1.0000000000", None),
        ("+44.123456789", None),
        ("+44.1234567001", Some("+44.1234567001")),
        ("+1.202555****", None),
        ("+1.202XXXXXXX", None),
    ] {
        assert_eq!(registrant("Phone", "tel", value).phone.as_deref(), phone, "{value}");
    }
}

#[test]
fn a_mailbox_may_be_disguised_but_not_masked() {
    for (value, email) in [
        ("desk(@)example.net", Some("desk@example.net")),
        ("desk {at} example.net", Some("desk@example.net")),
        ("d**k@example.net", None),
        ("nobody@example.net", None),
        ("default@cc.tld", None),
    ] {
        assert_eq!(registrant("Email", "email", value).email.as_deref(), email, "{value}");
    }
}

#[test]
fn a_url_is_a_web_page() {
    for page in
        ["https://example.net/a?b=c", "www.example.net", "https://rdap.example.net/contact?d=a"]
    {
        assert_eq!(registrant("URL", "url", page).url.as_deref(), Some(page));
    }
    for other in [
        "https://rdap.example.net/v1",
        "https://example.net/rdap/",
        "https://samplerdap.example/",
        "https://example.net/entity/H1",
        "whois.example.net",
        "http://www,example.net",
        "desk@example.net",
    ] {
        assert_eq!(registrant("URL", "url", other).url, None, "{other}");
    }
}

#[test]
fn a_country_is_known_by_its_iso_name_and_in_the_main_languages() {
    for (value, code) in [
        ("United States of America (the)", "US"),
        ("Korea (the Republic of)", "KR"),
        ("Korea (the Democratic People's Republic of)", "KP"),
        ("Bolivia (Plurinational State of)", "BO"),
        ("Netherlands (Kingdom of the)", "NL"),
        ("Virgin Islands (US)", "VI"),
        ("Viet Nam", "VN"),
        ("POLYNESIE FRANCAISE", "PF"),
        ("Etats Unis", "US"),
        ("Alemania", "DE"),
        ("Latvija", "LV"),
        ("Россия", "RU"),
        ("中国", "CN"),
        ("Georgia", "GE"),
        ("DEU", "DE"),
        ("NA", "NA"),
    ] {
        assert_eq!(
            registrant("Country", "adr", value).country_code.as_deref(),
            Some(code),
            "{value}"
        );
    }
    assert_eq!(registrant("Country", "adr", "Elsewhere").country_code, None);
}

#[test]
fn an_address_is_split_only_where_its_parts_are_certain() {
    for (lines, expected) in [
        ("Sample College | Quarry St. | Exampleton | EX1 2ZZ", ["Exampleton", "", ""]),
        ("1 Quarry St. | Exampleton | Surrey | EX1 2ZZ", ["Exampleton", "Surrey", ""]),
        ("1 Quarry St. | Little Sample | Exampleton | EX1 2ZZ | UK", ["", "", "GB"]),
        ("1 Sample Way | Exampleton New Mexico 87000", ["Exampleton", "New Mexico", ""]),
        ("1 Sample Way | Exampleton | Georgia | 30000", ["Exampleton", "Georgia", ""]),
        ("1 Sample Way | Exampleton | Uzbekistan, 100011", ["", "", "UZ"]),
        ("1 Sample Way | 18001 Granada", ["Granada", "", ""]),
        ("1 Sample Way | Singapore | 018956", ["Singapore", "", ""]),
    ] {
        let Contact { city, state, country_code, .. } = block(lines);
        assert_eq!([city, state, country_code].map(Option::unwrap_or_default), expected, "{lines}");
    }
}

#[test]
fn a_registrars_id_is_whole_and_a_handle_is_not_its_name() {
    for (lines, id, name) in [
        ("Registrar ID: Sample Names", Some("Sample Names"), None),
        ("Registrar: Sample\nRegistrar IANA ID: 0", None, Some("Sample")),
        ("Registrar ID: R-24 (Sample (EU))", Some("R-24"), None),
        (
            "\nRegistrar\n  Organization: Sample\n  Name: SAMPLE-REG",
            Some("SAMPLE-REG"),
            Some("Sample"),
        ),
    ] {
        let registrar = Parser::new(format!("Domain: a.example\n{lines}")).registrar().unwrap();
        assert_eq!((registrar.id.as_deref(), registrar.name.as_deref()), (id, name));
    }
}

#[test]
fn text_that_means_no_status_is_not_a_status() {
    assert!(Parser::new("Domain: a.example\nStatus: No status listed.").status().is_empty());
}

#[test]
fn a_networks_abuse_address_may_be_in_a_remark() {
    let read = |remark: &str| {
        let text = format!("inetnum: 192.0.2.0 - 192.0.2.255\nremarks: {remark}\n");
        Parser::new(text).network().unwrap().abuse_email.clone()
    };
    assert_eq!(read("Send spam complaints to : desk@example.net").unwrap(), "desk@example.net");
    assert_eq!(read("Do not send abuse reports to noc@example.net"), None);
    assert_eq!(read("Peering: noc@example.net"), None);
}

#[test]
fn the_registrar_has_a_mailbox_and_a_number_beside_those_for_abuse() {
    let card = json!([
        "vcard",
        [["email", {}, "text", "desk@example.net"], ["tel", {}, "uri", "tel:+1.2025550142"]]
    ]);
    for answer in [
        json!({"ldhName": "a.example", "entities": [{"roles": ["registrar"], "vcardArray": card}]}).to_string(),
        "Domain: a.example\nRegistrar Email: desk@example.net\nRegistrar Phone: +1.2025550142".into(),
        "Domain: a.example\nRegistrar Phone: +1.2025550142\nRegistrar Customer Service Email: desk@example.net".into(),
        "Domain: a.example\n\nREGISTRAR:\nSample Names\n1 Sample Way\n+1.2025550142\ndesk@example.net".into(),
    ] {
        let registrar = Parser::new(&*answer).record().registrar.unwrap();
        assert_eq!([registrar.email.unwrap(), registrar.phone.unwrap()], ["desk@example.net", "+1.2025550142"]);
        assert_eq!([registrar.abuse_email, registrar.abuse_phone], [None, None], "{answer}");
    }
}
