//! Detects that this process has run out of file descriptors, so that the failure is not blamed on
//! a server.

use crate::client::error::Error;
use std::io;
use std::sync::{Mutex, PoisonError};
use std::time::{Duration, Instant};

/// The OS error codes for "too many open files": `WSAEMFILE` on Windows, and `ENFILE` and `EMFILE`
/// elsewhere. The numbers 23 and 24 are the same on Linux, macOS and the BSDs.
const CODES: &[i32] = if cfg!(windows) { &[10024] } else { &[23, 24] };
/// The number of file descriptors that the client tries to open after a DNS failure. This tests
/// whether the real cause of the failure is that the process has run out of descriptors.
const HEADROOM: usize = 4;
/// The time for which a shortage of file descriptors counts as recent. If DNS fails during this
/// time, the client reports "too many open files" instead of "unknown host".
const RECENT_SHORTAGE: Duration = Duration::from_secs(1);

/// When the operating system last refused to open a file descriptor. This is global because the
/// limit applies to the whole process.
static LAST_SHORTAGE: Mutex<Option<Instant>> = Mutex::new(None);

#[derive(Debug, thiserror::Error)]
#[error("too many open files")]
struct Shortage;

/// Returns [`Error::Exhausted`] if `error` was caused by a shortage of file descriptors.
pub(super) fn shortage(error: &io::Error) -> Option<Error> {
    let is_shortage =
        record_if_shortage(error) || error.get_ref().is_some_and(|inner| inner.is::<Shortage>());
    let cause = "too many open files; lower --jobs, or raise the limit with ulimit -n";
    is_shortage.then(|| Error::Exhausted { cause: cause.to_owned() })
}

/// Replaces a DNS error with [`Shortage`] if the process is short of file descriptors.
///
/// Without a free descriptor, the system's resolver cannot open `/etc/hosts` or a socket. It then
/// reports "unknown host", which hides the real cause.
pub(super) fn explain_resolver_error(error: io::Error) -> io::Error {
    let mut probes = Vec::new();
    for _ in 0..HEADROOM {
        probes.push(mio::Poll::new().inspect_err(|error| _ = record_if_shortage(error)));
    }
    let last = *LAST_SHORTAGE.lock().unwrap_or_else(PoisonError::into_inner);
    let is_recent = last.is_some_and(|last| last.elapsed() < RECENT_SHORTAGE);
    if is_recent { io::Error::other(Shortage) } else { error }
}

fn record_if_shortage(error: &io::Error) -> bool {
    let is_shortage = error.raw_os_error().is_some_and(|code| CODES.contains(&code));
    if is_shortage {
        *LAST_SHORTAGE.lock().unwrap_or_else(PoisonError::into_inner) = Some(Instant::now());
    }
    is_shortage
}
