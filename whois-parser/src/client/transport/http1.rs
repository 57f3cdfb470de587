//! Sends one HTTP/1.1 request on a stream and reads the response (RFC 9112). The `ureq_proto` crate
//! handles the syntax, and this module does the I/O.
//!
//! This module reads from the stream only when the parser needs more bytes than the buffer has. So
//! it never waits for more data after a response is complete.

use super::endpoint::without_login;
use super::login::Login;
use super::stream::Stream;
use std::io::{self, ErrorKind, Read, Write};
use ureq_proto::BodyMode;
use ureq_proto::client::state::RecvResponse;
use ureq_proto::client::{Call, RecvBodyResult, RecvResponseResult, SendRequestResult};
use ureq_proto::http::{Request, Response, Uri};
use url::{Position, Url};

pub(super) const USER_AGENT: &str = concat!("whois-parser/", env!("CARGO_PKG_VERSION"));
const HEADERS: [(&str, &str); 3] = [
    ("accept-encoding", "gzip"),
    ("user-agent", USER_AGENT),
    ("accept", "application/rdap+json, application/json"),
];
/// The size limit for the status line and headers of a response. The same limit applies to a
/// chunk-size line and to a trailer line in a chunked body.
const MAX_HEAD_BYTES: usize = 64 << 10;
/// The size of the buffer for one read.
///
/// The buffer is larger than the amount that rustls decrypts at once, so that no decrypted bytes
/// stay hidden inside rustls. This matters if a server sends extra bytes after its response,
/// because the client must notice them and close the connection.
const READ_BYTES: usize = 32 << 10;

/// The error for a response that is not valid HTTP. Callers look for this type inside an
/// `io::Error` to tell invalid HTTP from a connection failure.
#[derive(Debug, thiserror::Error)]
#[error("{0}")]
pub(super) struct MalformedReply(String);

pub(super) fn malformed_reply(cause: impl Into<String>) -> io::Error {
    io::Error::other(MalformedReply(cause.into()))
}

/// The error for a connection that closed before the first byte of the response arrived. This error
/// is wrapped in an `io::Error`.
#[derive(Debug, thiserror::Error)]
#[error(transparent)]
pub(super) struct ClosedBeforeReply(io::Error);

impl ClosedBeforeReply {
    pub(super) fn is(error: &io::Error) -> bool {
        error.get_ref().is_some_and(|inner| inner.is::<Self>())
    }

    fn if_closed(error: io::Error) -> io::Error {
        if is_abrupt_close(&error) { io::Error::new(error.kind(), Self(error)) } else { error }
    }
}

fn protocol_error(error: ureq_proto::Error) -> io::Error {
    malformed_reply(format!("protocol: {error}"))
}

fn unexpected_eof() -> io::Error {
    io::Error::new(ErrorKind::UnexpectedEof, "Peer disconnected")
}

/// The text to add to a request that an HTTP proxy will forward (RFC 9112, section 3.2.2).
pub(super) struct ProxyAdditions {
    /// The scheme and host to insert before the path, such as `http://rdap.example`.
    pub(super) origin: String,
    /// Additional header lines, each ending in CR LF.
    pub(super) headers: String,
}

/// Sends a GET request, and reads the status and headers of the response. Interim (1xx) responses
/// are skipped.
pub(super) fn get(
    mut stream: Stream,
    url: &Url,
    for_proxy: Option<&ProxyAdditions>,
) -> io::Result<Response<Body>> {
    let (mut request, mut call) = request(url)?;
    if let Some(ProxyAdditions { origin, headers }) = for_proxy {
        let from_path = &request["GET ".len()..request.len() - "\r\n".len()];
        request = [b"GET ", origin.as_bytes(), from_path, headers.as_bytes(), b"\r\n"].concat();
    }
    stream
        .write_all(&request)
        .and_then(|()| stream.flush())
        .map_err(ClosedBeforeReply::if_closed)?;
    let mut input = BufferedStream { stream, unread: Vec::new() };
    input.require_more().map_err(ClosedBeforeReply::if_closed)?;
    loop {
        let (used, head) = call.try_response(&input.unread, false).map_err(protocol_error)?;
        let size = if used > 0 { used } else { input.unread.len() };
        if size > MAX_HEAD_BYTES {
            return Err(malformed_reply(format!(
                "response header is too big: {size} > {MAX_HEAD_BYTES}"
            )));
        }
        input.unread.drain(..used);
        if let Some(head) = head {
            let rest = call.proceed().expect("the head has been read");
            return Ok(head.map(|()| Body { input, rest }));
        }
        if used == 0 {
            input.require_more()?;
        }
    }
}

