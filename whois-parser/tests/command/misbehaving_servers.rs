use crate::run::Home;
use crate::servers::{Server, http, iana, rdap_record, whois_record};
use std::io::{Read, Write};
use std::net::{TcpListener, TcpStream};
use std::sync::atomic::{AtomicUsize, Ordering::SeqCst};
use std::time::{Duration, Instant};
use whois_parser::client::{Client, Error};
use whois_parser::{Availability, InputError, MAX_INPUT_BYTES};

fn failure(server: &str, timeout: Duration) -> Error {
    let home = Home::new();
    let mut config = home.config(server);
    config.timeout = timeout;
    let error = Client::new(config).unwrap().lookup("a.example").unwrap_err();
    assert!(
        error.to_string().contains(server.rsplit('/').next().unwrap()),
        "{error} should name the server"
    );
    assert!(!home.path(".cache/whois-parser").exists(), "a failure is never stored");
    error
}

const LONG_TIMEOUT: Duration = Duration::from_secs(60);

/// Starts a server that passes its first connection to `serve` without reading from it, and returns
/// the server's address.
fn one_connection_server(serve: fn(TcpStream)) -> String {
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    let address = listener.local_addr().unwrap().to_string();
    std::thread::spawn(move || serve(listener.accept().unwrap().0));
    address
}

#[test]
fn one_deadline_covers_a_server_that_drips_bytes() {
    let server = Server::raw(|request, _, stream| {
        stream.write_all(if request.starts_with('/') {
            b"HTTP/1.1 200 OK\r\n\r\n"
        } else {
            b"No match\n"
        })?;
        (0..1000).try_for_each(|_| {
            stream.write_all(b" ").map(|()| std::thread::sleep(Duration::from_millis(20)))
        })
    });
    for address in [server.address.clone(), server.url()] {
        assert!(matches!(failure(&address, Duration::from_millis(200)), Error::Timeout { .. }));
    }
}

#[test]
fn the_size_limit_applies_after_decompression() {
    let mut bomb = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    bomb.write_all(&vec![b' '; MAX_INPUT_BYTES + 1]).unwrap();
    let reply = http(200, "Content-Encoding: gzip\r\n", bomb.finish().unwrap());
    for address in [
        Server::new(move |_| reply.clone()).url(),
        Server::new(|_| vec![b' '; MAX_INPUT_BYTES + 1]).address,
    ] {
        assert!(matches!(
            failure(&address, LONG_TIMEOUT),
            Error::Refused { cause: InputError::TooLarge, .. }
        ));
    }
}

#[test]
fn each_failure_has_its_type() {
    // Closing a socket with unread data in it resets the connection.
    let reset = one_connection_server(|mut stream| {
        drop((stream.read(&mut [0]), stream.write_all(b"No match\n")))
    });
    assert!(matches!(failure(&reset, LONG_TIMEOUT), Error::Reset { .. }));
    let no_tls = one_connection_server(|mut stream| {
        drop((stream.write_all(b"HTTP/1.1 404 X\r\n\r\n"), stream.read_to_end(&mut Vec::new())))
    });
    assert!(matches!(failure(&format!("https://{no_tls}"), LONG_TIMEOUT), Error::Tls { .. }));
    assert!(matches!(
        failure(&Server::new(|_| "\r\n").address, LONG_TIMEOUT),
        Error::EmptyReply { .. }
    ));
    assert!(matches!(
        failure(&Server::new(|_| http(403, "", "")).url(), LONG_TIMEOUT),
        Error::Status { status: 403, .. }
    ));
    assert!(matches!(
        failure(
            &Server::new(|_| "HTTP/1.1 404 X\r\nContent-Length: 9\r\n\r\n").url(),
            LONG_TIMEOUT
        ),
        Error::Reset { .. }
    ));
    assert!(matches!(
        failure(&Server::new(|_| http(307, "Location: /\r\n", "")).url(), LONG_TIMEOUT),
        Error::BadReply { .. }
    ));
    assert!(matches!(
        failure(&Server::new(|_| http(302, "Location: file:///x\r\n", "")).url(), LONG_TIMEOUT),
        Error::BadReply { .. }
    ));
}

#[test]
fn a_referral_or_a_redirect_to_loopback_is_refused_by_its_resolved_address() {
    let inner = Server::new(whois_record);
    let by_name = inner.address.replace("127.0.0.1", "localhost");
    let (location, refer) =
        (format!("Location: http://{by_name}/\r\n"), format!("Whois Server: {by_name}\n"));
    let (redirects, refers) = (
        Server::new(move |_| http(302, &location, "")),
        Server::new(move |name| whois_record(name) + &refer),
    );
    let iana = iana(Some(&inner));
    for flags in [
        format!("--server {}", redirects.url()),
        format!("--server {}", refers.address),
        format!("--protocol whois --iana-server {}", iana.address),
    ] {
        assert!(
            Home::new()
                .run(&format!("lookup a.example {flags}"))
                .stdout
                .contains("is not a public address"),
            "{flags}"
        );
    }
    assert!(inner.requests().is_empty());
}

#[test]
fn retry_after_is_honoured() {
    let count = AtomicUsize::new(0);
    let server = Server::new(move |path| {
        if count.fetch_add(1, SeqCst) == 0 {
            http(429, "Retry-After: 1\r\n", "")
        } else {
            rdap_record(path, "")
        }
    });
    let start = Instant::now();
    assert_eq!(
        Home::new()
            .run(&format!("lookup a.example --server {}", server.url()))
            .column("availability"),
        ["registered"]
    );
    assert!(start.elapsed() >= Duration::from_secs(1));
    assert!(server.requests().len() == 2);
}

#[test]
fn a_server_that_asks_for_a_long_pause_gets_no_more_requests() {
    for pause in ["3600", "Fri, 01 Jan 2100 00:00:00 GMT"] {
        let server = Server::new(move |_| http(429, &format!("Retry-After: {pause}\r\n"), ""));
        let output = Home::new()
            .run(&format!("lookup a.example b.example --jobs 1 --server {}", server.url()));
        assert_eq!(
            (output.column("availability"), server.requests().len()),
            (vec!["throttled".into(); 2], 1)
        );
    }
}

#[test]
fn retries_are_bounded_and_a_throttled_answer_is_never_kept() {
    let (home, server) = (Home::new(), Server::new(|_| "Query limit exceeded\n"));
    let mut config = home.config(&server.address);
    (config.retries, config.cache.ttl) = (1, None);
    let client = Client::new(config).unwrap();
    for _ in 0..2 {
        assert_eq!(
            client.lookup("a.example").unwrap().parser().availability(),
            Availability::Throttled
        );
    }
    assert_eq!(server.requests().len(), 4);
}
