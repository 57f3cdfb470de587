//! The index, with what several properties work out from it alike.

use super::availability::{self, Verdict};
use crate::index::{Index, Roles};
use crate::record::Contact;
use once_cell::unsync::OnceCell;
use std::cell::RefCell;
use std::rc::Rc;

type ContactsOf = (Roles, Rc<[Contact]>);

/// What a lookup knows of the server whose "not found" it may have got.
#[derive(Clone, Debug)]
#[cfg_attr(not(feature = "client"), expect(dead_code))]
pub(crate) enum Standing {
    /// Nothing. Its name and its words must show whether it could know.
    Unstated,
    /// It is listed as the name's registry.
    Registry,
    /// It does not have the last word, for this reason.
    Doubted(String),
}

pub(crate) struct Indexed {
    pub(crate) index: Index,
    /// The server that gave the answer, if the caller named it.
    pub(crate) server: Option<String>,
    pub(crate) standing: Standing,
    /// The contacts of the roles that have been read so far.
    pub(super) contacts: RefCell<[Option<ContactsOf>; 4]>,
    verdict: OnceCell<Verdict>,
}

impl Indexed {
    pub(crate) fn new(index: Index, server: Option<String>, standing: Standing) -> Self {
        Self { index, server, standing, contacts: RefCell::default(), verdict: OnceCell::new() }
    }

    pub(crate) fn verdict(&self) -> &Verdict {
        self.verdict.get_or_init(|| availability::read(self))
    }
}
