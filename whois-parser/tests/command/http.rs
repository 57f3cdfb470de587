//! HTTP/1.1 itself: what a request says, where a reply ends, and which connections are used again.

use crate::rate_limits::resetting_server;
use crate::run::Home;
use crate::servers::{Server, bootstrap, http};
use crate::tls::{Authority, head};
use std::io::Write;
use std::net::{Shutdown, TcpListener, TcpStream};
use std::sync::{Arc, Mutex};
use std::time::Duration;
use whois_parser::Availability;
use whois_parser::client::{CacheMode, Client, Config, Error};

const RECORD: &str = r#"{"objectClassName": "domain", "ldhName": "a.example"}"#;
const OK: &str = "HTTP/1.1 200 OK\r\n";
const CHUNKED: &str = "HTTP/1.1 200 OK\r\nTransfer-Encoding: chunked\r\n\r\n";

/// A server that sends the same reply to every request, and never closes a connection.
struct KeepAlive {
    address: String,
    connections: Arc<Mutex<Vec<TcpStream>>>,
    heads: Arc<Mutex<Vec<Vec<String>>>>,
}

impl KeepAlive {
    fn new(reply: impl AsRef<[u8]>) -> Self {
        let listener = TcpListener::bind("127.0.0.1:0").unwrap();
        let address = listener.local_addr().unwrap().to_string();
        let server = Self { address, connections: Arc::default(), heads: Arc::default() };
        let (connections, heads) = (Arc::clone(&server.connections), Arc::clone(&server.heads));
        let reply = reply.as_ref().to_vec();
        std::thread::spawn(move || {
            for mut stream in listener.incoming().flatten() {
                connections.lock().unwrap().push(stream.try_clone().unwrap());
                let (reply, heads) = (reply.clone(), Arc::clone(&heads));
                std::thread::spawn(move || {
                    while let request @ [_, ..] = &head(&stream)[..] {
                        heads.lock().unwrap().push(request.to_vec());
                        stream.write_all(&reply)?;
                    }
                    std::io::Result::Ok(())
                });
            }
        });
        server
    }

    fn url(&self) -> String {
        format!("http://{}", self.address)
    }

    fn connections(&self) -> usize {
        self.connections.lock().unwrap().len()
    }
}

/// Returns settings without a cache or retries, so that each lookup sends exactly one request.
fn config(home: &Home, url: &str) -> Config {
    let mut config = home.config(url);
    config.cache.mode = CacheMode::Off;
    config
}

fn client(url: &str) -> Client {
    Client::new(config(&Home::new(), url)).unwrap()
}

fn assert_found(client: &Client, name: &str) {
    assert_eq!(client.lookup(name).unwrap().parser().domain().as_deref(), Some("a.example"));
}

/// Starts a server that sends `reply` and then closes the connection.
fn closing_server(reply: impl AsRef<[u8]>) -> Server {
    let reply = reply.as_ref().to_vec();
    Server::new(move |_| reply.clone())
}

fn failure(reply: impl AsRef<[u8]>) -> Error {
    client(&closing_server(reply).url()).lookup("a.example").unwrap_err()
}

fn assert_broken(reply: impl AsRef<[u8]>, cause: &str) {
    let (error, text) = (failure(reply), format!("sent a broken reply ({cause}"));
    assert!(matches!(error, Error::BadReply { .. }), "{error}");
    assert!(error.to_string().contains(&text), "{error}");
}

fn connections_for_two_lookups(reply: impl AsRef<[u8]>) -> usize {
    let server = KeepAlive::new(reply);
    let client = client(&server.url());
    assert_found(&client, "a.example");
    assert_found(&client, "b.example");
    server.connections()
}

/// Returns a reply that consists of `start`, a `Content-Length` header and the record.
fn with_content_length(start: &str) -> String {
    format!("{start}Content-Length: {}\r\n\r\n{RECORD}", RECORD.len())
}

/// Returns a reply that has the record in two chunks, followed by `end`.
fn chunked(end: &str) -> String {
    let (first, second) = RECORD.split_at(10);
    format!("{CHUNKED}A;x=y\r\n{first}\r\n{:x}\r\n{second}\r\n{end}", second.len())
}

fn gzip(text: &str) -> Vec<u8> {
    let mut encoder = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    encoder.write_all(text.as_bytes()).unwrap();
    encoder.finish().unwrap()
}

fn gzip_head(length: usize) -> Vec<u8> {
    format!("{OK}Content-Encoding: gzip\r\nContent-Length: {length}\r\n\r\n").into()
}

