//! The WHOIS protocol (RFC 3912). The client sends one line that ends in CR LF, and reads until the
//! server closes the connection.

use super::dial::{Dialer, RequestContext};
use super::reply::{Reply, read_body};
use crate::client::answer::Delivery;
use crate::client::error::Error;
use std::io::{self, Write};

pub(super) fn exchange(
    dialer: &Dialer,
    line: &str,
    context: &RequestContext<'_>,
) -> Result<Reply, Error> {
    let failed = |error: io::Error| dialer.failure(context, &error);
    let mut stream = dialer.connect(context)?;
    stream.write_all(format!("{line}\r\n").as_bytes()).map_err(failed)?;
    stream.flush().map_err(failed)?;
    let mut body = Vec::new();
    let delivery = match read_body(stream, &mut body, context.server, failed) {
        Ok(()) => Delivery::Whole,
        Err(reset @ Error::Reset { .. }) if !body.is_empty() => Delivery::Reset(reset),
        Err(error) => return Err(error),
    };
    Ok(Reply { delivery, ..Reply::new(200, body) })
}
