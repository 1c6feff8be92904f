"""The report on why the figures moved between two returns."""

from collections.abc import Sequence

from qis_workbook.assumptions import without_effect
from qis_workbook.model.headlines import Role
from qis_workbook.steering.change import Movement
from qis_workbook.wording import listed
from qis_workbook.writer.reports.comparison import Move
from qis_workbook.writer.reports.document import Document, Figure, Section, Sentences, Tiles
from qis_workbook.writer.reports.headlines import (
    as_cautions,
    assumed_in,
    beside_assumptions,
    dotted,
    errors_in,
    name_of,
)
from qis_workbook.writer.reports.impact import before_and_after, by_change, tile_of, waterfalls
from qis_workbook.writer.workbook.header import unit_in_words

_METHOD = (
    "The first return is turned into the second in this order: {}. The whole return is calculated again "
    "after each step, so the steps add up to the change in each figure. Where two causes affect each other, "
    "the later one shows the joint effect, and another order would divide it otherwise. A change in a ratio "
    "is in percentage points."
)
_GROWTH = "A firm that grows gains under Assets and loses under Provisions, so read these two together."


def change_report(result: Movement) -> Document:
    comparison, after = result.comparison, result.comparison.after
    labels = [stage.label for stage in comparison.stages]
    steps, ends, charts = by_change(comparison), before_and_after(comparison), waterfalls(comparison)
    order = [
        _METHOD.format(listed(labels, len(labels))),
        *[_GROWTH] * ({"Assets", "Provisions"} <= {*labels}),
    ]
    method, meanings = Sentences(order), Sentences([*result.meanings, *result.notes], "list")
    warned = Sentences(cautions(result), "caveat")
    findings = [
        Section(f"Findings of the {which} return", [beside_assumptions(found)])
        for which, found in (("first", result.earlier_findings), ("second", comparison.findings))
    ]
    dates = dict.fromkeys(each["general.date"] for each in (comparison.before, after))
    main = [move for move in comparison.main_moves if None not in move.levels]
    story = [
        _story(move, labels) for move in main if move.headline.role is Role.COVERAGE and any(move.steps)
    ][:1]
    return Document(
        "impact report",
        name_of(after),
        ["Why the figures moved", dotted(after["general.id"], " to ".join(map(str, filter(None, dates))))],
        unit_in_words(after),
        body=[
            Section("What was assumed", [Sentences(_assumed(result), "list")], "assumed"),
            Sentences(_doubts(result), "caveat"),
            Sentences(story),
            Tiles([tile_of(comparison, move) for move in main]),
            Section("What each cause did", charts),
            Section(steps.title, [steps, method]),
            Section("What each step holds", [meanings]),
            Section(ends.title, [ends]),
            *findings,
        ],
        sheets=[
            Section("Change", [warned, Sentences(story), steps, method, meanings, ends]),
            Section("Waterfalls", charts),
            *findings,
        ],
        text=[warned, Sentences(story), steps, method, Sentences(result.notes, "list")],
        rows=comparison.rows(),
    )


def _story(ratio: Move, labels: Sequence[str]) -> str:
    """The few causes that moved it most."""
    causes = sorted(zip(labels, ratio.steps, strict=True), key=lambda each: -abs(each[1] or 0))
    largest = ", ".join(f"{label} ({Figure(step, 1, True, True)})" for label, step in causes[:3] if step)
    before, after = (Figure(level, 1, is_ratio=True) for level in (ratio.before, ratio.after))
    return f"The {ratio.headline.label} went from {before} to {after}. What moved it most: {largest}."


def cautions(result: Movement) -> list[str]:
    """What a reader must know before any figure."""
    return [*as_cautions(_assumed(result)), *_doubts(result)]


def _assumed(result: Movement) -> list[str]:
    """What both returns assumed is said once, with its effect on the second."""
    first, second = (
        {without_effect(each): each for each in assumed_in(found)}
        for found in (result.earlier_findings, result.comparison.findings)
    )
    return [
        *(each if what in first else f"In the second return: {each}" for what, each in second.items()),
        *(f"In the first return: {each}" for what, each in first.items() if what not in second),
    ]


def _doubts(result: Movement) -> list[str]:
    return [
        *result.doubts,
        *errors_in(result.earlier_findings, "The first return"),
        *errors_in(result.comparison.findings, "The second return"),
        *result.comparison.after.caveats,
    ]
