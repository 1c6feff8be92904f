"""A comparison in each of its formats."""

from pathlib import Path

from qis_workbook.writer.impact import tables
from qis_workbook.writer.impact.comparison import Comparison
from qis_workbook.writer.market.formats import format_of
from qis_workbook.writer.records import to_csv, to_json
from qis_workbook.writer.workbook.header import unit_in_words


def render_impact(comparison: Comparison, path: Path) -> bytes:
    """Each format's library is loaded only for that format."""
    match form := format_of(path):
        case "xlsx":
            from qis_workbook.writer.impact.workbook import render_impact_workbook

            return render_impact_workbook(comparison)
        case "html":
            from qis_workbook.writer.impact.page import render_impact_page

            return render_impact_page(comparison)
    text = impact_as_text(comparison, form)
    return text.encode("utf-8-sig" if form == "csv" and not text.isascii() else "utf-8")


def impact_as_text(comparison: Comparison, form: str) -> str:
    if form == "json":
        return to_json(comparison.rows())
    if form == "csv":
        return to_csv(("key", "label", "step", "value"), comparison.rows())
    grid, decimals = tables.by_change(comparison), tables.money_decimals(comparison)
    rows = [
        [f"In {unit_in_words(comparison.before)}", *grid.headings],
        *([row.label, *(figure.shown(decimals) for figure in row.figures)] for row in grid.rows),
    ]
    first, *widths = (max(map(len, column)) for column in zip(*rows, strict=True))
    lines = ["  ".join([label.ljust(first), *map(str.rjust, rest, widths)]) for label, *rest in rows]
    return (
        "\n".join(
            [
                *lines,
                "",
                tables.basis(comparison),
                *tables.cautions(comparison),
                *tables.kept_figures(comparison),
            ]
        )
        + "\n"
    )
