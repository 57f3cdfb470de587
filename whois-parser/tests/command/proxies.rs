use crate::run::{Home, Output, run};
use crate::servers::{Server, rdap_record, whois_record};
use crate::tls::{Authority, answer_rdap, head};
use std::io::{self, Read, Write};
use std::net::{Ipv4Addr, Shutdown, TcpListener, TcpStream};
use std::sync::{Arc, Mutex};

/// A proxy that records each requested `HOST:PORT`, and connects the tunnel to that port on
/// loopback.
struct Proxy {
    address: String,
    asked: Arc<Mutex<Vec<String>>>,
}

impl Proxy {
    /// Starts a proxy. `handshake` reads a client's request, and returns the `HOST:PORT` of the
    /// tunnel.
    fn start(
        handshake: impl Fn(&mut TcpStream) -> io::Result<String> + Send + Copy + 'static,
    ) -> Self {
        let listener = TcpListener::bind("127.0.0.1:0").unwrap();
        let proxy =
            Self { address: listener.local_addr().unwrap().to_string(), asked: Arc::default() };
        let asked = Arc::clone(&proxy.asked);
        std::thread::spawn(move || {
            for mut client in listener.incoming().flatten() {
                let asked = Arc::clone(&asked);
                std::thread::spawn(move || {
                    let place = handshake(&mut client)?;
                    let port: u16 = place.rsplit(':').next().unwrap().parse().unwrap();
                    asked.lock().unwrap().push(place);
                    let server = TcpStream::connect((Ipv4Addr::LOCALHOST, port))?;
                    let (mut from, mut to) = (client.try_clone()?, server.try_clone()?);
                    std::thread::spawn(move || io::copy(&mut from, &mut to));
                    io::copy(&mut &server, &mut client)?;
                    client.shutdown(Shutdown::Write)
                });
            }
        });
        proxy
    }

    /// Starts an HTTP proxy. `login` is the required `USER:PASSWORD` in Base64.
    fn http(login: Option<&'static str>) -> Self {
        Self::start(move |client| {
            let head = head(&mut *client);
            if login
                .is_some_and(|login| !head.contains(&format!("Proxy-Authorization: Basic {login}")))
            {
                client.write_all(b"HTTP/1.1 407 X\r\n\r\n")?;
                return Err(io::ErrorKind::PermissionDenied.into());
            }
            let target = head[0].split(' ').nth(1).unwrap();
            let Some(url) = target.strip_prefix("http://") else {
                client.write_all(b"HTTP/1.0 200 OK\r\nVia: proxy\r\n\r\n")?;
                return Ok(target.to_owned());
            };
            // The proxy answers a request without a tunnel itself, instead of forwarding the
            // request.
            let (place, path) = url.split_once('/').unwrap();
            assert!(head.contains(&format!("host: {place}")), "{head:?}");
            assert!(head.contains(&"Cache-Control: no-cache".to_owned()), "{head:?}");
            client.write_all(&rdap_record(path, ""))?;
            Ok(place.to_owned())
        })
    }

    /// Starts a SOCKS5 proxy. `login` is the required `USER:PASSWORD`.
    fn socks(login: Option<&'static str>) -> Self {
        Self::start(move |client| {
            assert_eq!(take(client, 1)?, [5]);
            let (methods, wanted) = (counted(client)?, if login.is_some() { 2 } else { 0 });
            client.write_all(&[5, if methods.contains(&wanted) { wanted } else { 0xff }])?;
            if let Some(login) = login {
                take(client, 1)?;
                let given = [counted(client)?, counted(client)?].join(&b':');
                client.write_all(&[1, u8::from(given != login.as_bytes())])?;
            }
            let host = match take(client, 4)?[..] {
                [5, 1, 0, 1] => {
                    Ipv4Addr::from(<[u8; 4]>::try_from(take(client, 4)?).unwrap()).to_string()
                }
                [5, 1, 0, 3] => String::from_utf8(counted(client)?).unwrap(),
                [5, 1, 0, 4] => take(client, 16).map(|_| "IPv6".to_owned())?,
                ref other => panic!("{other:?} is no request"),
            };
            let port = u16::from_be_bytes(take(client, 2)?.try_into().unwrap());
            client.write_all(b"\x05\x00\x00\x03\x05proxy\x00\x01")?;
            Ok(format!("{host}:{port}"))
        })
    }

