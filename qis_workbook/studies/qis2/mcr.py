"""II.2: both minimum capital requirements (¶15)."""

from qis_workbook.authoring import AMOUNT, RATIO, Cell, Table, aggregate, equals, expect_near, ratio
from qis_workbook.studies.common.rules import MCR_WITHIN_SCR, check_coverage
from qis_workbook.studies.qis2.context import ASSUMED, Context
from qis_workbook.studies.qis2.credit import credit_mcr
from qis_workbook.studies.qis2.health import health_mcr
from qis_workbook.studies.qis2.life import life_mcr
from qis_workbook.studies.qis2.market import market_mcr
from qis_workbook.studies.qis2.modules import MODULES, Modules, default_correlations
from qis_workbook.studies.qis2.nonlife import nonlife_mcr
from qis_workbook.studies.qis2.scr import Solvency

_NOTE = "The calibration of the post-transition MCR is not known. Its parameters on sheet I.3 are stand-ins."


def minimum_capital(qis2: Context, modules: Modules, solvency: Solvency, transitional: Cell) -> None:
    study, capital = qis2.study, solvency.capital
    table = qis2.sheets.mcr.table("mcr", "Minimum capital requirement", ref="§7", note=_NOTE)
    mcr = _post_transition(qis2, table, modules)
    table.result("solvency1", "Transitional MCR, from II.3", transitional, ref="§7.3-12")
    table.derived("capital", "Eligible capital, from II.1", capital)
    covered = table.result("ratio", "Eligible capital / post-transition MCR", ratio(capital, mcr), RATIO)
    covered_now = table.result(
        "transitional_ratio", "Eligible capital / transitional MCR", ratio(capital, transitional), RATIO
    )
    table.input("run_off_expenses", "Additional run-off expenses (information only)", AMOUNT, ref="§A.35")

    # An SCR that its deductions bring down to 0 has a finding of its own.
    is_above_floor = (solvency.scr > 0) | equals(solvency.basic, 0)
    expect_near(study, mcr, solvency.scr, limit="mcr.to_scr", when=is_above_floor, rule=MCR_WITHIN_SCR)
    check_coverage(study, capital, [mcr, transitional])
    study.headline(mcr, "MCR, post-transition")
    study.headline_ratio(covered, "MCR ratio", of=capital, to=mcr, coverage=True)
    study.headline(transitional, "MCR, transitional")
    study.headline_ratio(covered_now, "Transitional MCR ratio", of=capital, to=transitional, coverage=True)


def _post_transition(qis2: Context, table: Table, modules: Modules) -> Cell:
    """The SCR's structure, recalibrated, with neither operational risk nor deductions."""
    workings = qis2.sheets.mcr.table("mcr.correlated", "Aggregation: Σ correlation × charge", status=ASSUMED)
    recalibrated = {
        "market": market_mcr(qis2, modules.market),
        "credit": credit_mcr(qis2, modules.credit),
        "life": life_mcr(qis2, modules.life),
        "health": health_mcr(qis2, modules.health),
        "nonlife": nonlife_mcr(qis2, modules.nonlife),
    }
    charges = {
        name: table.derived(f"module.{name}", MODULES[name], mcr) for name, mcr in recalibrated.items()
    }
    diversified = aggregate(default_correlations(qis2.p), charges, workings)
    return table.result("total", "Post-transition MCR", diversified, status=ASSUMED)
