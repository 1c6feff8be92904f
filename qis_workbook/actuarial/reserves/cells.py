"""Reads paid claims, in a list or in a grid, as cells with an origin and an age in months."""

import numpy as np
import pandas as pd

from qis_workbook.actuarial.reserves.periods import KNOWN_WORDS, MONTHS, Label, label_of, months_in, words_of
from qis_workbook.actuarial.tables.columns import BASIS, CALENDAR_YEARS, CURRENCY, SEGMENT
from qis_workbook.actuarial.tables.rows import Rows
from qis_workbook.errors import UnreadableError, UsageError
from qis_workbook.model.types import MONEY, TEXT
from qis_workbook.reader.spelling.conventions import quoted
from qis_workbook.reader.tables.typed import Column, Layout
from qis_workbook.wording import listed

_PERIODS = ("year", "quarter", "month", "period", "date")
_ORIGIN_TITLES = [
    f"{kind} {period}" for kind in ("origin", "accident", "underwriting") for period in _PERIODS
]
_DEVELOPMENT_TITLES = [
    *(f"{kind} {period}" for kind in ("development", "dev", "calendar", "valuation") for period in _PERIODS),
    *("dev", "lag", "development lag", "age", "valuation", "quarter", "months"),
]
_AMOUNT_TITLES = ("value", "values", "paid", "paid claims", "claims", "loss", "cumulative", "incremental")
_ORIGIN = Column(
    "origin", TEXT, aliases=(*_ORIGIN_TITLES, "ay", "uwy", "year"), names_row=True, in_years=True
)
LIST = Layout(
    [
        SEGMENT,
        BASIS,
        CURRENCY,
        _ORIGIN,
        Column("development", TEXT, aliases=tuple(_DEVELOPMENT_TITLES), in_years=True),
        Column("amount", MONEY, aliases=(*_AMOUNT_TITLES, "cumulative paid", "incremental paid")),
    ]
)
_REMARKS = Column("remarks", TEXT, required=False, aliases=("remark", "comment", "comments", "note", "notes"))
LAYOUTS = (LIST, Layout([SEGMENT, BASIS, CURRENCY, _ORIGIN, _REMARKS], others=MONEY))

_NOT_PAID = {"incurred", "inc", "reported", "outstanding", "case", "ibnr", "count", "counts", "premium"}
_KINDS = {"incremental", "cumulative", "cum"}
_FIRST_YEAR = 61
"""No claims develop for longer, so a larger number is a year."""


def heed_headings(rows: Rows, incremental: bool, cumulative: bool) -> bool | None:
    """Whether the amounts are the payments of each period. `None` if nothing says."""
    titles = [rows.title("amount")] if rows.layout is LIST else rows.amounts
    words = set[str]().union(*map(words_of, titles))
    above = set[str]().union(*map(words_of, rows.table.origin.above))
    if other := (words & _NOT_PAID) or ("paid" not in words | above and above & {"incurred", "outstanding"}):
        raise UnreadableError(
            f"{rows.name} is headed {quoted(min(other))}. Give the paid claims alone: only their "
            "projection says when the reserve is paid."
        )
    if rows.layout is not LIST:
        if strays := [quoted(title) for title in titles if label_of(title) is None]:
            raise UnreadableError(
                f"{rows.name} has columns that are not development periods: {listed(strays)}. "
                "Remove them, or give the columns origin, development and amount."
            )
        if unknown := sorted(words - KNOWN_WORDS):
            rows.note(
                f"the amounts are taken as paid claims, whatever {quoted(unknown[0])} in a heading means."
            )
    said = words & _KINDS or (above & _KINDS if len(above & _KINDS) == 1 else set())
    incremental, cumulative = incremental or "incremental" in said, cumulative or bool(said - {"incremental"})
    if incremental and cumulative:
        raise UsageError(
            f"The amounts of {rows.name} are said to be both incremental and cumulative. "
            "Mend the heading, or leave out the option."
        )
    return incremental if incremental or cumulative else None


