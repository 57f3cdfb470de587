//! A pool of idle HTTP keep-alive connections.
//!
//! If a reused connection had unread bytes, the client would mistake them for the reply to its next
//! request. So the client adds a connection to the pool only after it has read the whole reply. The
//! pool also discards a connection if the server sends more data or closes the connection.

use super::stream::Stream;
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

/// How long an idle connection can be reused.
const MAX_IDLE: Duration = Duration::from_secs(15);

pub(super) struct Pool {
    /// Ordered from oldest to newest.
    idle: Mutex<Vec<Idle>>,
    jobs: usize,
}

struct Idle {
    /// Identifies the server, for example `"to https://rdap.example"`, or
    /// `"forwarded to http://rdap.example"` if a proxy forwards the requests. Only a request with
    /// the same key can reuse this connection.
    key: String,
    stream: Stream,
    expires: Instant,
}

impl Pool {
    /// Creates a pool that keeps at most `jobs` idle connections to each server, and at most twice
    /// that number in total.
    pub(super) fn new(jobs: usize) -> Self {
        Self { idle: Mutex::default(), jobs }
    }

    pub(super) fn take(&self, key: &str) -> Option<Stream> {
        let mut idle = self.unexpired();
        let same_key = idle.extract_if(.., |entry| entry.key == key);
        same_key.map(|entry| entry.stream).find(is_usable)
    }

    /// Adds a connection to the pool. If this exceeds the limit for one server, that server's
    /// oldest connection is closed. If it exceeds only the total limit, the pool's oldest
    /// connection is closed.
    pub(super) fn put(&self, key: &str, stream: Stream) {
        if !is_usable(&stream) {
            return;
        }
        let mut idle = self.unexpired();
        idle.push(Idle { key: key.to_owned(), stream, expires: Instant::now() + MAX_IDLE });
        let same_key: Vec<usize> = (0..idle.len()).filter(|&at| idle[at].key == key).collect();
        if same_key.len() > self.jobs {
            idle.remove(same_key[0]);
        } else if idle.len() > self.jobs * 2 {
            idle.remove(0);
        }
    }

    pub(super) fn clear(&self) {
        self.unexpired().clear();
    }

    fn unexpired(&self) -> MutexGuard<'_, Vec<Idle>> {
        let mut idle = self.idle.lock().unwrap_or_else(PoisonError::into_inner);
        let now = Instant::now();
        idle.retain(|entry| now < entry.expires);
        idle
    }
}

fn is_usable(stream: &Stream) -> bool {
    stream.is_idle().unwrap_or(false)
}

#[cfg(test)]
mod tests {
    use super::*;
    use std::net::{TcpListener, TcpStream};

    /// Creates a pool with a limit of two connections for each key, and adds a connection for each
    /// word in `keys`. For example, `"a b a"` adds two connections with the key `a` and one with
    /// the key `b`.
    ///
    /// Keep the returned listener, because dropping it closes the connections.
    fn filled(keys: &str) -> (Pool, TcpListener) {
        let (pool, listener) = (Pool::new(2), TcpListener::bind("127.0.0.1:0").unwrap());
        for key in keys.split(' ') {
            let socket = TcpStream::connect(listener.local_addr().unwrap()).unwrap();
            pool.put(key, Stream::Tcp { socket, deadline: Instant::now() });
        }
        (pool, listener)
    }

    fn keys(pool: &Pool) -> Vec<String> {
        pool.unexpired().iter().map(|entry| entry.key.clone()).collect()
    }

    #[test]
    fn the_oldest_connection_is_evicted_at_the_per_key_and_total_limits() {
        assert_eq!(keys(&filled("b a c a a").0), ["b", "c", "a", "a"]);
        assert_eq!(keys(&filled("a b c d e").0), ["b", "c", "d", "e"]);
    }

    #[test]
    fn take_removes_one_connection_with_the_same_key() {
        let (pool, _listener) = filled("a b a");
        assert!(pool.take("c").is_none());
        assert!(pool.take("a").is_some());
        assert_eq!(keys(&pool), ["b", "a"]);
    }

    #[test]
    fn a_connection_that_has_waited_too_long_is_dropped() {
        let (pool, _listener) = filled("a b");
        pool.unexpired()[0].expires = Instant::now();
        assert!(pool.take("a").is_none());
        assert!(pool.take("b").is_some());
    }
}
