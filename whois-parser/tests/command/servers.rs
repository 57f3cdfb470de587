//! Test servers on loopback that record the requests they receive.

use std::io::{BufRead, BufReader, Write};
use std::net::{TcpListener, TcpStream};
use std::sync::{Arc, Mutex};

pub struct Server {
    pub address: String,
    requests: Arc<Mutex<Vec<String>>>,
}

impl Server {
    /// Starts a server that calls `serve` for each connection. The arguments are the WHOIS query or
    /// the HTTP path, the server's own address, and the connection.
    pub fn raw(
        serve: impl Fn(&str, &str, &mut TcpStream) -> std::io::Result<()> + Send + Sync + 'static,
    ) -> Self {
        let listener = TcpListener::bind("127.0.0.1:0").unwrap();
        let server =
            Self { address: listener.local_addr().unwrap().to_string(), requests: Arc::default() };
        let shared = Arc::new((serve, server.address.clone(), Arc::clone(&server.requests)));
        std::thread::spawn(move || {
            for mut stream in listener.incoming().flatten() {
                let shared = Arc::clone(&shared);
                std::thread::spawn(move || {
                    let (serve, address, requests) = &*shared;
                    let (mut reader, mut first) = (BufReader::new(&stream), String::new());
                    reader.read_line(&mut first)?;
                    let first = first.strip_suffix("\r\n").expect("a request ends in CR LF");
                    if first.ends_with(" HTTP/1.1") {
                        reader
                            .lines()
                            .map_while(Result::ok)
                            .take_while(|header| !header.is_empty())
                            .for_each(drop);
                    }
                    let request = first.trim_start_matches("GET ").trim_end_matches(" HTTP/1.1");
                    requests.lock().unwrap().push(request.to_owned());
                    serve(request, address, &mut stream)
                });
            }
        });
        server
    }

    /// Starts a server that passes each WHOIS query or HTTP path to `reply`, and sends the result.
    pub fn new<R: AsRef<[u8]>>(reply: impl Fn(&str) -> R + Send + Sync + 'static) -> Self {
        Self::raw(move |request, _, stream| stream.write_all(reply(request).as_ref()))
    }

    pub fn url(&self) -> String {
        format!("http://{}", self.address)
    }

    pub fn requests(&self) -> Vec<String> {
        self.requests.lock().unwrap().clone()
    }
}

pub fn http(status: u16, headers: &str, body: impl AsRef<[u8]>) -> Vec<u8> {
    let head = format!(
        "HTTP/1.1 {status} X\r\nConnection: close\r\nContent-Length: {}\r\n{headers}\r\n",
        body.as_ref().len()
    );
    [head.as_bytes(), body.as_ref()].concat()
}

pub fn whois_record(name: &str) -> String {
    format!("Domain Name: {name}\r\nRegistry Expiry Date: 2031-01-02T03:04:05Z\r\n")
}

/// Returns an HTTP reply with an RDAP record for the domain at the end of `path`. `more` holds
/// extra JSON members, and starts with a comma unless it is empty.
pub fn rdap_record(path: &str, more: &str) -> Vec<u8> {
    let name = path.rsplit('/').next().unwrap();
    http(
        200,
        "",
        format!(
            r#"{{"objectClassName": "domain", "ldhName": "{name}", "status": ["active"]{more}}}"#
        ),
    )
}

/// Starts a server that returns the same RDAP bootstrap file for every path.
pub fn bootstrap(services: &[(&str, String)]) -> Server {
    let services: Vec<_> =
        services.iter().map(|(entry, url)| [[entry.to_string()], [url.clone()]]).collect();
    Server::new(move |_| http(200, "", serde_json::json!({"services": services}).to_string()))
}

/// Starts a mock of IANA's WHOIS server that refers every query to `server`. With `None`, its
/// replies have no referral.
pub fn iana(server: Option<&Server>) -> Server {
    let refer = server.map(|server| format!("whois: {}\n", server.address)).unwrap_or_default();
    Server::new(move |query| format!("domain: {query}\n{refer}status: ACTIVE\nsource: IANA\n"))
}
