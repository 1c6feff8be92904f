"""The law's figures, as in force in 2026 or from 2027."""

import csv
from functools import cache
from itertools import pairwise
from math import sqrt

from tests.support.environment import shared


@cache
def _rows(name, amended):
    tables = shared("solvency2/tables")
    folders = ("2027", "now", "") if amended else ("now", "")
    path = next(path for folder in folders if (path := tables / folder / f"{name}.csv").exists())
    with path.open(encoding="utf-8") as file:
        return [{head: _number(text) for head, text in row.items()} for row in csv.DictReader(file)]


def _number(text):
    try:
        return text if "_" in text else float(text)  # Python would read the steps "5_6" as 56.
    except ValueError:
        return text


class Law:
    def __init__(self, year):
        self.amended = year == 2027
        # A blank in the column of 2027 means that the source gives no new figure.
        self.scalars = {
            row["what"]: row["value_2027"] if self.amended and row["value_2027"] != "" else row["value_now"]
            for row in _rows("scalars", False)
        }

    def __getitem__(self, what):
        return self.scalars[what]

    def rows(self, name):
        return _rows(name, self.amended)

    def table(self, name):
        """The rows by their first cell."""
        return {next(iter(row.values())): row for row in self.rows(name)}

    def column(self, name, head):
        return {first: row[head] for first, row in self.table(name).items()}

    def aggregate(self, matrix, charges):
        """√(Σ Cᵢⱼ xᵢ xⱼ), of charges by the matrix's names or in its order."""
        rows = self.table(matrix)
        if not isinstance(charges, dict):
            charges = dict(zip(rows, charges, strict=True))
        heads = {i: i if isinstance(i, str) else f"{i:g}" for i in charges}
        return sqrt(sum(rows[i][heads[j]] * x * y for i, x in charges.items() for j, y in charges.items()))


def interpolate(points, at):
    """Straight lines between the points, and flat beyond them."""
    points = sorted(points.items())
    if at <= points[0][0]:
        return points[0][1]
    for (left, low), (right, high) in pairwise(points):
        if at <= right:
            return low + (high - low) * (at - left) / (right - left)
    return points[-1][1]
