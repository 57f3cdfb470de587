//! The index of an answer's fields, with intermediate results that several getters share.

use super::availability::{self, Verdict};
use crate::index::{Index, Roles};
use crate::record::Contact;
use once_cell::unsync::OnceCell;
use std::cell::RefCell;
use std::rc::Rc;

type ContactsOf = (Roles, Rc<[Contact]>);

/// What the lookup client knows about the server that sent an answer. The parser needs this
/// information because it trusts a "not found" only from the domain's registry.
#[derive(Clone, Debug)]
#[cfg_attr(not(feature = "client"), expect(dead_code))]
pub(crate) enum Authority {
    /// The client does not know whether the server is the domain's registry. For example, the
    /// answer was read from a file. The parser guesses from the reply's text and, if known, the
    /// server's host name.
    Unstated,
    /// The server is listed as the domain's registry.
    Registry,
    /// The server's "not found" must not be trusted. The string is the reason, for use in a
    /// warning.
    Untrusted(String),
}

pub(crate) struct Indexed {
    pub(crate) index: Index,
    /// The host name of the server that sent the answer, if the caller provided it.
    pub(crate) server: Option<String>,
    pub(crate) authority: Authority,
    /// A cache of the contact lists that have been parsed, each with its role.
    pub(super) contacts: RefCell<[Option<ContactsOf>; 4]>,
    verdict: OnceCell<Verdict>,
}

impl Indexed {
    pub(crate) fn new(index: Index, server: Option<String>, authority: Authority) -> Self {
        Self { index, server, authority, contacts: RefCell::default(), verdict: OnceCell::new() }
    }

    pub(crate) fn verdict(&self) -> &Verdict {
        self.verdict.get_or_init(|| availability::read(self))
    }
}
