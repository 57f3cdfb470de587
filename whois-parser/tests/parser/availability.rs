use crate::samples;
use whois_parser::Availability::{self, *};
use whois_parser::Parser;

fn assert_all(expected: Availability, answers: &[&str]) {
    for answer in answers {
        assert_eq!(Parser::new(*answer).availability(), expected, "{answer:?}");
    }
}

#[test]
fn a_plain_statement_that_there_is_no_record_is_available() {
    assert_all(
        Available,
        &[
            "NOT FOUND",
            "% No entries found in the Example database.",
            "%ERROR:101: no entries found",
            "Domain: free.example\nStatus: free",
            "Domain Name: a.example\nDomain Status: No Object Found",
            "query_status: 220 Available",
            "The domain a.example has not been registered.",
            "a.example is free",
            "Domain \"a.example\" - Available",
            "a.example: no existe",
            "Домен не зарегистрирован",
            "No match for \"LIMIT-EXCEEDED.EXAMPLE\".",
            "No match for \"ERROR404.EXAMPLE\".",
            "me@host ~ % whois a.example\nNo match for domain \"A.EXAMPLE\".",
            "$ whois a.example\nnot found...",
            "[Querying whois.registry.example]\n[whois.registry.example]\nAvailable",
            "refer: whois.registry.example\n\ndomain: EXAMPLE\ncreated: 1985-01-01\nsource: IANA\n\nNo match for \"A.EXAMPLE\".",
            r#"{"errorCode": 404, "title": "Not Found"}"#,
        ],
    );
}

#[test]
fn a_rate_limit_notice_outweighs_not_found() {
    assert_all(
        Throttled,
        &[
            "Query limit exceeded.\nNo match for \"A.EXAMPLE\".",
            "Domain not found\n\n% Too many requests, slow down.",
            "Status: free\nYour quota for today has been exceeded",
            "<html><body><h1>429 Too Many Requests</h1></body></html>",
            r#"{"errorCode": 429, "title": "Not found"}"#,
        ],
    );
}

#[test]
fn without_evidence_the_answer_is_unknown() {
    assert_all(
        Unknown,
        &[
            "",
            "\r\n\r\n",
            "Domain Name: A.EXAMPLE",
            "<!DOCTYPE html>\n<html>\n<body>\nNot Found\n</body>\n</html>",
            "HTTP/1.1 404 Not Found\r\n\r\nNot found",
            "404 Not Found",
            "bash: whois: command not found",
            "Host not found",
            "a.example not available",
            "Registrant not found",
            "If a domain is not found, you may try to register it.",
            "A reply of no match does not mean that the name is free.",
            "We make no promise of any kind about a name that is\nnot found.",
            "WE MAKE NO PROMISE OF ANY KIND ABOUT A NAME THAT IS\nNOT FOUND",
            "Domain a.example is not registered here.",
            "More data is available at https://registry.example",
            "$ whois not-found.example",
            "Domain: a.example\nStatus: frobnicated\n\nNo entries found",
            "Domain: a.example\nStatus: available\nExpires: 2031-01-01",
            r#"{"errorCode": 404, "title": "Not Fo"#,
            r#"{"message": "not found"}"#,
        ],
    );
}

#[test]
fn a_record_outweighs_not_found_in_a_name_a_notice_or_the_registrars_part() {
    assert_all(
        Registered,
        &[
            "Domain Name: a.example\nRegistrant Name: Not Found",
            "Domain Name: a.example\n\nRegistrant:\n    No Match\n",
            "Domain Name: a.example\nRegistrar: Example\n\nNo match for \"A.EXAMPLE\".",
            "Domain Name: a.example\nName Server: ns.example.net\n\nDomain Name: a.example\nDomain Status: No Object Found",
            "Domain Name: a.example\nCreation Date: 2001-01-01\n\nWHOIS LIMIT EXCEEDED",
            "Domain: a.example\nStatus: NOT AVAILABLE",
            "Domain: a.example\nStatus: connect",
            "Domain: a.example\nStatus: busy, active",
            "Domain a.example is already registered",
        ],
    );
}

#[test]
fn each_kind_of_refusal_has_its_own_availability() {
    assert_all(
        Reserved,
        &[
            "Reserved by the registry",
            "Domain: a.example\nStatus: RESERVED",
            "No match.\nThis name is reserved.",
            r#"{"errorCode": 404, "description": ["This name is reserved."]}"#,
        ],
    );
    assert_all(Invalid, &["Invalid query", "Status: invalid"]);
    assert_all(
        Unavailable,
        &[
            "Service temporarily unavailable",
            "connect: Connection refused",
            r#"{"errorCode": 503}"#,
        ],
    );
}

#[test]
fn a_taken_name_cut_off_anywhere_is_never_available() {
    for sample in samples::all().iter().filter(|sample| sample.record.availability == Registered) {
        for end in 0..sample.text.len() {
            let parser = Parser::from_bytes(&sample.text.as_bytes()[..end]).unwrap();
            assert_ne!(parser.availability(), Available, "{} cut at {end}", sample.name);
        }
    }
}

