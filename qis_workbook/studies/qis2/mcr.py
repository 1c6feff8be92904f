"""II.2: both minimum capital requirements (¶15). Each module adds its own workings to the sheet."""

from collections.abc import Mapping

from qis_workbook.authoring import AMOUNT, RATIO, Cell, Parameters, StudyBuilder, aggregate, at_most, ratio
from qis_workbook.studies.common.rules import MCR_WITHIN_SCR, check_coverage
from qis_workbook.studies.qis2.modules import ASSUMED, Module
from qis_workbook.studies.qis2.sheets import MODULES, Sheets


def minimum_capital(
    study: StudyBuilder,
    sheets: Sheets,
    p: Parameters,
    modules: Mapping[str, Module],
    transitional: Cell,
    scr: Cell,
    capital: Cell,
) -> None:
    table = sheets.mcr_results
    charges = {
        name: table.derived(f"module.{name}", MODULES[name], module.mcr)
        for name, module in modules.items()
        if module.mcr is not None
    }
    workings = sheets.mcr.table("mcr.correlated", "Aggregation: Σ correlation × charge", status=ASSUMED)
    diversified = aggregate(p.matrix("scr.default_correlation", MODULES), charges, workings)
    mcr = table.result("total", "Post-transition MCR", diversified, status=ASSUMED)
    table.derived("solvency1", "Transitional MCR, from II.3", transitional, ref="§7.3-12")
    table.derived("capital", "Eligible capital, from II.1", capital)
    covered = table.result("ratio", "Eligible capital / post-transition MCR", ratio(capital, mcr), RATIO)
    covered_now = table.result(
        "transitional_ratio", "Eligible capital / transitional MCR", ratio(capital, transitional), RATIO
    )
    table.input(
        "run_off_expenses", "Estimate of additional run-off expenses (information only)", AMOUNT, ref="§A.35"
    )

    study.check(MCR_WITHIN_SCR, at_most(mcr, scr, rounding=False), at=mcr)
    check_coverage(study, capital, [mcr, transitional])
    study.headline(mcr, "MCR, post-transition")
    study.headline_ratio(covered, "MCR ratio", of=capital, to=mcr, coverage=True)
    study.headline(transitional, "MCR, transitional")
    study.headline_ratio(covered_now, "Transitional MCR ratio", of=capital, to=transitional, coverage=True)
