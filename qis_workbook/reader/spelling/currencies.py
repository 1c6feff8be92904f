"""The signs and codes of currency that may stand beside an amount."""

import re

# Not any three letters will do for a code: "500 mio" and "500 Tsd" must not pass for 500.
_CODES = (
    "ATS AUD BEF BGN BMD BRL CAD CHF CNY CYP CZK DEM DKK EEK ESP EUR FIM FRF GBP GRD HKD HRK HUF IEP INR "
    "ISK ITL JPY LTL LUF LVL MTL NLG NOK NZD PLN PTE RON RUB SEK SGD SIT SKK TRY USD ZAR "
    "AED ARS CLP COP IDR ILS KRW MXN MYR PHP RSD SAR THB TWD UAH"
)
_MEANINGS = {code: {code} for code in _CODES.split()} | {
    "€": {"EUR"},
    "£": {"GBP", "CYP", "IEP"},
    "$": {"USD", "AUD", "BMD", "CAD", "HKD", "NZD", "SGD"},
    "US$": {"USD"},
    "¥": {"JPY", "CNY"},
    "KR": {"DKK", "EEK", "ISK", "NOK", "SEK"},
    "KR.": {"DKK", "EEK", "ISK", "NOK", "SEK"},
    "KČ": {"CZK"},
    "ZŁ": {"PLN"},
    "FT": {"HUF"},
}

CURRENCY_PATTERN = "|".join(map(re.escape, sorted(_MEANINGS, key=len, reverse=True)))


def meanings(sign: str) -> frozenset[str]:
    """The ISO codes of the currencies that a sign may stand for. None, if it is no such sign."""
    return frozenset(_MEANINGS.get(sign.upper(), ()))


def may_stand_for(sign: str, currency: str) -> bool:
    return currency.upper() in meanings(sign)
