"""Reads the value of an option, whether it was typed on a command line, in a recipe or in Python.

Each function takes what was given, and then the option's name as its user wrote it.
"""

import os
from collections.abc import Callable, Collection, Mapping
from dataclasses import replace
from decimal import Decimal
from math import isfinite
from numbers import Real
from pathlib import Path
from typing import Any

from qis_workbook.actuarial.tables.sources import TableSource
from qis_workbook.errors import UsageError
from qis_workbook.model.types import DATE, NUMBER, UNIT, YES_NO, Value, ValueType
from qis_workbook.pipeline.options import Reading
from qis_workbook.reader.returns.sources import is_instance
from qis_workbook.reader.spelling.conventions import quoted
from qis_workbook.reader.spelling.numbers import spelling_of
from qis_workbook.reader.spelling.values import Conventions, NotUnderstoodError, parse_value

Reader = Callable[[Any, str], Any]

HOW_TO_READ = ("sheet", "decimal", "date_order", "encoding")
_OF_TABLES = (".csv", ".tsv", ".txt", ".xlsx", ".xlsm", ".xlsb", ".xls", ".ods")
LOWEST_RATE, HIGHEST_RATE = -0.1, 0.25
"""Beyond these, a rate is far more likely a percentage without its sign."""


def _typed(given: object, what: str, value_type: ValueType, decimal: Any = None) -> Value:
    """As the same would be read in a return."""
    try:
        if (value := parse_value(given, value_type, Conventions(decimal))) is not None:
            return value
    except NotUnderstoodError as error:
        raise UsageError(f"{what}: {error}") from None
    raise UsageError(f"{what} is blank. Give it a value, or leave it out.")


def flag(given: object, what: str) -> bool:
    return _typed(given, what, YES_NO) == "yes"


def date(given: object, what: str) -> Value:
    return _typed(given, what, DATE)


def unit(given: object, what: str) -> Value:
    """To TOML, 1.000 is a number with three decimals. Its writer may have meant a thousand."""
    return _typed(str(given) if isinstance(given, Decimal) else given, what, UNIT)


def text(given: object, what: str) -> str:
    if isinstance(given, bool) or not isinstance(given, str | int):
        raise UsageError(f"{what} is {given!r}. Give a name, in quotes.")
    return str(given).strip()


def keys(given: object, what: str) -> tuple[str, ...]:
    """A list of keys or of patterns, or one text with commas between them."""
    texts = [text(each, what) for each in (given if isinstance(given, list | tuple) else [given])]
    return tuple(" ".join(texts).lower().replace(",", " ").split())


def currency(given: object, what: str = "The currency") -> str:
    if not (isinstance(given, str) and len(given) == 3 and given.isascii() and given.isalpha()):
        raise UsageError(f"{what} is {given!r}. Give its code of three letters, such as EUR.")
    return given.upper()


def one_of(given: object, what: str, choices: Collection[object]) -> object:
    for each in choices:
        if str(given).strip().lower() == str(each) or (given == each and not isinstance(given, bool)):
            return each
    raise UsageError(f"{what} is {given!r}. Choose from {', '.join(map(str, choices))}.")


def number(given: object, what: str, lowest: float, highest: float) -> float:
    """1.234 has a decimal point, and 1,234 is refused."""
    value = _typed(given, what, NUMBER, None if "," in str(given) else "point")
    if not (isinstance(value, float) and lowest <= value <= highest):
        raise UsageError(f"{what} is {given}. It must be between {lowest:,g} and {highest:,g}.")
    return value


def whole(given: object, what: str, lowest: int, highest: int) -> int:
    if (value := number(given, what, lowest, highest)) % 1:
        raise UsageError(f"{what} is {given}. It must be a whole number.")
    return int(value)


def factor(given: object, what: str, lowest: float, highest: float, words: Collection[str] = ()) -> Any:
    """A number near 1, in which a comma is the decimal mark; or one of some words."""
    if (word := str(given).strip().lower()) in words:
        return word
    return number(given.replace(",", ".") if isinstance(given, str) else given, what, lowest, highest)


def fraction(given: object, what: str, lowest: float, highest: float) -> float:
    """0.001, 0.1% or 10bp, within limits that are tight enough to catch a forgotten percent sign."""
    if (value := _rate(given)) is None:
        raise UsageError(f"{what} is {quoted(str(given))}. Write it as 0.042, 4.2% or 420bp.")
    if lowest <= value <= highest:
        return value
    meant = [
        f"{value:g}{sign}"
        for sign, size in (("%", 100), ("bp", 10_000))
        if is_bare(given) and lowest <= value / size <= highest and (sign == "%" or highest < 0.1)
    ]
    advice = f" If {' or '.join(meant)} is meant, write it so." if meant else ""
    raise UsageError(
        f"{what} is {value * 100:,g}%. It must be between {lowest * 100:g}% and {highest * 100:g}%.{advice}"
    )


def is_rate(given: object) -> bool:
    """And so no file's name."""
    return _rate(given) is not None


def is_bare(rate: object) -> bool:
    """Whether it is written without its unit."""
    return not str(rate).strip().lower().endswith(("%", "bp", "bps"))


