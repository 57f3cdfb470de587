//! Reaching an `http://` server through an HTTP proxy. The client tries a `CONNECT` tunnel first,
//! and otherwise asks the proxy to forward the request.

use crate::run::{Home, Output};
use crate::servers::{Server, http, rdap_record};
use crate::tls::head;
use std::io::{Read, Write};
use std::net::TcpListener;
use std::sync::atomic::{AtomicUsize, Ordering::SeqCst};
use whois_parser::client::Client;

fn look_up(names: &str, proxy: &Server) -> Output {
    Home::new()
        .run(&format!("lookup {names} --jobs 1 --server http://rdap.test --proxy {}", proxy.url()))
}

/// Starts a proxy that refuses tunnels, and answers forwarded requests with `reply`.
fn forwarding_proxy(reply: impl Fn(&str) -> Vec<u8> + Send + Sync + 'static) -> Server {
    Server::new(move |request| match request.starts_with("CONNECT ") {
        true => http(403, "", ""),
        false => reply(request),
    })
}

/// Starts a proxy that refuses to forward requests, and answers requests in a tunnel with `reply`.
fn tunnelling_proxy(reply: impl Fn(&str) -> Vec<u8> + Send + Sync + 'static) -> Server {
    Server::raw(move |request, _, stream| {
        if !request.starts_with("CONNECT ") {
            return stream.write_all(&http(405, "", ""));
        }
        stream.write_all(b"HTTP/1.1 200 OK\r\n\r\n")?;
        let request = head(&mut *stream).remove(0);
        stream.write_all(&reply(request.split(' ').nth(1).unwrap()))
    })
}

/// Returns a function that answers the first request with `first`, and later requests with a
/// record.
fn first_reply_then_records(first: Vec<u8>) -> impl Fn(&str) -> Vec<u8> {
    let count = AtomicUsize::new(0);
    move |path| if count.fetch_add(1, SeqCst) == 0 { first.clone() } else { rdap_record(path, "") }
}

#[test]
fn a_proxy_that_only_tunnels_carries_http_and_the_servers_empty_404() {
    let output = look_up(
        "a.example b.example",
        &tunnelling_proxy(first_reply_then_records(http(404, "", ""))),
    );
    assert_eq!(output.column("availability"), ["available", "registered"]);
}

#[test]
fn a_refused_tunnel_is_not_asked_for_again() {
    let proxy = forwarding_proxy(|url| rdap_record(url, ""));
    assert_eq!(look_up("a.example b.example", &proxy).column("availability"), ["registered"; 2]);
    assert_eq!(
        proxy.requests().iter().filter(|request| request.starts_with("CONNECT ")).count(),
        1
    );
}

#[test]
fn a_status_that_may_be_the_proxys_own_is_an_error_that_names_the_proxy() {
    for (status, body) in [(404, ""), (400, ""), (401, ""), (403, "Denied"), (200, "<p>Log in</p>")]
    {
        let proxy = forwarding_proxy(move |_| http(status, "", body));
        let output = look_up("a.example", &proxy);
        assert_eq!((output.column("availability"), output.status), (vec!["unknown".into()], 1));
        assert!(
            output.stderr.contains(&format!("{status} came through the proxy {}", proxy.address))
        );
    }
}

#[test]
fn a_forwarded_404_counts_if_it_shows_itself_to_be_rdap() {
    for (headers, body) in
        [("Content-Type: application/rdap+json\r\n", ""), ("", r#"{"errorCode": 404}"#)]
    {
        let proxy = forwarding_proxy(move |_| http(404, headers, body));
        assert_eq!(look_up("a.example", &proxy).column("availability"), ["available"]);
    }
}

#[test]
fn a_401_to_a_tunnel_is_the_proxys_refusal_of_the_login() {
    let proxy = Server::new(|_| http(401, "", ""));
    assert!(look_up("a.example", &proxy).stderr.contains("wants a user and password"));
    assert_eq!(proxy.requests().len(), 1);
}

#[test]
fn a_server_that_hung_up_is_asked_again_through_either_kind_of_proxy() {
    let bad_gateway = http(502, "X-Squid-Error: ERR_ZERO_SIZE_OBJECT 0\r\n", "");
    for proxy in [
        forwarding_proxy(first_reply_then_records(bad_gateway)),
        tunnelling_proxy(first_reply_then_records(Vec::new())),
    ] {
        assert_eq!(look_up("a.example", &proxy).column("availability"), ["registered"]);
    }
}

#[test]
fn a_tunnel_that_is_refused_with_a_407_is_replaced_by_forwarding() {
    let proxy = Server::new(|request| match request.starts_with("CONNECT ") {
        true => http(407, "", ""),
        false => rdap_record(request, ""),
    });
    assert_eq!(look_up("a.example", &proxy).column("availability"), ["registered"]);
}

#[test]
fn a_tunnel_that_is_refused_with_a_reset_is_replaced_by_forwarding() {
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    let proxy = listener.local_addr().unwrap();
    std::thread::spawn(move || {
        for mut stream in listener.incoming().flatten() {
            let mut first = [0];
            stream.read_exact(&mut first).unwrap();
            // Closing a socket with unread data resets the connection.
            if first != *b"C" {
                head(&mut stream);
                stream.write_all(&rdap_record("a.example", "")).unwrap();
            }
        }
    });
    let call = format!("lookup a.example --server http://rdap.test --proxy {proxy}");
    assert_eq!(Home::new().run(&call).column("availability"), ["registered"]);
}

/// Starts a proxy that accepts every tunnel and sends `in_tunnel` through the tunnel. The proxy
/// answers forwarded requests with `reply`.
fn inspecting_proxy(in_tunnel: &'static [u8], reply: fn(&str) -> Vec<u8>) -> Server {
    Server::raw(move |request, _, stream| {
        if !request.starts_with("CONNECT ") {
            return stream.write_all(&reply(request));
        }
        stream.write_all(b"HTTP/1.1 200 OK\r\n\r\n")?;
        head(&mut *stream);
        stream.write_all(in_tunnel)
    })
}

#[test]
fn a_proxy_that_accepts_only_tls_in_its_tunnels_is_asked_to_forward() {
    for in_tunnel in [&b""[..], b"\x15\x03\x03\x00\x02\x02\x0a"] {
        let proxy = inspecting_proxy(in_tunnel, |url| rdap_record(url, ""));
        let output = look_up("a.example b.example", &proxy);
        assert_eq!(output.column("availability"), ["registered"; 2]);
        assert_eq!(proxy.requests().len(), 3);
    }
}

#[test]
fn a_request_that_fails_in_a_tunnel_is_sent_again_only_as_a_retry() {
    let proxy = inspecting_proxy(b"", |_| Vec::new());
    assert_eq!(look_up("a.example", &proxy).status, 1);
    assert_eq!(proxy.requests().len(), 3);
}

#[test]
fn a_proxy_that_accepts_only_tls_in_its_tunnels_works_without_retries() {
    let (home, proxy) = (Home::new(), inspecting_proxy(b"", |url| rdap_record(url, "")));
    let mut config = home.config("http://rdap.test");
    (config.proxy, config.retries) = (Some(proxy.url().into()), 0);
    Client::new(config).unwrap().lookup("a.example").unwrap();
    assert_eq!(proxy.requests().len(), 2);
}