def cells_of(rows: Rows, part: pd.DataFrame, development: str | None) -> tuple[pd.DataFrame, int]:
    """A row for each filled cell, and the length of an origin period in months.

    `start` is the month before its origin period, counted from year 0; `age` is the months since then;
    `origin` and `column` say where it stands in the source.
    """
    if rows.layout is LIST:
        cells, said = part.assign(column="amount"), months_in(rows.title("development"))
    else:
        cells = part.melt("origin", rows.amounts, "column", "amount", ignore_index=False)
        cells, said = cells.dropna().assign(development=lambda each: each["column"]), None
    if cells.empty:
        rows.fail(part.index[0], "origin", "This triangle has no claims. Give them, or delete its rows.")
    origins = _labels(rows, cells["origin"], "origin", "2005, 2005Q1 or 2005-07")
    ages = _labels(rows, cells["development"], "development", "1, Q1, 12 months or 2006")

    unit, own = _unit(rows, said, ages, development), months_in(rows.title("origin"))
    numbers = cells["origin"].map({text: label.number for text, label in origins.items()}).astype(int)
    first = next(iter(origins.values()))
    if first.is_dated:
        length = first.months or min(_step(numbers) or 12, 12)
        starts = numbers - (1 if all(label.is_start for label in origins.values()) else length)
    else:
        length = 12 if numbers.min() in CALENDAR_YEARS else first.months or own or 12
        starts = numbers * length
    cells = cells.assign(age=_ages(rows, cells, ages, starts, unit or length, unit))
    if not (first.is_dated or own or numbers.min() >= _FIRST_YEAR):
        length = _length_by_shape(cells["age"], numbers) or length
        starts = numbers * length
    return cells.assign(start=starts), length


def _unit(rows: Rows, of_heading: int | None, labels: dict[str, Label], option: str | None) -> int | None:
    """The months in a development period, where anything says."""
    units = {of_heading, MONTHS.get(option or ""), *(label.months for label in labels.values())} - {None}
    if len(units) > 1:
        names = " and in ".join(f"{name}s" for name, months in MONTHS.items() if months in units)
        raise UsageError(f"{rows.name}: development is said to be in {names}. Mend one of them.")
    return units.pop() if units else None


def _labels(rows: Rows, texts: "pd.Series[str]", column: str, examples: str) -> dict[str, Label]:
    labels: dict[str, Label] = {}
    for row, text in texts.drop_duplicates().items():
        if (label := label_of(text)) is None:
            rows.fail(row, column, f"{quoted(text)} is not a period. Write it as {examples}.")
        if labels and label.is_dated != next(iter(labels.values())).is_dated:
            rows.fail(row, column, f"{quoted(text)} is not written like the first period. Keep to one way.")
        labels[text] = label
    return labels


def _step(numbers: "pd.Series[int]") -> int:
    return int(np.gcd.reduce((numbers - numbers.min()).unique()))


def _ages(
    rows: Rows,
    cells: pd.DataFrame,
    labels: dict[str, Label],
    starts: "pd.Series[int]",
    usual: int,
    said: int | None,
) -> "pd.Series[int]":
    """Development may count from 0, from 1, in months or by the calendar."""
    numbers = cells["development"].map({text: label.number for text, label in labels.items()}).astype(int)
    if all(label.is_dated for label in labels.values()):
        return numbers - starts
    if numbers.min() >= _FIRST_YEAR:
        return (numbers + 1) * 12 - starts
    # 12, 24, 36 are months, even under the heading "development year".
    if said == 1 or (_step(numbers) in (3, 6, 12) and said in (None, 12)):
        return numbers + (_step(numbers) or 1 if numbers.min() == 0 else 0)
    if numbers.min() > 1:
        message = "Development must count 0, 1, 2 or 1, 2, 3; in months as 3, 6, 9; or by the calendar."
        rows.fail(cells.index[0], "development", message)
    return (numbers - int(numbers.min()) + 1) * usual


def _length_by_shape(ages: "pd.Series[int]", origins: "pd.Series[int]") -> int | None:
    """A merely numbered origin is as long as the development that each has less than the one before."""
    last = ages.groupby(origins.to_numpy()).max()
    shorter = -last.diff()[last < last.max()]
    return int(shorter.median()) if shorter.median() in MONTHS.values() else None
