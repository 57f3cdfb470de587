//! The user and password in a server's URL: where they are sent, and that they are never printed.

use crate::run::Home;
use crate::servers::{Server, http, rdap_record};
use crate::tls::head;
use std::io::Write;
use std::net::TcpListener;
use whois_parser::client::Config;

/// Starts a server that requires the login `me:se/cret`. It redirects `/old` to `target`, or to its
/// own address if `target` is `None`.
fn protected_server(target: Option<String>) -> String {
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    let address = listener.local_addr().unwrap().to_string();
    let location = format!("Location: http://{}/a.example\r\n", target.unwrap_or(address.clone()));
    std::thread::spawn(move || {
        for mut stream in listener.incoming().flatten() {
            let head = head(&mut stream);
            let reply = match head.contains(&"authorization: Basic bWU6c2UvY3JldA==".to_owned()) {
                false => http(401, "", ""),
                true if head[0].contains("/old") => http(301, &location, ""),
                true => rdap_record("a.example", ""),
            };
            stream.write_all(&reply).unwrap();
        }
    });
    address
}

fn error_behind_redirect(server: &str) -> String {
    let flags = format!("--allow-private-referrals --server http://me:se%2Fcret@{server}/old");
    Home::new().run(&format!("lookup a.example {flags}")).column("error").remove(0)
}

#[test]
fn an_absolute_redirect_within_the_origin_keeps_the_login() {
    assert_eq!(error_behind_redirect(&protected_server(None)), "-");
}

#[test]
fn a_redirect_to_another_origin_drops_the_login() {
    let error = error_behind_redirect(&protected_server(Some(protected_server(None))));
    assert!(error.contains("401"), "{error}");
}

#[test]
fn an_at_sign_in_the_path_is_sent_as_written() {
    let server = Server::new(|_| rdap_record("a.example", ""));
    let output = Home::new().run(&format!("lookup a.example --server {}/a@b/", server.url()));
    assert_eq!(output.column("availability"), ["registered"]);
    assert_eq!(server.requests(), ["/a@b/domain/a.example"]);
}

#[test]
fn the_debug_output_of_a_config_has_no_password() {
    let (mut config, url) = (Config::default(), "http://me:secret@host.example/".to_owned());
    (config.server, config.iana_server, config.bootstrap_url) =
        (Some(url.clone()), url.clone(), url);
    let output = format!("{config:?}");
    assert_eq!(output.matches("http://***@host.example/").count(), 3, "{output}");
    assert!(!output.contains("secret"), "{output}");
}

#[test]
fn a_malformed_password_is_not_printed() {
    for password in
        ["secret\"/x", "x\"/secret", "12/secret", "12?secret", "12#secret", "/secret", "12\\secret"]
    {
        for setting in [
            "--server http://",
            "--server ",
            "--protocol whois --server http://",
            "--bootstrap-url http://",
            "--iana-server ",
        ] {
            let call = format!(
                "route a.example --cache-mode read-only {setting}localhost:{password}@127.0.0.1:1"
            );
            let output = Home::new().run(&call);
            assert!(!(output.stdout + &output.stderr).contains("secret"), "{call}");
        }
    }
}
