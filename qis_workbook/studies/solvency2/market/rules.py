"""Rules that several sheets of market and counterparty default risk apply."""

from qis_workbook.authoring import (
    AMOUNT,
    OVERRIDE_NEAR,
    TEXT,
    Cell,
    Expr,
    Line,
    Part,
    Rule,
    Severity,
    StudyBuilder,
    Table,
    equals,
    expect_given,
    expect_near,
    first_given,
    given,
    nonzero,
    require_parts,
)
from qis_workbook.studies.common.rules import CUTS_REDUCE_LOSS
from qis_workbook.studies.solvency2.context import Context, OwnFigure

FOREIGN = Rule(
    "consistency.reporting-currency",
    Severity.ERROR,
    "The reporting currency is not a foreign one. Take it off this list.",
)
DECLARED = Rule(
    "consistency.simplification",
    Severity.WARNING,
    "The template should declare a simplification if its figures are filled in, and only then.",
)


def check_foreign(study: StudyBuilder, context: Context, currency: Cell) -> None:
    study.check(FOREIGN, ~equals(currency, context.general.currency), at=currency, when=given(currency))


def check_declared(study: StudyBuilder, answer: Cell, is_declared: Expr, is_used: Expr) -> None:
    study.check(DECLARED, (is_declared & is_used) | (~is_declared & ~is_used), at=answer)


def ask_reason(line: Line) -> Cell:
    return line.input("reason", "If your own figure is far from the formula's: why", TEXT)


def check_own_figure(study: StudyBuilder, figure: OwnFigure, hedged: Expr | None = None) -> None:
    """An own figure that takes over half off the formula's may be last year's, and needs a reason.

    It needs none for what the return's derivatives show to be `hedged`.
    """
    own, formula, limit, at, reason, when = figure
    applies = given(at) if when is None else when
    is_far = (own < 0.5 * (formula if hedged is None else formula - hedged)) & (formula > 0) & ~given(reason)
    advice = f"If the figure is out of date, clear it. If it is right, say why in {reason.key}."
    name = "the reason why this figure gives less than half of what the formula does"
    require_parts(study, [Part(name, [~is_far], formula - own, advice, applies, at, (own, formula))])
    expect_near(study, own, formula, limit=limit, at=at, when=applies & ~is_far, rule=OVERRIDE_NEAR)


def check_hedge(study: StudyBuilder, context: Context, gain: Expr, at: Cell) -> None:
    """A gain in the wrong unit would take a whole charge away."""
    assets = context.balance["assets"]
    expect_near(study, abs(gain), assets, limit="market.hedge", at=at, when=assets > 0)


def check_absorption(study: StudyBuilder, context: Context, gross: Expr, net: Expr, *, at: Cell) -> None:
    """`gross` and `net` are two losses, or liabilities after a shock, without and with cuts in bonuses."""
    benefits = context.life_lines["total"]["discretionary"]
    # Lower rates or a hedge's gain may raise the benefits before they are cut.
    expect_near(
        study, gross - net, benefits, limit="market.bonus_cuts", at=at, when=given(at), rule=CUTS_REDUCE_LOSS
    )


def own_net_charge(study: StudyBuilder, context: Context, table: Table, gross: Cell) -> Expr:
    """Add the input for a charge after cuts in bonuses. Returns it, or the gross one while it is blank."""
    net = table.input("own_net_charge", "After cuts in bonuses, if they lower it", AMOUNT, ref="Art. 206")
    check_absorption(study, context, gross, net, at=net)
    expect_near(study, net, gross, limit="market.net_charge", when=net > 0)
    return first_given(net, otherwise=gross)


def check_revalued_liabilities(
    study: StudyBuilder, context: Context, own: Line, row: Line, *, may_gain: bool
) -> None:
    """`own` has the firm's figures for a scenario, and `row` is its row of the template."""
    before, after, net = own["liabilities"], own["liabilities_after"], own["net_liabilities_after"]
    study.require(before, because=(after, net))
    study.require(after, because=before)
    check_absorption(study, context, after, net, at=net)
    has_bonuses = context.life_lines["total"]["discretionary"] > 0
    why = "With future discretionary benefits, a blank says that none would be cut."
    fall = row["exposure"] - row["assets_after"]
    expect_given(study, net, fall, why, when=has_bonuses & nonzero(before))
    if not may_gain:
        expect_near(
            study, before - after, fall, limit="market.liabilities", at=after, when=given(before, after)
        )
