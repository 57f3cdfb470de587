//! One connection to Redis. The `redis` crate only encodes commands and parses replies. The I/O
//! goes through [`Stream`], so Redis gets the same TLS settings and deadline handling as other
//! servers.

use crate::client::secret::SecretUrl;
use crate::client::transport::dial::connect_unfiltered;
use crate::client::transport::stream::Stream;
use crate::client::transport::tls::Tls;
use redis::{
    Cmd, ConnectionAddr, ConnectionInfo, FromRedisValue, IntoConnectionInfo, Parser, Pipeline,
    RedisResult, Value,
};
use std::io::{self, Write};
use std::time::Instant;

/// A parsed Redis URL: the address, the credentials and the database number.
pub(super) struct RedisAddress {
    info: ConnectionInfo,
    has_tls: bool,
}

impl RedisAddress {
    pub(super) fn parse(url: &SecretUrl) -> Option<Self> {
        let (scheme, rest) = url.expose().split_once("://").unwrap_or_default();
        let has_tls =
            ["rediss", "valkeys"].iter().any(|tls_scheme| scheme.eq_ignore_ascii_case(tls_scheme));
        let plain = if has_tls { &format!("redis://{rest}") } else { url.expose() };
        let info = plain.into_connection_info().ok()?;
        let is_misread =
            matches!(info.addr(), ConnectionAddr::Tcp(..)) && url.has_unescaped_login();
        // Other Redis clients accept `#insecure` to skip certificate checks. This client always
        // checks the certificate, so it rejects the URL instead of ignoring the option.
        let has_fragment = has_tls && rest.contains('#');
        (!is_misread && !has_fragment).then_some(Self { info, has_tls })
    }

    pub(super) fn password(&self) -> Option<&str> {
        self.info.redis_settings().password()
    }

    fn dial(&self, tls: &Tls, deadline: Instant) -> io::Result<Stream> {
        match self.info.addr() {
            ConnectionAddr::Tcp(host, port) => {
                let stream =
                    Stream::Tcp { socket: connect_unfiltered(host, *port, deadline)?, deadline };
                if self.has_tls { tls.handshake(stream, host) } else { Ok(stream) }
            }
            #[cfg(unix)]
            ConnectionAddr::Unix(path) => Ok(Stream::Unix {
                socket: std::os::unix::net::UnixStream::connect(path)?,
                deadline,
            }),
            _ => Err(io::ErrorKind::Unsupported.into()),
        }
    }
}

pub(in crate::client) struct Connection {
    stream: Stream,
    parser: Parser,
}

impl Connection {
    pub(super) fn open(address: &RedisAddress, tls: &Tls, deadline: Instant) -> RedisResult<Self> {
        let mut connection = Self { stream: address.dial(tls, deadline)?, parser: Parser::new() };
        let settings = address.info.redis_settings();
        if let Some(password) = settings.password() {
            connection.log_in(settings.username(), password)?;
        }
        if settings.db() != 0 {
            connection.query::<()>(redis::cmd("SELECT").arg(settings.db()))?;
        }
        Ok(connection)
    }

    pub(super) fn set_deadline(&mut self, deadline: Instant) {
        self.stream.set_deadline(deadline);
    }

    pub(in crate::client) fn query<T: FromRedisValue>(&mut self, command: &Cmd) -> RedisResult<T> {
        let mut replies = self.exchange(&command.get_packed_command(), 1)?;
        Ok(redis::from_redis_value(replies.remove(0))?)
    }

    /// Sends a pipeline and returns the replies to all its commands. If any command fails, returns
    /// the first error.
    pub(in crate::client) fn query_all<T: FromRedisValue>(
        &mut self,
        commands: &Pipeline,
    ) -> RedisResult<T> {
        let multi_and_exec = if commands.is_transaction() { 2 } else { 0 };
        let replies =
            self.exchange(&commands.get_packed_pipeline(), commands.len() + multi_and_exec)?;
        Ok(redis::from_redis_value(Value::Array(replies))?)
    }

    /// Sends `AUTH`. Redis before version 6 does not accept a user name, so this falls back to
    /// sending only the password.
    fn log_in(&mut self, user: Option<&str>, password: &str) -> RedisResult<()> {
        match self.query(redis::cmd("AUTH").arg(user).arg(password)) {
            Err(error)
                if user.is_some() && error.to_string().contains("wrong number of arguments") =>
            {
                self.log_in(None, password)
            }
            outcome => outcome,
        }
    }

    /// Sends `request` and reads `count` replies. All replies are read even if one is an error,
    /// because an unread reply would be mistaken for the reply to the next command.
    fn exchange(&mut self, request: &[u8], count: usize) -> RedisResult<Vec<Value>> {
        self.stream.write_all(request)?;
        self.stream.flush()?;
        let replies = (0..count).map(|_| self.parser.parse_value(&mut self.stream));
        replies
            .collect::<RedisResult<Vec<Value>>>()?
            .into_iter()
            .map(Value::extract_error)
            .collect()
    }
}
