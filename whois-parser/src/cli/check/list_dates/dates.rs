//! Parses the dates in one column of the user's list of domains.
//!
//! The date `01/02/2031` can mean 1 February or 2 January. To read an ambiguous date like this, the
//! parser looks at the whole column, and uses the first of these rules that applies:
//!
//! 1. If the header states an order, as in `Expires (dd/mm/yyyy)`, use that order.
//! 2. If the column has both `25/02/2031` and `02/25/2031`, reject the ambiguous date.
//! 3. If the column has a date such as `25/02/2031`, the day is first. If it has a date such as
//!    `02/25/2031`, the month is first.
//! 4. If the ambiguous date has dots, as in `01.02.2031`, the day is first.
//!
//! If the year has two digits, it is read from the last number: `25/02/31` is 25 February 2031. If
//! the column's header says `yy/mm/dd`, the year is read from the first number instead.

use jiff::tz::Offset;
use jiff::{Timestamp, ToSpan};
use whois_parser::Moment;

const SEPARATORS: [char; 3] = ['/', '-', '.'];
const SPREADSHEET_DAYS_IN_1970: i64 = 25_569;
const MAX_DATE_BYTES: usize = 64;

#[derive(Clone, Copy, PartialEq)]
enum DateOrder {
    Dmy,
    Mdy,
    /// Year first. Used only if the header says `yy/mm/dd`.
    Ymd,
}

/// The parts of a date such as `01/02/2031`, where the day may be the first or the second number.
/// This type is not used for a date such as `2031-02-01`, which is unambiguous.
struct NumericDate<'a> {
    /// The index of the date's separator in [`SEPARATORS`].
    separator: usize,
    first: i16,
    second: i16,
    year: &'a str,
    /// Any text after the date, such as a time of day.
    time: &'a str,
}

/// The order of day, month and year in a column of dates.
///
/// Each separator (`/`, `-`, `.`) has its own order, because dates with different separators were
/// probably typed by different people. For example, `25.02.2031` does not prove that `01/02/2031`
/// has the day first.
pub(super) struct DateFormat([SeparatorFormat; SEPARATORS.len()]);

struct SeparatorFormat {
    order: Option<DateOrder>,
    /// True if it is unclear whether the column's dates start or end with the year. For example,
    /// `31-03-14` may be in 2031 or in 2014. [`DateFormat::read`] rejects such dates.
    ///
    /// A single date can settle the question for the whole column. For example, `05-03-31` must end
    /// with the year, because 2005 is too long ago to be an expiry year.
    ///
    /// This field is always false if the header states the order. It is also false for dates with
    /// `/` or `.`, because people rarely write those dates with the year first.
    may_begin_with_year: bool,
}

/// Returns true if `cell` looks like a date, even an incomplete date such as `12/2026` or `25-Dec`.
///
/// A number such as `47921` also counts, because spreadsheets store a date as a count of days.
pub(super) fn may_be_date(cell: &str) -> bool {
    if !cell.contains(|c: char| c.is_ascii_digit()) {
        return false;
    }
    if cell.parse::<f64>().is_ok() {
        return serial_date(cell).is_some() || is_date(cell);
    }
    let separator = cell.chars().find(|c| SEPARATORS.contains(c)).unwrap_or(' ');
    let short = cell.trim_end_matches('.');
    let completed = [
        format!("{short}{separator}2030"),
        format!("1{separator}{short}"),
        format!("{short}{separator}1"),
    ];
    is_date(cell) || completed.iter().any(|date| is_date(date))
}

/// Converts a spreadsheet's day number to a date. Spreadsheets store a date as the number of days
/// since 1900, so `47921` is in March 2031.
///
/// Returns `None` unless the date is between one year ago and ten years from now. A date outside
/// that range is unlikely to be the expiry date of a domain.
///
/// Old Mac spreadsheets count the days from 1904, so this function returns their dates four years
/// too early. This error is tolerated: a date that is too early can cause a false alarm, but never
/// a missed alarm.
fn serial_date(cell: &str) -> Option<Moment> {
    let days = (cell.parse::<f64>().ok()? as i64).checked_sub(SPREADSHEET_DAYS_IN_1970)?;
    let today = Timestamp::now().as_second() / 86_400;
    let days = (today - 366..today + 3660).contains(&days).then_some(days)?;
    jiff::civil::date(1970, 1, 1).checked_add(days.days()).ok()?.to_string().parse().ok()
}

fn is_date(cell: &str) -> bool {
    match NumericDate::of(cell) {
        Some(digits) => {
            [DateOrder::Dmy, DateOrder::Mdy].into_iter().any(|order| digits.read(order).is_some())
        }
        None => parse_unambiguous(cell).is_some(),
    }
}

