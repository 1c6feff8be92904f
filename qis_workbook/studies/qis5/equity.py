"""Equity risk (SCR.5.6), with the participations."""

from qis_workbook.authoring import AMOUNT, SHARE, Parameters, Sheet, StudyBuilder, Table
from qis_workbook.studies.qis5.charges import Charge, combine, scenario, scenario_table
from qis_workbook.studies.qis5.participations import EQUITY_CLASSES


def equity_risk(study: StudyBuilder, sheet: Sheet, p: Parameters, participations: Table) -> Charge:
    note = (
        "A ΔNAV below covers the participations too. Those outside group supervision count as other equity."
    )
    exposures = sheet.table("market.equity", "Equities", ref="SCR.5.6", note=note)
    table = scenario_table(sheet, "market.equity.scenarios", "Equity risk", "market.equity", "SCR.5.6")
    base_shocks = p.series("market.equity.base_shock", EQUITY_CLASSES)

    charges = {}
    for name, label in EQUITY_CLASSES.items():
        row, held = exposures.row(name, label), {n: participations.row(n)[name] for n in participations.rows}
        exposure = row.input("exposure", "Market value, without participations", AMOUNT)
        ordinary = row.derived(
            "participations", "Participations, not strategic", held["insurance"] + held["other"]
        )
        strategic = row.derived(
            "strategic", "Strategic participations", held["strategic_insurance"] + held["strategic_other"]
        )
        shock = row.derived(
            "shock", "Shock", base_shocks[name] + p["market.equity.symmetric_adjustment"], SHARE
        )
        formula = shock * (exposure + ordinary) + p["market.equity.strategic_shock"] * strategic
        if name == "other":
            formula += p["market.equity.excluded_shock"] * participations.row("excluded")["value"]
        charges[name] = scenario(study, table.row(name, label), formula)

    combined = sheet.table("market.equity.aggregation", "Equity risk: aggregation", prefix="market.equity")
    return combine(combined, p.matrix("market.equity.correlation", EQUITY_CLASSES), charges)
