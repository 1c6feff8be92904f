"""Market risk (Art. 164 to 188), with the template S.26.01."""

from pathlib import Path

from qis_workbook.authoring import (
    Cell,
    Parameters,
    Sheet,
    StudyBuilder,
    Table,
    aggregate,
    equals,
    total,
    where,
)
from qis_workbook.studies.solvency2.charges import Charge
from qis_workbook.studies.solvency2.context import Context
from qis_workbook.studies.solvency2.market.concentration import concentration_risk
from qis_workbook.studies.solvency2.market.currency import currency_risk
from qis_workbook.studies.solvency2.market.equity import equity_risk, property_risk
from qis_workbook.studies.solvency2.market.interest import interest_risk
from qis_workbook.studies.solvency2.market.revaluations import Scenarios, revaluation_table
from qis_workbook.studies.solvency2.market.sheets import Sheets
from qis_workbook.studies.solvency2.market.simplifications import simplifications_used
from qis_workbook.studies.solvency2.market.spread import spread_risk
from qis_workbook.studies.solvency2.market.template import code_template, open_template

RISKS = {
    "interest": "Interest rate",
    "equity": "Equity",
    "property": "Property",
    "spread": "Spread",
    "concentration": "Concentration",
    "currency": "Currency",
}


def market_risk(study: StudyBuilder, context: Context, sheets: Sheets) -> Charge:
    p = context.parameters(study, Path(__file__).parent, sheets.parameters)
    template = open_template(sheets.market)
    scenarios = Scenarios(study, context, template, revaluation_table(sheets.revaluations))
    used = simplifications_used(study, context, sheets)
    interest, rise_binds = interest_risk(scenarios, sheets, p, used)
    parts = {
        "interest": interest,
        "equity": equity_risk(scenarios, sheets.market, p),
        "property": property_risk(scenarios, p),
        "spread": spread_risk(scenarios, sheets, p, used),
        "concentration": concentration_risk(scenarios, sheets.concentration, p, used),
        "currency": currency_risk(scenarios, sheets.currencies, p),
    }
    gross, net = _aggregated(template, sheets.market, p, rise_binds)
    code_template(study, template, context.law)
    return Charge(gross, net, parts)


def _aggregated(template: Table, sheet: Sheet, p: Parameters, rise_binds: Cell) -> tuple[Cell, Cell]:
    """The interest scenario that binds picks the matrix, for gross and net alike."""
    workings = sheet.table("market.aggregation", "Aggregation: Σ correlation × charge", ref="Art. 164")

    def aggregated(name: str, basis: str) -> Cell:
        charges = {risk: template.grid[risk, name] for risk in RISKS}
        up, down = (
            aggregate(
                p.matrix(f"market.correlation_{way}", RISKS),
                charges,
                workings.column(f"{name}_{way}", f"{basis}, if rates {way} bind"),
            )
            for way in ("up", "down")
        )
        benefit = where(equals(rise_binds, 1), up, down) - total(charges.values())
        line = template.row("diversification").derived(name, "", benefit)
        return template.row("total").result(name, "", total([*charges.values(), line]))

    return aggregated("charge", "Gross"), aggregated("net_charge", "Net")
