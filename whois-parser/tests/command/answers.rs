//! The library's `Query`, `Answer` and `Part` types. A `Part` is one server's reply.

use crate::run::Home;
use crate::servers::{Server, whois_record};
use whois_parser::client::{Query, QueryKind};
use whois_parser::{Answer, Availability, Client, ExpiryWarning, Parser};

#[test]
fn a_query_has_a_kind() {
    for (text, kind) in [
        ("jo@mail.example.com", QueryKind::Domain),
        ("as", QueryKind::Tld),
        ("2.0.192.in-addr.arpa", QueryKind::ReverseZone),
        ("2001:db8::1", QueryKind::Address),
        ("192.0.2.0/24", QueryKind::Prefix),
        ("as64496", QueryKind::AsNumber),
    ] {
        assert_eq!(text.parse::<Query>().unwrap().kind(), kind, "{text}");
    }
}

#[test]
fn an_unreadable_expiry_is_found_beyond_the_limit_of_the_warnings() {
    let noise = "Updated Date: 2031-14-45\n".repeat(40);
    let text = format!("Domain: a.example\n{noise}Expiry Date: 2031-14-46\n");
    let parser = Parser::new(text.clone());
    assert!(parser.warnings().iter().all(|warning| !warning.contains("2031-14-46")));
    assert!(matches!(parser.expiry_warning().as_deref(), Some(ExpiryWarning::Unreadable(_))));

    let server = Server::new(move |_| text.clone());
    let call = format!("check a.example --allow-no-expiry --server {}", server.address);
    assert_eq!(Home::new().run(&call).column("state"), ["unknown"]);
}

#[test]
fn a_yearly_fee_is_a_warning_of_its_own_kind() {
    let text = "Domain:\n  a.gg\n\nRelevant dates:\n  Registry fee due on 03rd May each year\n";
    let warning = Parser::new(text).expiry_warning();
    assert!(matches!(warning.as_deref(), Some(ExpiryWarning::YearlyDate(_))));
}

fn answer_with_registrar(reply: &'static str) -> Answer {
    let registrar = Server::new(move |_| reply);
    let refer = format!("Whois Server: {}\n", registrar.address);
    let (home, registry) = (Home::new(), Server::new(move |name| whois_record(name) + &refer));
    let mut config = home.config(&registry.address);
    config.allow_private_referrals = true;
    Client::new(config).unwrap().lookup("a.example").unwrap()
}

#[test]
fn each_part_has_its_own_parser_and_the_record_covers_them_all() {
    let answer = answer_with_registrar("Domain: a.example\nExpiry Date: 2030-01-02\n");
    let years = answer.parts().iter().map(|part| part.parser().expires_on().unwrap().date().year());
    assert_eq!(years.collect::<Vec<_>>(), [2031, 2030]);
    assert_eq!(answer.record().registrar_expires_on.unwrap().to_string(), "2030-01-02");
}

#[test]
fn a_registrars_no_match_is_not_available_even_when_it_is_parsed_alone() {
    let answer = answer_with_registrar("No match for a.example\n");
    assert_eq!(answer.parts()[1].parser().availability(), Availability::Unknown);
    assert_eq!(answer.record().availability, Availability::Registered);
}
