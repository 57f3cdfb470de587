//! The index, with what several properties work out from it alike.

use super::availability::{self, Verdict};
use crate::index::Index;
use once_cell::unsync::OnceCell;

pub(crate) struct Indexed {
    pub(crate) index: Index,
    /// The server that gave the answer, if the caller named it.
    pub(crate) server: Option<String>,
    verdict: OnceCell<Verdict>,
}

impl Indexed {
    pub(crate) fn new(index: Index, server: Option<String>) -> Self {
        Self { index, server, verdict: OnceCell::new() }
    }

    pub(crate) fn verdict(&self) -> &Verdict {
        self.verdict.get_or_init(|| availability::read(&self.index, self.server.as_deref()))
    }
}
