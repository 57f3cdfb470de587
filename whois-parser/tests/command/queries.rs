use crate::run::{Home, run};
use crate::servers::{Server, whois_record};
use whois_parser::client::Query;

#[test]
fn queries_are_read_as_people_type_them() {
    for (typed, expected) in [
        (" EXAMPLE.com. ", "example.com"),
        ("Bücher.de", "xn--bcher-kva.de"),
        ("例え。テスト", "xn--r8jz45g.xn--zckzah"),
        ("https://user:pw@www.example.co.uk:8443/a@b?c=d.e", "example.co.uk"),
        ("example.org/page?from=https://other.example", "example.org"),
        ("<mailto:first.last@mail.example.org>", "example.org"),
        ("_dmarc.example.com", "example.com"),
        ("pages.github.io", "github.io"),
        ("www.example.uk.com", "example.uk.com"),
        ("co.uk", "co.uk"),
        (".COM", "com"),
        ("as", "as"),
        ("as64496", "AS64496"),
        ("192.0.2.1", "192.0.2.1"),
        ("http://[2001:DB8:0::1]:80/", "2001:db8::1"),
        ("2001:db8::1", "2001:db8::1"),
    ] {
        assert_eq!(
            typed.parse::<Query>().map(|query| query.to_string()).as_deref(),
            Ok(expected),
            "{typed}"
        );
    }
}

#[test]
fn anything_else_is_refused_with_the_cause_and_reaches_no_server() {
    let (home, server) = (Home::new(), Server::new(whois_record));
    let client = whois_parser::Client::new(home.config(&server.address)).unwrap();
    for (typed, cause) in [
        ("", "empty"),
        ("a.example\r\nb.example", "line break"),
        ("-T dn example.de", "space"),
        ("b\u{fffd}cher.example", "as UTF-8"),
        ("-h.example", "hyphen"),
        ("a..example", "empty label"),
        ("a%0d.example", "only letters"),
        ("192.0.2.256", "IP address"),
        ("AS4294967296", "at most"),
        ("root@localhost", "not in a domain"),
        (&format!("{}.example", "a".repeat(64)), "63"),
    ] {
        assert!(client.lookup(typed).unwrap_err().to_string().contains(cause), "{typed}");
    }
    assert!(server.requests().is_empty());
}

#[test]
fn the_output_says_when_a_host_was_looked_up_as_its_domain() {
    let (home, server) = (Home::new(), Server::new(whois_record));
    let said = "www.example.co.uk was looked up as example.co.uk";
    assert_eq!(
        home.run(&format!("lookup www.example.co.uk --server {}", server.address)).record()["warnings"]
            [0],
        said
    );
    assert!(
        home.run(&format!("lookup www.example.co.uk --fields domain --server {}", server.address))
            .stderr
            .contains(said)
    );
    assert_eq!(server.requests(), ["example.co.uk"]);
}

#[test]
fn a_list_is_read_as_people_save_it() {
    let (home, server) = (Home::new(), Server::new(whois_record));
    let utf16 = |text: &str| text.encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<u8>>();
    for list in [
        "\u{feff}a.example\r\n\r\n# mine\r\n  b.example\u{a0} # renew soon".into(),
        "a.example\rb.example\r".into(),
        utf16("\u{feff}a.example\r\nb.example\r\n"),
        utf16("Owner\tDomain\nme\ta.example\nyou\tb.example"),
        "Domain\na.example\n\"b.example\"\n".into(),
        "Name,Contact,Domain Name\n\"Shop, \"\"old\"\"\nand new\",me@c.example,a.example\n,,\n5\" disks,,b.example\n".into(),
        "sep=;\nOur portfolio;\n\nNote;Domain\nx;a.example\ny;b.example\n".into(),
        "1,me@c.example,a.example\n2,me@c.example,b.example\n".into(),
        b"Owner,Domain\nM\xfcller,a.example\nx,b.example".to_vec(),
    ] {
        let output = run(&mut home.command(&format!("lookup --input - --server {}", server.address)), &list);
        assert_eq!((output.column("source"), output.status), (vec!["a.example".into(), "b.example".into()], 0), "{}", String::from_utf8_lossy(&list));
    }
}

