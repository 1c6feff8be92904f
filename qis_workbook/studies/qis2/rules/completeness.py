"""A sheet that is left blank gives a charge of 0. These rules notice it from the rest of the return."""

from qis_workbook.authoring import Cell, Expr, StudyBuilder, any_of, given, nonzero
from qis_workbook.studies.common.charge_rules import SHEET_FILLED
from qis_workbook.studies.qis2.balance_sheets import BalanceSheets
from qis_workbook.studies.qis2.modules import Modules
from qis_workbook.studies.qis2.solvency1 import Transitional


def check_completeness(
    study: StudyBuilder, balance: BalanceSheets, modules: Modules, transitional: Transitional
) -> None:
    operational, health = modules.operational, modules.health

    def shows(*segments: str) -> Expr:
        lines = [operational.premiums, operational.provisions]
        figures = [line[segment] for segment in segments for line in lines]
        figures += [
            balance.insurance[basis].row(segment)["gross"]
            for segment in segments
            for basis in ("current", "qis2")
        ]
        return any_of(map(nonzero, figures))

    def expect(requirement: Cell, when: Expr) -> None:
        study.check(SHEET_FILLED, requirement > 0, at=requirement, when=when)

    life, nonlife = modules.life.scr, modules.nonlife.scr
    expect(life, when=shows("life", "linked"))
    expect(nonlife, when=shows("nonlife"))
    expect(operational.scr, when=(life > 0) | (nonlife > 0) | (health.premium > 0))
    expect(transitional.life_margin, when=life > 0)
    expect(transitional.nonlife_margin, when=nonlife > 0)
    # Expected profits can bring the health charge down to 0, so it is the premium that tells.
    study.check(
        SHEET_FILLED, given(health.premium) | health.has_ratios, at=health.premium, when=shows("health")
    )
