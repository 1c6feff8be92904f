"""A comparison as tables and sentences, the same in the workbook, on the page and as text."""

from collections.abc import Sequence
from dataclasses import dataclass

from qis_workbook.findings import Finding, Severity
from qis_workbook.model.headlines import Headline, Role
from qis_workbook.model.standard_rules import KEPT_FIGURES
from qis_workbook.writer.impact.comparison import Comparison
from qis_workbook.writer.market.tables import signed_label

METHOD = (
    "The changes are made one after the other, in the order shown, and the whole return is calculated again "
    "after each. So the steps add up to the change in each figure. Where two changes affect each other, the "
    "later one shows the joint effect. A change in a ratio is in percentage points."
)


@dataclass(frozen=True)
class Figure:
    headline: Headline
    value: float | None
    is_change: bool = False

    def shown(self, money_decimals: int) -> str:
        if self.value is None:
            return "n/a"
        if self.is_change and not self.value:
            return "–"
        sign = "+" if self.is_change else "-"
        if self.headline.parts:
            return f"{self.value * 100:{sign}z,.1f}{' pts' if self.is_change else '%'}"
        return f"{self.value:{sign}z,.{money_decimals}f}"


@dataclass(frozen=True)
class Row:
    label: str
    figures: Sequence[Figure]
    is_result: bool = False


@dataclass(frozen=True)
class Grid:
    title: str
    headings: Sequence[str]
    rows: Sequence[Row]


def before_and_after(comparison: Comparison) -> Grid:
    rows = [
        Row(
            signed_label(line := move.headline),
            [Figure(line, move.before), Figure(line, move.after), Figure(line, move.change, is_change=True)],
            line.role in (Role.TOTAL, Role.COVERAGE),
        )
        for move in comparison.moves
    ]
    names = (each.definition.name for each in (comparison.before, comparison.after))
    return Grid("Before and after", [*names, "Change"], rows)


def by_change(comparison: Comparison) -> Grid:
    moves = comparison.main_moves
    steps = [
        Row(
            f"{stage.label} ({stage.reference})" if stage.reference else stage.label,
            [Figure(move.headline, move.steps[number], is_change=True) for move in moves],
        )
        for number, stage in enumerate(comparison.stages)
    ]
    first = Row(comparison.before.definition.name, [Figure(m.headline, m.before) for m in moves], True)
    last = Row(comparison.after.definition.name, [Figure(m.headline, m.after) for m in moves], True)
    return Grid("Change by change", [move.headline.label for move in moves], [first, *steps, last])


def cautions(comparison: Comparison) -> list[str]:
    """What a reader must know before any figure."""
    after = comparison.after
    sentences = [
        finding.message if _is_of_conversion(finding) else f"Now needed at {finding.key}. {finding.message}"
        for finding in comparison.new_findings
        if finding.rule != KEPT_FIGURES.id
    ]
    if any(finding.severity is Severity.ERROR for finding in comparison.findings):
        sentences.insert(
            0, f"Under {after.definition.name} the return is incomplete or has errors; see its findings."
        )
    return [*sentences, *filter(None, [after.calibration.caveat(after.definition)])]


def kept_figures(comparison: Comparison) -> list[str]:
    return [finding.message for finding in comparison.findings if finding.rule == KEPT_FIGURES.id]


def basis(comparison: Comparison) -> str:
    if comparison.is_derived_again:
        return "Everything that the recipe derives from raw data is derived again at each step."
    return "The inputs are those of the return. Only its formulas and parameters change."


def _is_of_conversion(finding: Finding) -> bool:
    return finding.rule.startswith("convert.")


def other_findings(comparison: Comparison) -> list[Finding]:
    return [finding for finding in comparison.findings if not _is_of_conversion(finding)]


def money_decimals(comparison: Comparison) -> int:
    return 1 if comparison.before["general.unit"] == 1_000_000 else 0
