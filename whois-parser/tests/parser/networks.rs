use whois_parser::{Network, Parser};

fn network(answer: &str) -> Network {
    Parser::new(answer).record().network.unwrap()
}

#[test]
fn a_range_is_converted_to_the_fewest_cidr_blocks() {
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
fn an_enclosing_blocks_details_are_not_inherited() {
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
fn a_contacts_abuse_mailbox_is_preferred_to_its_general_mailbox() {
    let answer = "inetnum: 192.0.2.0/24\nabuse-c: AB1-EX\n\n\
        role: Desk\nnic-hdl: AB1-EX\ne-mail: office@example.net\nabuse-mailbox: abuse@example.net";
    assert_eq!(network(answer).abuse_email.as_deref(), Some("abuse@example.net"));
}

#[test]
fn a_placeholder_for_another_registry_has_low_priority_and_no_organization() {
    let pointer = "NetRange: 192.0.2.0 - 192.0.2.255\nNetType: Allocated to RIPE NCC\n\n\
        OrgName: Another Registry\nOrgId: AR\nCountry: NL\n\n";
    assert_eq!((network(pointer).organization, network(pointer).country_code), (None, None));
    let followed =
        network(&format!("{pointer}inetnum: 192.0.2.0 - 192.0.2.255\ndescr: Example Transit"));
    assert_eq!(followed.organization.as_deref(), Some("Example Transit"));
}

#[test]
fn a_sponsor_is_not_the_networks_organization() {
    let answer = "inetnum: 192.0.2.0/24\norg: ORG-A1-EX\nsponsoring-org: ORG-B1-EX\n\n\
        organisation: ORG-A1-EX\norg-name: Example Transit\nsource: EXAMPLE";
    assert_eq!(network(answer).organization.as_deref(), Some("Example Transit"));
}

#[test]
fn a_listed_ipv6_range_may_be_in_lower_case() {
    let row = "Example Carrier EXC-V6 (NET6-2001-DB8-1) 2001:db8:: - 2001:db8:ffff:ffff:ffff:ffff:ffff:ffff";
    assert_eq!(Parser::new(row).network().unwrap().cidrs, ["2001:db8::/32"]);
}

#[test]
fn a_block_without_an_abuse_address_takes_that_of_the_nearest_enclosing_block() {
    let block = |range: &str, abuse: &str| format!("inetnum: {range}\nnetname: EX\n{abuse}\n\n");
    let wide = block("192.0.0.0/16", "abuse-mailbox: wide@example.net");
    let near = block("192.0.2.0/24", "abuse-mailbox: near@example.net");
    let apart = block("198.51.100.0/24", "abuse-mailbox: apart@example.net");
    let stub = block("192.0.0.0/8", "descr: Not managed by us\nabuse-mailbox: rir@example.net");
    let narrowest = block("192.0.2.0/28", "abuse-mailbox: own@example.net");
    let bare = block("192.0.2.0/28", "");
    for (answer, expected) in [
        (format!("{wide}{near}{bare}"), Some("near@example.net")),
        (format!("{bare}{near}{wide}"), Some("near@example.net")),
        (format!("{near}{narrowest}"), Some("own@example.net")),
        (format!("{bare}{apart}"), None),
        (format!("{stub}{bare}"), None),
        ("as-block: AS1 - AS9\nabuse-mailbox: rir@example.net\n\naut-num: AS5".to_owned(), None),
    ] {
        assert_eq!(network(&answer).abuse_email.as_deref(), expected, "{answer}");
    }
}

#[test]
fn a_street_address_is_not_the_organization() {
    let described = |text: &str| network(&format!("inetnum: 192.0.2.0/24\ndescr: {text}"));
    for address in [
        "Room 101, Sample building, No. 1 Example Avenue,",
        "No.31,Example Street,Sampleton",
        "5F, No. 2, Sec. 3, Example Rd.",
        "12 Example Road",
        "Sample Tower, 7th Floor",
        "Jl. Contoh Raya",
        "P.O. Box 123",
        "12 Example Road Sampleton",
        "12 rue Exemple",
        "5th Avenue North",
        "Room 101 Sample Building Sampleton",
        "Taipei Taiwan",
        "Ho Chi Minh City Vietnam",
    ] {
        assert_eq!(described(address).organization, None, "{address}");
    }
    for name in [
        "Level 9 Networks",
        "Example Street Partners",
        "3 Way Example Ltd",
        "21Example Campus",
        "Plaza 12 Example Co., Ltd.",
        "12 Example Drive, Inc.",
        "12 Example Drive AG",
        "Unit 7 Example Software",
        "9th Avenue Example",
        "Level 9 Networks, 1 Example Road",
        "Example Taiwan",
        "Example University, 1 Example Road",
    ] {
        assert_eq!(described(name).organization.as_deref(), Some(name));
    }
}

#[test]
fn lacnics_place_line_is_split_at_its_dashes() {
    for (line, expected) in [
        ("01000 - VILLA, BARRIO NORTE - CX", ["01000", "VILLA, BARRIO NORTE", "CX"]),
        ("01310-100 - Villa - Norte - SP", ["01310-100", "Villa - Norte", "SP"]),
        ("C1000AAA - Villa Ejemplo -", ["C1000AAA", "Villa Ejemplo", ""]),
        ("- - Villa - AN", ["", "Villa", "AN"]),
        ("VILLA 01 - Villa -", ["VILLA 01", "Villa", ""]),
        ("- Villa -", ["", "Villa", ""]),
        ("Edificio Sol - Torre Norte - Local B", ["", "", ""]),
    ] {
        let answer = format!(
            "inetnum: 192.0.2.0/24\nowner: Ejemplo\naddress: Calle Uno\naddress: {line}\ncountry: MX"
        );
        let owner = Parser::new(answer).registrant_contacts()[0].clone();
        let place = [owner.zip, owner.city, owner.state].map(Option::unwrap_or_default);
        assert_eq!(place, expected, "{line}");
    }
}

#[test]
fn twnic_prints_the_organization_above_the_network() {
    let below = |above: &str| format!("{above}\n\n   Netname: EX\n   Netblock: 192.0.2.0/24\n");
    for holder in [
        "Example Co., Ltd.\n   No. 5, Example Rd.\n   Taipei\n   TW",
        "Example Co., Ltd.\n\n   No. 5, Example Rd.\n   Taipei\n   TW",
        "Example Co., Ltd.\nTaipei Taiwan",
        "Example Co., Ltd.\nNo. 5, Example Rd.\nTaipei Taiwan 100",
        "inetnum: 192.0.0.0/16\ndescr: Carrier\n\nExample Co., Ltd.\nTW",
    ] {
        let network = network(&below(holder));
        assert_eq!(network.organization.as_deref(), Some("Example Co., Ltd."), "{holder}");
        assert_eq!(network.country_code.as_deref(), Some("TW"), "{holder}");
    }
    for other in ["Found a referral to whois.example.net.", "No. 5, Example Rd.\nTW", "% Notice"] {
        assert_eq!(network(&below(other)).organization, None, "{other}");
    }
}

#[test]
fn a_comment_after_the_country_is_ignored() {
    let answer = "inetnum: 192.0.2.0/24\ncountry: EU # worldwide";
    assert_eq!(network(answer).country_code.as_deref(), Some("EU"));
}
