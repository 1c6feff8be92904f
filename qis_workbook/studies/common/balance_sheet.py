"""A balance sheet on one basis of valuation."""

from collections.abc import Collection, Mapping

from qis_workbook.authoring import AMOUNT, MONEY, Cell, Line, StudyBuilder, agrees, total
from qis_workbook.studies.common.rules import BALANCES


def balance_column(
    study: StudyBuilder,
    column: Line,
    assets: Mapping[str, str],
    liabilities: Mapping[str, str],
    signed: Collection[str] = (),
) -> Line:
    """Fill a column with the items, `capital`, totals and `net_assets`. `signed` items may be negative."""

    def items(labels: Mapping[str, str]) -> list[Cell]:
        return [
            column.input(name, label, MONEY if name in signed else AMOUNT) for name, label in labels.items()
        ]

    held = column.result("assets", "Total assets", total(items(assets)))
    capital = column.input("capital", "Capital and reserves", MONEY)
    owed = items(liabilities)
    funded = column.result(
        "capital_and_liabilities", "Total capital and liabilities", total([capital, *owed])
    )
    column.derived("net_assets", "Net asset value: assets less liabilities", held - total(owed))
    study.check(BALANCES, agrees(held, funded), at=held)
    return column