def _rate(given: object) -> float | None:
    if isinstance(given, Real | Decimal) and not isinstance(given, bool):
        return float(given) if isfinite(given) else None
    spelt = given.strip().lower() if isinstance(given, str) else ""
    digits = spelt.removesuffix("bps").removesuffix("bp")
    spelling = spelling_of(digits)
    if spelling is None or spelling.currency or (spelling.percent and digits != spelt):
        return None
    # No rate has thousands, so a point or a comma is the decimal mark.
    return min(spelling.readings.values(), key=abs) / (1 if digits == spelt else 10_000)


def interest_rate(given: object, what: str) -> float:
    return fraction(given, what, LOWEST_RATE, HIGHEST_RATE)


def rate_or_currency(given: object, what: str) -> float | str:
    """A premium on interest rates, or the currency whose premium a study prescribes."""
    return currency(given, what) if str(given).isalpha() else fraction(given, what, 0, 0.05)


def table(given: Any, what: str) -> TableSource:
    """A path, bytes or a data frame; or a mapping with one of these as its `file`, and how to read it."""
    if isinstance(given, TableSource):
        return given
    if isinstance(given, str | os.PathLike):
        return TableSource(os.fspath(given))
    if isinstance(given, bytes):
        return TableSource("The file", given)
    if is_instance(given, "pandas", "DataFrame"):
        return TableSource("The data frame", given)
    if not _names_file(given):
        raise UsageError(f"{what} is not a table. Give the path of a file, or a data frame.")
    how = {name.replace("-", "_"): value for name, value in given.items() if name != "file"}
    if unknown := how.keys() - set(HOW_TO_READ):
        raise UsageError(f"{what} has no entry {min(unknown)!r}, only file, {', '.join(HOW_TO_READ)}.")
    said: dict[str, Any] = {name: text(value, name) for name, value in how.items() if value is not None}
    file, sheet = table(given["file"], what), said.pop("sheet", None)
    return TableSource(file.name, file.content, sheet, Reading(conventions=Conventions(**said)).conventions)


def tables(
    given: Any, what: str, inside: Callable[[str], list[str] | None] | None = None
) -> tuple[TableSource, ...]:
    """One table or several. A folder stands for those `inside` it, which are by default the files on disk."""
    found: list[TableSource] = []
    for each in given if isinstance(given, list | tuple) else [given]:
        source = table(each, what)
        is_named = source.content is None and source is not each
        if (names := (inside or files_in)(source.name) if is_named else None) == []:
            raise UsageError(f"{what}: the folder {source.name} has no CSV files and no workbooks.")
        found += [replace(source, name=str(Path(source.name, name).as_posix())) for name in names or ()]
        found += [] if names else [source]
    return tuple(found)


def files_in(folder: str | Path) -> list[str] | None:
    """The names of its tables, without hidden files and Excel's locks. `None` if it is no folder."""
    if not Path(folder).is_dir():
        return None
    return sorted(path.name for path in Path(folder).iterdir() if is_table(path.name) and path.is_file())


def is_table(name: str) -> bool:
    return name.lower().endswith(_OF_TABLES) and not name.startswith((".", "~$"))


def rates(given: Any, what: str, heading: str = "rate") -> TableSource:
    """A table, or a series by maturity, whose name may say what its rates are."""
    if is_instance(given, "pandas", "Series"):
        kinds = (kind for kind in ("spot", "zero", "swap", "par") if kind in str(given.name).lower())
        given = given.rename_axis("maturity").to_frame(next(kinds, heading))
    return table(given, what)


def curve(given: object, what: str) -> TableSource | float:
    """Spot rates, or one flat rate."""
    return interest_rate(given, what) if is_rate(given) else rates(given, what, "spot")


def exchange_rates(given: Any, what: str) -> TableSource:
    """A table, or the rates by currency."""
    if is_instance(given, "pandas", "Series") or (isinstance(given, Mapping) and not _names_file(given)):
        import pandas as pd

        given = pd.Series(given, name="rate").rename_axis("currency").to_frame()
    return table(given, what)


def by_name(given: object, what: str, read: Reader, read_name: Reader = text) -> dict[str, Any]:
    """A mapping; or one value, which has the empty name."""
    named = given if isinstance(given, Mapping) and not _names_file(given) else {"": given}
    return {name and read_name(name, what): read(value, what) for name, value in named.items()}


def shares(given: object, what: str) -> dict[str, float]:
    """By name, and 100% in all. One name alone has the whole."""
    named = given if isinstance(given, Mapping) else {"": given}
    named = {named[""]: 1} if named.keys() == {""} else named
    found = {text(name, what): fraction(share, what, 0, 1) for name, share in named.items()}
    if abs((whole := sum(found.values())) - 1) > 0.005:
        raise UsageError(f"{what} has shares of {whole:.1%} in all. They must add up to 100%.")
    return {name: share / whole for name, share in found.items()}


def settings(given: object, what: str) -> dict[str, Any]:
    """Values by their keys. To TOML, a key with dots and without quotes is a table within a table."""
    if not isinstance(given, Mapping):
        raise UsageError(f'{what} takes keys and values, as in {{ "adjustment.tax_rate" = "25%" }}.')
    found: dict[str, Any] = {}
    for key, value in given.items():
        inner = settings(value, what).items() if isinstance(value, Mapping) else [("", value)]
        found |= {f"{key}.{rest}".strip(". ").lower(): each for rest, each in inner}
    return found


def _names_file(given: object) -> bool:
    return isinstance(given, Mapping) and "file" in given