/// Parses an unambiguous date, such as `2031-02-25` or `25-Feb-2031`, with the library's parser for
/// WHOIS dates.
fn parse_unambiguous(cell: &str) -> Option<Moment> {
    (cell.len() <= MAX_DATE_BYTES).then(|| Moment::parse_lenient(cell))?
}

impl DateFormat {
    pub(super) fn of<'a>(header: &str, cells: impl Iterator<Item = &'a str>) -> Self {
        let dates: Vec<NumericDate<'_>> = cells.filter_map(NumericDate::of).collect();
        let this_year = Offset::UTC.to_datetime(Timestamp::now()).year() % 100;
        let header = header.to_lowercase();
        Self(std::array::from_fn(|index| {
            let separator = SEPARATORS[index];
            let dates = || dates.iter().filter(|date| date.separator == index);
            if let Some(order) = declared_order(&header, separator) {
                return SeparatorFormat { order: Some(order), may_begin_with_year: false };
            }
            let is_implied =
                |order: DateOrder| dates().any(|date| date.implied_order() == Some(order));
            let order = match (is_implied(DateOrder::Dmy), is_implied(DateOrder::Mdy)) {
                (true, false) => Some(DateOrder::Dmy),
                (false, true) => Some(DateOrder::Mdy),
                (false, false) if separator == '.' => Some(DateOrder::Dmy),
                _ => None,
            };
            // The first number can be an expiry year only if it is near the current year, because
            // no registration lasts longer than ten years.
            let fits_a_year = |date: &NumericDate<'_>| {
                date.year.len() == 2
                    && date.second <= 12
                    && (this_year - 1..=this_year + 10).contains(&date.first)
            };
            SeparatorFormat {
                order,
                may_begin_with_year: separator == '-' && dates().all(fits_a_year),
            }
        }))
    }

    pub(super) fn read(&self, cell: &str) -> Option<Moment> {
        let Some(digits) = NumericDate::of(cell) else {
            return serial_date(cell).or_else(|| parse_unambiguous(cell));
        };
        let format = &self.0[digits.separator];
        let either = (digits.first == digits.second).then_some(DateOrder::Dmy);
        let order = match format.order {
            Some(DateOrder::Ymd) if digits.year.len() == 2 => DateOrder::Ymd,
            usual => digits
                .implied_order()
                .or(usual.filter(|order| *order != DateOrder::Ymd))
                .or(either)?,
        };
        digits.read(order).filter(|_| !format.may_begin_with_year)
    }
}

fn declared_order(header: &str, separator: char) -> Option<DateOrder> {
    let hints =
        [("yy/mm/dd", DateOrder::Ymd), ("dd/mm/yy", DateOrder::Dmy), ("mm/dd/yy", DateOrder::Mdy)];
    let header = header.replace(separator, "/");
    hints.into_iter().find(|(hint, _)| header.contains(hint)).map(|(_, order)| order)
}

impl<'a> NumericDate<'a> {
    fn of(cell: &'a str) -> Option<Self> {
        let separator = SEPARATORS.iter().position(|separator| {
            cell.trim_start_matches(|c: char| c.is_ascii_digit()).starts_with(*separator)
        })?;
        let mut pieces = cell.splitn(3, SEPARATORS[separator]).map(str::trim_start);
        let mut small = || pieces.next().filter(|piece| piece.len() <= 2)?.parse().ok();
        let (first, second, rest) = (small()?, small()?, pieces.next()?);
        let (year, time) = rest.split_at(rest.bytes().take_while(u8::is_ascii_digit).count());
        let ends_there = !time.trim_end_matches('.').starts_with(SEPARATORS);
        (matches!(year.len(), 2 | 4) && ends_there).then_some(Self {
            separator,
            first,
            second,
            year,
            time,
        })
    }

    fn implied_order(&self) -> Option<DateOrder> {
        match (self.first, self.second) {
            (13..=31, 1..=12) => Some(DateOrder::Dmy),
            (1..=12, 13..=31) => Some(DateOrder::Mdy),
            _ => None,
        }
    }

    fn read(&self, order: DateOrder) -> Option<Moment> {
        let Self { first, second, year, time, .. } = *self;
        let (day, month) = match order {
            DateOrder::Dmy => (first, second),
            DateOrder::Mdy => (second, first),
            DateOrder::Ymd => {
                return parse_unambiguous(&format!("20{first:02}-{second:02}-{year}{time}"));
            }
        };
        let century = if year.len() == 2 { "20" } else { "" };
        parse_unambiguous(&format!("{century}{year}-{month:02}-{day:02}{time}"))
    }
}
