//! The index, with what several properties work out from it alike.

use super::availability::{self, Verdict};
use crate::index::Index;
use once_cell::unsync::OnceCell;

pub(crate) struct Indexed {
    pub(crate) index: Index,
    /// The server that gave the answer, if the caller named it.
    pub(crate) server: Option<String>,
    /// Why the lookup does not believe a "not found" in this answer.
    pub(crate) objection: Option<String>,
    verdict: OnceCell<Verdict>,
}

impl Indexed {
    pub(crate) fn new(index: Index, server: Option<String>, objection: Option<String>) -> Self {
        Self { index, server, objection, verdict: OnceCell::new() }
    }

    pub(crate) fn verdict(&self) -> &Verdict {
        self.verdict.get_or_init(|| availability::read(self))
    }
}
