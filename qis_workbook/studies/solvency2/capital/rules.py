"""What the SCR, the risk margin and the own funds of a sound return look like."""

from qis_workbook.authoring import (
    Line,
    StudyBuilder,
    Table,
    agrees,
    any_given,
    at_most,
    expect_given,
    expect_near,
    expect_within,
    given,
    maximum,
    nonzero,
    total,
)
from qis_workbook.studies.common.figures import column_of
from qis_workbook.studies.common.rules import (
    CUTS_REDUCE_LOSS,
    PART_WITHIN_WHOLE,
    STAND_IN,
    TOTALS_SHOULD_AGREE,
    check_proportion,
    holds,
)
from qis_workbook.studies.solvency2.capital.own_fund_items import RESTRICTED, TIER2, TIER3
from qis_workbook.studies.solvency2.capital.scr import Scr
from qis_workbook.studies.solvency2.context import Context


def check_scr(study: StudyBuilder, context: Context, scr: Scr) -> None:
    balance, figures = context.balance, scr.figures
    for name in ("market", "default", "life", "health"):  # future bonuses never absorb a non-life loss
        study.check(CUTS_REDUCE_LOSS, at_most(scr.net[name], scr.gross[name]), at=scr.net[name])
    detail = "Net charges are given, but without future discretionary benefits they absorb nothing."
    is_absorbed = scr.gross["basic"] - scr.net["basic"] > 1
    study.check(STAND_IN, scr.benefits > 0, at=scr.benefits, when=is_absorbed, detail=detail)
    check_proportion(study, figures["total"], balance["assets"])

    basic = scr.gross["basic"]
    for cell in (figures["add_on"], figures["occupational_pensions"]):
        expect_near(study, cell, basic, limit="scr.additions")
    expect_near(study, figures["ring_fencing"], figures["before_add_on"], limit="scr.ring_fencing")


def check_mitigation(study: StudyBuilder, context: Context) -> None:
    premiums, held, cell = context.premiums["total"], context.balance, study.cell
    ceded = maximum(0, premiums["gross_earned_next"] - premiums["earned_next"])
    owed = abs(cell("default.mitigation.listed")) + held["derivatives"] + held["derivative_liabilities"]
    recoveries = total(cell(f"{module}.cat.summary.total.mitigation") for module in ("nonlife", "health"))
    effects = total(column_of(cell("default.type1.r1.mitigation")))
    most = recoveries + 20 * owed + 50 * ceded + 0.1 * held["assets"]
    at = cell("default.type1.total.lgd")
    expect_near(study, effects, most, limit="default.mitigation", at=at)

    shares, used = (column_of(cell(f"default.type1.r1.{name}")) for name in ("share", "mitigation.used"))
    are_all_listed = any_given(shares) & ~given(cell("default.mitigation.recoverables"))
    whole = cell("default.mitigation.overall.used")
    expect_near(study, total(used), whole, limit="default.shares", at=whole, when=are_all_listed)
    others, assets = total(column_of(cell("default.type1.r1.other"))), held["assets"]
    expect_near(study, others, assets, limit="default.other_losses", at=at, when=assets > 0)


def check_operational(study: StudyBuilder, context: Context, volumes: Table) -> None:
    life, linked, nonlife = map(volumes.row, ("life", "linked", "nonlife"))
    segments, lines = context.segments, context.life_lines
    annuities = lines["annuities"]["gross"] + lines["health_annuities"]["gross"]
    funds = segments["linked"]["gross"]
    provisions = segments["life"]["gross"] + segments["health_slt"]["gross"] + funds - annuities
    for row, business in ((life, provisions), (linked, funds)):
        expect_given(
            study, row["earned"], business, "There are provisions for this business. Enter 0 in run-off."
        )
    size = total(segments[name]["volume"] for name in ("life", "linked", "health_slt"))
    expect_near(study, life["earned"], size, limit="premiums.life")
    for row in (life, linked, nonlife):
        earned, prior = row["earned"], row["prior"]
        expect_given(study, prior, earned, "Growth of premiums bears a charge. Enter 0 for a first year.")
        expect_near(study, prior, earned, limit="premiums.growth", when=nonzero(prior) & nonzero(earned))
    for name in ("earned", "prior"):
        study.check(PART_WITHIN_WHOLE, at_most(linked[name], life[name]), at=linked[name])
    expect_near(study, linked["expenses"], funds, limit="scr.linked_expenses")


def check_own_funds(study: StudyBuilder, items: Table, balance: Line) -> None:
    counted, booked = items.row("subordinated")["total"], balance["subordinated_own_funds"]
    detail = "The balance sheet shows the subordinated liabilities that are in basic own funds."
    is_owed = at_most(counted, balance["subordinated"])
    study.check(PART_WITHIN_WHOLE, is_owed, at=counted, detail=detail)
    study.check(TOTALS_SHOULD_AGREE, agrees(counted, booked), at=counted, when=holds(is_owed), detail=detail)
    dividends = study.cell("capital.reconciliation.dividends")
    expect_within(
        study, dividends / abs(balance["net_assets"]), limit="own_funds.dividends", when=dividends > 0
    )
    expect_within(
        study, [items.row("basic")[tier] for tier in (RESTRICTED, TIER2, TIER3)], limit="own_funds.tier"
    )
    reserve = items.row("reconciliation")["total"]
    expect_near(
        study, balance["net_assets"] - reserve, balance["assets"], limit="own_funds.reserve", at=reserve
    )
