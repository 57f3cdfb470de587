//! The parser warns about input that it cannot read.

use whois_parser::Parser;

#[test]
fn answers_about_other_names_are_named() {
    let taken = |name: &str| format!("Domain Name: {name}\nCreation Date: 2001-01-01\n");
    let json = |name: &str| format!(r#"{{"ldhName": "{name}"}}"#);
    for text in [
        taken("a.example") + &taken("b.example"),
        taken("a.example") + "\nNo match for \"B.EXAMPLE\".",
        "No match for b.example\n\n".to_owned() + &taken("a.example"),
        "No match for a.example\nNo match for b.example".to_owned(),
        "Domain: a.example\nStatus: free\n\n".to_owned() + &taken("b.example"),
        json("a.example") + &json("b.example"),
        format!(r#"{{"domainSearchResults": [{}, {}]}}"#, json("a.example"), json("b.example")),
    ] {
        let parser = Parser::new(&text);
        assert_eq!(parser.domain().as_deref(), Some("a.example"), "{text:?}");
        assert!(parser.warnings()[0].ends_with("left out: \"b.example\""), "{text:?}");
    }
    let networks = Parser::new("inetnum: 192.0.2.0/24\n\ninetnum: 198.51.100.0/25");
    assert!(networks.warnings()[0].contains("198.51.100.0 - 198.51.100.127"));
}

#[test]
fn json_that_is_not_an_rdap_object_has_a_warning() {
    for json in [
        "{}",
        "[]",
        "[1, 2]",
        r#"["a"]"#,
        r#"{"objectClassName": "nameserver", "ldhName": "a.example"}"#,
    ] {
        assert!(Parser::new(json).warnings()[0].contains("no RDAP"), "{json}");
    }
}

#[test]
fn unreadable_rdap_members_have_a_warning() {
    for (json, warning) in [
        (r#"{"ldhName": "a.example"} {"ldhName": "a.ex"#, "cannot be read"),
        (
            r#"{"ldhName": "a.example", "entities": [{"vcardArray": ["vcard", [["fn", {}, "text", "Desk"]]]}]}"#,
            "no role",
        ),
    ] {
        let parser = Parser::new(json);
        assert!(parser.domain().is_some(), "{json}");
        assert!(parser.warnings()[0].contains(warning), "{json}");
    }
}

#[test]
fn text_with_nothing_to_read_has_a_warning() {
    assert!(Parser::new("Dear reader").warnings()[0].contains("no field"));
}

#[test]
fn an_answer_saved_from_a_web_page_is_read_whole() {
    let record = Parser::new(
        "<html><script>x = 'Status: free'</script><pre>Domain Name: a.example<br>\n\
         Registrar: <b>Noms &amp; Caf&eacute;</b><br/>Admin Email: &lt;desk@example.net&gt;</pre></html>",
    )
    .record();
    assert_eq!(record.registrar.unwrap().name.as_deref(), Some("Noms & Café"));
    assert_eq!(record.admin_contacts[0].email.as_deref(), Some("desk@example.net"));
    assert_eq!(
        (record.domain.as_deref(), record.status, record.warnings),
        (Some("a.example"), vec![], vec![])
    );
}
