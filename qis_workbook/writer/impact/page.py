"""A comparison as a web page."""

from qis_workbook.model.headlines import Role
from qis_workbook.writer.impact import tables
from qis_workbook.writer.impact.comparison import Comparison, Move
from qis_workbook.writer.impact.tables import Figure
from qis_workbook.writer.pages.drawings import Bar, Drawing
from qis_workbook.writer.pages.templating import render_page
from qis_workbook.writer.workbook.header import unit_in_words


def render_impact_page(comparison: Comparison) -> bytes:
    before, decimals = comparison.before, tables.money_decimals(comparison)
    main = [move for move in comparison.main_moves if None not in move.levels]
    return render_page(
        "impact.html",
        who={name: before[f"general.{name}"] for name in ("name", "id", "date")},
        before=before.definition,
        after=comparison.after.definition,
        unit=unit_in_words(before),
        decimals=decimals,
        cautions=tables.cautions(comparison),
        kept=tables.kept_figures(comparison),
        tiles=[
            (
                move.headline.label,
                *(Figure(move.headline, each) for each in (move.before, move.after)),
                Figure(move.headline, move.change, True),
            )
            for move in main
        ],
        waterfalls=[_waterfall(comparison, move, decimals) for move in main if any(move.steps)],
        grids=[tables.by_change(comparison), tables.before_and_after(comparison)],
        method=f"{tables.METHOD} {tables.basis(comparison)}",
        findings=tables.other_findings(comparison),
    )


def _waterfall(comparison: Comparison, move: Move, decimals: int) -> Drawing:
    """A change that does nothing to this figure has no bar."""
    line, levels = move.headline, [level or 0.0 for level in move.levels]

    def whole(name: str, level: float, joint: float | None) -> Bar:
        return Bar(name, 0, level, Figure(line, level).shown(decimals), Role.TOTAL, joint=joint)

    steps = [
        Bar(
            stage.label,
            start,
            end,
            Figure(line, step, True).shown(decimals),
            Role.MODULE if step > 0 else Role.DEDUCTION,
            joint=end,
        )
        for stage, step, start, end in zip(comparison.stages, move.steps, levels, levels[1:], strict=False)
        if step
    ]
    first = whole(comparison.before.definition.name, levels[0], levels[0])
    return Drawing(line.label, [first, *steps, whole(comparison.after.definition.name, levels[-1], None)])
