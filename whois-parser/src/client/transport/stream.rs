//! A connection with one deadline for all its reads and writes.
//!
//! A socket's timeout restarts with every read, so a server that sends one byte at a time could
//! keep a request open forever. To prevent that, [`Stream`] sets the timeout to the remaining time
//! before every read and write. This also covers the reads and writes of the TLS layer.

use rustls::{ClientConnection, StreamOwned};
use std::io::{self, ErrorKind, Read, Write};
use std::net::TcpStream;
use std::time::{Duration, Instant};

#[derive(Debug)]
pub(super) enum Stream {
    Tcp {
        socket: TcpStream,
        deadline: Instant,
    },
    #[cfg(all(unix, feature = "redis"))]
    Unix {
        socket: std::os::unix::net::UnixStream,
        deadline: Instant,
    },
    Tls(Box<StreamOwned<ClientConnection, Stream>>),
}

pub(super) fn time_left(deadline: Instant) -> io::Result<Duration> {
    let left = deadline.saturating_duration_since(Instant::now());
    if left.is_zero() { Err(ErrorKind::TimedOut.into()) } else { Ok(left) }
}

impl Stream {
    pub(super) fn set_deadline(&mut self, new: Instant) {
        match self {
            Self::Tcp { deadline, .. } => *deadline = new,
            #[cfg(all(unix, feature = "redis"))]
            Self::Unix { deadline, .. } => *deadline = new,
            Self::Tls(tls) => tls.sock.set_deadline(new),
        }
    }

    /// Returns true if the peer has neither closed the connection nor sent data that is still
    /// unread.
    pub(super) fn is_idle(&self) -> io::Result<bool> {
        match self {
            Self::Tls(tls) => tls.sock.is_idle(),
            #[cfg(all(unix, feature = "redis"))]
            Self::Unix { .. } => Err(ErrorKind::Unsupported.into()),
            Self::Tcp { socket, .. } => {
                socket.set_nonblocking(true)?;
                let waiting = socket.peek(&mut [0]);
                socket.set_nonblocking(false)?;
                Ok(waiting.is_err_and(|error| error.kind() == ErrorKind::WouldBlock))
            }
        }
    }
}

/// Converts `WouldBlock` to `TimedOut`. Unix reports a socket timeout as `WouldBlock`, which rustls
/// would treat as "try again later".
fn as_timeout(error: io::Error) -> io::Error {
    if error.kind() == ErrorKind::WouldBlock { ErrorKind::TimedOut.into() } else { error }
}

impl Read for Stream {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        loop {
            // Errors from `set_read_timeout` are ignored. macOS returns such an error after the
            // peer has closed the connection, and in that case the read cannot block.
            let read = match self {
                Self::Tls(tls) => tls.read(buffer),
                Self::Tcp { socket, deadline } => {
                    let _ = socket.set_read_timeout(Some(time_left(*deadline)?));
                    socket.read(buffer)
                }
                #[cfg(all(unix, feature = "redis"))]
                Self::Unix { socket, deadline } => {
                    let _ = socket.set_read_timeout(Some(time_left(*deadline)?));
                    socket.read(buffer)
                }
            };
            match read {
                Err(error) if error.kind() == ErrorKind::Interrupted => {}
                read => return read.map_err(as_timeout),
            }
        }
    }
}

impl Write for Stream {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        match self {
            Self::Tls(tls) => tls.write(bytes),
            Self::Tcp { socket, deadline } => {
                socket.set_write_timeout(Some(time_left(*deadline)?))?;
                socket.write(bytes).map_err(as_timeout)
            }
            #[cfg(all(unix, feature = "redis"))]
            Self::Unix { socket, deadline } => {
                socket.set_write_timeout(Some(time_left(*deadline)?))?;
                socket.write(bytes).map_err(as_timeout)
            }
        }
    }

    fn flush(&mut self) -> io::Result<()> {
        match self {
            Self::Tls(tls) => tls.flush(),
            _ => Ok(()),
        }
    }
}
