//! Parses the many date formats that servers use.

use crate::record::Moment;
use crate::tables::calendar::{CYRILLIC_MONTHS, DateWord, WORDS};
use crate::tables::registries::DateOrder;
use jiff::civil::{Date, Time, date};
use jiff::tz::Offset;

const MAX_DATE_BYTES: usize = 160;

/// The result of parsing one date, before any ambiguity is resolved.
pub(crate) enum ParsedDate {
    Certain(Moment),
    /// A date such as `07/12/2022`, in which either the day or the month may come first.
    ///
    /// Each reading of the date is `None` if it is impossible. For example, for `25/12/2022`, the
    /// `month_first` field is `None`, because there is no month 25.
    YearLast {
        day_first: Option<Moment>,
        month_first: Option<Moment>,
        short_year: bool,
    },
    /// A placeholder for a missing date, such as `-`, `never` or `0000-00-00`.
    Blank,
    Unreadable,
}

impl ParsedDate {
    /// Returns the order of day and month, if only one order makes this date valid. For example,
    /// `25/12/2022` must have the day first.
    ///
    /// Returns `None` for a date with a two-digit year. For example, the `25` in `25/12/22` could
    /// be the day, but it could also be the year 2025.
    pub(crate) fn implied_order(&self) -> Option<DateOrder> {
        match self {
            Self::YearLast { day_first: Some(_), month_first: None, short_year: false } => {
                Some(DateOrder::DayFirst)
            }
            Self::YearLast { day_first: None, month_first: Some(_), short_year: false } => {
                Some(DateOrder::MonthFirst)
            }
            _ => None,
        }
    }

    /// Returns the date, or `None` if the text was blank or unreadable.
    ///
    /// For an ambiguous date such as `07/12/2022`, this method calls the `order` closure to learn
    /// whether the day or the month comes first. If the closure returns `None`, so does this
    /// method.
    pub(crate) fn resolve(&self, order: impl FnOnce() -> Option<DateOrder>) -> Option<Moment> {
        match *self {
            Self::Certain(moment) => Some(moment),
            Self::YearLast { day_first, month_first, short_year: false }
                if day_first == month_first =>
            {
                day_first
            }
            Self::YearLast { day_first, month_first, .. } => {
                match self.implied_order().or_else(order)? {
                    DateOrder::DayFirst => day_first,
                    DateOrder::MonthFirst => month_first,
                }
            }
            Self::Blank | Self::Unreadable => None,
        }
    }
}

impl Moment {
    /// Parses a date in any of the formats that WHOIS and RDAP servers use, such as `14-Feb-2031`.
    /// To accept only ISO 8601, use [`str::parse`] instead.
    ///
    /// Returns `None` if the text is not a date, or if the order of day, month and year is
    /// ambiguous. Unknown words around the date are ignored.
    ///
    /// ```
    /// use whois_parser::Moment;
    ///
    /// let parsed = |text| Moment::parse_lenient(text).map(|moment| moment.to_string());
    /// assert_eq!(parsed("14-Feb-2031").unwrap(), "2031-02-14");
    /// assert_eq!(parsed("25/02/2031 10:30 UTC").unwrap(), "2031-02-25T10:30:00Z");
    /// assert_eq!(parsed("01/02/2031"), None); // 1 February or 2 January
    /// ```
    #[must_use]
    pub fn parse_lenient(text: &str) -> Option<Self> {
        read(text.trim()).resolve(|| None)
    }
}

#[derive(Clone, Copy, Default)]
struct Number {
    value: u32,
    digits: usize,
}

/// The components of a date string. At this stage, the parser has not yet decided which number is
/// the year, the month or the day.
#[derive(Default)]
struct DateComponents {
    numbers: [Number; 3],
    count: usize,
    month: Option<i8>,
    clock: Option<(u32, u32, u32, i32)>,
    am_pm: Option<i8>,
    zone: Option<DateWord>,
}

pub(crate) fn read(text: &str) -> ParsedDate {
    if let Some(moment) = iso_date(text.as_bytes()) {
        return ParsedDate::Certain(moment);
    }
    if !text.bytes().any(|byte| matches!(byte, b'1'..=b'9')) {
        return ParsedDate::Blank;
    }
    let components =
        (text.len() <= MAX_DATE_BYTES).then(|| Scanner { text, at: 0 }.components()).flatten();
    components.and_then(|components| components.to_parsed_date()).unwrap_or(ParsedDate::Unreadable)
}

/// Returns true if the text is a date, or a placeholder with digits such as `0000-00-00`.
///
/// Returns false for any text of 60 bytes or more.
pub(crate) fn is_date(text: &str) -> bool {
    text.len() < 60 && super::text::has_digit(text) && !matches!(read(text), ParsedDate::Unreadable)
}

