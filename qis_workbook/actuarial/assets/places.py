"""Countries and currencies, as the Unicode CLDR has them."""

import re
from datetime import date
from functools import cache, lru_cache

from babel import Locale
from babel.core import get_global
from babel.numbers import get_territory_currencies

from qis_workbook.reader.spelling.choices import folded

SUPRANATIONAL = ("XA", "EU")
"""S.06.02's codes for issuers that belong to no country."""

_OTHER_NAMES = {
    "UK": "GB",
    "EL": "GR",
    "Czech Republic": "CZ",
    "Turkey": "TR",
    "United States of America": "US",
    "Great Britain": "GB",
    "Hong Kong": "HK",
    "Supranational issuers": "XA",
    "Supranational": "XA",
    "European Union Institutions": "EU",
}
_OTHER_CURRENCY_CODES = {"GBX": "GBP", "CNH": "CNY"}


def is_country(code: str) -> bool:
    return code in get_global("territory_currencies") and code not in ("ZZ", *SUPRANATIONAL)


def country_of(text: str) -> str | None:
    """From a code of two or three letters, a name in English, or `DE - Germany`."""
    code = text.partition(" - ")[0].upper()
    if is_country(code) or code in SUPRANATIONAL:
        return code
    return _countries_by_name().get(folded(text))


@cache
def _countries_by_name() -> dict[str, str]:
    longer = {name: codes[0] for name, codes in get_global("territory_aliases").items() if name.isalpha()}
    names = {name: code for code, name in Locale("en").territories.items() if is_country(code)}
    return {folded(name): code for name, code in (longer | names | _OTHER_NAMES).items()}


def currency_of(text: str) -> str | None:
    code = _OTHER_CURRENCY_CODES.get(text, text)
    return code if code in get_global("all_currencies") else None


def currencies_in(text: str) -> list[str]:
    """Those whose codes stand in a text, such as `USD 1.08`."""
    return list(filter(None, map(currency_of, re.findall(r"\b[A-Z]{3}(?![A-Za-z])", text))))


@lru_cache(maxsize=1024)
def currencies_of(country: str, day: date | None) -> tuple[str, ...]:
    """Its legal tender on that day, or else today."""
    return tuple(get_territory_currencies(country, day)) if is_country(country) else ()
