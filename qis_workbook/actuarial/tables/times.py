"""When a row is due, in years from the reporting date: given so, as a calendar year, or as a date."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import date

import pandas as pd

from qis_workbook.actuarial.tables.columns import CALENDAR_YEARS, TIME
from qis_workbook.actuarial.tables.rows import Rows
from qis_workbook.actuarial.tables.sources import TableSource
from qis_workbook.errors import InputError, UsageError
from qis_workbook.model.types import DATE, YEARS
from qis_workbook.reader.spelling.choices import folded
from qis_workbook.reader.tables.typed import Column, Layout

_YEAR = replace(TIME, aliases=("calendar year", "payment year"))
_DATE_TITLES = ("payment date", "due date", "cash flow date", "pay date", "maturity date", "projection date")
_DATE = Column("date", DATE, aliases=_DATE_TITLES)
_DATE_AS_TIME = replace(_DATE, aliases=(TIME.name, *TIME.aliases))


def timed_rows(source: TableSource, layouts: Sequence[Layout]) -> Rows:
    """Where a layout has the column `TIME`, the table may have calendar years or dates instead."""
    try:
        return _rows(source, layouts, TIME, _YEAR, _DATE)
    except InputError as as_times:
        if not _is_mistyped(as_times, "time"):
            raise
        try:
            return _rows(source, layouts, _DATE_AS_TIME)
        except InputError as as_dates:
            raise as_times if _is_mistyped(as_dates, "date") else as_dates from None


def _rows(source: TableSource, layouts: Sequence[Layout], *times: Column) -> Rows:
    variants = [
        (replace(layout, columns=[time if each is TIME else each for each in layout.columns]), layout)
        for time in times
        for layout in layouts
    ]
    rows = Rows(source, *(variant for variant, _ in variants), layouts[-1])  # a message advises the last
    rows.layout = next((layout for variant, layout in variants if variant is rows.layout), rows.layout)
    return rows


def _is_mistyped(error: InputError, column: str) -> bool:
    return any((finding.rule, finding.key) == ("input.type", column) for finding in error.findings)


def years_between(start: date, end: date) -> float:
    """Whole years to the last anniversary, and then the share of the next year that has passed."""

    def anniversary(years: int) -> date:
        return (pd.Timestamp(start) + pd.DateOffset(years=years)).date()

    whole = end.year - start.year - (anniversary(end.year - start.year) > end)
    return whole + (end - anniversary(whole)) / (anniversary(whole + 1) - anniversary(whole))


def time_payments(
    rows: Rows, today: date | None, timing: str | None = None, of_periods: bool = False
) -> None:
    """Leave the column `time` with the years until each payment. `of_periods` lets `year` count periods."""
    frame = rows.frame
    if rows.has("date"):
        if timing == "middle":
            raise UsageError("Cash flows with dates are paid on those dates. Leave out --timing.")
        frame["time"] = _years_until(rows, today)
    elif _are_calendar_years(rows):
        start, years = _known(rows, today, "time"), frame["time"].dropna().unique()
        ends = frame["time"].map({year: years_between(start, date(int(year), 12, 31)) for year in years})
        message = f"This year is over by the reporting date, {start}. Delete what has been paid."
        rows.refuse(ends <= 0, "time", message)
        frame["time"] = ends if timing == "end" else (ends + (ends - 1).clip(lower=0)) / 2
        if timing is None:
            rows.note("a calendar year's cash flows are paid in its middle. For its end, pass --timing end.")
    elif timing == "middle" or (of_periods and _counts_years(rows) and _in_middle(rows, timing)):
        if (is_exact := frame["time"] % 1 != 0).any():
            message = "--timing middle takes half a year off whole years. For exact times, leave it out."
            rows.fail(is_exact.idxmax(), "time", message)
        frame["time"] = (frame["time"] - 0.5).clip(lower=0)
    _check_range(rows)


def time_balances(rows: Rows, today: date | None) -> None:
    """As `time_payments`, for what stands at the reporting date and on each of its anniversaries."""
    if rows.has("date"):
        rows.frame["time"] = _years_until(rows, today).round(2)  # the end of February moves
    elif _are_calendar_years(rows):
        rows.frame["time"] -= _known(rows, today, "time").year
    _check_range(rows)


def _counts_years(rows: Rows) -> bool:
    """Year 1, 2, 3 are periods, whereas a time or a maturity of 1, 2, 3 is a moment."""
    times, title = rows.frame["time"], folded(rows.title("time"))
    return title in ("year", "projectionyear", "paymentyear") and bool(((times > 0) & (times % 1 == 0)).all())


def _in_middle(rows: Rows, timing: str | None) -> bool:
    if timing:
        return timing == "middle"
    what = "The cash flows of a year are paid in its middle."
    assumed = rows.assume(what, "Give their dates; or, for provisions, --timing middle or end.")
    return not assumed.in_doubt().is_reversed()


def _are_calendar_years(rows: Rows) -> bool:
    times = rows.frame["time"].dropna()
    is_calendar = (times >= CALENDAR_YEARS.start) & (times % 1 == 0)
    if is_calendar.any() and not is_calendar.all():
        message = "Some times are calendar years, and some are not. Give them all in one way."
        rows.fail((is_calendar != is_calendar.iloc[0]).idxmax(), "time", message)
    return bool(is_calendar.any())


def _known(rows: Rows, today: date | None, column: str) -> date:
    if today is None:
        message = "Dates and calendar years count from the reporting date. Give it by --base or --date."
        rows.fail(rows.frame.index[0], column, message)
    return today


def _years_until(rows: Rows, today: date | None) -> "pd.Series[float]":
    start, dates = _known(rows, today, "date"), rows.frame["date"]
    message = f"This date is out of range: it must be before {CALENDAR_YEARS.stop}. Check it."
    rows.refuse(dates.dt.year >= CALENDAR_YEARS.stop, "date", message, "input.range")
    rows.settle()
    return dates.map({day: years_between(start, day.date()) for day in dates.unique()}).astype(float)


def _check_range(rows: Rows) -> None:
    times, column = rows.frame["time"], "date" if rows.has("date") else "time"
    rows.settle()
    rows.refuse(times < 0, column, "This is before the reporting date. Delete what is past.")
    message = f"This is out of range: it must be at most {YEARS.maximum:g} years after the reporting date."
    rows.refuse(times > YEARS.maximum, column, message, "input.range")
    rows.settle()
