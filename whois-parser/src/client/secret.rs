//! Keeps the passwords in URLs out of messages and logs.

use serde::Deserialize;
use std::fmt;

/// A URL that may contain a password. `Debug` and `Display` hide every part of the URL that could
/// be a password, so the URL is safe to log.
///
/// ```
/// use whois_parser::client::SecretUrl;
///
/// let url = SecretUrl::from("socks5://me:p@ss@proxy.example:1080");
/// assert_eq!(url.to_string(), "socks5://***@proxy.example:1080");
/// ```
#[derive(Clone, PartialEq, Eq, Deserialize)]
#[serde(transparent)]
pub struct SecretUrl(String);

impl SecretUrl {
    pub(super) fn expose(&self) -> &str {
        self.0.trim()
    }

    /// Returns true if the URL seems to have a `/`, `?` or `#` in its user name or password. The
    /// user should have percent-encoded those characters.
    ///
    /// A URL parser would misread such a URL. For example, the password in
    /// `http://me:12/34@proxy.example` is `12/34`, but a parser reads `me` as the host and `12` as
    /// the port.
    pub(super) fn has_unescaped_login(&self) -> bool {
        let rest = self.expose().split_once("://").map_or(self.expose(), |(_, rest)| rest);
        rest.split_once(['/', '?', '#']).is_some_and(|(_, after)| after.contains('@'))
    }
}

impl From<String> for SecretUrl {
    fn from(url: String) -> Self {
        Self(url)
    }
}

impl From<&str> for SecretUrl {
    fn from(url: &str) -> Self {
        Self(url.to_owned())
    }
}

/// Writes the URL without its password. The code does not use a URL parser, because it must also
/// hide the password in an invalid URL.
impl fmt::Display for SecretUrl {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let url = self.expose();
        let is_scheme = |text: &str| text.chars().all(|c| c.is_ascii_alphanumeric() || c == '+');
        let scheme_end = url.find("://").filter(|end| is_scheme(&url[..*end]));
        let (scheme, rest) = url.split_at(scheme_end.map_or(0, |end| end + "://".len()));
        let (user, location) =
            rest.rsplit_once('@').map_or(("", rest), |(_, location)| ("***@", location));
        // Hide the query string, which can contain a password. In `?pass=my@secret`, the text after
        // the `@` is part of the password, so hide that text too.
        let location = match rest.find('?') {
            Some(_) if !user.is_empty() => "***",
            Some(parameters) => &location[..parameters],
            None => location,
        };
        // If the user forgot `@HOST`, as in `redis://me:secret`, the password is in the position of
        // the port. So hide a port that is not a number.
        let port = location.rsplit(']').next().and_then(|end| Some(end.split_once(':')?.1));
        match port.filter(|port| !port.split('/').next().is_some_and(is_port)) {
            Some(other) => {
                write!(f, "{scheme}{user}{}***", &location[..location.len() - other.len()])
            }
            None => write!(f, "{scheme}{user}{location}"),
        }
    }
}

/// Hides the password in a message that quotes a URL.
///
/// For example, `invalid string "http://me:secret@host/"` becomes
/// `invalid string "http://***@host/"`. The password is hidden even if it contains a quotation
/// mark.
pub(super) fn hide_passwords(message: &str) -> String {
    let start = message.find(['"', '`']).map_or(0, |quote| quote + 1);
    let Some(at) = message.rfind('@').filter(|at| *at >= start) else { return message.to_owned() };
    let end = message[at..].find(['"', '`']).map_or(message.len(), |length| at + length);
    format!("{}{}{}", &message[..start], SecretUrl::from(&message[start..end]), &message[end..])
}

fn is_port(text: &str) -> bool {
    text.parse::<u16>().is_ok()
}

impl fmt::Debug for SecretUrl {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:?}", self.to_string())
    }
}

#[cfg(test)]
mod tests {
    use super::{SecretUrl, hide_passwords};

    #[test]
    fn a_password_with_a_quote_is_hidden_in_a_message() {
        let message = r#"jobs: invalid type: string "http://me:se\"c`ret@host/", expected usize"#;
        let shown = r#"jobs: invalid type: string "http://***@host/", expected usize"#;
        assert_eq!(hide_passwords(message), shown);
    }

    #[test]
    fn a_password_is_hidden_wherever_it_appears() {
        for (url, shown) in [
            ("http://[::1]:3128/", "http://[::1]:3128/"),
            ("me:secret@proxy.example", "***@proxy.example"),
            ("redis://:se/c#r@et@db.example:6379/2", "redis://***@db.example:6379/2"),
            ("me:secret://x@db.example", "***@db.example"),
            ("redis://me:secret", "redis://me:***"),
            ("unix:///run/db.sock?pass=secret", "unix:///run/db.sock"),
            ("unix:///run/db.sock?pass=my@secret", "unix://***@***"),
        ] {
            assert_eq!(format!("{:?}", SecretUrl::from(url)), format!("{shown:?}"));
        }
    }
}
