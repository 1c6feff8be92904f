"""The four bases of ¶2, and what holds between them in any segment."""

from collections.abc import Mapping, Sequence

from qis_workbook.authoring import (
    BLANK,
    MONEY,
    Cell,
    Expr,
    Line,
    Rule,
    Severity,
    StudyBuilder,
    at_least,
    count_given,
    equals,
    expect_near,
    given,
    maximum,
    ratio,
    where,
)
from qis_workbook.studies.common.rules import check_net_within_gross, check_percentile, check_proportion

PERCENTILES = {"p75": "75th percentile", "p90": "90th percentile"}
ESTIMATES = {"best": "Best estimate"} | PERCENTILES
BASES = {"current": "Current basis"} | ESTIMATES
MARGINS = {f"{name}_margin": f"Risk margin, {label}" for name, label in PERCENTILES.items()}
SIDES = {"gross": "Gross", "net": "Net"}

Figures = Mapping[str, Cell]
"""One column of a segment: its amounts by basis, and its `MARGINS` once they are worked out."""
Segment = Mapping[str, Figures]
"""Its columns: `gross`, `net`, and for non-life the same undiscounted."""

PERCENTILES_IN_ORDER = Rule(
    "consistency.percentile-order", Severity.ERROR, "The 90th percentile cannot be below the 75th."
)
WITHOUT_RECOVERIES = Rule(
    "consistency.recoveries",
    Severity.WARNING,
    "An estimate that leaves out recoveries is usually at least the one that counts them. Enter the whole "
    "estimate, not the difference.",
)
ALL_BASES = Rule(
    "input.bases",
    Severity.WARNING,
    "A provision should be given on every basis, gross and net, or the totals are not comparable. Fill in "
    "the blank figures, or report the provision as excluded on sheet II.2.",
)


def check_segment(study: StudyBuilder, segment: Segment) -> None:
    _expect_bases_together(study, segment)
    check_proportion(study, segment["gross"]["best"], segment["gross"]["current"])
    for name, column in segment.items():
        check_percentile(study, column["p75"], column["best"])
        check_order(study, column)
        if name.startswith("net"):
            for basis, net in column.items():
                check_net_within_gross(study, net, segment[name.replace("net", "gross")][basis])


def _expect_bases_together(study: StudyBuilder, segment: Segment) -> None:
    """A best estimate may be small or negative, as for term insurance. Its percentiles then follow it."""
    for side in SIDES:
        best, current = segment[side]["best"], segment[side]["current"]
        expect_near(study, best, current, limit="provisions.best_estimate", when=current > 0)
        for name in ("p75", "p90"):
            percentile, size = segment[side][name], maximum(abs(best), current)
            expect_near(
                study, percentile - best, size, limit=f"provisions.margin.{name}", when=given(percentile)
            )
    gross, net = (segment[side] for side in SIDES)
    ceded = net["current"] * (gross["best"] / net["best"] - 1)
    # The share of a best estimate that premiums mostly cancel tells nothing.
    is_telling = given(net["current"]) & (net["best"] > 0.25 * net["current"])
    expect_near(study, gross["current"] - net["current"], ceded, limit="provisions.ceded", when=is_telling)


def check_order(study: StudyBuilder, figures: Figures) -> None:
    p75, p90 = figures["p75"], figures["p90"]
    study.check(PERCENTILES_IN_ORDER, at_least(p90, p75), at=p90, when=given(p75, p90))


def check_complete(study: StudyBuilder, cells: Sequence[Cell]) -> None:
    filled = count_given(cells)
    study.check(ALL_BASES, equals(filled, len(cells)), at=cells[0], when=filled > 0)


def share_of_current(figures: Figures, basis: str) -> Expr:
    return where(given(figures[basis]), ratio(figures[basis], figures["current"]), BLANK)


def allowing_for_default(study: StudyBuilder, line: Line, net_best: Cell) -> None:
    label = "Net best estimate, allowing for reinsurers' default"
    adjusted = line.input("net_with_default", label, MONEY, ref="¶46")
    study.check(WITHOUT_RECOVERIES, at_least(adjusted, net_best), at=adjusted, when=given(adjusted))
