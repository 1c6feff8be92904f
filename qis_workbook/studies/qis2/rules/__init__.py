"""What a sound return of QIS2 usually looks like. The limits are this project's own."""

from qis_workbook.authoring import Cell, StudyBuilder, minimum, where
from qis_workbook.studies.qis2.balance_sheets import BalanceSheets
from qis_workbook.studies.qis2.modules import Modules
from qis_workbook.studies.qis2.provisions import Provisions
from qis_workbook.studies.qis2.rules.business import expect_business
from qis_workbook.studies.qis2.rules.completeness import check_completeness
from qis_workbook.studies.qis2.rules.investments import expect_investments
from qis_workbook.studies.qis2.solvency1 import Transitional


def expect_sound_return(
    study: StudyBuilder,
    balance: BalanceSheets,
    provisions: Provisions,
    modules: Modules,
    transitional: Transitional,
    scr: Cell,
) -> None:
    """The comparisons between sheets. Those within a sheet stand beside its formulas."""
    # A slip can inflate the SCR a thousandfold, and must not make itself immaterial by that.
    assets = balance.bases["qis2"]["assets"]
    study.materiality(0.01 * where(assets > 0, minimum(scr, 0.25 * assets), scr))
    expect_investments(study, balance, modules)
    expect_business(study, balance, provisions, modules, transitional)
    check_completeness(study, balance, modules, transitional)
