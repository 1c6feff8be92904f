"""What the curve, the lines of business and the balance sheet of a sound return look like."""

from qis_workbook.authoring import (
    Cell,
    Expr,
    Line,
    StudyBuilder,
    any_given,
    equals,
    expect_given,
    expect_near,
    expect_series,
    expect_within,
    given,
    maximum,
    nonzero,
    total,
)
from qis_workbook.studies.common.rules import TOTALS_SHOULD_AGREE, check_size
from qis_workbook.studies.solvency2.context import Context
from qis_workbook.studies.solvency2.lines import LIFE_LINES, LINES

# The accounts and Solvency II recognise these differently, so either may have them alone.
_VALUED_APART = (
    "intangibles",
    "deferred_tax_assets",
    "pension_surplus",
    "pensions",
    "own_shares",
    "derivatives",
    "derivative_liabilities",
    "contingent_liabilities",
    "insurance_receivables",
    "reinsurance_receivables",
    "reinsurance_payables",
    "other_assets",
    "other_liabilities",
    "subordinated_other",
    "subordinated_own_funds",
)
_OWED_APART = ("pensions", "derivative_liabilities", "reinsurance_payables", "other_liabilities")
_BOOKED_TOGETHER = {
    "provisions.like_nonlife": ("nonlife", "health_non_slt"),
    "provisions.like_life": ("life", "health_slt"),
    "provisions.linked": ("linked",),
}


def check_business(study: StudyBuilder, context: Context, statutory: Line) -> None:
    _check_curve(study, context)
    for name in LINES:
        _check_provisions(study, context.lines[name], context.premiums[name])
        _check_premiums(
            study, context.premiums[name], context.lines[name]["claims"], ~given(context.last_scr)
        )
    for name in LIFE_LINES:
        _check_life_line(study, context.life_lines[name])
    last = context.life_lines["total"]
    why = "The MCR rests on the capital at risk. Enter 0 if death and disability cost nothing."
    at_risk = last.table.down("capital_at_risk")[:-1]
    expect_given(
        study, at_risk, context.segments["life"]["gross"] - context.life_lines["annuities"]["gross"], why
    )
    annuities = [context.life_lines[name]["best_estimate"] for name in ("annuities", "health_annuities")]
    expect_within(study, annuities, limit="provisions.annuities")
    _check_balance_sheet(study, context, statutory)


def _check_curve(study: StudyBuilder, context: Context) -> None:
    curve, reporting = context.curve, context.general.currency
    expect_series(study, curve.rates, limit="curve.neighbours", step=0.01, anchor=curve.rates[0])
    expect_series(study, curve.adjusted, limit="curve.neighbours", step=0.01, anchor=curve.adjusted[0])
    first = curve.adjusted[0]
    expect_within(study, first - curve.rates[0], limit="curve.adjustment", at=first, when=given(first))
    detail = "The curve should be that of the reporting currency: it discounts the risk margin."
    is_same = equals(curve.currency, reporting)
    when = given(curve.currency, reporting) & any_given(curve.rates)
    study.check(TOTALS_SHOULD_AGREE, is_same, at=curve.currency, when=when, detail=detail)


def _check_provisions(study: StudyBuilder, line: Line, premiums: Line) -> None:
    claims, earned = line["claims"], premiums["gross_earned_last"]
    volume = maximum(earned, premiums["gross_earned_next"])
    is_ongoing = premiums["gross_earned_next"] > 0.75 * earned
    expect_near(
        study, claims, earned, limit="provisions.claims", when=given(claims) & (earned > 0) & is_ongoing
    )
    expect_near(study, line["claims_ceded"], claims, limit="provisions.ceded_claims")
    why = "Premiums of this line are ceded, so reinsurers may owe a part of its claims. If not, enter 0."
    is_ceded = premiums["earned_last"] < earned
    expect_given(
        study, line["claims_ceded"], claims * (1 - premiums["earned_last"] / earned), why, when=is_ceded
    )
    for name in ("premium", "premium_ceded"):
        expect_near(study, line[name], volume + abs(claims), limit="provisions.premium")
    premium = line["premium"]
    expect_near(
        study, abs(premium), volume, limit="provisions.least_premium", at=premium, when=nonzero(premium)
    )
    expect_within(study, premium, limit="provisions.premium_sign", when=line["premium_ceded"] > 0)


def _check_premiums(study: StudyBuilder, row: Line, claims: Cell, has_scr: Expr) -> None:
    for year in ("last", "next"):
        net, gross = row[f"earned_{year}"], row[f"gross_earned_{year}"]
        expect_near(study, net, gross, limit="premiums.retained")
    last, following, written = row["earned_last"], row["earned_next"], row["written_last"]
    why = "Premium risk rests on this figure. Enter 0 for a line in run-off."
    for cell, business in ((following, last), (last, abs(claims))):
        expect_given(study, cell, business, why, when=has_scr)
    for cell in (following, written):
        expect_near(study, cell, last, limit="premiums.growth", when=nonzero(cell) & (last > 0))


def _check_life_line(study: StudyBuilder, line: Line) -> None:
    gross, at_risk = line["gross"], line["capital_at_risk"]
    # Term insurance may have a negative best estimate, or none to speak of, beside large sums at risk.
    size: Expr = abs(gross) + 0.02 * at_risk
    expect_near(study, line["ceded"], size, limit="provisions.ceded_life")
    if "discretionary" in line.cells:
        benefits = line["discretionary"]
        expect_given(study, benefits, gross, "Business with profit participation expects future bonuses.")
        expect_near(study, benefits, size, limit="provisions.discretionary")
    expect_given(study, [line["best_estimate"], line["whole"]], 0.001 * at_risk, "There is capital at risk.")


def _check_balance_sheet(study: StudyBuilder, context: Context, statutory: Line) -> None:
    balance = context.balance
    check_size(study, context.general, balance["assets"])
    expect_near(study, balance["assets"], balance["liabilities"], limit="balance.assets")
    linked = context.segments["linked"]["gross"]
    is_direct = ~equals(context.general.undertaking, "reinsurer")
    expect_near(study, balance["linked_assets"], linked, limit="balance.linked_assets", when=is_direct)
    for tax in (balance["deferred_tax_assets"], context.taxes["stated"]):
        expect_near(study, tax, balance["assets"], limit="balance.soft_items")
    expect_near(study, balance["intangibles"], balance["assets"], limit="balance.intangibles")
    premiums = context.premiums["total"]["gross_earned_last"] + study.cell("operational.life.earned")
    why = "An insurer with premiums owes something to policyholders or intermediaries. If not, enter 0."
    expect_given(study, balance["insurance_payables"], 0.1 * premiums, why)

    has_accounts = nonzero(statutory["assets"])
    for name, cell in balance.cells.items():
        if cell.is_typed_in and name not in _VALUED_APART:
            expect_near(study, cell, statutory[name], limit="balance.booked_items", when=has_accounts)
        elif cell.is_typed_in and name in _OWED_APART:
            expect_near(
                study, cell, statutory[name], limit="balance.booked_debts", when=~given(cell) | (cell > 0)
            )
    for name, segments in _BOOKED_TOGETHER.items():
        estimate = total(context.segments[segment]["gross"] for segment in segments)
        expect_near(
            study,
            estimate,
            statutory[name],
            limit="balance.booked_provisions",
            at=balance[name],
            when=has_accounts,
        )