#[test]
fn a_list_that_cannot_be_read_is_named() {
    let home = Home::new();
    home.write("book.xlsx", b"PK\x03\x04");
    home.write("long.txt", vec![b'a'; 100_000]);
    for (name, cause) in
        [("missing.txt", "cannot read"), ("book.xlsx", "as CSV"), ("long.txt", "64 KiB")]
    {
        let output = home.run(&format!("lookup --input {name}"));
        assert_eq!(output.status, 1, "{}", output.stderr);
        assert!(output.stderr.contains(name), "{}", output.stderr);
        assert!(output.stderr.contains(cause), "{}", output.stderr);
    }
}

#[test]
fn defanged_queries_are_read() {
    for (typed, expected) in [
        ("example[.]com", "example.com"),
        ("example [.] com", "example.com"),
        (r"example\.com", "example.com"),
        ("hxxps[://]www(.)example[dot]com/a[.]exe", "example.com"),
        ("hxxp[:]//example{.}org", "example.org"),
        ("desk[at]example[.]net", "example.net"),
        ("192[.]0[.]2[.]1", "192.0.2.1"),
        ("2001[:]db8[:][:]1", "2001:db8::1"),
    ] {
        assert_eq!(typed.parse::<Query>().unwrap().to_string(), expected, "{typed}");
    }
}

/// Encodes `list` in the encoding named `label`, and runs `route` on the result.
fn route_encoded_list(label: &str, list: &str, flags: &str) -> crate::run::Output {
    let (bytes, _, is_lossy) =
        encoding_rs::Encoding::for_label(label.as_bytes()).unwrap().encode(list);
    assert!(!is_lossy);
    run(&mut Home::new().command(&format!("route --input - --server whois.example{flags}")), &bytes)
}

#[test]
fn a_list_in_a_legacy_encoding_keeps_its_names() {
    for (label, names) in [
        ("windows-1252", "bücher.example"),
        ("windows-1252", "plain.example café.example SMØRREBRØD.example año.example"),
        ("windows-1252", "straße.de æbler.dk"),
        ("windows-1250", "książki.pl"),
        ("windows-1252", "maître.example"),
        ("windows-1251", "дом.рф"),
        ("windows-1251", "сайт.example"),
        ("windows-1251", "пример.рф книги.example"),
        ("windows-1253", "παράδειγμα.gr"),
        ("windows-1254", "ağaç.com.tr"),
        ("shift_jis", "例え.jp ソフト表示.example"),
        ("gbk", "中文域名.cn"),
        ("euc-kr", "한국어.kr"),
    ] {
        let rows: String = names.split(' ').map(|name| format!("1;{name}\r\n")).collect();
        let output = route_encoded_list(label, &format!("No.;Domain\r\n{rows}"), "");
        assert_eq!((output.column("source").join(" "), output.status), (names.to_owned(), 0));
        assert_eq!(output.stderr.matches("is read as").count(), 1, "{}", output.stderr);
    }
}

#[test]
fn a_name_that_a_guess_garbles_is_refused_until_the_encoding_is_named() {
    let list = "a.example\rbücher.example\rcafé.example\r";
    let guessed = route_encoded_list("macintosh", list, "");
    assert_eq!(guessed.column("query"), ["a.example", "-", "-"]);
    assert!(guessed.column("error")[1].contains("encoding"));
    let named = route_encoded_list("macintosh", list, " --encoding macintosh");
    assert_eq!((named.column("source").join("\r") + "\r", named.stderr), (list.into(), "".into()));
}

#[test]
fn a_stray_byte_does_not_spoil_a_name_in_utf8() {
    let list = [&b"Owner,Domain\nM\xfcller,"[..], "bücher.example".as_bytes()].concat();
    let output = run(&mut Home::new().command("route --input - --server whois.example"), &list);
    assert_eq!(
        (output.column("source"), output.stderr),
        (vec!["bücher.example".into()], "".into())
    );
}