#[test]
fn a_request_has_its_headers_and_the_login_of_its_url() {
    // These are "me:secret", "me:secret//@" and "me:".
    for (userinfo, login) in [
        ("me:secret@", Some("bWU6c2VjcmV0")),
        ("m%65:secret%2F%2f@@", Some("bWU6c2VjcmV0Ly9A")),
        ("me@", Some("bWU6")),
        ("", None),
    ] {
        let server = KeepAlive::new(with_content_length(OK));
        assert_found(&client(&format!("http://{userinfo}{}/v1", server.address)), "a.example");
        let mut expected = vec![
            "GET /v1/domain/a.example HTTP/1.1".to_owned(),
            "accept-encoding: gzip".to_owned(),
            format!("user-agent: whois-parser/{}", env!("CARGO_PKG_VERSION")),
            "accept: application/rdap+json, application/json".to_owned(),
            format!("host: {}", server.address),
        ];
        expected.extend(login.map(|login| format!("authorization: Basic {login}")));
        assert_eq!(*server.heads.lock().unwrap(), [expected]);
    }
}

#[test]
fn a_connection_is_used_again_after_a_whole_reply() {
    for reply in [
        with_content_length(OK),
        with_content_length("HTTP/1.0 200 OK\r\nConnection: keep-alive\r\n"),
        chunked("0\r\n\r\n"),
        chunked("0\r\nTrailer: x\r\n\r\n"),
        format!("{OK}Content-Length: 300000\r\n\r\n{RECORD}{}", " ".repeat(300_000 - RECORD.len())),
    ] {
        assert_eq!(connections_for_two_lookups(&reply), 1, "{reply:.200}");
    }
}

#[test]
fn a_connection_is_used_again_after_a_redirect_or_an_empty_body() {
    for rest in ["Content-Length: 0\r\n\r\n", "Content-Length: 5\r\n\r\nmoved"] {
        for status in [302, 403] {
            let server = KeepAlive::new(format!("HTTP/1.1 {status} X\r\nLocation: /\r\n{rest}"));
            let client = client(&server.url());
            assert!(client.lookup("a.example").is_err());
            assert!(client.lookup("b.example").is_err());
            assert!(server.heads.lock().unwrap().len() > 1);
            assert!(server.connections() == 1);
        }
    }
}

#[test]
fn a_connection_is_not_reused_if_the_reply_forbids_it_or_is_too_long() {
    for reply in [
        with_content_length("HTTP/1.1 200 OK\r\nConnection: close\r\n"),
        with_content_length("HTTP/1.0 200 OK\r\n"),
        with_content_length(OK) + "HTTP/1.1 404 X\r\nContent-Length: 0\r\n\r\n",
    ] {
        assert_eq!(connections_for_two_lookups(&reply), 2, "{reply}");
    }
}

#[test]
fn an_idle_connection_that_the_server_has_closed_or_written_to_is_replaced() {
    let spoilers: [fn(&TcpStream) -> std::io::Result<()>; 2] = [
        |stream| stream.shutdown(Shutdown::Both),
        |mut stream| stream.write_all(b"HTTP/1.1 408 X\r\nContent-Length: 0\r\n\r\n"),
    ];
    for spoil in spoilers {
        let server = KeepAlive::new(with_content_length(OK));
        let client = client(&server.url());
        assert_found(&client, "a.example");
        spoil(&server.connections.lock().unwrap()[0]).unwrap();
        std::thread::sleep(Duration::from_millis(100));
        assert_found(&client, "b.example");
        assert_eq!(server.connections(), 2);
    }
}

#[test]
fn a_connection_that_is_used_again_has_a_new_deadline() {
    let (home, server) = (Home::new(), KeepAlive::new(with_content_length(OK)));
    let mut config = config(&home, &server.url());
    config.timeout = Duration::from_secs(1);
    let client = Client::new(config).unwrap();
    assert_found(&client, "a.example");
    std::thread::sleep(Duration::from_secs(1));
    assert_found(&client, "b.example");
    assert_eq!(server.connections(), 1);
}

#[test]
fn a_redirect_cannot_use_an_idle_connection_to_bypass_the_ssrf_filter() {
    let (home, inner) = (Home::new(), KeepAlive::new(with_content_length(OK)));
    let outer = closing_server(http(302, &format!("Location: {}/\r\n", inner.url()), ""));
    let files = bootstrap(&[("example", inner.url()), ("test", outer.url())]);
    let flags = format!("--jobs 1 --protocol rdap --bootstrap-url {}", files.url());
    let output = home.run(&format!("lookup a.example b.test {flags}"));
    assert!(output.stdout.contains("is not a public address"), "{}", output.stdout);
    assert_eq!(inner.heads.lock().unwrap().len(), 1);
}