    fn asked(&self) -> Vec<String> {
        std::mem::take(&mut self.asked.lock().unwrap())
    }
}

fn take(stream: &mut TcpStream, length: usize) -> io::Result<Vec<u8>> {
    let mut bytes = vec![0; length];
    stream.read_exact(&mut bytes).map(|()| bytes)
}

fn counted(stream: &mut TcpStream) -> io::Result<Vec<u8>> {
    let length = take(stream, 1)?[0];
    take(stream, length.into())
}

fn lookup(flags: &str, variables: &[(&str, &str)]) -> Output {
    run(
        Home::new().command(&format!("lookup a.example {flags}")).envs(variables.iter().copied()),
        b"",
    )
}

fn is_found(output: &Output) -> bool {
    output.column("domain") == ["a.example"]
}

#[test]
fn each_kind_of_proxy_carries_both_protocols() {
    let (home, ca) = (Home::new(), Authority::new("Company"));
    home.write("ca.pem", ca.pem());
    let servers = [
        Server::new(whois_record).address,
        Server::new(|path| rdap_record(path, "")).url(),
        ca.rdap("127.0.0.1"),
    ];
    for (scheme, proxy) in [
        ("", Proxy::http(None)),
        ("http://", Proxy::http(None)),
        ("socks5://", Proxy::socks(None)),
        ("SOCKS5H://", Proxy::socks(None)),
    ] {
        let url = format!("{scheme}{}", proxy.address);
        for server in &servers {
            let flags = format!("--server {server} --ca-file {}", home.path("ca.pem").display());
            assert!(is_found(&lookup(&format!("{flags} --proxy {url}"), &[])), "{url} {server}");
            assert!(is_found(&lookup(&flags, &[("ALL_PROXY", &url)])), "{url} {server}");
            assert_eq!(proxy.asked(), [server.rsplit('/').next().unwrap(); 2]);
        }
    }
}

#[test]
fn a_proxy_may_be_reached_over_tls() {
    let (home, ca, server) = (Home::new(), Authority::new("Company"), Server::new(|_| ""));
    home.write("ca.pem", ca.pem());
    let proxy = ca.serve("127.0.0.1", |mut stream| answer_rdap(&mut stream));
    let flags = format!("--ca-file ca.pem --proxy https://{proxy} --server {}", server.url());
    assert!(is_found(&home.run(&format!("lookup a.example {flags}"))));
}

#[test]
fn only_socks5_resolves_host_names_locally() {
    let named = Server::new(whois_record).address.replace("127.0.0.1", "localhost");
    let (socks, http) = (Proxy::socks(None), Proxy::http(None));
    for (scheme, proxy, is_by_name) in
        [("socks5", &socks, false), ("socks5h", &socks, true), ("http", &http, true)]
    {
        assert!(is_found(&lookup(
            &format!("--server {named} --proxy {scheme}://{}", proxy.address),
            &[]
        )));
        assert_eq!(proxy.asked()[0] == named, is_by_name, "{scheme}");
    }
}

#[test]
fn a_login_is_sent_and_never_printed() {
    let server = Server::new(whois_record);
    for (scheme, proxy) in [
        ("http", Proxy::http(Some("bWU6c2VjcmV0Ly9A"))),
        ("socks5", Proxy::socks(Some("me:secret//@"))),
    ] {
        let with = |login: &str| {
            lookup(
                &format!("--server {} --proxy {scheme}://{login}{}", server.address, proxy.address),
                &[],
            )
        };
        assert!(is_found(&with("me:secret%2F%2f@@")));
        for (login, status, cause) in [
            ("", 1, "wants a user and password"),
            ("me:secret@", 1, "refused the user and password"),
            ("me:12/secret@", 2, "%2F"),
        ] {
            let output = with(login);
            assert_eq!(output.status, status, "{}", output.stderr);
            assert!(output.stderr.contains(cause), "{}", output.stderr);
            assert!(!(output.stdout + &output.stderr).contains("secret"));
        }
    }
}