#[test]
fn a_server_that_does_not_serve_the_tld_is_unavailable() {
    assert_all(
        Unavailable,
        &[
            "This TLD is not supported.",
            "Unsupported domain extension",
            "We do not serve this zone.",
            "Invalid domain extension",
            "query_status: 510 Domain is not managed by this register",
            "This name is not available for registration.\n\nThis TLD has been transitioned to another server",
            r#"{"errorCode": 404, "title": "TLD not supported"}"#,
            r#"{"errorCode": 404, "title": "There is no RDAP service for this resource"}"#,
            r#"{"errorCode": 404, "title": "Not Found", "description": ["The bootstrap file lacks that one"]}"#,
        ],
    );
    assert_all(Invalid, &["Unsupported characters for this TLD", "Invalid parameter:_a.example"]);
    assert_all(
        Available,
        &[r#"{"errorCode": 404, "title": "Domain not found in this RDAP server"}"#],
    );
}

#[test]
fn no_match_counts_only_from_the_registry_of_the_tld() {
    for (server, name, expected) in [
        ("whois.internic.net", "example.xn--5tzm5g", Unknown),
        ("whois.nic.xn--5tzm5g", "example.xn--5tzm5g", Available),
        ("whois.tcinet.ru", "example.xn--p1ai", Available),
        ("whois.tcinet.ru", "example.xn--90ais", Unknown),
        ("tvwhois.verisign-grs.com", "example.tv", Unknown),
        ("whois.uniregistry.net", "example.hiphop", Unknown),
        ("whois.uniregistry.net", "example.link", Available),
        ("whois.dot.ml", "example.ml", Unknown),
        ("whois.sample-registrar.com", "example.com", Unknown),
        ("whois.centralnic.com", "example.uk.com", Available),
        ("whois.mirror.internal", "example.com", Available),
    ] {
        let parser = Parser::new(format!("No match for \"{name}\".")).with_server(server);
        assert_eq!(parser.availability(), expected, "{name} at {server}");
    }
}

#[test]
fn a_server_is_judged_also_where_the_answer_has_no_name() {
    for (server, expected) in [
        ("whois.sample-registrar.com", Unknown),
        ("rdap.sample-registrar.com", Unknown),
        ("rdap.db.ripe.net", Unknown),
        ("whois.centralnic.com", Available),
        ("rdap.verisign.com", Available),
        ("rdap.nic.fr", Available),
        ("com.whois-servers.net", Available),
    ] {
        for text in ["Domain not found.", r#"{"errorCode": 404}"#] {
            assert_eq!(Parser::new(text).with_server(server).availability(), expected, "{server}");
        }
    }
}

#[test]
fn a_saved_command_shows_what_was_asked() {
    assert_all(Available, &["$ whois -h whois.nic.fr sample.fr\n%% NOT FOUND"]);
    assert_all(
        Unknown,
        &[
            "$ whois -h whois.nic.fr sample.de\n%% NOT FOUND",
            "$ whois 192.0.2.1\n% No entries found",
        ],
    );
}

#[test]
fn misleading_answers_are_not_available() {
    assert_all(
        Unknown,
        &[
            "No match for \"SAMPLE\".",
            "No match for \"WWW.SAMPLE.COM\".",
            "This server has data on domains registered through Sample Names.\n\nNo match for \"sample.com\".",
            "Registrar URL: https://registrar.example\nNo match for \"sample.com\".",
            r#"{"ldhName": "a.example", "status": ["available"]}"#,
        ],
    );
    assert_all(
        Unavailable,
        &[
            r#"{"errorCode": 404, "description": ["sample.de is not found in the bootstrap registry"]}"#,
        ],
    );
}

#[test]
fn no_match_from_a_registrar_is_unknown() {
    assert_all(
        Unknown,
        &[
            "# We run this service as the registrar\n# of record.\n\nNo match for \"example.gl\".",
            "Not found\n\nOnly names that are registered through us are listed.",
            "Registrar IANA ID: 9990\n\nNo match for example.com",
        ],
    );
}

#[test]
fn what_cannot_be_a_name_is_not_available() {
    assert_all(
        Unknown,
        &[
            "No match for \"?*-.COM\".",
            "No match for \"TWO WORDS.COM\".",
            "-a.example is free",
            "No match for a_b.example",
            "Domain: a..b.example\nStatus: free",
        ],
    );
    assert_all(Available, &["No match for \"bücher.example\".", "Domain not found in .example"]);
}

#[test]
fn a_statement_may_go_on_with_an_identifier_and_a_time() {
    let purged = "The object does not exist: registration 9fa3be7cd1e-EXAMPLE was purged on 2024-03-04T05:06:07Z";
    assert_all(Available, &[purged]);
    assert_all(Reserved, &["This platinum domain is available for purchase."]);
    assert_all(
        Unavailable,
        &["This query cannot be processed.", "You have no permission to use this server"],
    );
}

#[test]
fn a_name_under_a_numeric_tld_is_not_available() {
    assert_all(
        Unknown,
        &[
            "No match for \"EXAMPLE.11\".",
            "No match for example.1",
            "example.123 is free",
            "Domain: example.11\nStatus: free",
            "$ whois example.11\nNot found",
        ],
    );
    assert_all(Available, &["No match for \"11.example\".", "No entries found (v1.5)"]);
}

#[test]
fn a_name_that_policy_prohibits_is_reserved() {
    let status = "Domain Status: Prohibited String - Domain Cannot Be Registered";
    assert_all(
        Reserved,
        &[
            "The name is not allowed under registry policy.",
            "This domain violates registry policy.",
            "The domain name is invalid: it is prohibited by policy",
            r#"{"errorCode":400,"title":"Domain name is prohibited by policy"}"#,
            r#"{"errorCode":400,"title":"Bad Request","description":["The name is reserved"]}"#,
            &format!("Domain Name: a.example\n{status}\nNotes: The name is not allowed."),
        ],
    );
    assert_all(
        Invalid,
        &[
            "The name has a character not allowed under registry policy.",
            "Invalid domain name: a character is prohibited by policy",
            r#"{"errorCode":400,"title":"Bad Request"}"#,
            &format!("Domain Name: a_b.example\n{status}\nNotes: Invalid characters"),
        ],
    );
}
