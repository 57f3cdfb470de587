//! Finds the column of expiry dates in the user's list of domains, by reading the column headers.
//!
//! This module prefers a header that means "expiry" or "renewal" and nothing else, such as
//! `Expires`, `Renews on` or `Data di scadenza`. The header may also contain a word for "domain",
//! and common words such as "date", "on" and "current". Any other word is called unknown.
//!
//! A header with an unknown word is a last resort, because its dates may not be about the domain.
//! For example, `Contract expiry` is chosen only if no other column of dates has "expiry" in its
//! header. The headers in the following list do not count.
//!
//! These headers are never chosen:
//!
//! - a past event, such as `Created` or `Last renewal`
//! - a number, such as `Cost`
//! - the expiry of another product, such as `SSL expiry` or `Hosting expires`

/// Prefixes of the words for "expiry" in several languages.
const EXPIRY_STEMS: [&str; 10] = [
    "expir",
    "ablauf",
    "échéance",
    "echeance",
    "vencimiento",
    "caducidad",
    "scadenza",
    "verval",
    "verloop",
    "afloop",
];
/// Header words for a renewal or a due date. These words rank below the words for "expiry". For
/// example, a column `Expires` is preferred to a column `Due`, because `Due` could be about an
/// invoice.
const RENEWAL_WORDS: &str = "renew renews renewal renewaldate due end ends until till through paiduntil paidtill validuntil \
    renouvellement renovación rinnovo";
/// Phrases that mean "expiry", written without their spaces.
const EXPIRY_PHRASES: [&str; 4] = ["renewaldate", "paiduntil", "paidtill", "validuntil"];
/// Words for things other than a domain that can expire.
const OTHER_THINGS: &str = "host server mail email card license licence trademark privacy support warranty password \
    token key dnssec";
/// Like [`OTHER_THINGS`], but also matched inside a longer word, as in `SSLExpiry`.
const OTHER_THING_STEMS: [&str; 5] = ["cert", "zertifikat", "ssl", "tls", "hosting"];
/// Header words that mark a column of numbers, such as `Price`. Such a column is never used for
/// expiry dates. Only the header can show this, because spreadsheets export dates as numbers too:
/// `47921` could be a price or a date in 2031.
const NUMBER_WORDS: &str = "cost costs price fee fees amount value total budget revenue preis kosten prix precio \
    prezzo prijs id number count visits visitors traffic rank zip postcode";
const DOMAIN_WORDS: &str = "domain domains domaine dominio domein registry registration reg whois";
const NEUTRAL_WORDS: &str = "date dates day time on at of the name next paid valid utc gmt yyyy yy mm dd d de du del di \
    le op am fecha data datum";
/// Words that make a header a second choice for the expiry column. For example, if a list has both
/// `Expires` and `Registrar expiry`, `Expires` is chosen.
const QUALIFIERS: &str = "current registrar registered";

/// Prefixes of header words that describe a past event. For example, `creat` matches `Created` and
/// `Creation date`.
const PAST_STEMS: &str = "creat créat creac creaz criaç criad erstell angelegt aangemaakt aanmaak purchas bought \
    acqui achat compra kauf gekauft aankoop ordered bestell updat modif changed änder geänder aktualis actualiz \
    aggiorna gewijzigd bijgewerkt renewed transfer added checked";
/// Prefixes of header words that describe the start of a registration. For example,
/// `Registration date` is a date in the past, so it cannot be the expiry date.
///
/// A word such as "expiry" or "end" overrides these prefixes. For example, `End of registration`
/// can be the expiry column.
const START_STEMS: &str = "registered registrat registrier registraz registrac registrad registro enregistr \
    geregistreerd start since order jour";
/// Like [`START_STEMS`], but matched only as whole words.
const START_WORDS: &str = "reg regdate alta";
/// Words such as "to", which show that a column holds the end of a period. For example, the header
/// `Registered` means a date in the past, but `Registered to` may mean the expiry date.
const RANGE_END_WORDS: &str = "to thru bis tot jusqu fin fine hasta até fino";

/// Returns true if `header` shows that its column cannot hold expiry dates. Examples are `Created`
/// (a past event) and `Cost` (a number).
pub(super) fn is_never_the_expiry(header: &str) -> bool {
    let words = words(header);
    let has_word = |list: &str| words.iter().any(|word| is_in_list(word, list));
    let is_a_number = has_word(NUMBER_WORDS)
        && !has_word("date due until")
        && !words.iter().any(|word| is_expiry(word));
    is_about_the_past(header) || is_a_number
}