#[test]
fn an_unusable_proxy_is_never_bypassed() {
    let (whois, rdap) = (Server::new(whois_record), Server::new(|path| rdap_record(path, "")));
    let hangs_up =
        Proxy::start(|client| client.read(&mut [0; 512]).and(Err(io::ErrorKind::Other.into())));
    for (url, cause) in [
        (format!("socks5://{}", hangs_up.address), "is it a SOCKS5 proxy?"),
        (format!("http://{}", hangs_up.address), "is it an HTTP proxy?"),
        (format!("socks4://{}", hangs_up.address), "ALL_PROXY"),
        ("http://:x".to_owned(), "ALL_PROXY"),
    ] {
        for server in [whois.address.clone(), rdap.url()] {
            let output = lookup(&format!("--server {server}"), &[("ALL_PROXY", &url)]);
            assert_eq!(output.status, 1, "{}", output.stderr);
            assert!(output.stderr.contains(cause), "{}", output.stderr);
        }
    }
    assert!(whois.requests().is_empty());
    assert!(rdap.requests().is_empty());
}

#[test]
fn no_proxy_an_empty_flag_and_a_variable_for_http_leave_whois_direct() {
    let (server, proxy) = (Server::new(whois_record), Proxy::http(None));
    let (flags, url) = (format!("--server {}", server.address), proxy.address.as_str());
    assert!(is_found(&lookup(&flags, &[("HTTPS_PROXY", url)])));
    assert!(is_found(&lookup(&format!("{flags} --proxy="), &[("ALL_PROXY", url)])));
    assert!(is_found(&lookup(
        &format!("{flags} --proxy {url}"),
        &[("no_proxy", "a.test, 127.0.0.0/8")]
    )));
    assert!(proxy.asked().is_empty());
}

#[test]
fn a_referral_to_loopback_is_refused_behind_every_proxy() {
    let inner = Server::new(whois_record);
    for referred in [inner.address.clone(), inner.address.replace("127.0.0.1", "localhost")] {
        let registry =
            Server::new(move |name| format!("{}Whois Server: {referred}\n", whois_record(name)));
        for (scheme, proxy) in [
            ("http", Proxy::http(None)),
            ("socks5", Proxy::socks(None)),
            ("socks5h", Proxy::socks(None)),
        ] {
            let flags =
                format!("--server {} --proxy {scheme}://{}", registry.address, proxy.address);
            assert!(lookup(&flags, &[]).stdout.contains("is not a public address"), "{scheme}");
        }
    }
    assert!(inner.requests().is_empty());
}

#[test]
fn an_http_server_is_reached_through_a_proxy_that_allows_no_tunnel() {
    let proxy = Server::new(|request| match request.strip_prefix("http://rdap.test/") {
        Some(path) => rdap_record(path, ""),
        None => crate::servers::http(403, "", ""),
    });
    let output =
        lookup(&format!("--server http://me:secret@rdap.test --proxy {}", proxy.url()), &[]);
    assert!(is_found(&output), "{}", output.stderr);
    assert_eq!(proxy.requests(), ["CONNECT rdap.test:80", "http://rdap.test/domain/a.example"]);

    let (guarded, server) = (Proxy::http(Some("bWU6c2VjcmV0")), Server::new(|_| ""));
    let with = |login: &str| {
        lookup(&format!("--server {} --proxy http://{login}{}", server.url(), guarded.address), &[])
    };
    assert!(is_found(&with("me:secret@")));
    assert!(with("").stderr.contains("wants a user and password"));
}

#[test]
fn a_proxys_own_error_page_is_not_the_servers() {
    let proxy = Server::new(|_| crate::servers::http(404, "X-Squid-Error: ERR_DNS_FAIL 0\r\n", ""));
    let output = lookup(&format!("--server http://rdap.test --proxy {}", proxy.url()), &[]);
    assert!(output.column("error")[0].contains("through the proxy"), "{}", output.stdout);
}
