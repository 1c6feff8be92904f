"""II.4: market risk (¶17-37)."""

from qis_workbook.authoring import (
    AMOUNT,
    CURRENCY,
    MONEY,
    RATIO,
    Cell,
    General,
    Parameters,
    Rule,
    Severity,
    Sheet,
    StudyBuilder,
    Table,
    agrees,
    any_of,
    equals,
    given,
    loss,
)
from qis_workbook.studies.common.blocks import aggregation
from qis_workbook.studies.common.rules import TOTALS_SHOULD_AGREE, USUAL_SIGN
from qis_workbook.studies.qis2.interest import interest_risk
from qis_workbook.studies.qis2.modules import ASSUMED, DOCUMENTED, RECALLED, Module, internal_model
from qis_workbook.studies.qis2.sheets import Sheets

RISKS = {
    "interest": "Interest rate risk",
    "equity": "Equity risk",
    "property": "Property risk",
    "currency": "Currency risk",
}

FOREIGN_CURRENCY = Rule(
    "consistency.currency",
    Severity.ERROR,
    "Each foreign currency takes one row, and the reporting currency none.",
)

_CURRENCY_ROWS = 12
_PORTFOLIOS = {
    "nonlife": "Corresponding to non-life technical provisions",
    "life_without_profit": "Backing life contracts without profit participation",
    "with_profit": "Corresponding to with-profit life contracts",
    "linked": "Allocated to policies where the policyholder bears the risk",
    "own_funds": "Allocated to own funds",
}


def market_risk(study: StudyBuilder, sheets: Sheets, p: Parameters, general: General) -> Module:
    sheet = sheets.market
    results = sheet.table("market", "Market risk", ref="§5.39", status=RECALLED)
    interest = interest_risk(study, sheet, p)
    others = {
        "equity": _equity_risk(study, sheet, p),
        "property": _property_risk(study, sheet, p),
        "currency": _currency_risk(study, sheet, p, general),
    }

    matrix = p.matrix("market.correlation", RISKS)
    factors = {"interest": interest.factor} | {risk: table["factor"] for risk, table in others.items()}
    scenarios = {"interest": interest.scenario} | {risk: table["scenario"] for risk, table in others.items()}
    note = "The placeholders are the scenario for interest rate risk, and the factor for the rest (¶18)."
    workings = sheet.table("market.aggregation", "Aggregation", ref="§5.39", status=RECALLED, note=note)
    placeholder = aggregation(
        workings, matrix, {**factors, "interest": interest.placeholder}, "placeholder", "Placeholder"
    )
    by_factor = aggregation(workings, matrix, factors, "factor", "Factor-based")
    by_scenario = aggregation(workings, matrix, scenarios, "scenario", "Scenario-based")
    scr = results.result("scr", "SCR for market risk", placeholder, key="scr.market")
    internal = internal_model(results)

    alternatives = sheet.table(
        "market.alternatives", "Market risk by one method", prefix="market", status=RECALLED
    )
    alternatives.derived("all_factor", "Factor-based throughout", by_factor, ref="¶17")
    alternative = alternatives.derived(
        "all_scenario", "Scenario-based throughout; a blank scenario is 0", by_scenario, ref="¶17"
    )
    _additional_information(sheet)

    exposures = {
        risk: table["exposure.used" if risk == "currency" else "exposure"] for risk, table in others.items()
    }
    minimum = sheets.mcr.table(
        "mcr.market.aggregation", "Market risk, factor-based throughout", status=ASSUMED
    )
    charges = {"interest": interest.mcr} | {
        risk: p[f"mcr.{risk}.shock"] * cell for risk, cell in exposures.items()
    }
    total = aggregation(minimum, matrix, charges)
    mcr = minimum.column("charge").result("total", "MCR for market risk", total, key="mcr.market")
    return Module(scr, internal, mcr, alternative, volumes=exposures | interest.values)


def _equity_risk(study: StudyBuilder, sheet: Sheet, p: Parameters) -> Table:
    table = sheet.table("market.equity", "Equity risk", status=DOCUMENTED)
    exposure = table.input("exposure", "Market value of equities, net of linked business", AMOUNT, ref="¶29")
    after_event = table.input("after_event", "After event", AMOUNT, ref="¶29")
    after = table.default(after_event, exposure * (1 - p["market.equity.shock"]), status=RECALLED)
    table.result("factor", "Factor-based charge", loss(after - exposure), ref="§5.53")
    study.check(USUAL_SIGN, _scenario(table, ref="§5.54") <= 0, at=table["nav_change"])
    study.require(exposure, because=after_event)
    return table


def _property_risk(study: StudyBuilder, sheet: Sheet, p: Parameters) -> Table:
    table = sheet.table("market.property", "Property risk", status=DOCUMENTED)
    exposure = table.input("exposure", "Market value of property, direct and indirect", AMOUNT, ref="¶33")
    table.result(
        "factor", "Factor-based charge", p["market.property.shock"] * exposure, ref="§5.59", status=RECALLED
    )
    study.check(USUAL_SIGN, _scenario(table, ref="§5.60") <= 0, at=table["nav_change"])
    return table


def _currency_risk(study: StudyBuilder, sheet: Sheet, p: Parameters, general: General) -> Table:
    table = sheet.table("market.currency", "Currency risk", status=DOCUMENTED)
    positions = _currency_positions(study, sheet, general)
    label = "Sum of the absolute currency positions; if blank, from the table below"
    stated = table.input("exposure", label, AMOUNT, ref="§5.64")
    exposure = table.default(stated, positions, "Currency position, as used")
    table.result(
        "factor", "Factor-based charge", p["market.currency.shock"] * exposure, ref="§5.65", status=RECALLED
    )
    _scenario(table, ref="§5.66")
    study.check(
        TOTALS_SHOULD_AGREE, agrees(stated, positions), at=stated, when=given(stated) & (positions > 0)
    )
    return table


def _currency_positions(study: StudyBuilder, sheet: Sheet, general: General) -> Cell:
    table = sheet.table("market.currency.positions", "Currency positions", ref="¶36", status=DOCUMENTED)
    taken = [general.currency]
    for row in table.numbered_rows(_CURRENCY_ROWS, "For more, give their sum as market.currency.exposure."):
        currency = row.input("currency", "Currency", CURRENCY)
        assets, provisions = (
            row.input("assets", "Assets", AMOUNT),
            row.input("provisions", "Technical provisions", AMOUNT),
        )
        row.derived("position", "Absolute position", abs(provisions - assets))
        is_new = ~any_of(equals(currency, other) for other in taken)
        study.check(FOREIGN_CURRENCY, is_new, at=currency, when=given(currency))
        taken.append(currency)
    return table.total_row("position")["position"]


def _scenario(table: Table, ref: str) -> Cell:
    change = table.input("nav_change", "ΔNAV in the scenario", MONEY, ref=ref)
    table.result("scenario", "Scenario-based charge", loss(change), ref=ref)
    return change


def _additional_information(sheet: Sheet) -> None:
    combined = sheet.table("market.combined", "Additional information requested", ref="¶21")
    combined.input(
        "nav_change", "ΔNAV if the equity and interest rate shocks occur together", MONEY, ref="§A.27"
    )
    volatility = sheet.table("market.volatility", "Weighted average volatility", ref="¶27, ¶31")
    for asset, label, ref in (("bonds", "Bonds", "§A.28"), ("equities", "Equities", "§A.29")):
        for portfolio, description in _PORTFOLIOS.items():
            volatility.column(asset, label, ref=ref).input(
                portfolio, description, RATIO.within(0).usually_under(1)
            )