/// Parses the most common ISO 8601 formats. This is a fast path that reads digits at fixed offsets.
fn iso_date(text: &[u8]) -> Option<Moment> {
    let pair = |at: usize| {
        matches!(text[at..], [b'0'..=b'9', b'0'..=b'9', ..])
            .then(|| ((text[at] - b'0') * 10 + (text[at + 1] - b'0')).cast_signed())
    };
    let [_, _, _, _, b'-', _, _, b'-', _, _, rest @ ..] = text else { return None };
    // Leave 1970 and earlier to the general parser, which detects placeholders like `1970-01-01`.
    let year = Some(i16::from(pair(0)?) * 100 + i16::from(pair(2)?)).filter(|year| *year > 1970)?;
    let day = Date::new(year, pair(5)?, pair(8)?).ok()?;
    let zone = match rest {
        [] => return Some(Moment::new(day, None, None)),
        [b'T' | b' ', _, _, b':', _, _, b':', _, _, zone @ ..] => zone,
        _ => return None,
    };
    let offset = match zone {
        [] => None,
        [b'Z'] | [b'.', b'0', b'Z'] | [b'.', b'0', b'0', b'0', b'Z'] => Some(Offset::UTC),
        [sign @ (b'+' | b'-'), _, _, b':', b'0', b'0'] => {
            let hours = pair(20).filter(|hours| *hours <= 14)?;
            Some(Offset::constant(if *sign == b'-' { -hours } else { hours }))
        }
        _ => return None,
    };
    let time = Time::new(pair(11)?, pair(14)?, pair(17)?, 0).ok()?;
    Some(Moment::new(day, Some(time), offset))
}

struct Scanner<'a> {
    text: &'a str,
    at: usize,
}

impl Scanner<'_> {
    fn peek(&self, ahead: usize) -> u8 {
        self.text.as_bytes().get(self.at + ahead).copied().unwrap_or(0)
    }

    fn digits(&mut self, most: usize) -> Number {
        let mut number = Number::default();
        while number.digits < most && self.peek(0).is_ascii_digit() {
            number = Number {
                value: number.value * 10 + u32::from(self.peek(0) - b'0'),
                digits: number.digits + 1,
            };
            self.at += 1;
        }
        number
    }

    fn digit_count(&self) -> usize {
        self.text[self.at..].bytes().take_while(u8::is_ascii_digit).count()
    }

    /// If the next bytes are the given separator and a digit, skips the separator and returns true.
    /// An example is the `:` in `10:30`.
    fn skip_separator(&mut self, mark: u8) -> bool {
        let joined = self.peek(0) == mark && self.peek(1).is_ascii_digit();
        self.at += usize::from(joined);
        joined
    }

    fn components(mut self) -> Option<DateComponents> {
        let mut components = DateComponents::default();
        self.skip_author();
        while let Some(next) = self.text[self.at..].chars().next() {
            match next {
                '0'..='9' => self.number(&mut components)?,
                '+' | '-' if components.clock.is_some() && self.peek(1).is_ascii_digit() => {
                    components.zone = Some(self.offset()?)
                }
                '#' => break,
                _ if next.is_alphabetic() => {
                    let done = components.is_complete();
                    if done && super::host::first_word(&self.text[self.at..]).contains('@') {
                        break;
                    }
                    self.word(&mut components)?;
                }
                _ => self.at += next.len_utf8(),
            }
        }
        Some(components)
    }

    /// Skips an email address or ID that comes before the date. Some registries print the author of
    /// a change first, as in `changed: admin@example.net 20010203`.
    fn skip_author(&mut self) {
        let is_compact = |word: &&str| {
            matches!(word.len(), 8 | 14) && word.bytes().all(|byte| byte.is_ascii_digit())
        };
        if self.digit_count() > 1 {
            return;
        }
        let mut words = self.text.split_ascii_whitespace();
        let Some(first) = words.next().filter(|first| first.len() < self.text.len()) else {
            return;
        };
        if let Some(compact) =
            words.find(is_compact).filter(|_| first.contains(char::is_alphabetic))
        {
            self.at = compact.as_ptr().addr() - self.text.as_ptr().addr();
        } else if first.contains('@') {
            self.at = self.text.find(first).unwrap_or(0) + first.len();
        }
    }

    fn number(&mut self, components: &mut DateComponents) -> Option<()> {
        match (self.digit_count(), components.count) {
            (1 | 2, _) if components.clock.is_none() && self.peek(self.digit_count()) == b':' => {
                components.clock = Some(self.clock())
            }
            // A compact date such as `20010203`, with an optional time. RWhois adds milliseconds.
            (8 | 12 | 14 | 17, 0) => {
                (components.numbers, components.count) =
                    ([self.digits(4), self.digits(2), self.digits(2)], 3);
                if self.digit_count() > 0 {
                    components.clock = Some(self.clock());
                }
            }
            (6, 3) if components.clock.is_none() => components.clock = Some(self.clock()),
            (run, _) if components.is_complete() => self.at += run,
            (1 | 2 | 4, count) => {
                components.numbers[count] = self.digits(4);
                components.count += 1;
            }
            _ => return None,
        }
        Some(())
    }

    fn clock(&mut self) -> (u32, u32, u32, i32) {
        let hour = self.digits(2).value;
        self.skip_separator(b':');
        let minute = self.digits(2).value;
        self.skip_separator(b':');
        let second = self.digits(2).value;
        let fraction = if self.skip_separator(b'.') { self.digits(9) } else { Number::default() };
        self.at += self.digit_count();
        (
            hour,
            minute,
            second,
            (fraction.value * 10_u32.pow(9 - fraction.digits as u32)).cast_signed(),
        )
    }

    fn offset(&mut self) -> Option<DateWord> {
        let sign = if self.peek(0) == b'-' { -1 } else { 1 };
        self.at += 1;
        let hours = self.digits(if self.digit_count() == 3 { 1 } else { 2 }).value;
        self.skip_separator(b':');
        let minutes = self.digits(2).value;
        (hours <= 14 && minutes < 60).then(|| DateWord::Zone(sign * (hours * 60 + minutes) as i16))
    }

    fn word(&mut self, components: &mut DateComponents) -> Option<()> {
        let rest = &self.text[self.at..];
        let word = &rest[..rest.find(|letter: char| !letter.is_alphabetic()).unwrap_or(rest.len())];
        self.at += word.len();
        match WORDS.whole(word).or_else(|| cyrillic_month(word)) {
            // Text such as "before 1996" is not an exact date, so it is reported as unreadable.
            Some(DateWord::Approximate) => return None,
            // A later month name overrides an earlier one, because a weekday at the start can look
            // like a month. For example, `mar` means Tuesday in Spanish and French.
            Some(DateWord::Month(month)) if !components.is_complete() => {
                components.month = Some(month)
            }
            Some(DateWord::AmPm(hours)) if components.clock.is_some() => {
                components.am_pm = Some(hours)
            }
            Some(zone @ (DateWord::Zone(_) | DateWord::Moscow)) if components.clock.is_some() => {
                _ = components.zone.get_or_insert(zone)
            }
            _ => {}
        }
        Some(())
    }
}

