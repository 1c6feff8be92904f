"""II.4: market risk (¶17-37)."""

from collections.abc import Mapping
from dataclasses import dataclass

from qis_workbook.authoring import MONEY, RATIO, Cell, Expr
from qis_workbook.studies.common.blocks import aggregation
from qis_workbook.studies.common.rules import USUAL_SIGN
from qis_workbook.studies.qis2.context import ASSUMED, RECALLED, Context, Module, internal_model
from qis_workbook.studies.qis2.interest import Interest, interest_risk
from qis_workbook.studies.qis2.market_risks import SubRisk, currency_risk, equity_risk, property_risk

RISKS = {
    "interest": "Interest rate risk",
    "equity": "Equity risk",
    "property": "Property risk",
    "currency": "Currency risk",
}

_NOTE = (
    "The placeholders are the scenario for interest rate risk, and the factor for the rest (¶18). A blank "
    "scenario counts as 0."
)
_VOLATILITY = RATIO.within(0).usually_under(1)
_PORTFOLIOS = {
    "nonlife": "Corresponding to non-life technical provisions",
    "life_without_profit": "Backing life contracts without profit participation",
    "with_profit": "Corresponding to with-profit life contracts",
    "linked": "Allocated to linked policies",
    "own_funds": "Allocated to own funds",
}


@dataclass(frozen=True)
class MarketRisk(Module):
    alternative: Cell
    interest: Interest
    others: dict[str, SubRisk]


def market_risk(qis2: Context) -> MarketRisk:
    sheet = qis2.sheets.market
    results = sheet.table("market", "Market risk", ref="§5.39", status=RECALLED)
    interest = interest_risk(qis2)
    others = {"equity": equity_risk(qis2), "property": property_risk(qis2), "currency": currency_risk(qis2)}

    factors = {name: risk.factor for name, risk in others.items()}
    scenarios = {name: risk.scenario for name, risk in others.items()}
    table = sheet.table("market.aggregation", "Aggregation", ref="§5.39", status=RECALLED, note=_NOTE)
    matrix = qis2.p.matrix("market.correlation", RISKS)

    def by_method(name: str, label: str, charges: Mapping[str, Expr]) -> Cell:
        diversified = aggregation(table, matrix, charges, name, label)
        return table.column(name).result("total", "Market risk", diversified, key=f"market.all_{name}")

    placeholder = by_method("placeholder", "Placeholder", {"interest": interest.placeholder, **factors})
    by_method("factor", "Factor-based", {"interest": interest.factor, **factors})
    alternative = by_method("scenario", "Scenario-based", {"interest": interest.scenario, **scenarios})
    scr = results.result("scr", "SCR for market risk", placeholder, key="scr.market", status=RECALLED)

    _additional_information(qis2)
    return MarketRisk(scr, internal_model(results), alternative, interest, others)


def market_mcr(qis2: Context, market: MarketRisk) -> Cell:
    p = qis2.p
    table = qis2.sheets.mcr.table(
        "mcr.market.aggregation", "Market risk, factor-based throughout", status=ASSUMED
    )
    factors = {name: p[f"mcr.{name}.shock"] * risk.exposure for name, risk in market.others.items()}
    charges = {"interest": market.interest.mcr, **factors}
    diversified = aggregation(table, p.matrix("market.correlation", RISKS), charges)
    return table.column("charge").result("total", "MCR for market risk", diversified, key="mcr.market")


def _additional_information(qis2: Context) -> None:
    sheet = qis2.sheets.market
    combined = sheet.table("market.combined", "Additional information requested", ref="¶21")
    label = "ΔNAV under the equity and interest rate shocks together"
    change = combined.input("nav_change", label, MONEY, ref="§A.27")
    qis2.study.check(USUAL_SIGN, change <= 0, at=change, detail="A loss is negative.")

    volatility = sheet.table("market.volatility", "Weighted average volatility", ref="¶27, ¶31")
    for asset, label, ref in (("bonds", "Bonds", "§A.28"), ("equities", "Equities", "§A.29")):
        column = volatility.column(asset, label, ref=ref)
        for portfolio, description in _PORTFOLIOS.items():
            column.input(portfolio, description, _VOLATILITY)
