//! The words in dates.

use super::trie::{Trie, trie};

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum DateWord {
    Month(i8),
    /// Minutes east of UTC.
    Zone(i16),
    /// Moscow time, whose offset depends on the date.
    Moscow,
    /// Hours to add on a twelve-hour clock.
    HalfDay(i8),
    /// The date is only a bound.
    Vague,
}
use DateWord::{HalfDay, Month, Moscow, Vague, Zone};

/// Abbreviations that name several zones (CST, IST, BST, AST) are left out: such a time keeps no offset.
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
        (HalfDay(0), "am"),
        (HalfDay(12), "pm"),
        (Vague, "before, after, prior, antes, avant, vor"),
    ]
);

/// How the Russian and Ukrainian names of the months begin.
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
