"""Interest rate risk from durations, as a captive may calculate it (Art. 103)."""

from collections.abc import Sequence
from operator import itemgetter

from qis_workbook.authoring import (
    COUNT,
    MONEY,
    SHARE,
    TEXT,
    YEARS,
    Cell,
    Expr,
    Line,
    Sheet,
    StudyBuilder,
    Table,
    band,
    equals,
    held_within,
    nth,
    sum_of_products,
    sum_of_squares,
    total,
)
from qis_workbook.studies.solvency2.balance.curve import SPOT_RATE
from qis_workbook.studies.solvency2.context import Context
from qis_workbook.studies.solvency2.market.interest.shocks import WAYS, Shocks
from qis_workbook.studies.solvency2.market.rules import check_declared
from qis_workbook.studies.solvency2.templates import code_table

_INTERVALS = {
    "to1": ("Maturing within 1 year", 0.5),
    "to3": ("In 1 to 3 years", 2),
    "to5": ("In 3 to 5 years", 4),
    "to10": ("In 5 to 10 years", 7),
    "over10": ("In 10 years or more", 12),
}
_LINES, _LONGEST = 6, 20


def by_durations(
    study: StudyBuilder, context: Context, sheet: Sheet, shocks: Shocks, declared: Cell
) -> dict[str, Expr]:
    """Returns the assets and the liabilities, before and after each shock."""
    prefix, ref, status = "market.interest.captive", "Art. 103", shocks.simplified_status
    result = sheet.table(prefix, "Captives: interest rate risk", ref=ref)
    note = "In the reporting currency. These figures add to any cash flows on III.2."
    assets = sheet.table(
        f"{prefix}.assets", "Captives: assets less other debts", ref=ref, status=status, note=note
    )
    for name, (label, years) in _INTERVALS.items():
        row = assets.row(name, label)
        row.input("value", "Value", MONEY)
        row.derived("duration", "Duration", years, YEARS)
        for way in WAYS:
            _move(row, way, shocks.move(way, itemgetter(max(1, int(years)) - 1)))

    lines = sheet.table(f"{prefix}.lines", "Captives: best estimates", ref=ref, status=status)
    for row in lines.numbered_rows(_LINES, "Add up lines of about the same duration."):
        _line(study, row, shocks)

    values: dict[str, Expr] = {}
    for side, table in (("assets", assets), ("liabilities", lines)):
        values[side] = total(table.down("value"))
        for way in WAYS:
            values[f"{side}_{way}"] = values[side] - _fall(table, way)
    for way, label in WAYS.items():
        loss = _fall(assets, way) - _fall(lines, way)
        result.row("loss", "Loss in the reporting currency").result(way, label, loss)
    code_table(study, result, "S.26.07", {"loss": "R0040"}, {"up": "C0100", "down": "C0110"})
    is_used = sum_of_squares([*assets.down("value"), *lines.down("value")]) > 0
    if status.is_unverified:
        study.proviso(*(cell for cell in (*assets, *lines) if cell.status), when=is_used)
    check_declared(study, declared, equals(declared, "yes"), is_used)
    study.require(context.curve.rates[_LONGEST - 1], unless=~is_used)
    return values


def _line(study: StudyBuilder, row: Line, shocks: Shocks) -> None:
    row.input("name", "Line of business", TEXT)
    value = row.input("value", "Best estimate", MONEY)
    duration = row.input("duration", "Modified duration", YEARS.within(0, _LONGEST))
    study.require(duration, because=value)
    whole = range(1, _LONGEST)
    year = row.derived("year", "Whole years", band(duration, whole[1:], whole), COUNT)
    part = row.derived("part", "Part of the next", held_within(duration - year, 0, 1), SHARE)

    def at_duration(column: Sequence[Cell]) -> Expr:
        return nth(year, column[: _LONGEST - 1]) * (1 - part) + nth(year, column[1:_LONGEST]) * part

    for way in WAYS:
        _move(row, way, shocks.move(way, at_duration))


def _move(row: Line, way: str, change: Expr) -> None:
    row.derived(f"fall_{way}", f"Duration × change in the rate, {way}", row["duration"] * change, SPOT_RATE)


def _fall(table: Table, way: str) -> Expr:
    return sum_of_products(table.down("value"), table.down(f"fall_{way}"))
