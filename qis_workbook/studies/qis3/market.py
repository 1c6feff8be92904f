"""IV.1: market risk."""

from qis_workbook.authoring import (
    AMOUNT,
    BLANK,
    RATE,
    REQUIRED_BECAUSE,
    Line,
    Table,
    excess,
    given,
    maximum,
    where,
)
from qis_workbook.studies.common.completeness import ask_reason
from qis_workbook.studies.common.term_structure import CURVES
from qis_workbook.studies.qis3.context import RECALLED, Context, Module
from qis_workbook.studies.qis3.holdings import concentration_risk, spread_risk
from qis_workbook.studies.qis3.scenarios import (
    SCENARIO_NOTE,
    aggregated,
    check_is_loss,
    module_result,
    scenario,
)

RISKS = {
    "interest": "Interest rate risk",
    "equity": "Equity risk",
    "property": "Property risk",
    "spread": "Spread risk",
    "concentration": "Concentration risk",
    "currency": "Currency risk",
}

_WAYS = {"up": "Rates rise", "down": "Rates fall"}
_EQUITIES = {"global": "Global equities", "other": "Other equities"}
_MATURITIES = {"y1": "1 year"} | {f"y{n}": f"{n} years" for n in range(2, 20)} | {"y20": "20 years and over"}


def market_risk(qis3: Context, balance: Line) -> Module:
    sheet = qis3.sheets.market
    results = sheet.table("market.results", "Market risk", status=RECALLED)
    workings = sheet.table("market.aggregation", "Aggregation", status=RECALLED)
    interest, priced = _interest_risk(qis3), _price_risks(qis3, balance)
    risks = {
        "interest": interest,
        "equity": _equity_risk(qis3, priced),
        "property": priced["property"],
        "spread": spread_risk(qis3),
        "concentration": concentration_risk(qis3, balance),
        "currency": priced["currency"],
    }
    return module_result(
        results, "market", *aggregated(workings, qis3.p.matrix("market.correlation", RISKS), risks)
    )


def shocked_curves(qis3: Context, curves: Table) -> None:
    """The curves to value the two interest rate scenarios on."""
    title = "Spot rates under the interest rate scenarios"
    table = qis3.sheets.term_structure.table(
        "term_structure.shocked", title, prefix="term_structure", status=RECALLED
    )
    for name, currency in CURVES.items():
        for way in _WAYS:
            shocks = list(qis3.p.series(f"market.interest.shock_{way}", _MATURITIES).values())
            column = table.column(f"{name}.{way}", f"{currency}, {way}")
            for position, rate in enumerate(curves.down(name)[1:]):
                shocked = where(given(rate), rate * (1 + shocks[min(position, len(shocks) - 1)]), BLANK)
                column.derived(rate.row.code, rate.row.label, shocked, RATE.shown_to(3))


def _interest_risk(qis3: Context) -> Module:
    note = f"{SCENARIO_NOTE} Sheet I.2 shows the shocked curves."
    table = qis3.sheets.market.table("market.interest", RISKS["interest"], status=RECALLED, note=note)
    for way, label in _WAYS.items():
        scenario(qis3.study, table.row(way, label, prefix=f"market.interest_{way}"))
    up, down = table.down("nav_change")
    for own, other in ((up, down), (down, up)):
        qis3.study.check(
            REQUIRED_BECAUSE, given(own), at=own, when=given(other), detail=f"It goes with {other.key}."
        )

    worse = table.row("worse", "The worse of the two", prefix="market.interest")
    charge = worse.result("charge", "", maximum(*table.down("charge")))
    net = worse.derived("net", "", maximum(*table.down("net")))
    return Module(charge, worse.derived("kc", "", excess(charge, net)))


def _price_risks(qis3: Context, balance: Line) -> dict[str, Module]:
    note = (
        "While a ΔNAV is blank, the charge is shock × exposure. Leave out what policyholders bear the risk "
        "of. For currencies, give the worse direction, and the net open positions added up without sign."
    )
    table = qis3.sheets.market.table(
        "market.prices",
        "Equity, property and currency scenarios",
        prefix="market",
        status=RECALLED,
        note=note,
    )
    labels = {f"equity.{name}": label for name, label in _EQUITIES.items()} | {
        "property": "Property",
        "currency": "Foreign currencies",
    }
    risks = {}
    for name, label in labels.items():
        row = table.row(name, label)
        shock = row.derived("shock_applied", "Shock", qis3.p[f"market.{name}.shock"])
        risks[name] = scenario(qis3.study, row, stand_in=shock * row.input("exposure", "Exposure", AMOUNT))
        check_is_loss(qis3.study, row["nav_change"])
        ask_reason(row)

    currency = table.row("currency")
    detail = "The balance sheet does not show foreign currencies. Enter 0 if no position is open."
    is_overlooked = (balance["assets"] > 0) & ~given(currency["nav_change"])
    qis3.expect(currency["exposure"], when=is_overlooked, detail=detail)
    return risks


def _equity_risk(qis3: Context, priced: dict[str, Module]) -> Module:
    table = qis3.sheets.market.table("market.equity.aggregation", RISKS["equity"], status=RECALLED)
    matrix = qis3.p.matrix("market.equity.correlation", _EQUITIES)
    charge, kc = aggregated(table, matrix, {name: priced[f"equity.{name}"] for name in _EQUITIES})
    row = table.row("total", "Both together", prefix="market.equity")
    return Module(row.result("charge", "", charge), row.result("kc", "", kc))
