"""The report on one return under two studies."""

from qis_workbook.findings import Finding
from qis_workbook.model.headlines import Role
from qis_workbook.model.standard_rules import KEPT_FIGURES
from qis_workbook.validation.report import has_errors
from qis_workbook.writer.reports.comparison import Comparison, Move
from qis_workbook.writer.reports.document import (
    Chart,
    Document,
    Figure,
    Row,
    Section,
    Sentences,
    Table,
    Tile,
    Tiles,
)
from qis_workbook.writer.reports.headlines import (
    as_cautions,
    assumed_in,
    assumptions_among,
    beside_assumptions,
    bridge,
    dotted,
    money_decimals,
    name_of,
    signed_label,
)
from qis_workbook.writer.workbook.header import unit_in_words

_METHOD = (
    "The changes are made one after the other, in the order shown, and the whole return is calculated again "
    "after each. So the steps add up to the change in each figure. Where two changes affect each other, the "
    "later one shows the joint effect. A change in a ratio is in percentage points."
)
_KEPT = (
    "The new rules would change these figures too, but they were entered as results. Their effect is not "
    "shown."
)
_DERIVED_AGAIN = "Everything that the recipe derives from raw data is derived again at each step."
_SAME_INPUTS = "The inputs are those of the return. Only its formulas and parameters change."


def impact_report(comparison: Comparison) -> Document:
    before, new = comparison.before, comparison.after.definition
    main = [move for move in comparison.main_moves if None not in move.levels]
    charts = waterfalls(comparison)
    warned = Sentences(cautions(comparison), "caveat")
    kept = Sentences([each.message for each in comparison.findings if each.rule == KEPT_FIGURES.id], "list")
    basis = _DERIVED_AGAIN if comparison.is_derived_again else _SAME_INPUTS
    method = Sentences([f"{_METHOD} {basis}"], "note")
    steps, ends = by_change(comparison), before_and_after(comparison)
    findings = beside_assumptions(f for f in comparison.findings if not _is_of_conversion(f))
    who = dotted(before["general.id"], before["general.date"], f"compared with {before.definition.name}")
    return Document(
        "impact report",
        name_of(before),
        [f"The impact of {new.title}", who],
        unit_in_words(before),
        body=[
            assumptions_among(comparison.findings),
            Tiles([tile_of(comparison, move) for move in main]),
            Sentences(_needs(comparison, by_key=False), "caveat"),
            Section("What each change does", charts),
            Section("What had to be kept", [Sentences([_KEPT]), kept] if kept.texts else []),
            Section(steps.title, [steps, method]),
            Section(ends.title, [ends]),
            Section(f"Findings under {new.name}", [findings]),
        ],
        sheets=[
            Section("Impact", [warned, kept, steps, ends, method]),
            Section("Waterfalls", charts),
            Section("Findings", [findings]),
        ],
        text=[warned, steps, Sentences([basis]), kept],
        rows=comparison.rows(),
    )


def cautions(comparison: Comparison) -> list[str]:
    """What a reader must know before any figure."""
    return [*as_cautions(assumed_in(comparison.findings)), *_needs(comparison, by_key=True)]


def _needs(comparison: Comparison, *, by_key: bool) -> list[str]:
    """A terminal's reader answers by key, and a page's by label."""
    before, after = comparison.before, comparison.after
    rejected = f"Under {after.definition.name} the return is incomplete or has errors; see its findings."
    now = "Now needed at {}. " if by_key else "Now needed: "
    needs = [
        finding.message if _is_of_conversion(finding) else now.format(finding.key) + finding.message
        for finding in comparison.new_findings
        if finding.rule != KEPT_FIGURES.id
    ]
    noted = dict.fromkeys(each.key for each in comparison.findings if each not in comparison.new_findings)
    asked = (key for key in noted if key in after.definition.cells and key not in before.definition.cells)
    if blank := [key for key in asked if key and after[key] is None]:
        labels = (after.definition.cells[key].label for key in blank)
        needs.append(f"Also unanswered: {', '.join(blank) if by_key else '; '.join(labels)}.")
    return [*[rejected] * has_errors(comparison.findings), *needs, *after.caveats]


def waterfalls(comparison: Comparison) -> list[Chart]:
    first, last = comparison.names
    labels = [first, *(stage.label for stage in comparison.stages), last]
    return [
        Chart(move.headline.label, bridge(list(zip(labels, _path(comparison, move), strict=True))))
        for move in comparison.main_moves
        if None not in move.levels and any(move.steps)
    ]


def tile_of(comparison: Comparison, move: Move, unmoved: str = "unchanged") -> Tile:
    before, after, change = _ends(comparison, move)
    has_moved = move.before != move.after and move.change != 0
    return Tile(move.headline.label, after, [f"{change}, from {before}" if has_moved else unmoved])


def before_and_after(comparison: Comparison) -> Table:
    rows = [
        Row(
            [signed_label(line := move.headline), *_ends(comparison, move)],
            line.role in (Role.TOTAL, Role.COVERAGE),
        )
        for move in comparison.moves
    ]
    return Table("Before and after", ["", *comparison.names, "Change"], rows)


def by_change(comparison: Comparison) -> Table:
    moves, paths = comparison.main_moves, [_path(comparison, move) for move in comparison.main_moves]
    steps = (f"{s.label} ({s.reference})" if s.reference else s.label for s in comparison.stages)
    labels = [comparison.names[0], *steps, comparison.names[1]]
    rows = [
        Row([label, *(path[number] for path in paths)], is_result=number in (0, len(labels) - 1))
        for number, label in enumerate(labels)
    ]
    return Table("Change by change", ["", *(move.headline.label for move in moves)], rows)


def _path(comparison: Comparison, move: Move) -> list[Figure]:
    before, after, _ = _ends(comparison, move)
    return [before, *(_figure(comparison, move, step, is_change=True) for step in move.steps), after]


def _ends(comparison: Comparison, move: Move) -> tuple[Figure, Figure, Figure]:
    before, after = (_figure(comparison, move, level) for level in (move.before, move.after))
    return before, after, _figure(comparison, move, move.change, is_change=True)


def _figure(comparison: Comparison, move: Move, value: float | None, is_change: bool = False) -> Figure:
    is_ratio = bool(move.headline.parts)
    decimals = 1 if is_ratio else money_decimals(comparison.after)
    return Figure("n/a" if value is None else value, decimals, is_ratio, is_change)


def _is_of_conversion(finding: Finding) -> bool:
    return finding.rule.startswith("convert.")