#[test]
fn tls_is_used_again_and_may_end_a_body_without_its_closing_alert() {
    let (home, ca) = (Home::new(), Authority::new("Company"));
    home.write("ca.pem", ca.pem());
    let address = ca.serve("127.0.0.1", |mut stream| {
        head(&mut stream);
        stream.write_all(with_content_length("HTTP/1.1 403 X\r\n").as_bytes())?;
        head(&mut stream);
        stream.write_all(format!("{OK}\r\n{RECORD}").as_bytes())
    });
    let mut config = config(&home, &format!("https://{address}"));
    config.ca_file = Some(home.path("ca.pem"));
    let client = Client::new(config).unwrap();
    assert!(matches!(client.lookup("b.example"), Err(Error::Status { status: 403, .. })));
    assert_found(&client, "a.example");
}

#[test]
fn a_reply_may_come_a_byte_at_a_time() {
    for reply in
        [with_content_length(OK), chunked("0\r\nTrailer: x\r\n\r\n"), format!("{OK}\r\n{RECORD}")]
    {
        let server = Server::raw(move |_, _, stream| {
            stream.set_nodelay(true)?;
            reply.bytes().try_for_each(|byte| {
                std::thread::sleep(Duration::from_millis(1));
                stream.write_all(&[byte])
            })
        });
        assert_found(&client(&server.url()), "a.example");
    }
}

#[test]
fn a_chunked_body_is_whole_without_its_last_empty_line() {
    assert_found(&client(&closing_server(chunked("0\r\n")).url()), "a.example");
}

#[test]
fn a_reply_that_is_cut_off_is_a_broken_connection() {
    let short = format!("{OK}Content-Length: 999\r\n\r\n{RECORD}");
    for reply in ["", OK, &short, &chunked(""), &chunked("5\r\n  ")] {
        let error = failure(reply);
        assert!(matches!(error, Error::Reset { .. }), "{reply}: {error}");
        assert!(error.to_string().ends_with("broke: Peer disconnected"), "{reply}: {error}");
    }
}

#[test]
fn interim_replies_are_skipped() {
    let interim = "HTTP/1.1 100 Continue\r\n\r\nHTTP/1.1 103 Early Hints\r\nLink: </>\r\n\r\n";
    assert_eq!(connections_for_two_lookups(interim.to_owned() + &with_content_length(OK)), 1);
    assert!(matches!(failure(interim), Error::Reset { .. }));
    assert!(matches!(failure("HTTP/1.1 101 X\r\n\r\n"), Error::Status { status: 101, .. }));
}

#[test]
fn a_head_may_have_64_kib_and_no_more() {
    let with_head_of = |length: usize| {
        let bare = with_content_length(&format!("{OK}X: \r\n")).len() - RECORD.len();
        with_content_length(&format!("{OK}X: {}\r\n", "x".repeat(length - bare)))
    };
    assert_found(&client(&closing_server(with_head_of(64 << 10)).url()), "a.example");
    assert_broken(with_head_of((64 << 10) + 1), "response header is too big");
    assert_broken(format!("{OK}X: {}", "x".repeat(1 << 20)), "response header is too big");
}

#[test]
fn what_is_not_http_is_a_broken_reply() {
    assert_broken("No match\r\n", "protocol: ");
    assert_broken(format!("{OK}Content-Length: many\r\n\r\n"), "protocol: ");
    assert_broken(chunked("many\r\n"), "protocol: ");
    assert_broken(chunked("5"), "body data reading stalled");
}

#[test]
fn a_line_between_chunks_cannot_go_on_for_ever() {
    let server = KeepAlive::new(chunked(&"5".repeat(1 << 20)));
    assert!(matches!(client(&server.url()).lookup("a.example"), Err(Error::BadReply { .. })));
}

#[test]
fn gzip_is_inflated_to_its_last_member() {
    let body = [gzip(&RECORD[..10]), gzip(&RECORD[10..])].concat();
    assert_eq!(connections_for_two_lookups([gzip_head(body.len()), body].concat()), 1);
}

#[test]
fn gzip_that_is_damaged_is_a_broken_reply() {
    let body = gzip(RECORD);
    for reply in [[&gzip_head(RECORD.len()), RECORD.as_bytes()], [&gzip_head(20), &body[..20]]] {
        assert_broken(reply.concat(), "gzip decompression failed: ");
    }
}

