"""How far a figure of a sound return usually goes, and why. A study keeps these in a table, by name."""

import csv
import math
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from qis_workbook.errors import DefinitionError


class Limit(NamedTuple):
    name: str
    """Empty if the study gives the numbers in place. Only a limit with a name can be replaced."""
    low: float | None
    high: float | None
    reason: str

    def checked(self) -> "Limit":
        ends = [end for end in (self.low, self.high) if end is not None]
        are_numbers = all(isinstance(end, int | float) and math.isfinite(end) for end in ends)
        if not ends or not are_numbers or ends != sorted(ends):
            raise DefinitionError(
                f"{self.low!r} and {self.high!r} are no limits. Give two numbers, the lower first, or one "
                "and None."
            )
        return self


def read_limits(path: Path) -> Iterator[Limit]:
    """CSV, which loads in a sixth of the time of TOML."""
    with path.open(encoding="utf-8-sig", newline="") as file:
        rows = csv.reader(file)
        try:
            if next(rows, None) != list(Limit._fields):
                raise ValueError("These are not the headings")
            for name, low, high, reason in filter(any, rows):
                yield Limit(name, float(low) if low else None, float(high) if high else None, reason)
        except ValueError as error:
            raise DefinitionError(
                f"{path.name}, line {rows.line_num}: {error}. It needs the columns name,low,high,reason in "
                "UTF-8, with decimal points, and quotes around a reason that has a comma."
            ) from None
