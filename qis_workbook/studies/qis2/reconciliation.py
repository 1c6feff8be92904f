"""Rules between sheets: III.1 against III.2 and IV, and the modules' volumes against III.1."""

from qis_workbook.authoring import Cell, Expr, StudyBuilder, agrees, at_least, at_most, nonzero, total
from qis_workbook.studies.common.rules import TOTALS_AGREE, TOTALS_SHOULD_AGREE, VOLUME_FITS_BALANCE_SHEET
from qis_workbook.studies.qis2.balance_sheets import BalanceSheets
from qis_workbook.studies.qis2.modules import Module
from qis_workbook.studies.qis2.provisions import Provisions

# Accrued interest, derivatives and the choice of risk margin all move a volume a little.
_LEEWAY = 0.2


def reconcile_provisions(study: StudyBuilder, balance: BalanceSheets, provisions: Provisions) -> None:
    # The QIS2 balance sheet may hold diversified or cost of capital provisions (¶78), so it only warns.
    for basis, column, rule in (("current", "current", TOTALS_AGREE), ("qis2", "p75", TOTALS_SHOULD_AGREE)):
        reported, life = balance.insurance[basis], provisions.life
        summed: dict[str, Expr] = {
            "life": total(life[group][column] for group in ("with_profit", "other", "reinsurance")),
            "linked": life["linked"][column],
            "health": life["health"][column],
            "nonlife": provisions.nonlife[column],
        }
        has_groups, has_detail = nonzero(provisions.whole[column]), nonzero(reported.row("total")["gross"])
        for segment, figure in summed.items():
            cell, detail = (
                reported.row(segment)["gross"],
                "III.2 sums the same provisions from the sheets IV.",
            )
            study.check(rule, agrees(cell, figure), at=cell, when=has_groups & has_detail, detail=detail)
        sheet = balance.bases[basis]
        on_balance_sheet = sheet["provisions"] + sheet["linked_provisions"]
        study.check(
            rule,
            agrees(on_balance_sheet, provisions.whole[column]),
            at=sheet["provisions"],
            when=has_groups & ~has_detail & nonzero(on_balance_sheet),
        )


def check_volumes(
    study: StudyBuilder, balance: BalanceSheets, market: Module, credit: Module, operational: Module
) -> None:
    sheet, held, insurance = balance.bases["qis2"], balance.investments, balance.insurance["qis2"]
    has_sheet, has_investments = sheet["assets"] > 0, held["total"] > 0

    def within(volume: Cell, least: Expr | None, most: Expr, when: Expr) -> None:
        detail = f"The limit allows {_LEEWAY:.0%} of leeway."
        tests = [at_most(volume, (1 + _LEEWAY) * most, rounding=False)]
        if least is not None:
            tests.append(at_least(volume, (1 - _LEEWAY) * least, rounding=False))
        for test in tests:
            study.check(VOLUME_FITS_BALANCE_SHEET, test, at=volume, when=when, detail=detail)

    unclear = held["participations"] + held["other"]
    within(market.volumes["equity"], held["equities"], held["equities"] + unclear, has_investments)
    within(market.volumes["property"], held["property"], held["property"] + unclear, has_investments)
    within(market.volumes["currency"], None, sheet["assets"], has_sheet)
    within(market.volumes["assets"], held["bonds"], sheet["assets"], has_sheet)
    within(market.volumes["liabilities"], None, sheet["assets"] - sheet["net_assets"], has_sheet)
    within(credit.volumes["exposure"], None, sheet["assets"], has_sheet)
    for segment, volume in operational.volumes.items():
        reported = insurance.row(segment)["gross"]
        within(volume, reported, reported, insurance.row("total")["gross"] > 0)
