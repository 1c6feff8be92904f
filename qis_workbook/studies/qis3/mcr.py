"""II.2: the MCR."""

from qis_workbook.authoring import (
    AMOUNT,
    Cell,
    Expr,
    Line,
    choice,
    exceeds,
    lookup,
    maximum,
    minimum,
)
from qis_workbook.studies.common.blocks import aggregation
from qis_workbook.studies.common.labels import MODULES
from qis_workbook.studies.qis3.context import RECALLED, Context
from qis_workbook.studies.qis3.life import LifeRisk
from qis_workbook.studies.qis3.mcr_market import market_mcr
from qis_workbook.studies.qis3.mcr_underwriting import health_mcr, life_mcr, nonlife_mcr
from qis_workbook.studies.qis3.nonlife import NonlifeRisk
from qis_workbook.studies.qis3.scr import Solvency

_FLOORS = {"low": "Low", "middle": "Middle", "high": "High"}


def minimum_capital(
    qis3: Context, balance: Line, life: LifeRisk, nonlife: NonlifeRisk, scr: Solvency
) -> Cell:
    sheet = qis3.sheets.mcr
    results = sheet.table("mcr", "Minimum capital requirement", status=RECALLED)
    workings = sheet.table("mcr.aggregation", "Aggregation", status=RECALLED)
    charges = {
        "market": market_mcr(qis3, balance),
        "life": life_mcr(qis3, life),
        "health": health_mcr(qis3),
        "nonlife": nonlife_mcr(qis3, nonlife),
    }
    shown = {name: results.derived(f"module.{name}", MODULES[name], cell) for name, cell in charges.items()}
    together = aggregation(workings, qis3.p.matrix("scr.correlation", MODULES), shown)
    diversified = results.derived("diversified", "The modules together", together)
    reduction = results.derived(
        "profit_sharing", "Less: reduction for profit sharing", _profit_sharing(qis3, scr.benefits)
    )
    modular = results.derived("before_floor", "MCR before the floor", diversified - reduction)
    floor = results.derived("absolute_floor", "Absolute floor", _floor(qis3, modular, diversified))
    mcr = results.result("total", "MCR", maximum(floor, modular))
    sheet.chart("Make-up of the MCR", results)
    return mcr


def _profit_sharing(qis3: Context, benefits: Cell) -> Cell:
    table = qis3.sheets.mcr.table("mcr.rps", "Reduction for profit sharing (RPS)", status=RECALLED)
    provisions = table.input("provisions", "Technical provisions for with-profit policies", AMOUNT)
    surrender = table.input("surrender_values", "Their surrender values", AMOUNT)
    qis3.study.require(surrender, because=provisions)
    label = "Their excess, up to the future discretionary benefits"
    return table.result("total", label, minimum(maximum(provisions - surrender, 0), benefits))


def _floor(qis3: Context, modular: Cell, charges: Cell) -> Expr:
    """In the return's unit."""
    floors = qis3.p.series("mcr.floor_euros", _FLOORS)
    table = qis3.sheets.mcr.table(
        "mcr.floor", "Absolute floor", note="While the choice is blank, the high floor applies."
    )
    chosen = table.input("choice", "Floor to apply", choice(*floors))
    amounts = {
        name: table.derived(
            name, f"{_FLOORS[name]} floor, in the reported unit", euros / qis3.general.euros_per_unit
        )
        for name, euros in floors.items()
    }
    qis3.expect(chosen, when=(charges > 0) & exceeds(amounts["high"], modular))
    return lookup(chosen, amounts, blank=amounts["high"])