fn request(url: &Url) -> io::Result<(Vec<u8>, Call<RecvResponse>)> {
    // `output` must fit the longest line of the request. That can be the `authorization` header,
    // which contains the URL's user and password in Base64.
    let (mut output, mut bytes) = (vec![0; 1024 + 2 * url.as_str().len()], Vec::new());
    let uri = without_login(url)
        .parse::<Uri>()
        .map_err(|_| malformed_reply("a URL that cannot be requested"))?;
    let mut request = Request::new(());
    *request.uri_mut() = uri;
    let mut call = Call::new(request).map_err(protocol_error)?;
    let host = ("host", &url[Position::BeforeHost..Position::AfterPort]);
    let login = Login::of(url).map(|login| login.basic());
    let authorization = login.as_deref().map(|login| ("authorization", login));
    for (name, value) in HEADERS.into_iter().chain([host]).chain(authorization) {
        call.header(name, value).map_err(protocol_error)?;
    }
    let mut call = call.proceed();
    while !call.can_proceed() {
        let length = call.write(&mut output).map_err(protocol_error)?;
        bytes.extend_from_slice(&output[..length]);
    }
    match call.proceed().map_err(protocol_error)? {
        Some(SendRequestResult::RecvResponse(call)) => Ok((bytes, call)),
        _ => unreachable!("the request is whole, and a GET has no body"),
    }
}

struct BufferedStream {
    stream: Stream,
    unread: Vec<u8>,
}

impl BufferedStream {
    fn read_more(&mut self) -> io::Result<usize> {
        let mut buffer = [0; READ_BYTES];
        let length = self.stream.read(&mut buffer)?;
        self.unread.extend_from_slice(&buffer[..length]);
        Ok(length)
    }

    fn require_more(&mut self) -> io::Result<()> {
        if self.read_more()? == 0 { Err(unexpected_eof()) } else { Ok(()) }
    }
}

/// A reader for the body of a response. It decodes chunked transfer encoding, but does not
/// decompress gzip.
pub(super) struct Body {
    input: BufferedStream,
    rest: RecvResponseResult,
}

impl Body {
    /// Returns true if the body ends only when the server closes the connection. That is the case
    /// if the response has neither a `Content-Length` nor chunked encoding.
    pub(super) fn ends_at_close(&self) -> bool {
        matches!(&self.rest, RecvResponseResult::RecvBody(call) if call.body_mode() == BodyMode::CloseDelimited)
    }

    /// Returns the stream for reuse by another request, if all of these are true:
    ///
    /// - The caller has read the whole body.
    /// - The server sent no bytes after the body.
    /// - The server allows keep-alive.
    pub(super) fn into_stream(self) -> Option<Stream> {
        let must_close = match self.rest {
            RecvResponseResult::Redirect(call) => call.must_close_connection(),
            RecvResponseResult::Cleanup(call) => call.must_close_connection(),
            RecvResponseResult::RecvBody(call) => match call.proceed()? {
                RecvBodyResult::Redirect(call) => call.must_close_connection(),
                RecvBodyResult::Cleanup(call) => call.must_close_connection(),
            },
        };
        (!must_close && self.input.unread.is_empty()).then_some(self.input.stream)
    }
}

impl Read for Body {
    fn read(&mut self, output: &mut [u8]) -> io::Result<usize> {
        let ends_at_close = self.ends_at_close();
        let RecvResponseResult::RecvBody(call) = &mut self.rest else { return Ok(0) };
        let stalled = || malformed_reply("body data reading stalled");
        loop {
            let (used, length) = call.read(&self.input.unread, output).map_err(protocol_error)?;
            self.input.unread.drain(..used);
            if length > 0 || output.is_empty() || (call.can_proceed() && !ends_at_close) {
                return Ok(length);
            }
            if used > 0 {
                continue;
            }
            if self.input.unread.len() > MAX_HEAD_BYTES {
                return Err(stalled());
            }
            match self.input.read_more() {
                Ok(1..) => {}
                Ok(0) if !self.input.unread.is_empty() => return Err(stalled()),
                Err(error) if ends_at_close || !is_abrupt_close(&error) => return Err(error),
                // Some servers close the connection after the last chunk without sending the final
                // empty line. The body is complete anyway.
                _ if ends_at_close || call.is_ended_chunked() => return Ok(0),
                _ => return Err(unexpected_eof()),
            }
        }
    }
}

/// Returns true if the peer reset the connection or closed it unexpectedly. This includes closing a
/// TLS connection without a `close_notify` alert.
pub(super) fn is_abrupt_close(error: &io::Error) -> bool {
    use ErrorKind::{BrokenPipe, ConnectionAborted, ConnectionReset, UnexpectedEof};
    matches!(error.kind(), BrokenPipe | ConnectionAborted | ConnectionReset | UnexpectedEof)
}
