//! After a common mistake, the message says what to do.

use crate::run::Home;
use crate::servers::{Server, http, whois_record};
use std::io::{Read, Write};
use std::net::TcpListener;

#[test]
fn a_file_name_without_input_gets_a_hint() {
    let (home, server) = (Home::new(), Server::new(whois_record));
    home.write("domains.csv", "a.example\n");
    let stderr = |query| home.run(&format!("check {query} --server {}", server.address)).stderr;
    assert!(stderr("domains.csv").contains("use --input"));
    assert!(!stderr("a.example").contains("use --input"));
}

#[test]
fn the_summary_line_says_why_the_list_could_not_be_read() {
    let output = Home::new().run("check --input miss|ng.csv --format text");
    let expected = "UNKNOWN: the list could not be read to its end (miss¦ng.csv: cannot read";
    assert!(output.stdout.starts_with(expected), "{}", output.stdout);
}

#[test]
fn accepting_changes_in_a_new_state_file_is_pointed_out() {
    let (home, server) = (Home::new(), Server::new(whois_record));
    let call = format!("check a.example --state typo --accept --server {}", server.address);
    assert!(home.run(&call).stderr.contains("typo is new, so it has no changes to accept"));
    assert!(!home.run(&call).stderr.contains("is new"));
}

#[test]
fn a_lock_file_that_cannot_be_created_is_named() {
    let output = Home::new().run("check a.example --state missing/state");
    assert!(output.stderr.contains("state.lock"), "{}", output.stderr);
}

#[test]
fn a_wrong_server_setting_gets_advice() {
    let needs_login = Server::new(|_| http(401, "", ""));
    let web_server = Server::new(|_| http(404, "", "<h1>Not found</h1>"));
    let without_tls = TcpListener::bind("127.0.0.1:0").unwrap();
    let tls_url = format!("https://{}/", without_tls.local_addr().unwrap());
    std::thread::spawn(move || {
        let mut stream = without_tls.accept().unwrap().0;
        stream.write_all(&http(400, "", "")).unwrap();
        stream.read_to_end(&mut Vec::new())
    });
    for (server, advice) in [
        (format!("{}/rdap/", web_server.address), "begins with https:// or http://"),
        (needs_login.url(), "USER:PASSWORD@HOST"),
        (web_server.url(), "check the server's base URL"),
        (tls_url, "check the scheme and port"),
    ] {
        let output = Home::new().run(&format!("lookup a.example --server {server}"));
        let text = output.stdout + &output.stderr;
        assert!(text.contains(advice), "{text}");
    }
}
