//! What a caller wants of an answer, beyond the settings.

use crate::Parser;
use crate::client::answer::Answer;
use std::sync::Arc;
use std::time::Duration;

type Test<T> = Arc<dyn Fn(&T) -> bool + Send + Sync>;

#[derive(Clone)]
pub(in crate::client) struct Wishes {
    pub(in crate::client) follow: bool,
    /// Says from a registry's record whether its registrar is to be asked.
    pub(in crate::client) follow_if: Test<Parser>,
    /// Says from a record by RDAP whether the registry's WHOIS is to be asked too.
    pub(in crate::client) add_whois_if: Option<Test<Parser>>,
    /// Which cached answers are not good enough, once they have this age.
    pub(in crate::client) refetch_if: Option<(Duration, Test<Answer>)>,
}

impl Wishes {
    pub(in crate::client) fn new(follow: bool) -> Self {
        Self { follow, follow_if: Arc::new(|_| true), add_whois_if: None, refetch_if: None }
    }
}
