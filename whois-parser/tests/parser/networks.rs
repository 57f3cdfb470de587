use whois_parser::{Network, Parser};

fn network(answer: &str) -> Network {
    Parser::new(answer).record().network.unwrap()
}

#[test]
fn a_range_is_given_as_the_fewest_cidr_blocks() {
    for (range, blocks) in [
        ("192.0.2.0 - 192.0.2.255", &["192.0.2.0/24"][..]),
        (
            "192.0.2.1 - 192.0.2.6",
            &["192.0.2.1/32", "192.0.2.2/31", "192.0.2.4/31", "192.0.2.6/32"],
        ),
        ("192.000.002.000 - 192.000.002.009", &["192.0.2.0/29", "192.0.2.8/31"]),
        ("0.0.0.0 - 255.255.255.255", &["0.0.0.0/0"]),
        ("::/0", &["::/0"]),
        ("2001:db8::1/128", &["2001:db8::1/128"]),
    ] {
        assert_eq!(network(&format!("inetnum: {range}")).cidrs, blocks);
    }
}

#[test]
fn only_a_block_of_as_numbers_has_an_end() {
    for (answer, expected) in [
        ("aut-num: AS64496", (64496, None)),
        ("aut-num: AS1.10", (65546, None)),
        ("as-block: AS64496 - AS64511", (64496, Some(64511))),
        (r#"{"startAutnum": 64496, "endAutnum": "64511"}"#, (64496, Some(64511))),
        (r#"{"startAutnum": 64496, "endAutnum": 64496}"#, (64496, None)),
    ] {
        let network = network(answer);
        assert_eq!((network.asn.unwrap(), network.asn_end), expected, "{answer}");
    }
}

#[test]
fn nothing_of_an_enclosing_block_is_the_subjects() {
    let record = Parser::new(
        "% Abuse contact for 'AS64496 - AS64511' is 'wide@example.net'\n\n\
         as-block: AS64496 - AS64511\nadmin-c: HM1-EX\nlast-modified: 2001-01-01\n\n\
         role: Hostmaster\nnic-hdl: HM1-EX\n\n\
         % Abuse contact for 'AS64500' is 'own@example.net'\n\n\
         aut-num: AS64500\ndescr: Example Transit",
    )
    .record();
    let network = record.network.unwrap();
    assert_eq!(network.organization.as_deref(), Some("Example Transit"));
    assert_eq!(network.abuse_email.as_deref(), Some("own@example.net"));
    assert_eq!((record.updated_on, record.admin_contacts, record.warnings), (None, vec![], vec![]));
}

#[test]
fn a_desks_mailbox_for_abuse_comes_before_its_own() {
    let answer = "inetnum: 192.0.2.0/24\nabuse-c: AB1-EX\n\n\
        role: Desk\nnic-hdl: AB1-EX\ne-mail: office@example.net\nabuse-mailbox: abuse@example.net";
    assert_eq!(network(answer).abuse_email.as_deref(), Some("abuse@example.net"));
}

#[test]
fn a_pointer_to_another_registry_gives_way_and_names_no_holder() {
    let pointer = "NetRange: 192.0.2.0 - 192.0.2.255\nNetType: Allocated to RIPE NCC\n\n\
        OrgName: Another Registry\nOrgId: AR\nCountry: NL\n\n";
    assert_eq!((network(pointer).organization, network(pointer).country_code), (None, None));
    let followed =
        network(&format!("{pointer}inetnum: 192.0.2.0 - 192.0.2.255\ndescr: Example Transit"));
    assert_eq!(followed.organization.as_deref(), Some("Example Transit"));
}

#[test]
fn a_sponsor_is_not_the_holder() {
    let answer = "inetnum: 192.0.2.0/24\norg: ORG-A1-EX\nsponsoring-org: ORG-B1-EX\n\n\
        organisation: ORG-A1-EX\norg-name: Example Transit\nsource: EXAMPLE";
    assert_eq!(network(answer).organization.as_deref(), Some("Example Transit"));
}

#[test]
fn a_listed_ipv6_range_may_be_in_lower_case() {
    let row = "Example Carrier EXC-V6 (NET6-2001-DB8-1) 2001:db8:: - 2001:db8:ffff:ffff:ffff:ffff:ffff:ffff";
    assert_eq!(Parser::new(row).network().unwrap().cidrs, ["2001:db8::/32"]);
}
