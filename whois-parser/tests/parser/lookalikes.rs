//! Text that looks like a value but is not one, and values in unexpected places.

use whois_parser::{Availability, Contact, Parser};

fn registrant(text: &str) -> Contact {
    Parser::new(format!("Domain: a.example\n{text}")).registrant_contacts()[0].clone()
}

#[test]
fn a_failure_or_a_refusal_in_plain_words_is_unavailable() {
    for words in [
        "Server can't process your request at the moment.",
        "% You don't have permission to query this server",
        "An error occurred.",
        "Sorry, we were unable to complete the query",
        "%% Query refused",
        "ERROR: database not found",
        "Authentication required.\n\nNo match for \"A.EXAMPLE\".",
        "No match for \"A.EXAMPLE\".\nWarning: the database could not be reached.",
    ] {
        assert_eq!(Parser::new(words).availability(), Availability::Unavailable, "{words}");
    }
}

#[test]
fn no_match_may_refer_to_the_client_instead_of_the_domain() {
    assert_ne!(
        Parser::new("No match for your IP address in our whitelist.").availability(),
        Availability::Available
    );
}

#[test]
fn a_notice_a_placeholder_and_an_empty_fax_line_are_not_values() {
    let withheld = registrant("Registrant Name: 此域名已启用隐私保护服务\n");
    assert!(withheld.redacted);
    assert!(withheld.name.is_none());
    assert!(registrant("Registrant Name: 示例隐私保护有限公司\n").name.is_some());
    assert_eq!(registrant("Registrant Name: N\\A\nRegistrant City: Oslo\n").name, None);
    let block = registrant(
        "\nRegistrant:\n  Sample Ltd\n  2 High Street\n  Oslo\n  Norway\n  Tel.\n  Fax.\n",
    );
    assert_eq!(block.country_code.as_deref(), Some("NO"));
}

#[test]
fn an_escaped_line_break_splits_an_address() {
    let contact = registrant("Registrant Street: Floor 4\\n2 High Street\nRegistrant City: Oslo\n");
    assert_eq!(contact.address.as_deref(), Some("Floor 4, 2 High Street"));
}

#[test]
fn a_replaced_name_is_not_put_together_from_its_parts() {
    let record = Parser::new(
        r#"{"ldhName": "a.example", "redacted": [{"name": {"type": "Registrant Name"}, "method": "replacementValue"}],
        "entities": [{"roles": ["registrant"], "vcardArray": ["vcard", [["fn", {}, "text", "Customer 7"], ["n", {}, "text", ["7", "Customer"]]]]}]}"#,
    );
    assert_eq!(record.registrant_contacts()[0].name, None);
}

#[test]
fn an_about_link_typed_as_rdap_is_a_web_site_unless_it_looks_like_the_service() {
    for (href, is_a_site) in [
        ("https://domains.example.com", true),
        ("http://example.com/names/", true),
        ("https://data.example.net/", false),
        ("https://rdap.example.com/", false),
        ("https://whois.example.com/", false),
        ("https://example.com/api/v1", false),
    ] {
        let record = Parser::new(format!(
            r#"{{"ldhName": "a.example", "entities": [{{"roles": ["registrar"], "handle": "9990",
            "links": [{{"value": "https://data.example.net/", "rel": "about", "href": "{href}", "type": "application/rdap+json"}}]}}]}}"#
        ));
        assert_eq!(record.registrar().unwrap().url.as_deref(), is_a_site.then_some(href));
    }
}

#[test]
fn a_place_is_not_a_registrant_and_an_organisations_handle_is_not_a_network_or_role_name() {
    let block = |name: &str, description: &str| {
        Parser::new(format!(
            "inetnum: 192.0.2.0 - 192.0.2.255\nnetname: {name}\ndescr: {description}\ndescr: 2 High Street\nadmin-c: SN1-RIPE\n\n\
             role: Sample NOC\norg: ORG-SL2-RIPE\nnic-hdl: SN1-RIPE\n"
        ))
    };
    let wrong = block("ORG-SL2-AFRINIC", "Oslo, Norway");
    assert_eq!(
        [&wrong.network().unwrap().name, &wrong.network().unwrap().organization],
        [&None; 2]
    );
    assert_eq!(wrong.admin_contacts()[0].id.as_deref(), Some("SN1-RIPE"));
    for remark in [
        "Geofeed https://example.net/feed.csv",
        "Write to abuse@example.net",
        "-----BEGIN TOKEN-----",
    ] {
        assert_eq!(block("SAMPLE", remark).network().unwrap().organization, None);
    }
    assert!(block("SAMPLE", "@Sample Network").network().unwrap().organization.is_some());
    let right = block("ORG-NET", "Sample Ltd, Norway").network().unwrap();
    assert!(right.name.is_some());
    assert!(right.organization.is_some());
}
