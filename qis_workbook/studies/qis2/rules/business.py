"""The volumes of insurance business, which several sheets give, held against each other."""

from qis_workbook.authoring import (
    Expr,
    StudyBuilder,
    agrees,
    expect_near,
    given,
    maximum,
    minimum,
    nonzero,
    total,
    where,
)
from qis_workbook.studies.common.rules import IN_PROPORTION, TOTALS_SHOULD_AGREE, expect_fit
from qis_workbook.studies.qis2.balance_sheets import BalanceSheets
from qis_workbook.studies.qis2.life_volumes import BIOMETRIC
from qis_workbook.studies.qis2.modules import Modules
from qis_workbook.studies.qis2.operational import OperationalRisk
from qis_workbook.studies.qis2.provisions import Provisions
from qis_workbook.studies.qis2.sheets import SEGMENTS
from qis_workbook.studies.qis2.solvency1 import Transitional


def expect_business(
    study: StudyBuilder,
    balance: BalanceSheets,
    provisions: Provisions,
    modules: Modules,
    transitional: Transitional,
) -> None:
    _operational(study, balance, modules.operational)
    _against_total_assets(study, balance.size(), modules)
    _life(study, balance, provisions, modules, transitional)
    _nonlife(study, provisions, modules, transitional)


def _operational(study: StudyBuilder, balance: BalanceSheets, operational: OperationalRisk) -> None:
    """The instructions do not say on which basis operational risk takes the provisions: either will do."""
    current, qis2 = balance.insurance["current"], balance.insurance["qis2"]
    has_current, has_qis2 = (table.row("total")["gross"] > 0 for table in (current, qis2))
    for segment in SEGMENTS:
        volume = operational.provisions[segment]
        booked, valued = current.row(segment)["gross"], qis2.row(segment)["gross"]
        # A blank sheet, and blank provisions beside a premium, have findings of their own.
        is_due = has_qis2 & (operational.scr > 0) & (given(volume) | (operational.premiums[segment] <= 0))
        expect_fit(
            study,
            volume,
            where(has_current, minimum(valued, booked), valued),
            limit="operational.least_provisions",
            when=is_due,
        )
        expect_fit(
            study, volume, maximum(0, valued, booked), limit="operational.most_provisions", when=is_due
        )
    sheet, volumes = balance.bases["qis2"], [operational.provisions[segment] for segment in SEGMENTS]
    owed = sheet["provisions"] + sheet["linked_provisions"]
    expect_fit(study, total(volumes), owed, limit="operational.all_provisions", when=~has_qis2 & (owed > 0))


def _against_total_assets(study: StudyBuilder, size: Expr, modules: Modules) -> None:
    life, premiums = modules.life.volumes, modules.operational.premiums
    for risk in (*BIOMETRIC, "lapse"):
        expect_fit(study, life[risk]["provisions"], size, limit="balance.life_provisions", when=size > 0)
    for flow in (life["expense"]["fixed"], premiums["life"], premiums["linked"], modules.nonlife.catastrophe):
        expect_near(study, flow, size, limit="balance.flows", when=size > 0, rule=IN_PROPORTION)


def _life(
    study: StudyBuilder,
    balance: BalanceSheets,
    provisions: Provisions,
    modules: Modules,
    transitional: Transitional,
) -> None:
    life, operational, items = modules.life.volumes, modules.operational, transitional.life_items
    has_risk = modules.life.scr > 0  # a blank sheet has a finding of its own

    covered = total(life[risk]["provisions"] for risk in (*BIOMETRIC, "lapse"))
    valued = total(group.best["net"] for group in provisions.by_segment["life"])
    owed = maximum(valued, balance.insurance["qis2"].row("life")["net"])
    expect_fit(study, covered, owed, limit="life.covered_provisions", when=has_risk)
    at_risk = total(life[risk]["capital_at_risk"] for risk in BIOMETRIC if risk != "longevity")
    expect_near(study, at_risk, items["at_risk_net"], limit="life.capital_at_risk", when=has_risk)

    # A tenth of the provisions stands for the premiums that a closed book once had.
    turnover = total(operational.premiums[s] + 0.1 * operational.provisions[s] for s in ("life", "linked"))
    for part in (life["expense"]["fixed"], life["lapse"]["receivables"]):
        expect_near(study, part, turnover, limit="life.expenses_and_receivables", when=turnover > 0)
    for part in (items["linked_other_expenses"], items["supplementary_margin"]):
        expect_near(study, part, turnover, limit="solvency1.life_items", when=turnover > 0)

    booked = balance.insurance["current"]
    is_due = (booked.row("total")["gross"] > 0) & (transitional.life_margin > 0)
    mathematical, long_term = items["provisions_gross"], booked.row("life")["gross"]
    expect_fit(study, mathematical, long_term, limit="solvency1.least_provisions", when=is_due)
    counted = mathematical + items["linked_with_risk"] + items["linked_fixed_expenses"]
    long_term_in_all = booked.row("total")["gross"] - booked.row("nonlife")["gross"]
    expect_fit(study, counted, long_term_in_all, limit="solvency1.most_provisions", when=is_due)
    linked = items["linked_with_risk"] + items["linked_fixed_expenses"]
    is_plain = is_due & ~nonzero(items["linked_other_expenses"])
    expect_fit(study, linked, booked.row("linked")["gross"], limit="solvency1.linked", when=is_plain)

    health, twin = modules.health.premium, operational.premiums["health"]
    detail = "II.7 and II.10 both ask for the gross earned premiums of health insurance."
    study.check(TOTALS_SHOULD_AGREE, agrees(health, twin), at=health, when=given(health, twin), detail=detail)


def _nonlife(
    study: StudyBuilder, provisions: Provisions, modules: Modules, transitional: Transitional
) -> None:
    lines, operational = modules.nonlife.lines.values(), modules.operational
    earned, owed = operational.premiums["nonlife"], operational.provisions["nonlife"]

    # Written premiums are optional, so next year's stand in where a blank could raise a false alarm.
    least = total(line.written["gross"] for line in lines)
    most = total(maximum(line.written["gross"], line.premium_next["gross"]) for line in lines)
    expect_near(
        study,
        earned,
        least,
        limit="nonlife.least_earned",
        when=(earned > 0) & (least > 0),
        rule=IN_PROPORTION,
    )
    expect_near(
        study, earned, most, limit="nonlife.most_earned", when=(earned > 0) & (most > 0), rule=IN_PROPORTION
    )
    latest = total(line.experience.history.weights[0] for line in lines)
    expect_near(study, earned, latest, limit="nonlife.latest_year", when=(earned > 0) & (latest > 0))
    valued = total(maximum(g.best["gross"], g.p75["gross"]) for g in provisions.by_segment["nonlife"])
    expect_near(study, owed, valued, limit="nonlife.provisions", when=nonzero(modules.nonlife.scr))

    margin, business = transitional.nonlife_margin, earned + operational.premiums["health"] + 0.25 * owed
    expect_near(study, margin, business, limit="solvency1.nonlife_margin", when=(margin > 0) & (business > 0))
