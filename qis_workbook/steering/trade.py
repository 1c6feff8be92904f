"""What a proposed trade would do: the closing, run again with its rows laid over the list of assets."""

from dataclasses import dataclass, replace

from qis_workbook.errors import UsageError
from qis_workbook.findings import Finding, Severity
from qis_workbook.model.collector import collector_paused
from qis_workbook.model.headlines import Role
from qis_workbook.model.standard_rules import ASSUMED
from qis_workbook.pipeline.closing import Closed
from qis_workbook.pipeline.filing import Filing
from qis_workbook.writer.reports.comparison import Comparison, Stage
from qis_workbook.writer.reports.document import Block, Figure, Row, Sentences, Table, Tiles
from qis_workbook.writer.reports.headlines import money_decimals
from qis_workbook.writer.reports.impact import before_and_after, tile_of

_HELD = (
    "Whatever the trade's own rows leave over is paid from, or into, cash at bank in the reporting "
    "currency, in proportion to the balances. Everything is traded at its value in the list, without costs "
    "or tax, and the whole return is then calculated again."
)


@dataclass(frozen=True)
class Trade:
    comparison: Comparison
    """Its new findings are the errors, warnings and assumptions that the trade brings."""
    amounts: list[tuple[str, float]]
    """Each asset that is bought or sold, in the return's unit, with the cash that pays."""

    def cautions(self) -> list[str]:
        return [
            f"With the trade, {'assumed' if each.rule == ASSUMED.id else each.severity.value}: {each.message}"
            for each in self.comparison.new_findings
        ]

    def outcome(self) -> list[str]:
        tiles = (
            tile_of(self.comparison, move)
            for move in self.comparison.moves
            if move.headline.role is Role.COVERAGE
        )
        return [f"With the trade, the {tile.label} is {tile.figure}: {tile.details[0]}." for tile in tiles]

    def blocks(self) -> list[Block]:
        comparison, decimals = self.comparison, money_decimals(self.comparison.after)
        rows = [Row((title, Figure(amount, decimals, is_change=True))) for title, amount in self.amounts]
        return [
            Sentences(self.cautions(), "caveat"),
            Sentences(self.outcome()),
            Tiles([tile_of(comparison, move) for move in comparison.main_moves[:3]]),
            Table("What is bought, and what pays for it", ("", "Amount"), rows),
            Sentences([_HELD], "note"),
            before_and_after(comparison),
        ]


@collector_paused()
def trade_in(filing: Filing, findings: list[Finding], table: object) -> Trade:
    """`table` is given as a recipe gives one, or as a data frame. `findings` are those of the filing."""
    from qis_workbook.steering.single_assets import titles_of  # loads pandas

    if not isinstance(filing, Closed) or filing.assets is None:
        raise UsageError(
            'A trade needs the list of assets. Give a recipe that has a step of the kind "assets".'
        )
    if "traded" in filing.assets[0]:
        raise UsageError("The recipe has a trade already. Add these rows to that one, or take it out.")
    closing = filing.closing
    listed = closing.step_of("assets")
    steps = tuple(step.with_option("trade", table) if step is listed else step for step in closing.steps)
    after = replace(closing, steps=steps).run()
    assert after.assets is not None
    assets, scale = after.assets
    dealt = assets[assets["traded"].abs() > 0].sort_values("traded", ascending=False, kind="stable")

    known = {(each.rule, each.key) for each in findings}
    whats, found = {each.what for each in filing.assumptions}, after.faults()
    new = [
        *(ASSUMED.finding(str(each)) for each in after.assumptions if each.what not in whats),
        *(
            each
            for each in found
            if each.severity is not Severity.NOTE and (each.rule, each.key) not in known
        ),
    ]
    stages = [Stage("The trade", "", after.calculation)]
    comparison = Comparison(filing.calculation, stages, found, new, True, ("Now", "With the trade"))
    return Trade(comparison, list(zip(titles_of(dealt), scale * dealt["traded"], strict=True)))
