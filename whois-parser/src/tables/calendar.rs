//! The words that appear in dates: month names, time zones, and AM and PM.

use super::trie::{Trie, trie};

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum DateWord {
    Month(i8),
    /// A time zone, as its offset in minutes east of UTC.
    Zone(i16),
    /// Moscow time, whose UTC offset depends on the date.
    Moscow,
    /// AM or PM, as the number of hours to add: 0 or 12.
    AmPm(i8),
    /// A word such as "before" in "before 1996", which shows that the exact date is unknown.
    Approximate,
}
use DateWord::{AmPm, Approximate, Month, Moscow, Zone};

/// Maps each word in a date to its meaning.
///
/// The table omits CST, IST, BST and AST on purpose, because each of them names several time zones.
/// A time such as `10:00 CST` therefore gets no UTC offset.
pub(crate) static WORDS: Trie<DateWord> = trie!(
    DateWord,
    [
        (
            Month(1),
            "jan, january, ene, enero, janeiro, janv, janvier, januar, janner, januari, gen, gennaio, oca, ocak, stycznia"
        ),
        (
            Month(2),
            "feb, february, febrero, fev, fevereiro, fevr, fevrier, februar, februari, febbraio, sub, subat, lutego"
        ),
        (Month(3), "mar, march, marzo, marco, mars, marz, mrz, maart, mrt, mart, maret, marca"),
        (Month(4), "apr, april, abr, abril, avr, avril, aprile, nis, nisan, kwietnia"),
        (Month(5), "may, mayo, mai, maio, mag, maggio, mei, maj, mayis, maja"),
        (Month(6), "jun, june, junio, junho, juin, juni, giu, giugno, haz, haziran, czerwca"),
        (Month(7), "jul, july, julio, julho, juil, juillet, juli, lug, luglio, tem, temmuz, lipca"),
        (
            Month(8),
            "aug, august, ago, agosto, aout, augustus, augusti, agu, agustos, agustus, sierpnia"
        ),
        (
            Month(9),
            "sep, sept, september, septiembre, setiembre, set, setembro, septembre, settembre, eyl, eylul, wrzesnia"
        ),
        (
            Month(10),
            "oct, october, octubre, out, outubro, octobre, okt, oktober, ott, ottobre, eki, ekim, pazdziernika"
        ),
        (Month(11), "nov, november, noviembre, novembro, novembre, kas, kasim, listopada"),
        (
            Month(12),
            "dec, december, dic, diciembre, dez, dezembro, decembre, dezember, dicembre, des, desember, ara, aralik, grudnia"
        ),
        (Zone(0), "z, utc, gmt, ut, wet"),
        (Zone(60), "cet, met, mez, west, wat"),
        (Zone(120), "cest, mest, mesz, eet, sast, cat"),
        (Zone(180), "eest, eat, trt"),
        (Zone(240), "msd"),
        (Zone(300), "pkt, uzt"),
        (Zone(420), "ict, wib"),
        (Zone(480), "hkt, sgt, myt, awst, pht"),
        (Zone(540), "jst, kst"),
        (Zone(600), "aest"),
        (Zone(660), "aedt"),
        (Zone(720), "nzst, fjt"),
        (Zone(780), "nzdt"),
        (Zone(-120), "brst"),
        (Zone(-180), "brt, art, uyt, clst"),
        (Zone(-240), "edt, clt"),
        (Zone(-300), "est, cot, pet"),
        (Zone(-360), "mdt"),
        (Zone(-420), "mst, pdt"),
        (Zone(-480), "pst"),
        (Moscow, "msk"),
        (AmPm(0), "am"),
        (AmPm(12), "pm"),
        (Approximate, "before, after, prior, antes, avant, vor"),
    ]
);

/// The first letters of the Russian and Ukrainian month names, from January to December.
pub(crate) const CYRILLIC_MONTHS: [&[&str]; 12] = [
    &["янв", "січ"],
    &["фев", "лют"],
    &["мар", "бер"],
    &["апр", "кві"],
    &["май", "мая", "тра"],
    &["июн", "чер"],
    &["июл", "лип"],
    &["авг", "сер"],
    &["сен", "вер"],
    &["окт", "жов"],
    &["ноя", "лис"],
    &["дек", "гру"],
];
