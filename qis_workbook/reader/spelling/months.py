"""The names of the months, in full or shortened."""

from functools import cache
from unicodedata import normalize

_ENGLISH = "january february march april may june july august september october november december"
_MONTHS = {name[:length]: number for number, name in enumerate(_ENGLISH.split(), 1) for length in (3, 4, 9)}
_LOCALES = ("de", "de_AT", "fr", "es", "it", "nl", "pl")


def month_number(name: str) -> int:
    """0 for a word that names no month. `name` is in lower case."""
    return _MONTHS.get(name) or _other_languages().get(_unaccented(name), 0)


@cache
def _other_languages() -> dict[str, int]:
    from babel.dates import get_month_names

    names = {
        _unaccented(name.lower().rstrip(".")): number
        for locale in _LOCALES
        for width in ("wide", "abbreviated")
        for context in ("format", "stand-alone")  # Polish declines the month within a date
        for number, name in get_month_names(width, context, locale).items()
    }
    return names | {"mrz": 3, "maerz": 3, "fev": 2, "aou": 8}  # as Excel and SAP write them


def _unaccented(name: str) -> str:
    return "".join(letter for letter in normalize("NFD", name) if letter.isalpha())
