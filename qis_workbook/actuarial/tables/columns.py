"""The columns that several kinds of raw table have, and the headings they go by."""

import re
from collections.abc import Callable, Mapping
from dataclasses import replace

from qis_workbook.actuarial.tables.rows import Rows
from qis_workbook.model.types import NUMBER, TEXT, ValueType, choice
from qis_workbook.reader.spelling.choices import folded
from qis_workbook.reader.spelling.currencies import meanings
from qis_workbook.reader.tables.typed import Column

_TENOR = re.compile(r"\s*(\d{1,4})\s*(?:(y|yrs?|years?)|m|months?)\s*", re.IGNORECASE)


def tenor(text: str) -> object:
    """`10Y` and `6M` in years."""
    match = _TENOR.fullmatch(text)
    return int(match[1]) / (1 if match[2] else 12) if match else text


def synonyms(words: Mapping[str, str]) -> Callable[[str], str]:
    """`words` gives each choice its other names, with commas between them."""
    meant = {folded(other): word for word, others in words.items() for other in others.split(",")}
    return lambda text: meant.get(folded(text), text)


def optional(name: str, value_type: ValueType = TEXT, *aliases: str) -> Column:
    """A column that a long list may have. Its texts are held as categories."""
    return Column(name, value_type, required=False, aliases=aliases, repeats=value_type.is_textual)


def optional_choice(name: str, words: Mapping[str, str], *aliases: str) -> Column:
    return Column(name, choice(*words), required=False, aliases=aliases, translate=synonyms(words))


def telling(column: Column, words: Mapping[str, str]) -> Column:
    """The column, found under any heading by these words, without which its rows would be mixed up."""
    meaning = synonyms(words)
    return replace(column, knows=lambda text: folded(meaning(text)) in words)


SEGMENT = Column(
    "segment", TEXT, required=False, aliases=("line", "line of business", "lob", "risk group", "group")
)
CALENDAR_YEARS = range(1900, 2400)
TIME = Column(
    "time",
    NUMBER.within(0, CALENDAR_YEARS.stop),
    aliases=("year", "years", "t", "maturity", "term", "projection year"),
    translate=tenor,
    in_years=True,
)
_BASES = {"gross": "gross of reinsurance, brutto, brut", "net": "net of reinsurance, netto"}
BASIS = telling(optional_choice("basis", _BASES, "gross/net", "gross or net"), _BASES)
CASH_FLOW_TITLES = ("amount", "cash flow", "cash flows", "cf", "payment", "payments", "value")
CURRENCY = Column("currency", TEXT, required=False, aliases=("ccy", "currency code"), knows=meanings)


def fill_basis(rows: Rows, usual: str) -> None:
    """Either every row says whether it is gross or net, or all are on the usual basis."""
    bases = rows.frame["basis"]
    if bases.notna().any():
        rows.require(bases.isna(), "basis", "Other rows say whether they are gross or net. Say it here too.")
    rows.frame["basis"] = bases.fillna(usual)
