//! Sentences such as "No match" or "Limit exceeded", and when they decide the availability.

use whois_parser::Availability::{self, *};
use whois_parser::Parser;

fn assert_all(expected: Availability, answers: &[&str]) {
    for answer in answers {
        let parser = Parser::new(*answer);
        assert_eq!(parser.availability(), expected, "{answer:?}");
        assert!(parser.reason().is_some(), "{answer:?}");
    }
}

#[test]
fn refusals_are_known_by_their_grammar() {
    assert_all(
        Throttled,
        &[
            "whois.registry.example: maximum number of requests per minute exceeded",
            "Your daily allowance of lookups is used up.",
            "Please wait 30 seconds between two enquiries.",
            "% Client IP barred.",
        ],
    );
    assert_all(
        Reserved,
        &[
            "The registry has withheld this label.",
            "a.example is blocked by a rights holder",
            "% release process: waiting",
            "Domain:\nname: a.example\nstatus: Blocked",
            "No match for a.example\nThis name is held back for the government.",
        ],
    );
    assert_all(Invalid, &["The label is too long.", "Error: unsupported characters in query"]);
    assert_all(
        Unavailable,
        &[
            "From May 1, 2026, the WHOIS service has been retired.",
            "This server was shut down in May.",
        ],
    );
}

#[test]
fn legal_text_does_not_override_not_found() {
    for notice in [
        "It is prohibited to:\n- send advertising",
        "Excessive querying is prohibited.",
        "Clients who exceed the query limit will be blocked.",
        "Reserved names are listed on our website.",
        "Access to this service is restricted to lawful purposes.",
        "All rights reserved.",
        "Too many queries will result in your address being blocked.",
        "Names reserved by the registry are not shown.",
    ] {
        assert_all(Available, &[&format!("No match for a.example\n\n{notice}")]);
    }
}

#[test]
fn a_404_is_read_with_its_title_description_and_notices() {
    let error = |members: &str| format!(r#"{{"errorCode": 404, {members}}}"#);
    assert_all(
        Reserved,
        &[
            &error(r#""title": "Not Found", "description": ["a.example blocked by BSA"]"#),
            &error(r#""title": "Domain is reserved""#),
            &error(
                r#""notices": [{"title": "Note", "description": ["This name is restricted."]}]"#,
            ),
        ],
    );
    assert_all(Unknown, &[&error(r#""description": "An application for this name is pending.""#)]);
    assert_all(Unknown, &[&error(r#""description": "The domain exists, but is not published.""#)]);
    let terms = r#""title": "Not Found", "notices": [{"title": "Terms of Use", "description":
        ["Advertising with these records is prohibited.", "Our right to restrict access is reserved."]}]"#;
    assert_all(Available, &[&error(terms)]);
}

#[test]
fn no_match_from_a_server_that_could_not_know_is_unknown() {
    for answer in [
        "[whois.verisign-grs.com]\nNo match for domain \"EXAMPLE.COM.ET\".",
        "# whois.verisign-grs.com\n\nNo match for \"WWW.EXAMPLE.COM\".",
        "$ whois -h whois.registry.nl example.de\nexample.de is free",
        "No match for \"EXAMPLE.ET\".\n\nThe database contains ONLY .COM, .NET domains.",
        "No match found for 192.0.2.1.",
        "No match for example.de\nThis server only holds .com and .net names.",
        r#"{"errorCode": 404, "title": "Entity not found"}"#,
        "No match!!\n\nReference: WHOIS servers of RIRs",
        "Domain: a.example\n\nNo match for b.example",
    ] {
        assert_all(Unknown, &[answer]);
        assert!(Parser::new(answer).warnings()[0].starts_with("availability: "), "{answer:?}");
    }
    let asked_of =
        |server: &str| Parser::new("No match for example.re").with_server(server).availability();
    assert_eq!(
        ["whois.registry.de", "whois.registry.fr", "127.0.0.1"].map(asked_of),
        [Unknown, Available, Available]
    );
}

#[test]
fn the_reason_is_the_servers_own_words() {
    for (answer, reason) in [
        ("% Hello\n%\n%  No  entries found.", Some("No entries found.")),
        ("Domain: a.example\nStatus: free", Some("free")),
        (
            "Not found\n\nYou have sent too many requests to the\nserver today.",
            Some("You have sent too many requests to the server today."),
        ),
        (r#"{"errorCode": 503, "title": "Back at noon"}"#, Some("Back at noon")),
        ("Domain: a.example\nStatus: ok", None),
        ("", None),
    ] {
        assert_eq!(Parser::new(answer).reason().as_deref(), reason, "{answer:?}");
    }
}

#[test]
fn a_blocked_name_with_a_registration_is_registered() {
    let answer = "Domain: a.example\nStatus: blocked\nCreated: 2001-01-01";
    assert_eq!(Parser::new(answer).availability(), Registered);
}
