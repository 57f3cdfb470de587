//! Recognizes a server's refusal from a combination of keywords, whatever its exact wording.
//!
//! For example, a sentence that contains both "quota" and "exhausted" means that the server's rate
//! limit was exceeded.
//!
//! This module never returns `Available`, because keywords are less reliable than exact phrases. A
//! mistake here must not make a registered domain look available.

use crate::record::Availability;
use crate::tables::phrases::LEGAL;
use crate::tables::statements::{BEFORE_PREDICATES, PREDICATES, SUBJECTS, Term};

/// The maximum number of words in a sentence that this module classifies. A server's refusal is
/// usually short, and a longer sentence may contain keywords such as "limit" by chance.
const MAX_WORDS: usize = 24;

/// A bit set of the keyword categories ([`Term`]s) that occur in one sentence.
#[derive(Clone, Copy)]
struct Terms(u32);

impl Terms {
    /// Finds the keywords in a sentence. A negated keyword is skipped, so "is not reserved" does
    /// not count as "reserved".
    fn of(sentence: &str) -> Self {
        let predicates = PREDICATES.find(sentence).filter(|found| {
            !matches!(found.meaning, Term::Held | Term::Blocked | Term::Refused | Term::Exceeded)
                || !ends_in_negation(&sentence[..found.start])
        });
        let found = SUBJECTS.find(sentence).chain(predicates);
        Self(found.fold(0, |all, found| all | 1 << found.meaning as u32))
    }

    fn has(self, term: Term) -> bool {
        self.0 & 1 << term as u32 != 0
    }

    fn has_any(self, terms: &[Term]) -> bool {
        terms.iter().any(|term| self.has(*term))
    }
}

/// Returns true if the line has a keyword from [`PREDICATES`], such as "exceeded" or "reserved". If
/// it has none, the caller can skip the slower [`verdict`], which would find nothing.
pub(super) fn may_apply(line: &str) -> bool {
    PREDICATES.occurs_in(line)
}

/// Classifies a sentence by its keywords. For example, "Your quota is exhausted" results in
/// `Throttled`.
///
/// Do not pass a condition ("if your quota is exhausted") or a general rule ("users who exceed the
/// quota are blocked"). This function sees only the keywords, so it could mistake either sentence
/// for a refusal.
pub(super) fn verdict(sentence: &str) -> Option<Availability> {
    use Term::*;
    let words = sentence.split_ascii_whitespace().count();
    if words > MAX_WORDS || is_legal(sentence) {
        return None;
    }
    let terms = Terms::of(sentence);
    // A short sentence with no subject, such as "Blocked by the registry", is about the domain.
    let is_about_the_name =
        terms.has(Name) || words <= 5 && !terms.has_any(&[Client, Service, Query]);
    let is_about_its_form = terms.has_any(&[Syntax, Zone]);
    // "Excessive querying is prohibited" is a general rule, and does not refuse this query.
    let verdict = if terms.has(Exceeded) && terms.has(Held) {
        return None;
    } else if terms.has_any(&[Unsupported, Elsewhere]) && terms.has(Zone) && !terms.has(Syntax) {
        Availability::Unavailable
    } else if terms.has(Exceeded) && terms.has(Syntax) {
        Availability::Invalid
    } else if terms.has(Exceeded) && terms.has_any(&[Limit, Query])
        || terms.has(Wait) && terms.has(Interval)
        || terms.has(Blocked) && terms.has(Client) && !terms.has(Name)
    {
        Availability::Throttled
    } else if terms.has(Down) && terms.has(Service) && !terms.has(Name) {
        Availability::Unavailable
    } else if terms.has_any(&[Held, Blocked]) && is_about_the_name && !terms.has(Syntax)
        || terms.has(Wrong) && blames_policy(terms)
    {
        Availability::Reserved
    } else if terms.has_any(&[Wrong, Unsupported])
        && (is_about_its_form || terms.has_any(&[Name, Query]))
    {
        Availability::Invalid
    } else if terms.has(Refused) && terms.has_any(&[Query, Client]) && !terms.has(Name) {
        Availability::Unavailable
    } else if terms.has_any(&[Claimed, Elsewhere, Refused])
        && (is_about_the_name || is_about_its_form)
    {
        Availability::Unknown
    } else {
        return None;
    };
    Some(verdict)
}

/// Returns true if the sentence says that a policy of the registry reserves or blocks the domain.
///
/// For example, returns true for "Invalid domain: blocked by policy". The caller then reports the
/// domain as reserved, and not as invalid.
pub(super) fn is_withheld_by_policy(sentence: &str) -> bool {
    let terms = Terms::of(sentence);
    terms.has_any(&[Term::Held, Term::Blocked]) && blames_policy(terms)
}

/// Returns true if a sentence's keywords mention both a policy and the domain, as in "This name
/// violates our policy".
///
/// Returns false if the sentence also has a word such as "characters" or "syntax". Such a sentence
/// says that the domain is malformed, and not that a policy blocks it.
fn blames_policy(terms: Terms) -> bool {
    terms.has(Term::Policy) && terms.has(Term::Name) && !terms.has(Term::Syntax)
}

/// Returns true if the sentence has a word that relates to a lookup, such as "domain", "TLD",
/// "query", "limit", "client" or "server".
pub(super) fn mentions_the_lookup(sentence: &str) -> bool {
    use Term::*;
    Terms::of(sentence).has_any(&[Name, Zone, Query, Limit, Client, Service])
}

/// Returns true if the text ends in a negation, such as "is not" or "has not yet been". Callers use
/// this function to check whether a keyword such as "reserved" is negated.
pub(super) fn ends_in_negation(before: &str) -> bool {
    let clause = before.rsplit([',', ';', ':', '(', '-']).next().unwrap_or(before);
    let words = clause.rsplit(|c: char| !c.is_alphabetic()).filter(|word| !word.is_empty());
    words.map_while(|word| BEFORE_PREDICATES.whole(word)).any(|is_negation| is_negation)
}

/// Returns true if the sentence has a word that is typical of legal notices, such as "copyright".
///
/// The words "prohibited" and "forbidden" do not count, because servers also use them in the result
/// of a query, as in "This name is prohibited".
pub(super) fn is_legal(sentence: &str) -> bool {
    LEGAL.find(sentence).any(|found| PREDICATES.whole(&sentence[found.start..found.end]).is_none())
}
