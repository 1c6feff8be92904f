"""What a sound return of QIS2 usually looks like."""

from qis_workbook.authoring import StudyBuilder
from qis_workbook.studies.common.completeness import measure_gaps_by
from qis_workbook.studies.common.figures import Figures
from qis_workbook.studies.qis2.balance_sheets import BalanceSheets
from qis_workbook.studies.qis2.modules import Modules
from qis_workbook.studies.qis2.provisions import Provisions
from qis_workbook.studies.qis2.rules.business import expect_business
from qis_workbook.studies.qis2.rules.completeness import require_completeness
from qis_workbook.studies.qis2.rules.investments import expect_investments
from qis_workbook.studies.qis2.solvency1 import Transitional


def expect_sound_return(
    study: StudyBuilder,
    balance: BalanceSheets,
    provisions: Provisions,
    modules: Modules,
    transitional: Transitional,
    figures: Figures,
) -> None:
    """The comparisons between sheets. Those within a sheet stand beside its formulas."""
    measure_gaps_by(study, figures["scr.total"], figures.held("assets"))
    require_completeness(study, figures)
    expect_investments(study, balance, modules)
    expect_business(study, balance, provisions, modules, transitional)