/// Returns true if `header` describes a past event, such as the domain's creation or last update.
fn is_about_the_past(header: &str) -> bool {
    // A remark in brackets, as in `Expires (updated weekly)`, does not change what the column is.
    let before_remark = words(header.split('(').next().unwrap_or_default());
    let words = if before_remark.iter().any(|word| is_expiry(word)) {
        before_remark
    } else {
        words(header)
    };
    let starts_with = |word: &str, stems: &str| {
        let word = word.strip_prefix("date").unwrap_or(word);
        stems.split(' ').any(|stem| word.starts_with(stem))
    };
    // `Last renewal` is in the past, but `Last valid day` is not.
    if let [first, second, ..] = &words[..]
        && first == "last"
        && !is_expiry(second)
        && !is_in_list(second, NEUTRAL_WORDS)
    {
        return true;
    }
    let expiry = words.iter().rposition(|word| is_expiry(word) || is_in_list(word, RENEWAL_WORDS));
    let past = words.iter().rposition(|word| starts_with(word, PAST_STEMS));
    let is_a_start =
        |word: &String| starts_with(word, START_STEMS) || is_in_list(word, START_WORDS);
    let is_a_range_end = words.iter().any(|word| is_in_list(word, RANGE_END_WORDS));
    match (past, expiry) {
        _ if is_a_range_end => false,
        // `Expiry last updated` is an update. `Updated expiry` and `Expires unless renewed` are not.
        (Some(past), Some(expiry)) => words
            .get(expiry + 1..past)
            .is_some_and(|between| between.iter().all(|word| is_in_list(word, "date last"))),
        (_, Some(_)) => false,
        (past, None) => past.is_some() || words.iter().any(is_a_start),
    }
}

/// Returns true if `header` is about a product other than the domain, as in `SSL expiry` or
/// `Hosting expires`.
pub(super) fn is_about_another_thing(header: &str) -> bool {
    let has_stem = |word: &String| OTHER_THING_STEMS.iter().any(|stem| word.contains(stem));
    words(header).iter().any(|word| is_in_list(word, OTHER_THINGS) || has_stem(word))
}

/// Returns the index of the column of expiry dates. Returns `None` if no header suggests an expiry
/// date, or if two columns tie for first place.
///
/// `dated` has the indexes of the columns whose cells hold possible expiry dates.
///
/// If several headers suggest an expiry date, these tests rank their columns. The first test is the
/// most important:
///
/// 1. The column contains dates.
/// 2. The header has no unknown word: `Expiry` beats `Contract expiry`.
/// 3. The header has a word for "domain": `Domain expiry` beats `Expiry`.
/// 4. The header has a word for "expiry": `Expiry` beats `Renewal`.
/// 5. The header has none of the [`QUALIFIERS`]: `Expiry` beats `Registrar expiry`.
pub(super) fn expiry_column(headers: &[String], dated: &[usize]) -> Option<usize> {
    let may_be_expiry = |column: &usize| {
        let Some(header) = headers.get(*column) else { return false };
        let words = words(header);
        let letters = words.concat();
        let mentions_expiry = words.iter().any(|word| is_expiry(word))
            || EXPIRY_STEMS.iter().chain(&EXPIRY_PHRASES).any(|part| letters.contains(part));
        mentions_expiry && !is_about_another_thing(header)
    };
    let candidates: Vec<usize> = dated.iter().copied().filter(may_be_expiry).collect();
    let ranked = headers.iter().enumerate().filter_map(|(column, header)| {
        let words = words(header);
        let has_word = |list: &str| words.iter().any(|word| is_in_list(word, list));
        let (says_expiry, has_dates) =
            (words.iter().any(|word| is_expiry(word)), dated.contains(&column));
        let is_known = |word: &String| {
            is_expiry(word)
                || [RENEWAL_WORDS, DOMAIN_WORDS, NEUTRAL_WORDS, QUALIFIERS]
                    .iter()
                    .any(|list| is_in_list(word, list))
        };
        let has_only_known_words =
            words.iter().all(is_known) && (says_expiry || has_word(RENEWAL_WORDS) && has_dates);
        (has_only_known_words || candidates == [column]).then(|| {
            (
                (
                    has_dates,
                    has_only_known_words,
                    has_word(DOMAIN_WORDS),
                    says_expiry,
                    !has_word(QUALIFIERS),
                ),
                column,
            )
        })
    });
    let mut ranked: Vec<_> = ranked.collect();
    ranked.sort_unstable();
    let (best, column) = ranked.pop()?;
    ranked.last().is_none_or(|(next, _)| *next < best).then_some(column)
}

fn is_expiry(word: &str) -> bool {
    let word = word.strip_prefix("domain").unwrap_or(word);
    word == "exp" || EXPIRY_STEMS.iter().any(|stem| word.starts_with(stem))
}

fn is_in_list(word: &str, list: &str) -> bool {
    list.split(' ').any(|entry| entry == word)
}

/// Splits a header into lower-case words. `ExpiryDate` becomes `expiry` and `date`.
fn words(header: &str) -> Vec<String> {
    let (mut spaced, mut before) = (String::new(), ' ');
    for letter in header.chars() {
        if before.is_lowercase() && letter.is_uppercase() {
            spaced.push(' ');
        }
        spaced.push(letter);
        before = letter;
    }
    let words = spaced.split(|c: char| !c.is_alphabetic()).filter(|word| !word.is_empty());
    words.map(str::to_lowercase).collect()
}
