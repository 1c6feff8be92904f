"""Holdings by credit quality step and duration band. Within a band the stress is a straight line."""

from collections.abc import Mapping
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

from qis_workbook.authoring import (
    AMOUNT,
    MONEY,
    SHARE,
    YEARS,
    Cell,
    Expr,
    Line,
    Parameters,
    Rule,
    Severity,
    StudyBuilder,
    Table,
    band,
    count_given,
    expect_near,
    expect_within,
    maximum,
    minimum,
    nonzero,
    sum_of_products,
    total,
)
from qis_workbook.studies.common.rules import STAND_IN
from qis_workbook.studies.solvency2.market.credit import STEPS

IN_BAND = Rule(
    "consistency.duration-band",
    Severity.ERROR,
    "A value needs its duration, above the lower edge of its band. An edge belongs to the band below it.",
)
STRESS = SHARE.shown_to(2)
FIVE_BANDS = (0, 5, 10, 15, 20)
RATED = {name: STEPS[name] for name in list(STEPS)[:5]} | {"step5": "Steps 5 and 6 (B or lower)"}


class Band(NamedTuple):
    name: str
    label: str
    lower: int
    upper: int | None


class Scale(NamedTuple):
    """A table of the law: stress = a + b × (duration − the band's lower edge), and at most 100%."""

    bands: list[Band]
    steps: Mapping[str, str]
    a: Table
    b: Table
    shortest: Cell

    def within(self, step: str, within: Band, duration: Cell) -> Expr:
        over = maximum(duration - within.lower, 0) if within.lower else maximum(duration, self.shortest)
        return minimum(self.a.grid[within.name, step] + self.b.grid[within.name, step] * over, 1)

    def at(self, step: str, duration: Cell) -> Expr:
        """The stress at any duration."""
        lowers = [each.lower for each in self.bands]
        a, b, lower = (
            band(duration, lowers[1:], xs) for xs in (self.a.down(step), self.b.down(step), lowers)
        )
        return minimum(a + b * (maximum(duration, self.shortest) - lower), 1)


def scale(p: Parameters, name: str, steps: Mapping[str, str], edges: tuple[int, ...] = FIVE_BANDS) -> Scale:
    bands = [
        Band(
            f"to{upper}", f"over {lower} to {upper} years" if lower else f"up to {upper} years", lower, upper
        )
        for lower, upper in pairwise(edges)
    ]
    bands.append(Band(f"over{edges[-1]}", f"over {edges[-1]} years", edges[-1], None))
    labels = {each.name: each.label.capitalize() for each in bands}
    a, b = (p.grid(f"market.spread.{name}_{part}", labels, steps) for part in "ab")
    return Scale(bands, steps, a, b, p["market.spread.shortest_duration"])


@dataclass(frozen=True)
class Exposure:
    value: Expr
    loss: Expr

    def __add__(self, other: "Exposure") -> "Exposure":
        return Exposure(self.value + other.value, self.loss + other.loss)


class Holdings:
    """Fills one table. Keys are `TABLE.STEP.BAND.value` and `.duration`."""

    def __init__(self, study: StudyBuilder, table: Table) -> None:
        self._study, self._table = study, table
        self._timed: list[Line] = []
        table.column("value", "Market value")
        table.column("duration", "Modified duration, weighted by value")

    def banded(
        self, by: Scale, step: str | None = None, *, named: tuple[str, str] | None = None
    ) -> "Holdings":
        """A row for each band of every step, or of one step, which may go under another name and label."""
        for column in by.steps if step is None else [step]:
            name, label = named or (column, by.steps[column])
            for each in by.bands:
                row = self._timed_row(f"{name}.{each.name}", f"{label}, {each.label}", each.lower, each.upper)
                row.derived("stress", "Stress", by.within(column, each, row["duration"]), STRESS)
        return self

    def sloped(self, slopes: Mapping[str, Cell], shortest: Cell) -> "Holdings":
        """A row for each step, whose stress is in proportion to the duration."""
        for name, slope in slopes.items():
            row = self._timed_row(name, STEPS[name], 0, None)
            row.derived("stress", "Stress", minimum(slope * maximum(row["duration"], shortest), 1), STRESS)
        return self

    def flat(self, name: str, label: str, stress: Cell | float, ref: str | None = None) -> "Holdings":
        row = self._table.row(name, label, ref=ref)
        row.input("value", "", AMOUNT)
        row.derived("stress", "Stress", stress, STRESS)
        return self

    def close(self) -> Exposure:
        """Add a row for what was stressed one by one, and the total."""
        table = self._table
        values, losses = table.down("value"), sum_of_products(table.down("value"), table.down("stress"))
        other = stressed_one_by_one(
            self._study, table.row("other", "Stressed one by one, outside this table")
        )
        last = table.row("total", "Total")
        amounts, durations = ([row[name] for row in self._timed] for name in ("value", "duration"))
        detail = "A row has a duration but no value, and so bears no charge. Enter 0 if that is meant."
        self._study.check(
            STAND_IN, count_given(amounts) >= count_given(durations), at=amounts[0], detail=detail
        )
        expect_within(self._study, durations, limit="spread.duration")
        return Exposure(
            last.result("value", "", total([*values, other.value])),
            last.result("loss", "", losses + other.loss),
        )

    def _timed_row(self, name: str, label: str, lower: int, upper: int | None) -> Line:
        self._timed.append(row := self._table.row(name, label))
        value = row.input("value", "", AMOUNT)
        duration = row.input("duration", "", YEARS.within(lower, upper or YEARS.maximum))
        self._study.check(IN_BAND, duration > lower, at=duration, when=nonzero(value))
        return row


def stressed_one_by_one(study: StudyBuilder, row: Line) -> Exposure:
    value, loss = row.input("value", "Market value", MONEY), row.input("loss", "Loss", MONEY)
    expect_near(study, loss, value, limit="spread.holding_loss")
    return Exposure(value, loss)
