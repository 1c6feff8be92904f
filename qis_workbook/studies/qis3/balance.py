"""III.1: the balance sheet, as it is now and as QIS3 values it."""

from qis_workbook.authoring import (
    AMOUNT,
    MONEY,
    Cell,
    Line,
    Rule,
    Severity,
    StudyBuilder,
    agrees,
    at_most,
    equals,
    given,
    nonzero,
    total,
    where,
)
from qis_workbook.studies.common.balance_sheet import balance_column
from qis_workbook.studies.common.rules import BALANCES, TOTALS_SHOULD_AGREE, check_size, holds
from qis_workbook.studies.qis3.context import Context
from qis_workbook.studies.qis3.provisions import Provisions

NIL_VALUE = Rule(
    "consistency.nil-value",
    Severity.ERROR,
    "Intangibles, fixtures, fittings and computers have no value on the QIS3 balance sheet. Enter 0.",
)
WITHIN_COST = Rule(
    "consistency.historic-cost",
    Severity.ERROR,
    "Illiquid and non-tradable assets cannot be valued above their depreciated historic cost.",
)

_ASSETS = {
    "property": "Land and buildings",
    "equities": "Equities and participations",
    "government_bonds": "Government bonds",
    "other_bonds": "Other bonds",
    "other_investments": "Other investments and cash",
    "illiquid": "Illiquid and non-tradable assets",
    "linked_investments": "Investments for linked policies",
    "reinsurance": "Reinsurance",
    "intangibles": "Intangibles, fixtures, fittings and computers",
    "other_assets": "Other assets",
}
_LIABILITIES = {
    "provisions": "Technical provisions, gross, with linked policies",
    "subordinated": "Subordinated liabilities",
    "other_liabilities": "Other liabilities",
}
_ROWS = {
    **_ASSETS,
    "calculated.reinsurance": "Reinsurance from III.3, while it and the provisions are blank",
    "assets": "Total assets",
    "capital": "Capital and reserves",
    "calculated.capital": "Net asset value, while the capital above is blank",
    **_LIABILITIES,
    "calculated.provisions": "Technical provisions from III.3, while those above are blank",
    "capital_and_liabilities": "Total capital and liabilities",
    "net_assets": "Net asset value: assets less liabilities",
}


def balance_sheets(qis3: Context, provisions: Provisions) -> Line:
    """Returns the QIS3 column."""
    study, sheet = qis3.study, qis3.sheets.balance
    note = (
        "QIS3 values assets at market value, or else consistently with any relevant market information. "
        "Leave its reinsurance, provisions and capital blank, and they follow sheets III.3 and III.4."
    )
    table = sheet.table("balance", "Balance sheets", ref="Slides", note=note)
    for name, label in _ROWS.items():
        table.row(name, label)
    balance_column(study, table.column("current", "Current bases"), _ASSETS, _LIABILITIES)
    valued = _valued(study, table.column("qis3", "QIS3"), provisions)

    limits = sheet.table(
        "balance.limits", "Limit on the value of illiquid assets", prefix="balance", ref="Slides"
    )
    cost = limits.input("illiquid_cost", "Their historic cost, depreciated", AMOUNT)
    makeup = sheet.table("balance.makeup", "Of the other investments and cash", prefix="balance")
    makeup.input("cash_and_loans", "Cash, deposits and loans, which bear no price shock", AMOUNT)
    study.require(cost, because=valued["illiquid"])
    study.check(WITHIN_COST, at_most(valued["illiquid"], cost), at=valued["illiquid"], when=given(cost))
    study.check(NIL_VALUE, equals(valued["intangibles"], 0), at=valued["intangibles"])

    check_size(study, qis3.general, valued["assets"])
    study.measure_size_by(valued["assets"])
    study.feature(table)
    return valued


def _valued(study: StudyBuilder, column: Line, provisions: Provisions) -> Line:
    """The QIS3 column, which takes from sheet III.3 what it does not state itself."""

    def items(labels: dict[str, str]) -> list[Cell]:
        # These two are present values of cash flows in both directions.
        signed = ("reinsurance", "provisions")
        return [column.input(name, "", MONEY if name in signed else AMOUNT) for name in labels]

    held, capital, owed = (
        total(items(_ASSETS)),
        column.input("capital", "", MONEY),
        total(items(_LIABILITIES)),
    )
    stated = column["provisions"]
    is_open = nonzero(held) & ~given(stated)
    gross = column.derived("calculated.provisions", "", where(is_open, provisions.total, 0))
    # Provisions that stand here without reinsurance may be net, so they get none added.
    ceded = where(is_open & ~given(column["reinsurance"]), provisions.ceded, 0)
    assets = column.result("assets", "", held + column.derived("calculated.reinsurance", "", ceded))
    net_assets = column.derived("net_assets", "", assets - (owed + gross))
    rest = column.derived("calculated.capital", "", where(given(capital), 0, net_assets))
    funded = column.result("capital_and_liabilities", "", total([capital, rest, owed, gross]))

    # Capital that balances the typed items is no error, though it leaves out what sheet III.3 adds.
    as_typed = agrees(held, capital + owed)
    fits_typed = holds(as_typed)
    study.check(BALANCES, agrees(assets, funded), at=assets, when=~fits_typed)
    detail = "It leaves out the provisions that are taken from sheet III.3."
    when = is_open & given(capital) & fits_typed
    study.check(TOTALS_SHOULD_AGREE, agrees(capital, net_assets), at=capital, when=when, detail=detail)
    detail = "Sheet III.3 sums the same provisions by segment, with the risk margin."
    study.check(
        TOTALS_SHOULD_AGREE, agrees(stated, provisions.total), at=stated, when=given(stated), detail=detail
    )
    return column
