"""Holds the values of interest rate risk against each other."""

from qis_workbook.authoring import (
    REQUIRED_BECAUSE,
    Cell,
    Line,
    Rule,
    Severity,
    StudyBuilder,
    any_given,
    any_of,
    expect_given,
    expect_listed_once,
    expect_near,
    given,
    nonzero,
)
from qis_workbook.studies.common.rules import expect_one_loss
from qis_workbook.studies.solvency2.context import Context, OwnFigure
from qis_workbook.studies.solvency2.market.interest.cash_flows import SIDES
from qis_workbook.studies.solvency2.market.interest.shocks import WAYS
from qis_workbook.studies.solvency2.market.rules import (
    ask_reason,
    check_absorption,
    check_foreign,
    check_hedge,
    check_own_figure,
)

HEDGES_REPLACED = Rule(
    "consistency.replaced-hedges",
    Severity.WARNING,
    "These derivatives do not count, since the firm's own values of the assets replace this row. Include "
    "them in those values, and clear them here.",
)


def check_interest(
    study: StudyBuilder, context: Context, formula: Line, own: Line, home: Line, others: list[Line]
) -> None:
    for entered, used in ((own, home), *zip(others, others, strict=True)):
        for side in SIDES:
            _check_side(study, entered, side)
        for way in WAYS:
            net = entered[f"net_liabilities_{way}"]
            check_absorption(study, context, used[f"liabilities_{way}"], net, at=net)
    for row in others:
        study.require(row["currency"], because=[*(row[side] for side in SIDES), *_hedges(row)])
        check_foreign(study, context, row["currency"])
    expect_listed_once(study, [row["currency"] for row in others])

    for row in (formula, *others):
        _check_hedges(study, context, row)
    # With cash flows, the own values are held against the formula's, which have the derivatives.
    is_unused = given(own["assets"]) & ~nonzero(formula["assets"])
    hedges = _hedges(formula)
    study.check(HEDGES_REPLACED, ~any_of(map(nonzero, hedges)), at=hedges[0], when=is_unused)

    reason = ask_reason(own)
    has_bonuses = context.life_lines["total"]["discretionary"] > 0
    for way in WAYS:
        why = "With future discretionary benefits, a blank says that none would be cut."
        loss = home[f"loss_{way}"]
        applies = has_bonuses & given(own["liabilities"]) & (loss > 0)
        expect_given(study, own[f"net_liabilities_{way}"], loss, why, when=applies)
        for side in SIDES:
            moved = f"{side}_{way}"
            change, expected = (row[side] - row[moved] for row in (own, formula))
            applies = given(own[side]) & nonzero(formula[side])
            sign = 1 if way == "up" else -1
            limit = "interest.own_change"
            figure = OwnFigure(sign * change, sign * expected, limit, own[moved], reason, applies)
            if side == "assets":
                context.hedgeable.append(figure)
            else:
                check_own_figure(study, figure)


def _hedges(row: Line) -> list[Cell]:
    return [row[f"derivatives_{way}"] for way in WAYS]


def _check_hedges(study: StudyBuilder, context: Context, row: Line) -> None:
    up, down = _hedges(row)
    for gain, opposite in ((up, down), (down, up)):
        study.require(gain, because=opposite)
        check_hedge(study, context, gain, gain)
    expect_one_loss(study, up, down)


def _check_side(study: StudyBuilder, row: Line, side: str) -> None:
    before, *after = values = [row[side], *(row[f"{side}_{way}"] for way in WAYS)]
    detail = "A value needs its figure before the shocks and after each."
    study.check(REQUIRED_BECAUSE, given(*values), at=before, when=any_given(values), detail=detail)
    for shocked, way in zip(after, WAYS, strict=True):
        expect_near(
            study,
            before - shocked,
            before,
            limit=f"interest.fall.{way}",
            at=shocked,
            when=given(*values) & (before > 0),
        )
