#!/usr/bin/env python3
"""Prints whois-parser/src/tables/countries.tsv. Needs the PyPI packages babel and pycountry."""

from collections.abc import Iterator

import pycountry
from babel import Locale, UnknownLocaleError
from babel.core import get_cldr_version

MAIN_LANGUAGES: list[str] = "en fr es pt de it nl pl tr ru zh zh_Hant ja ko ar".split()


def locales(code: str) -> Iterator[Locale]:
    yield from map(Locale.parse, MAIN_LANGUAGES)
    try:
        yield Locale.parse(f"und_{code}")
    except UnknownLocaleError:
        pass  # CLDR has no data in this country's own language.


def main() -> None:
    print("# ISO 3166-1 codes of two and three letters, the ISO names in English, and the names in the main")
    print(f"# languages and in the country's own, from Unicode CLDR {get_cldr_version()} (Unicode License v3).")
    print("# Written by .ci/countries.py.")
    for country in sorted(pycountry.countries, key=lambda own: own.alpha_2):
        names: list[str] = [getattr(country, kind, "") for kind in ("name", "official_name", "common_name")]
        names += [locale.territories.get(country.alpha_2, "") for locale in locales(country.alpha_2)]
        print(country.alpha_2, country.alpha_3, *dict.fromkeys(filter(None, names)), sep="\t")


if __name__ == "__main__":
    main()
