"""Reads run-off triangles of paid claims, whether they come as a list or as a grid."""

import re

import numpy as np
import pandas as pd

from qis_workbook.actuarial.common.columns import BASIS, SEGMENT, fill_basis
from qis_workbook.actuarial.common.rows import Rows, TableSource
from qis_workbook.actuarial.curves.discounting import Floats
from qis_workbook.errors import UnreadableError
from qis_workbook.model.types import COUNT, MONEY
from qis_workbook.reader.spelling.choices import folded
from qis_workbook.reader.spelling.conventions import quoted
from qis_workbook.reader.tables.typed import Column, Layout

FEWEST_YEARS, MOST_YEARS = 4, 60
"""Mack's variance of the last development year is carried on from the two before it."""

_YEAR = COUNT.within(0, 9999)
_ORIGIN = Column("origin", _YEAR, aliases=("origin year", "accident year", "ay", "underwriting year", "year"))
_DEVELOPMENT_TITLES = ("development year", "dev", "dev year", "lag", "age", "calendar year", "valuation")
_AMOUNT_TITLES = ("value", "values", "paid", "paid claims", "claims", "loss", "cumulative", "incremental")
_LIST = Layout(
    [
        SEGMENT,
        BASIS,
        _ORIGIN,
        Column("development", _YEAR, aliases=_DEVELOPMENT_TITLES),
        Column("amount", MONEY, aliases=(*_AMOUNT_TITLES, "cumulative paid", "incremental paid")),
    ]
)
_GRID = Layout([SEGMENT, BASIS, _ORIGIN], others=MONEY)
_GRID_HEADING = re.compile(r"[a-z _]*(\d{1,4})(?:[.,]0+)?[a-z ]*", re.IGNORECASE)


def read_triangles(source: TableSource) -> Rows:
    """A row without a basis is gross of reinsurance."""
    rows = Rows(source, _LIST, _GRID)
    fill_basis(rows, "gross")
    rows.settle()
    return rows


def says_incremental(rows: Rows) -> bool:
    return rows.layout is _LIST and folded(rows.title("amount")).startswith("incremental")


def cumulative_triangle(rows: Rows, part: pd.DataFrame, is_incremental: bool) -> Floats:
    """Origin years by development years, with NaN for the future."""
    cells = part.assign(column="amount") if rows.layout is _LIST else _cells_of_grid(rows, part)
    cells = cells.assign(age=_ages(rows, cells), year=cells["origin"] - cells["origin"].min())
    _check_shape(rows, cells)
    triangle = np.full((cells["year"].max() + 1, cells["age"].max() + 1), np.nan)
    triangle[cells["year"], cells["age"]] = cells["amount"]
    if is_incremental:
        triangle = triangle.cumsum(axis=1)

    for row, cell in cells[triangle[cells["year"], cells["age"]] <= 0].iterrows():
        message = (
            "The chain ladder needs cumulative claims above 0. Leave the future blank, pass --incremental "
            "for yearly payments, or value this origin year by another method."
        )
        rows.fail(row, cell["column"], message)
    steps = np.diff(triangle)
    if (steps < 0).sum() > (steps > 0).sum():
        message = (
            "The claims fall more often than they rise. If they are yearly payments, pass --incremental."
        )
        rows.fail(part.index[0], "origin", message)
    return triangle


def _cells_of_grid(rows: Rows, part: pd.DataFrame) -> pd.DataFrame:
    named = [column.name for column in _GRID.columns]
    headings = {title: _GRID_HEADING.fullmatch(title) for title in part.columns.drop(named)}
    if strays := [quoted(title) for title, match in headings.items() if not match]:
        raise UnreadableError(
            f"{rows.name} has columns that are not development years: {', '.join(strays)}. "
            "Remove them, or give the columns origin, development and amount."
        )
    cells = part.melt("origin", list(headings), "column", "amount", ignore_index=False).dropna()
    message = "The origin year has no claims. Give them, or delete the row."
    rows.refuse(~part.index.to_series().isin(cells.index), "origin", message)
    rows.settle()
    return cells.assign(development=cells["column"].map({t: int(m[1]) for t, m in headings.items() if m}))


def _ages(rows: Rows, cells: pd.DataFrame) -> "pd.Series[int]":
    """Development years from 0, whether they are counted from 0, from 1, in months or by the calendar."""
    development: pd.Series[int] = cells["development"]
    if development.min() == cells["origin"].min() > MOST_YEARS:
        return development - cells["origin"].astype(int)
    if development.min() == 12 and not (development % 12).any():
        return development // 12 - 1
    if development.min() > 1:
        message = "Development must be yearly: 0, 1, 2 or 1, 2, 3 or 12, 24, 36, or calendar years."
        rows.fail(cells.index[0], "development", message)
    return development - int(development.min())


def _check_shape(rows: Rows, cells: pd.DataFrame) -> None:
    years, ages = int(cells["year"].max()) + 1, int(cells["age"].max()) + 1
    first = int(cells["origin"].min())
    if not FEWEST_YEARS <= min(years, ages) <= years <= MOST_YEARS:
        message = (
            f"The triangle has {years:,} origin years and {ages:,} development years. "
            f"It needs {FEWEST_YEARS} to {MOST_YEARS} of each."
        )
        rows.fail(cells.index[0], "origin", message)
    for row, cell in cells[cells.duplicated(["year", "age"])].iterrows():
        rows.fail(row, cell["column"], "An earlier row has this origin and development year. Keep one.")
    for row, cell in cells[(cells["age"] < 0) | (cells["year"] + cells["age"] >= years)].iterrows():
        message = (
            f"This is not within the triangle, which ends with the latest origin year, {first + years - 1}. "
            "Leave it blank, or add the later origin years."
        )
        rows.fail(row, cell["column"], message)
    for year in range(years):
        present = cells[cells["year"] == year]
        if len(present) < (due := min(ages, years - year)):
            message = f"Origin year {first + year} has {len(present)} of its {due} figures. Add the rest."
            rows.fail((present if len(present) else cells).index[0], "origin", message)