#[test]
fn a_server_that_falls_silent_times_out_at_any_point() {
    for reply in [OK.into(), chunked("").into(), [&gzip_head(99), &gzip(RECORD)[..20]].concat()] {
        let (home, server) = (Home::new(), KeepAlive::new(reply));
        let mut config = config(&home, &server.url());
        config.timeout = Duration::from_millis(200);
        let error = Client::new(config).unwrap().lookup("a.example").unwrap_err();
        assert!(matches!(error, Error::Timeout { .. }), "{error}");
    }
}

#[test]
fn a_connection_that_is_cut_inside_gzip_is_a_broken_connection() {
    let body = gzip(RECORD);
    for head in [gzip_head(body.len()), format!("{OK}Content-Encoding: gzip\r\n\r\n").into()] {
        let error = failure([&head, &body[..20]].concat());
        assert!(matches!(error, Error::Reset { .. }), "{error}");
    }
}

#[test]
fn both_names_of_gzip_are_accepted_in_any_letter_case() {
    for name in ["x-gzip", "GZIP"] {
        let server =
            closing_server(http(200, &format!("Content-Encoding: {name}\r\n"), gzip(RECORD)));
        assert_found(&client(&server.url()), "a.example");
    }
}

#[test]
fn an_error_status_is_used_even_if_its_body_is_invalid_gzip() {
    let look_up = |reply| client(&closing_server(reply).url()).lookup("a.example").unwrap();
    let missing = look_up(http(404, "Content-Encoding: gzip\r\n", ""));
    assert_eq!(missing.parser().availability(), Availability::Available);
    for body in ["", "Slow down, please"] {
        let paused = look_up(http(429, "Content-Encoding: gzip\r\nRetry-After: 600\r\n", body));
        assert!(paused.retry_after().unwrap().as_secs() > 500);
    }
}

#[test]
fn a_location_may_be_in_utf_8() {
    let server = Server::new(|path| match path {
        "/b%C3%BCro/a.example" => with_content_length(OK).into(),
        _ => http(301, "Content-Encoding: gzip\r\nLocation: /büro/a.example\r\n", ""),
    });
    assert_found(&client(&server.url()), "a.example");
}

#[test]
fn retry_after_may_be_a_date_in_any_form() {
    let later = jiff::Timestamp::now() + Duration::from_secs(600);
    for form in
        ["%a, %d %b %Y %T GMT", "%A, %d-%b-%y %T GMT", "%a %b %e %T %Y", "%d %b %Y %T +0000"]
    {
        let server =
            closing_server(http(429, &format!("Retry-After: {}\r\n", later.strftime(form)), ""));
        let pause = client(&server.url()).lookup("a.example").unwrap().retry_after().unwrap();
        assert!((500..=600).contains(&pause.as_secs()), "{form}");
    }
}

#[test]
fn a_404_without_a_length_counts_only_after_an_orderly_close() {
    const MISSING: &str = "HTTP/1.1 404 X\r\n\r\n";
    let (home, ca) = (Home::new(), Authority::new("Company"));
    home.write("ca.pem", ca.pem());
    let without_alert = ca.serve("127.0.0.1", |mut stream| {
        head(&mut stream);
        stream.write_all(MISSING.as_bytes())
    });
    let with_alert = ca.serve("127.0.0.1", |mut stream| {
        head(&mut stream);
        stream.write_all(MISSING.as_bytes())?;
        stream.conn.send_close_notify();
        stream.flush()
    });
    let look_up = |url: String| {
        let mut config = home.config(&url);
        config.ca_file = Some(home.path("ca.pem"));
        Client::new(config).unwrap().lookup("a.example")
    };
    for url in [
        format!("https://{without_alert}"),
        format!("http://{}", resetting_server(MISSING).0),
        format!("http://{}", resetting_server("HTTP/1.1 404 X\r\n\r\n{\"errorCode\": 404}").0),
        format!("http://{}", resetting_server("HTTP/1.1 200 X\r\n\r\n{\"ldhName\": ").0),
    ] {
        assert!(matches!(look_up(url.clone()), Err(Error::Reset { .. })), "{url}");
    }
    assert!(!home.path(".cache").exists());
    for url in [format!("https://{with_alert}"), closing_server(MISSING).url()] {
        assert_eq!(look_up(url).unwrap().parser().availability(), Availability::Available);
    }
}

#[test]
fn a_reused_connection_that_sends_nothing_is_replaced_without_a_retry() {
    // The server closes the connection only after the next request has arrived.
    let server = Server::raw(|_, _, stream| {
        stream.write_all(with_content_length(OK).as_bytes())?;
        head(stream);
        Ok(())
    });
    let client = client(&server.url());
    ["a.example", "b.example", "c.example"].iter().for_each(|name| assert_found(&client, name));
    assert_eq!(server.requests().len(), 3);
}