fn cyrillic_month(word: &str) -> Option<DateWord> {
    let word = (!word.is_ascii()).then(|| word.to_lowercase())?;
    let index =
        CYRILLIC_MONTHS.iter().position(|stems| stems.iter().any(|stem| word.starts_with(stem)))?;
    Some(DateWord::Month(index as i8 + 1))
}

impl DateComponents {
    fn is_complete(&self) -> bool {
        self.count + usize::from(self.month.is_some()) >= 3
    }

    fn to_parsed_date(&self) -> Option<ParsedDate> {
        let [a, b, c] = self.numbers;
        let (year, month, day) = match (self.month, self.count) {
            (Some(month), 2) if a.digits == 4 => (a, u32::from(month.cast_unsigned()), b.value),
            (Some(month), 2) => (b, u32::from(month.cast_unsigned()), a.value),
            (None, 3) if a.digits == 4 => (a, b.value, c.value),
            (None, 3) => {
                let (day_first, month_first) =
                    (self.moment(c, b.value, a.value), self.moment(c, a.value, b.value));
                return day_first.or(month_first).map(|_| ParsedDate::YearLast {
                    day_first,
                    month_first,
                    short_year: c.digits < 4,
                });
            }
            _ => return None,
        };
        // Dates such as `1970-01-01` are database defaults, and mean that the date is missing.
        if year.digits == 4 && matches!((year.value, month, day), (0 | 1 | 1900 | 1970, 1, 1)) {
            return Some(ParsedDate::Blank);
        }
        self.moment(year, month, day).map(ParsedDate::Certain)
    }

    fn moment(&self, year: Number, month: u32, day: u32) -> Option<Moment> {
        // No domain is older than 1985, so a two-digit year below 85 is in the 21st century.
        let year = match (year.digits, year.value) {
            (2, short @ 85..) => 1900 + short,
            (2, short) => 2000 + short,
            (_, full @ 1900..) => full,
            _ => return None,
        };
        let day =
            Date::new(year.try_into().ok()?, month.try_into().ok()?, day.try_into().ok()?).ok()?;
        let time = self.clock.and_then(|(hour, minute, second, nanos)| {
            let hour =
                self.am_pm.filter(|_| hour <= 12).map_or(hour as i8, |add| hour as i8 % 12 + add);
            Time::new(hour, minute as i8, second as i8, nanos).ok()
        });
        let minutes = match self.zone {
            Some(DateWord::Zone(minutes)) => Some(minutes),
            Some(DateWord::Moscow) if (date(2011, 3, 27)..date(2014, 10, 26)).contains(&day) => {
                Some(240)
            }
            Some(DateWord::Moscow) => Some(180),
            _ => None,
        };
        Some(Moment::new(
            day,
            time,
            minutes.and_then(|minutes| Offset::from_seconds(i32::from(minutes) * 60).ok()),
        ))
    }
}
