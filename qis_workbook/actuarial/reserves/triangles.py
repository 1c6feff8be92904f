"""From cells to a cumulative triangle: where it ends, and what its blanks and zeros mean."""

from dataclasses import dataclass
from datetime import date
from itertools import compress

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from qis_workbook.actuarial.curves.discounting import Floats
from qis_workbook.actuarial.reserves.periods import MONTHS, is_financial_year, month_name
from qis_workbook.actuarial.tables.rows import Rows
from qis_workbook.wording import counted, listed

_FIRST_DATED_MONTH = 1900 * 12
MOST_PERIODS = 240
"""Each way: 60 years of quarters."""
_SALVAGE = 0.1
"""A larger fall of the claims from their peak suggests that they are not cumulative."""


@dataclass(frozen=True)
class Triangle:
    claims: Floats
    """Cumulative, by origin and development. NaN is the future, or a gap."""
    latest: NDArray[np.int64]
    """The last column of each origin that lies in the past."""
    months: int
    """The length of a development period."""
    origins: list[str]
    """As they are written."""
    starts: NDArray[np.int64]
    """The month before each origin, counted from year 0."""
    first: int
    """The age of the first column, in months."""

    def cells(self, payments: Floats) -> pd.DataFrame:
        """A row for each cell of the past. An origin's latest has the rest of its expected `payments`."""
        origin, column = np.nonzero(np.arange(self.claims.shape[1]) <= self.latest[:, None])
        to_come = np.sum(payments, axis=1, where=np.arange(payments.shape[1]) > self.latest[:, None])
        years = np.where(self.starts > _FIRST_DATED_MONTH, self.starts // 12, np.nan)
        return pd.DataFrame(
            {
                "origin": np.array(self.origins, object)[origin],
                "origin_year": years[origin],
                "months": self.first + column * self.months,
                "paid": self.claims[origin, column],
                "outstanding": np.where(column == self.latest[origin], to_come[origin], np.nan),
            }
        )


def triangle_of(
    rows: Rows, name: str, cells: pd.DataFrame, length: int, is_incremental: bool | None, today: date | None
) -> Triangle:
    """`length` is that of an origin period, in months."""
    for row, cell in cells[cells.duplicated(["start", "age"])].iterrows():
        rows.fail(row, cell["column"], "An earlier row has this origin and development. Keep one.")
    cells, end = _past(rows, name, cells, length, bool(is_incremental), today)
    first, starts = cells["age"].min(), np.unique(cells["start"])
    months = int(np.gcd.reduce((cells["age"] - first).unique())) or length
    shape = len(starts), int(cells["age"].max() - first) // months + 1
    if not 2 <= min(shape) <= max(shape) <= MOST_PERIODS or months not in MONTHS.values():
        message = (
            f"The triangle has {counted(shape[0], 'origin')} and {counted(shape[1], 'period')} of "
            f"{counted(months, 'month')}. It needs 2 to {MOST_PERIODS} of each, of a year at most."
        )
        rows.fail(cells.index[0], "origin", message)

    origins = cells.drop_duplicates("start").sort_values("start")["origin"]
    if starts[-1] - starts[0] >= 2 * length * len(starts):
        at = int(np.diff(starts).argmax())
        message = f"Too many origins are missing between {origins.iloc[at]} and {origins.iloc[at + 1]}."
        rows.fail(origins.index[at + 1], "origin", f"{message} Check both, or add the others with 0.")

    claims = np.full(shape, np.nan)
    claims[np.searchsorted(starts, cells["start"]), (cells["age"] - first) // months] = cells["amount"]
    latest = np.minimum((end - starts - first) // months, shape[1] - 1)
    is_past = np.arange(shape[1]) <= latest[:, None]
    gaps = is_past & np.isnan(claims)
    is_open, is_short = np.isnan(claims[:, -1]), gaps[np.arange(len(latest)), latest]
    if is_short.sum() > 1 and (is_open & ~is_short).sum() <= 1:
        message = (
            "The origins do not end on one diagonal. Give each its latest figure, even if it is 0; or say "
            "by --development how long a development period is."
        )
        rows.fail(cells.index[0], "origin", message)
    if is_incremental:
        claims = np.where(is_past, np.nancumsum(claims, axis=1), np.nan)
    triangle = Triangle(claims, latest, months, origins.tolist(), starts, int(first))

    if gaps.any():
        meaning = "no payment" if is_incremental else "not known, and bridged by the development factors"
        where = listed(origins[gaps.any(axis=1)].tolist())
        rows.note(f"{name} has {counted(gaps.sum(), 'blank')} in {where}, taken as {meaning}.")
    _note_origins(rows, name, triangle, end, length)
    _check_amounts(rows, name, cells.index[0], claims, is_incremental)
    return triangle


def _past(
    rows: Rows, name: str, cells: pd.DataFrame, length: int, is_incremental: bool, today: date | None
) -> tuple[pd.DataFrame, int]:
    """The cells up to the latest diagonal, and its month. Spreadsheets often have 0 in all the others."""
    for row, cell in cells[(cells["age"] <= 0) & (cells["amount"] != 0)].iterrows():
        rows.fail(row, cell["column"], "This is before its origin. Check both periods.")
    cells = cells[cells["age"] > 0].assign(end=lambda each: each["start"] + each["age"])
    paid = cells[cells["amount"] != 0]
    if paid.empty:
        rows.fail(rows.frame.index[0], "origin", f"{name} has no claims but 0. Delete its rows.")

    is_padded = len(cells) == cells["start"].nunique() * cells["age"].nunique()
    known = cells if is_incremental and not is_padded else paid
    end, last_origin = int(known["end"].max()), int(cells["start"].max())
    if end > last_origin + length:  # a line in run-off, or a stray cell
        last = known.groupby("start")[["age", "end"]].max()
        ends = last.loc[last["age"] < last["age"].max(), "end"]
        end = end if ends.empty else int(ends.mode().max())
    end = max(end, last_origin + int(cells["age"].min()))
    if today and is_incremental and (cells["end"] == _month_of(today)).any():
        end = max(end, _month_of(today))  # its zeros say that nothing was paid
    for row, cell in paid[paid["end"] > end].iterrows():
        message = (
            "This is not within the triangle: it lies beyond the diagonal on which the other origins end. "
            "Leave the future blank, or say by --development how long a development period is."
        )
        rows.fail(row, cell["column"], message)
    if today and end > _FIRST_DATED_MONTH:
        _check_end(rows, name, cells[cells["end"] <= end], end, today)
    if future := (cells["end"] > end).sum():
        rows.note(f"{name} has {counted(future, 'zero')} beyond its latest diagonal, taken as blank.")
    return cells[cells["end"] <= end], end


def _month_of(day: date) -> int:
    """The month at whose end the day stands, or nearly does."""
    return day.year * 12 + day.month - (day.day < 15)


def _check_end(rows: Rows, name: str, cells: pd.DataFrame, end: int, today: date) -> None:
    """What is paid between the latest diagonal and the reporting date would be left out, or count twice."""
    last, behind = cells.iloc[cells["end"].argmax()], _month_of(today) - end
    if behind and not (0 < behind < 12 and is_financial_year(last["origin"])):
        remedy = "Add the payments up to it" if behind > 0 else "Leave blank what is later"
        message = (
            f"{name} ends in {month_name(end)}, but the reporting date is {today}. {remedy}. If all its "
            "diagonals are of that day in the year, give their dates as the development."
        )
        rows.fail(last.name, last["column"], message)


def _note_origins(rows: Rows, name: str, triangle: Triangle, end: int, length: int) -> None:
    starts = triangle.starts
    if triangle.months != MONTHS["year"]:
        period = next(period for period, months in MONTHS.items() if months == triangle.months)
        rows.note(f"{name} develops by the {period}.")
    if followed := list(compress(triangle.origins, np.diff(starts) > length)):
        rows.note(f"{name} lacks the origin after {listed(followed)}, so it has no reserve for that.")
    if end > starts[-1] + length:
        rows.note(f"{name} has no origin after {triangle.origins[-1]}, so it is valued as a line in run-off.")


def _check_amounts(rows: Rows, name: str, row: int, claims: Floats, is_incremental: bool | None) -> None:
    if np.nansum(claims) <= 0:
        rows.fail(
            row, "origin", "The claims are negative. Give what the undertaking has paid as positive amounts."
        )
    if (claims < 0).any():
        rows.note(f"{name} has cumulative claims below 0, and projects them like the others.")
    if is_incremental is not None:
        return
    steps = np.diff(claims)
    before = np.where(np.isnan(steps), 0, claims[:, :-1]).sum(axis=0)
    growth = np.cumprod(np.append(1, 1 + np.nansum(steps, axis=0) / np.where(before > 0, before, np.inf)))
    fall = 1 - growth[-1] / growth.max()
    if round(fall, 6) > _SALVAGE:
        advice = "If they are the payments of each period, pass --incremental; if salvage, --cumulative."
        rows.fail(row, "origin", f"The claims fall by {fall:.0%} from their peak. {advice}")
