//! Names of countries, regions and cities, for parsing postal addresses.

use super::trie::{Trie, trie};

pub(crate) const ROWS: &str = include_str!("countries.tsv");

/// Country codes that registries use although they are not in ISO 3166-1: `EU` for the European
/// Union and `XK` for Kosovo.
pub(crate) const OTHER_CODES: [&str; 2] = ["EU", "XK"];

/// Returns true if `code` is a two-letter ISO 3166-1 code in upper case.
pub(crate) fn is_iso_code(code: &str) -> bool {
    // A bit set, built from `ROWS` at compile time. The code's first letter selects the array
    // element, and its second letter selects the bit.
    static CODES: [u32; 26] = {
        let (mut codes, mut rest) = ([0; 26], ROWS.as_bytes());
        while let [byte, after @ ..] = rest {
            if let (b'\n', [first @ b'A'..=b'Z', second @ b'A'..=b'Z', ..]) = (byte, after) {
                codes[(*first - b'A') as usize] |= 1 << (*second - b'A');
            }
            rest = after;
        }
        codes
    };
    matches!(code.as_bytes(), [first @ b'A'..=b'Z', second @ b'A'..=b'Z']
        if CODES[usize::from(first - b'A')] >> (second - b'A') & 1 != 0)
}

/// Common country names that `countries.tsv` lacks, such as "Ivory Coast". Each row has a country
/// code and a comma-separated list of names.
pub(crate) const COMMON_NAMES: &[(&str, &str)] = &[
    ("AE", "UAE, U.A.E."),
    ("AX", "Aland"),
    ("BQ", "Bonaire"),
    ("CC", "Cocos Islands"),
    ("CI", "Ivory Coast"),
    ("CN", "PRC, P.R. China, PR China, P.R.C., 中华人民共和国"),
    ("CZ", "Česká republika"),
    (
        "GB",
        "U.K., Great Britain, England, Scotland, Northern Ireland, Grande-Bretagne, Großbritannien",
    ),
    ("HK", "Hongkong, Hong Kong SAR, Hong Kong China, 香港"),
    ("KR", "Korea, Korea (South), Republic of Korea (South Korea), 한국"),
    ("MK", "Macedonia, Macedonia (the former Yugoslav Republic of)"),
    ("MM", "Burma"),
    ("MO", "Macau, 澳門, 澳门"),
    ("NL", "Holland"),
    ("PS", "Palestine"),
    ("RU", "Российская Федерация, РФ"),
    ("SH", "Saint Helena"),
    ("SZ", "Swaziland"),
    ("TR", "Turkey"),
    ("TW", "Taiwan R.O.C."),
    ("US", "USA, U.S., U.S.A., Estados Unidos de América, États-Unis d'Amérique"),
    ("VA", "Holy See, Vatican, Vatican City State"),
    ("VI", "US Virgin Islands"),
    ("XK", "Kosovo"),
];

/// Words that are ignored when country names are compared.
pub(crate) const STOP_WORDS: [&str; 3] = ["the", "of", "and"];

/// Country names that are also common names of towns or states. For example, the parser does not
/// treat the address line `Georgia` as a country, because it could be the US state.
pub(crate) static AMBIGUOUS_NAMES: Trie<()> = trie!(
    (),
    [(
        (),
        "georgia, holland, island, granada, guadalupe, salvador, franca, maurice, dominique, san martin, saint martin, \
        st martin, santa lucia, sainte lucie, santa helena, santa elena, sainte helene, palaos, lebanon"
    )]
);

/// Countries whose main city has the same name as the country.
pub(crate) static CITY_STATES: Trie<()> = trie!(
    (),
    [(
        (),
        "singapore, hong kong, macau, macao, monaco, gibraltar, luxembourg, luxemburg, san marino, vatican city, panama, \
        mexico, guatemala, djibouti, kuwait, andorra"
    )]
);

/// States, provinces and counties that follow the city in US, Canadian, Australian and British
/// addresses.
///
/// The list omits a region if a large city has the same name. For example, `New York` in an address
/// could be either the city or the state.
///
/// The list omits counties such as Hampshire, because the address parser treats any single word
/// that ends in "shire" as a county.
pub(crate) static REGIONS: Trie<()> = trie!(
    (),
    [(
        (),
        "alabama, alaska, arizona, arkansas, california, colorado, connecticut, delaware, florida, georgia, hawaii, idaho, \
        illinois, indiana, iowa, kansas, kentucky, louisiana, maine, maryland, massachusetts, michigan, minnesota, \
        mississippi, missouri, montana, nebraska, nevada, new hampshire, new jersey, new mexico, north carolina, \
        north dakota, ohio, oklahoma, oregon, pennsylvania, rhode island, south carolina, south dakota, tennessee, texas, \
        utah, vermont, virginia, west virginia, wisconsin, wyoming, district of columbia, \
        alberta, british columbia, manitoba, new brunswick, newfoundland, nova scotia, ontario, saskatchewan, \
        new south wales, queensland, south australia, western australia, tasmania, \
        berks, bucks, cambs, cornwall, county durham, cumbria, devon, dorset, east sussex, essex, fife, \
        greater london, greater manchester, hants, herts, kent, lancs, merseyside, middlesex, norfolk, northants, \
        northumberland, notts, oxon, powys, somerset, suffolk, surrey, sussex, tyne and wear, west midlands, west sussex, wilts, \
        north yorkshire, south yorkshire, west yorkshire, east yorkshire"
    )]
);

/// Large cities, used to tell a place from a company name. For example, `Taipei Taiwan` is a place,
/// because Taipei is in this list. `Example Taiwan` may be a company.
pub(crate) static CITIES: Trie<()> = trie!(
    (),
    [(
        (),
        "taipei, new taipei, taoyuan, hsinchu, taichung, tainan, kaohsiung, keelung, chiayi, changhua, \
        beijing, shanghai, guangzhou, shenzhen, tianjin, chongqing, chengdu, hangzhou, nanjing, wuhan, \
        tokyo, osaka, seoul, busan, hanoi, ha noi, ho chi minh, bangkok, jakarta, surabaya, bandung, manila, \
        kuala lumpur, mumbai, delhi, new delhi, bangalore, chennai, kolkata, hyderabad, dhaka, karachi, lahore, \
        sydney, melbourne, auckland, dubai, tehran, istanbul, cairo, lagos, nairobi, johannesburg, \
        london, paris, berlin, frankfurt, amsterdam, madrid, rome, milan, vienna, zurich, warsaw, moscow, stockholm"
    )]
);
