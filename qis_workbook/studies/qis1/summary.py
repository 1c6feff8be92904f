"""II.1: the provisions of all segments on each basis (¶2-3)."""

from collections.abc import Mapping

from qis_workbook.authoring import RATIO, General, Line, Sheet, StudyBuilder, Table, ratio, total
from qis_workbook.studies.common.rules import check_size
from qis_workbook.studies.common.segments import ACCOUNTING_LINES
from qis_workbook.studies.qis1.bases import BASES, ESTIMATES, MARGINS, SIDES, Figures, Segment

BUSINESSES = {"life": "Life", "nonlife": "Non-life"}

_AMOUNTS = BASES | MARGINS


def summary(
    study: StudyBuilder, sheet: Sheet, general: General, life: Segment, lines: Mapping[str, Segment]
) -> dict[str, Segment]:
    """Returns the totals of life and of non-life."""
    overview = sheet.table("provisions", "Technical provisions of all segments, discounted")
    businesses: dict[str, dict[str, Figures]] = {name: {} for name in BUSINESSES}
    for side, heading in SIDES.items():
        table = sheet.table(f"summary.{side}", f"{heading} of reinsurance, discounted")
        businesses["life"][side] = _row(table.row("life", "Life"), life[side])
        businesses["nonlife"][side] = _nonlife(table, {name: line[side] for name, line in lines.items()})
        whole = _sum(table.row("total", "Total"), [business[side] for business in businesses.values()])
        for name, cell in whole.items():
            overview.row(name, cell.column.label).result(side, heading, cell)
    for side, heading in SIDES.items():
        table = sheet.table(
            f"summary.{side}_undiscounted", f"{heading} of reinsurance, non-life undiscounted"
        )
        # The current basis is the balance sheet's, whether that discounts or not.
        _nonlife(
            table, {name: {**line[side], **line[f"{side}_undiscounted"]} for name, line in lines.items()}
        )

    sheet.chart("Gross provisions on each basis", overview.down("gross")[: len(BASES)])
    _headlines(study, overview)
    check_size(study, general, overview.row("current")["gross"])
    # A margin is a few percent of the provisions, so a gap of 1% of those is far from immaterial.
    study.materiality(0.002 * overview.row("current")["gross"])
    study.measure_size_by(overview.row("current")["gross"])
    study.feature(overview)
    return dict(businesses)


def _nonlife(table: Table, lines: Mapping[str, Figures]) -> Figures:
    whole = table.row("nonlife", "Non-life")  # First, so that its lines are indented under it.
    rows = [_row(table.row(name, f"  {ACCOUNTING_LINES[name]}"), figures) for name, figures in lines.items()]
    return _sum(whole, rows)


def _row(row: Line, figures: Figures) -> Figures:
    for name, label in _AMOUNTS.items():
        row.derived(name, label, figures[name])
    return _with_shares(row)


def _sum(row: Line, parts: list[Figures]) -> Figures:
    for name, label in _AMOUNTS.items():
        row.result(name, label, total(part[name] for part in parts))
    return _with_shares(row)


def _with_shares(row: Line) -> Figures:
    for basis, label in ESTIMATES.items():
        row.derived(f"{basis}_share", f"{label} / current", ratio(row[basis], row["current"]), RATIO)
    return row.cells


def _headlines(study: StudyBuilder, overview: Table) -> None:
    for side in SIDES:
        for name, label in _AMOUNTS.items():
            study.headline(overview.row(name)[side], f"{label}, {side}")
    for side in SIDES:
        current = overview.row("current")[side]
        for basis, label in ESTIMATES.items():
            share, amount = overview.row(f"{basis}_share")[side], overview.row(basis)[side]
            study.headline_ratio(share, f"{label} / current, {side}", of=amount, to=current)
