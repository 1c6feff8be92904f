"""From cells to a cumulative triangle: where it ends, and what its blanks and zeros mean."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from qis_workbook.actuarial.curves.discounting import Floats
from qis_workbook.actuarial.reserves.periods import MONTHS
from qis_workbook.actuarial.tables.rows import Rows
from qis_workbook.wording import counted, listed

MOST_PERIODS = 240
"""Each way: 60 years of quarters."""
_SALVAGE, _MOST_SALVAGE = 0.1, 0.3
"""A fall of cumulative claims from their peak that deserves a note, and one that salvage hardly explains."""


@dataclass(frozen=True)
class Triangle:
    claims: Floats
    """Cumulative, by origin and development. NaN is the future, or a gap."""
    latest: NDArray[np.int64]
    """The last column of each origin that lies in the past."""
    months: int
    """The length of a development period."""
    end: int
    """The month of the latest diagonal, counted from year 0."""


def triangle_of(
    rows: Rows, name: str, cells: pd.DataFrame, length: int, is_incremental: bool | None
) -> Triangle:
    """`length` is that of an origin period, in months."""
    for row, cell in cells[cells.duplicated(["start", "age"])].iterrows():
        rows.fail(row, cell["column"], "An earlier row has this origin and development. Keep one.")
    cells, end = _past(rows, name, cells, length, bool(is_incremental))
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
    triangle = Triangle(claims, latest, months, end)

    if gaps.any():
        meaning = "no payment" if is_incremental else "not known, and bridged by the development factors"
        where = listed(origins[gaps.any(axis=1)].tolist())
        rows.note(f"{name} has {counted(gaps.sum(), 'blank')} in {where}, taken as {meaning}.")
    _note_origins(rows, name, triangle, starts, origins.to_numpy(), length)
    _check_amounts(rows, name, cells.index[0], claims, is_incremental)
    return triangle


def _past(
    rows: Rows, name: str, cells: pd.DataFrame, length: int, is_incremental: bool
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
    for row, cell in paid[paid["end"] > end].iterrows():
        message = (
            "This is not within the triangle: it lies beyond the diagonal on which the other origins end. "
            "Leave the future blank, or say by --development how long a development period is."
        )
        rows.fail(row, cell["column"], message)
    if future := (cells["end"] > end).sum():
        rows.note(f"{name} has {counted(future, 'zero')} beyond its latest diagonal, taken as blank.")
    return cells[cells["end"] <= end], end


def _note_origins(
    rows: Rows,
    name: str,
    triangle: Triangle,
    starts: NDArray[np.int64],
    origins: NDArray[np.object_],
    length: int,
) -> None:
    if triangle.months != MONTHS["year"]:
        period = next(period for period, months in MONTHS.items() if months == triangle.months)
        rows.note(f"{name} is taken to develop by the {period}.")
    if followed := origins[:-1][np.diff(starts) > length].tolist():
        rows.note(f"{name} lacks the origin after {listed(followed)}, which is taken to have no claims.")
    if triangle.end > starts[-1] + length:
        rows.note(f"{name} has no origin after {origins[-1]}, and is taken to be in run-off.")
    if (triangle.claims == 0).any():
        rows.note(
            f"{name} has cumulative claims of 0, which give no development factor. An origin that has paid "
            "nothing so far gets no reserve: value it by another method."
        )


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
    advice = "If they are the payments of each period, pass --incremental; if it is salvage, --cumulative."
    if fall > _MOST_SALVAGE and (steps < 0).sum() > (steps > 0).sum():
        rows.fail(row, "origin", f"The claims fall by {fall:.0%} from their peak. {advice}")
    if fall > _SALVAGE:
        rows.note(f"the claims of {name} fall by {fall:.0%} from their peak. {advice}")
