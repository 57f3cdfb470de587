//! A refusal or a reservation at the start of a long paragraph.

use whois_parser::Availability::*;
use whois_parser::Parser;

const REST: &str = "If you would like to know more about this, or think that it is a mistake, you may \
    read the conditions of the service at https://registry.example/conditions or write to the staff of \
    the registry at desk@registry.example, who will answer on the next working day and explain the steps \
    that you can take and the documents that you need.";

const RESERVED: &str = "This domain name has been reserved by EXREG for exclusive use by the owner of the matching code.";

/// Returns a paragraph in three layouts: on one line, wrapped and indented, and wrapped in a
/// comment below a title.
fn layouts(first_sentence: &str) -> [String; 3] {
    let paragraph = format!("{first_sentence} {REST}");
    let words: Vec<&str> = paragraph.split(' ').collect();
    let wrapped = |margin: &str| -> String {
        words.chunks(11).map(|line| format!("{margin}{}\n", line.join(" "))).collect()
    };
    [paragraph.clone(), wrapped("    "), format!("% Example Registry\n%\n{}", wrapped("% "))]
}

#[test]
fn the_first_sentence_decides_and_is_the_reason() {
    for (sentence, expected) in [
        (RESERVED, Reserved),
        (
            "The name a.example is reserved by Example Inc. for a public body of the region.",
            Reserved,
        ),
        (
            "The IP address used for this query is not authorised or has exceeded the limit.",
            Throttled,
        ),
        (
            "Your IP address is not authorised to send a query to port 43 of this server.",
            Unavailable,
        ),
        ("The WHOIS service of the registry is temporarily unavailable this morning.", Unavailable),
    ] {
        for answer in layouts(sentence) {
            let parser = Parser::new(&answer);
            assert_eq!(parser.availability(), expected, "{answer}");
            assert_eq!(parser.reason().as_deref(), Some(sentence), "{answer}");
        }
    }
}

#[test]
fn the_space_after_the_first_sentence_may_be_missing() {
    let answer = format!("This client has exceeded the limit for queries.{REST}");
    assert_eq!(Parser::new(answer).availability(), Throttled);
}

#[test]
fn a_legal_paragraph_changes_nothing() {
    for sentence in [
        "You are not authorized to query this database with automated processes.",
        "NOTICE: Access to the domain's data is restricted to protect the registrant.",
        "Clients who have exceeded the limit for queries will be blocked.",
        "All rights are reserved by the registry.",
        "Use of the service is restricted to lawful purposes.",
        "This WHOIS service is not available for bulk use.",
        "Automated queries are not permitted.",
        "Access to this database is denied to spammers.",
        "Access from abusive hosts is blocked.",
        "Personal information is withheld for this domain.",
        "Registration data for this domain is restricted.",
        "Our WHOIS no longer shows contact data.",
        "Queries from your IP address will be blocked.",
        "The query rate is limited to ten per minute.",
        "The service is unavailable during maintenance.",
    ] {
        let [notice, ..] = layouts(sentence);
        assert_eq!(Parser::new(&notice).availability(), Unknown, "{notice}");
        let answer = format!("No match for a.example\n\n{notice}");
        assert_eq!(Parser::new(&answer).availability(), Available, "{answer}");
    }
}

#[test]
fn beside_no_match_the_sentence_must_be_about_this_query() {
    for (sentence, expected) in [
        (RESERVED, Reserved),
        ("You have exceeded the number of queries for today.", Throttled),
        ("The web form is currently unavailable on Sundays.", Available),
    ] {
        let answer = format!("No match for a.example\n\n{sentence} {REST}");
        assert_eq!(Parser::new(&answer).availability(), expected, "{answer}");
    }
}

#[test]
fn a_refusal_beside_no_match_counts_in_a_paragraph_of_any_length() {
    for (sentence, expected) in [
        ("The domain a.example has been reserved by the registry.", Reserved),
        ("The domain A.Example is reserved.", Reserved),
        ("a.example is reserved by the registry.", Reserved),
        ("The registration of this domain is restricted.", Reserved),
        ("Your IP address 192.0.2.7 has been blocked.", Throttled),
        ("Too many requests, please try again later.", Throttled),
        ("Query rate limit exceeded.", Throttled),
        ("This TLD is not supported.", Unavailable),
        ("Your request has been denied.", Unavailable),
        ("The query was rejected.", Unavailable),
        ("Requests of this client are not permitted.", Unavailable),
        ("This domain is already registered.", Registered),
        ("This domain is pending release.", Unknown),
    ] {
        let no_match = "No match for \"a.example\".";
        let mut answers =
            vec![format!("{no_match}\n\n{sentence}"), format!("{no_match}\n{sentence} {REST}")];
        for paragraph in layouts(sentence) {
            answers.push(format!("{no_match}\n\n{paragraph}"));
            answers.push(format!("{paragraph}\n\n{no_match}"));
        }
        for answer in answers {
            assert_eq!(Parser::new(&answer).availability(), expected, "{answer}");
        }
    }
}

#[test]
fn a_negated_reservation_is_not_a_reservation() {
    for (sentence, expected) in [
        ("This domain is not reserved and can be registered.", Available),
        ("This name is not blocked.", Available),
        ("This name isn't reserved or blocked.", Available),
        ("This domain has not been reserved by the registry.", Available),
        ("This name is not a premium name.", Available),
        ("This name is no longer reserved.", Available),
        ("This name is not blocked but reserved.", Reserved),
        ("This name is not free, and is reserved.", Reserved),
    ] {
        for rest in ["", REST] {
            let answer = format!("No match for a.example\n\n{sentence} {rest}");
            assert_eq!(Parser::new(&answer).availability(), expected, "{answer}");
        }
    }
}

#[test]
fn a_first_sentence_neither_makes_a_domain_available_nor_overrides_a_record() {
    assert_eq!(Parser::new(format!("Not found. {REST}")).availability(), Unknown);
    let answer = format!("Domain: a.example\nCreated: 2001-01-01\n\n{RESERVED} {REST}");
    assert_eq!(Parser::new(answer).availability(), Registered);
}
