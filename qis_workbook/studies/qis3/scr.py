"""II.1: the SCR."""

from collections.abc import Mapping
from dataclasses import dataclass

from qis_workbook.authoring import AMOUNT, Cell, Line, Role, at_most, maximum, minimum, total
from qis_workbook.studies.common.labels import MODULES
from qis_workbook.studies.common.rules import VOLUME_FITS_BALANCE_SHEET, check_proportion
from qis_workbook.studies.qis3.context import Context, Module
from qis_workbook.studies.qis3.operational import operational_risk
from qis_workbook.studies.qis3.provisions import Provisions
from qis_workbook.studies.qis3.scenarios import aggregated


@dataclass(frozen=True)
class Solvency:
    total: Cell
    benefits: Cell
    figures: dict[str, Cell]
    """The modules and totals, as the overview shows them."""


def solvency_capital(
    qis3: Context, modules: Mapping[str, Module], provisions: Provisions, balance: Line
) -> Solvency:
    study, sheet = qis3.study, qis3.sheets.scr
    results = sheet.table("scr", "Solvency capital requirement", ref="Slides")
    figures = {
        name: results.derived(f"module.{name}", MODULES[name], module.charge)
        for name, module in modules.items()
    }
    for name, module in modules.items():
        study.headline(module.charge, MODULES[name], Role.MODULE)
    # The totals build on the figures shown, so that a what-if may pin either those or the modules' own.
    shown = {name: Module(figures[name], module.kc) for name, module in modules.items()}
    diversified, kc, benefits = _aggregation(qis3, shown, provisions)
    check_proportion(study, diversified, balance["assets"])

    diversification = results.derived(
        "diversification", "Less: diversification", total(figures.values()) - diversified
    )
    absorbed = results.derived("profit_sharing", "Less: cuts in future bonuses", minimum(kc, benefits))
    basic = figures["basic"] = results.result("basic", "Basic SCR", diversified - absorbed)
    operational = operational_risk(qis3, basic, provisions)
    figures["operational"] = results.derived("module.operational", "Operational risk", operational)
    scr = figures["total"] = results.result("total", "SCR", basic + figures["operational"])
    sheet.chart("Make-up of the SCR", results)

    study.headline(diversification, "Diversification", Role.DEDUCTION)
    study.headline(absorbed, "Cuts in future bonuses", Role.DEDUCTION)
    study.headline(basic, "Basic SCR", Role.TOTAL)
    study.headline(operational, "Operational risk", Role.MODULE)
    study.headline(scr, "SCR", Role.TOTAL)
    return Solvency(scr, benefits, figures)


def _aggregation(
    qis3: Context, modules: Mapping[str, Module], provisions: Provisions
) -> tuple[Cell, Cell, Cell]:
    """The modules together, their KCs together, and the benefits that limit the latter."""
    study, sheet = qis3.study, qis3.sheets.scr
    table = sheet.table(
        "scr.absorption", "Diversification and cuts in future bonuses", prefix="scr", ref="Slides"
    )
    workings = sheet.table("scr.aggregation", "Aggregation", ref="Slides")
    charge, kc = aggregated(workings, qis3.p.matrix("scr.correlation", MODULES), modules)
    diversified = table.derived("diversified", "The modules together", charge)
    absorbable = table.derived("kc.total", "Their KCs together", kc)
    benefits = table.input(
        "discretionary_benefits", "Future discretionary benefits (FDB), which limit the cuts", AMOUNT
    )

    qis3.expect(benefits, when=absorbable > 0, detail="Without it, no cut counts.")
    sharing = total(
        maximum(0, provisions.life.row(name)["value"]) for name in ("with_profit", "reinsurance", "health")
    )
    detail = "The benefits are a part of the provisions for business that shares in profits, on sheet III.3."
    study.check(
        VOLUME_FITS_BALANCE_SHEET, at_most(benefits, sharing), at=benefits, when=benefits > 0, detail=detail
    )
    return diversified, absorbable, benefits
