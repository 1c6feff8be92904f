"""II.4: interest rate risk, and its scenario-based charge (¶22-26)."""

from dataclasses import dataclass

from qis_workbook.authoring import (
    AMOUNT,
    MONEY,
    RATE,
    YEARS,
    Cell,
    Expr,
    Sheet,
    StudyBuilder,
    Table,
    agrees,
    any_given,
    any_of,
    choice,
    expect_near,
    expect_within,
    given,
    loss,
    maximum,
    minimum,
    nonzero,
    where,
)
from qis_workbook.studies.common.rules import STAND_IN, TOTALS_AGREE, USUAL_SIGN
from qis_workbook.studies.qis2.context import DOCUMENTED, Context
from qis_workbook.studies.qis2.interest_factor import (
    MCR,
    SCR,
    SIDES,
    WAYS,
    factor_charge,
    require_durations,
    stressed_durations,
    value_lost,
)

_METHOD = choice("exact", "approximation 5.47", "approximation 5.48")
_NOTE = "Give each side's change in value, or else only the total change in net asset value (ΔNAV)."


@dataclass(frozen=True)
class Interest:
    factor: Cell
    scenario: Cell
    placeholder: Expr
    mcr: Cell
    assets: Cell
    liabilities: Cell


def interest_risk(qis2: Context) -> Interest:
    study, sheet = qis2.study, qis2.sheets.market
    portfolio = _portfolio(study, sheet)

    durations = stressed_durations(qis2, portfolio, SCR)
    results = sheet.table(
        "market.interest.results", "Interest rate risk", prefix="market.interest", status=DOCUMENTED
    )
    results.input("method", "Factor method used", _METHOD, ref="§5.47-48")
    factor = factor_charge(results, portfolio, durations)
    changes = [_nav_change(study, results, portfolio, way) for way in WAYS]
    scenario = results.result("scenario", "Scenario-based charge", loss(minimum(*changes)), ref="¶23")

    mcr_durations = stressed_durations(qis2, portfolio, MCR)
    mcr_results = sheet.table(
        "mcr.interest.results",
        "Interest rate risk for the MCR",
        prefix="mcr.interest",
        ref="¶26",
        status=MCR.status,
    )
    mcr = factor_charge(mcr_results, portfolio, mcr_durations)

    require_durations(study, portfolio, [durations, mcr_durations])
    has_scenario = any_given([*portfolio.down("change_up"), *portfolio.down("change_down")])
    _check_both_methods(study, portfolio, has_scenario)
    _expect_scenario_near_factor(study, portfolio, durations)
    expect_near(study, scenario, factor, limit="interest.scenario", when=has_scenario)
    assets, liabilities = portfolio.down("value")
    return Interest(factor, scenario, where(has_scenario, scenario, factor), mcr, assets, liabilities)


def _portfolio(study: StudyBuilder, sheet: Sheet) -> Table:
    table = sheet.table(
        "market.interest", "Interest rate risk: portfolio and stress scenario", ref="¶25", note=_NOTE
    )
    for side, label in SIDES.items():
        row = table.row(side, label)
        value = row.input("value", "Market value", AMOUNT)
        duration = row.input("modified_duration", "Modified duration", YEARS)
        rate = row.input("rate", "Interest rate at that duration", RATE)
        expect_within(study, duration, limit="market.duration", weight=value)
        expect_within(study, rate, limit="interest.rate", weight=value)
        row.derived("sensitivity", "Value × duration", value * duration)
    totals = table.row("total", "Total: ΔNAV")
    for way in WAYS:
        name, label = f"change_{way}", f"Stress scenario, {way}"
        for side in SIDES:
            table.row(side).input(name, label, MONEY)
        totals.input(name, label, MONEY, key=f"market.interest.nav_change_{way}")
    table.pin(totals["change_up"], "H12")
    return table


def _nav_change(study: StudyBuilder, results: Table, portfolio: Table, way: str) -> Cell:
    """From the two sides if either is given, and otherwise the total (¶25)."""
    assets, liabilities, stated = portfolio.down(f"change_{way}")
    has_sides = any_given([assets, liabilities])
    agreement = agrees(stated, assets - liabilities)
    study.check(TOTALS_AGREE, agreement, at=stated, when=given(stated) & has_sides)

    is_unconfirmed = has_sides & ~given(stated)
    for change, value in zip((assets, liabilities), portfolio.down("value"), strict=True):
        detail = "Give the change in this side's value, and not its effect on net assets."
        study.check(USUAL_SIGN, change <= 0 if way == "up" else change >= 0, at=change, detail=detail)
        detail = "Only the other side's change is given, so this side counts as unchanged."
        study.check(STAND_IN, given(change), at=change, when=is_unconfirmed & (value > 0), detail=detail)
    used = where(has_sides, assets - liabilities, stated)
    return results.derived(f"nav_change_{way}.used", f"Scenario-based ΔNAV, {way}", used, ref="¶25")


def _check_both_methods(study: StudyBuilder, portfolio: Table, has_scenario: Expr) -> None:
    """¶17 asks for both: the SCR takes the scenario, and the MCR the factor."""
    values = portfolio.down("value")
    has_values = any_of(map(nonzero, values))
    first = portfolio.row("assets")["change_up"]
    detail = "The factor-based charge stands in for the scenario."
    study.check(STAND_IN, has_scenario, at=first, when=has_values, detail=detail)


def _expect_scenario_near_factor(study: StudyBuilder, portfolio: Table, durations: Table) -> None:
    """The scenario is the placeholder, so the participant's figures take the formula's place."""
    for way in WAYS:
        *changes, stated = portfolio.down(f"change_{way}")
        by_factor = [abs(value_lost(portfolio, durations, side, way)) for side in SIDES]
        for change, expected in zip(changes, by_factor, strict=True):
            is_due = given(change) & (expected > 0)
            expect_near(study, abs(change), expected, limit="interest.side", when=is_due)
        larger = maximum(*by_factor)
        is_due = ~any_given(changes) & (larger > 0)
        expect_near(study, stated, larger, limit="interest.nav_change", when=is_due)
