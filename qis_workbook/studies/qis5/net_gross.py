"""IV.9: the credit that an excess-of-loss layer earns in premium risk (SCR.9).

A claim is lognormal, with mean M and standard deviation Ω. The reinsurer pays b in excess of a.
"""

from collections.abc import Mapping

from qis_workbook.authoring import (
    AMOUNT,
    BLANK,
    NUMBER,
    RATIO,
    REQUIRED_BECAUSE,
    Cell,
    Expr,
    Line,
    Rule,
    Severity,
    Sheet,
    StudyBuilder,
    any_given,
    given,
    ln,
    nonzero,
    normal_cdf,
    sqrt,
    where,
)
from qis_workbook.studies.common.rules import STAND_IN

LAYER_DEFINED = Rule(
    "input.layer",
    Severity.WARNING,
    "The net-gross ratio needs a figure above 0 here. With 0, the line gets no credit for its cover.",
)

_CLAIM = AMOUNT.shown_to(3)
_FINE = NUMBER.shown_to(5)
_SHIFTS = ("m", "m+σ²", "m+2σ²")


def net_gross_ratios(study: StudyBuilder, sheet: Sheet, lines: Mapping[str, str]) -> dict[str, Cell]:
    note = "For a line with an excess-of-loss cover per risk, which pays up to b in excess of a."
    table = sheet.table("net_gross", "Claims before and after the layer", ref="SCR.9", note=note)
    workings = sheet.table("net_gross.tails", "Tails of the lognormal distribution", prefix="net_gross")
    return {
        name: _ratio(study, table.row(name, label), workings.row(name, label))
        for name, label in lines.items()
    }


def _ratio(study: StudyBuilder, row: Line, workings: Line) -> Cell:
    mean = row.input("mean", "Mean claim M", _CLAIM)
    deviation = row.input("deviation", "Standard deviation Ω", _CLAIM)
    a = row.input("retention", "Retention a", _CLAIM)
    b = row.input("limit", "Limit b", _CLAIM)
    for cell in (mean, deviation, a):
        detail = "The net-gross ratio needs the mean, the standard deviation and the retention."
        study.check(
            REQUIRED_BECAUSE, given(cell), at=cell, when=any_given((mean, deviation, a, b)), detail=detail
        )
        study.check(LAYER_DEFINED, nonzero(cell), at=cell, when=given(cell))
    detail = "A blank limit counts as an unlimited cover. If it is one, enter a figure far above any claim."
    study.check(STAND_IN, given(b), at=b, when=given(a), detail=detail)

    applies = (mean > 0) & (deviation > 0) & (a > 0)
    spread = 1 + (deviation / mean) ** 2
    sigma = workings.derived("sigma", "σ", where(applies, sqrt(ln(spread)), 0), _FINE)
    lower = _tails(workings, "retention", "a", ln(a / mean) / sigma, sigma > 0)
    upper = _tails(workings, "top", "a+b", ln((a + b) / mean) / sigma, (sigma > 0) & given(b))
    within = [low - high for low, high in zip(lower, upper, strict=True)]

    first = mean * (1 - within[1]) + a * within[0] - b * upper[0]
    net_mean = row.derived("net_mean", "Net mean", where(sigma > 0, first, BLANK), _CLAIM)
    second = (
        (deviation**2 + mean**2) * (1 - within[2])
        + a**2 * within[0]
        - 2 * b * mean * upper[1]
        + b**2 * upper[0]
    )
    net_deviation = row.derived(
        "net_deviation", "Net standard deviation", where(sigma > 0, sqrt(second - net_mean**2), BLANK), _CLAIM
    )
    ratio = sqrt((1 + (net_deviation / net_mean) ** 2) / spread)
    return row.result("ratio", "Net-gross ratio", where(sigma > 0, ratio, 1), RATIO)


def _tails(row: Line, name: str, point: str, scaled_log: Expr, applies: Expr) -> list[Cell]:
    """1 − F at a point, for the log-means m, m + σ² and m + 2σ². `scaled_log` is ln(point / M) / σ."""
    return [
        row.derived(
            f"above_{name}{k}",
            f"1 − F({point}), for {shift}",
            where(applies, normal_cdf((k - 0.5) * row["sigma"] - scaled_log), 0),
            _FINE,
        )
        for k, shift in enumerate(_SHIFTS)
    ]
