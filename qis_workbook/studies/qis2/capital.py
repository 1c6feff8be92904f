"""II.1: eligible capital, which is Solvency I's with the hidden reserves and deficits (¶12)."""

from qis_workbook.authoring import (
    MONEY,
    RATIO,
    Cell,
    StudyBuilder,
    Table,
    agrees,
    given,
    nonzero,
    ratio,
    where,
)
from qis_workbook.studies.common.rules import STAND_IN, TOTALS_AGREE, check_coverage
from qis_workbook.studies.qis2.balance_sheets import BalanceSheets
from qis_workbook.studies.qis2.context import ASSUMED


def eligible_capital(study: StudyBuilder, table: Table, balance: BalanceSheets, scr: Cell) -> Cell:
    available = _available_capital(study, table, balance)
    before, after = balance.bases["solvency1"], balance.bases["qis2"]
    has_both = nonzero(before["assets"]) & nonzero(after["assets"])
    revaluation = where(has_both, after["net_assets"] - before["net_assets"], 0)
    label = "Hidden reserves less deficits, from III.1"
    hidden = table.derived("hidden_reserves", label, revaluation, ref="¶72-73", status=ASSUMED)
    capital = table.result("eligible", "Eligible capital", available + hidden)
    covered = table.result("ratio", "Eligible capital / SCR", ratio(capital, scr), RATIO, key="scr.ratio")

    detail = "Eligible capital needs the balance sheets on III.1."
    study.check(STAND_IN, nonzero(after["assets"]), at=after["assets"], when=scr > 0, detail=detail)
    check_coverage(study, capital, [scr])
    study.headline(capital, "Eligible capital")
    study.headline_ratio(covered, "SCR ratio", of=capital, to=scr, coverage=True)
    return capital


def _available_capital(study: StudyBuilder, table: Table, balance: BalanceSheets) -> Cell:
    on_sheet = balance.bases["solvency1"]["capital"]
    stated = table.input(
        "solvency1", "Available capital under Solvency I; if blank, from III.1", MONEY, ref="¶12"
    )
    is_comparable = given(stated, on_sheet) & balance.is_balanced("solvency1")
    study.check(TOTALS_AGREE, agrees(stated, on_sheet), at=stated, when=is_comparable)
    return table.default(stated, on_sheet, "Available capital under Solvency I, as used")
