//! WHOIS (RFC 3912): send one line that ends in CR LF, and read until the server closes.

use super::dial::{Call, Dialer};
use super::reply::{Reply, read_body};
use crate::client::answer::Delivery;
use crate::client::error::Error;
use std::io::{self, Write};

pub(super) fn exchange(dialer: &Dialer, line: &str, call: &Call<'_>) -> Result<Reply, Error> {
    let failed = |error: io::Error| dialer.failure(call, &error);
    let mut stream = dialer.connect(call)?;
    stream.write_all(format!("{line}\r\n").as_bytes()).map_err(failed)?;
    stream.flush().map_err(failed)?;
    let mut body = Vec::new();
    let delivery = match read_body(stream, &mut body, call.server, failed) {
        Ok(()) => Delivery::Whole,
        Err(reset @ Error::Reset { .. }) if !body.is_empty() => Delivery::Reset(reset),
        Err(error) => return Err(error),
    };
    Ok(Reply { delivery, ..Reply::new(200, body) })
}
