"""III.1: the balance sheet, as it is now and as QIS3 values it."""

from qis_workbook.authoring import AMOUNT, Line, Rule, Severity, at_most, equals, given
from qis_workbook.studies.common.balance_sheet import balance_column
from qis_workbook.studies.common.rules import check_proportion, check_size
from qis_workbook.studies.qis3.context import Context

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


def balance_sheets(qis3: Context) -> Line:
    """Returns the QIS3 column."""
    study, sheet = qis3.study, qis3.sheets.balance
    note = "QIS3 values assets at market value, or else consistently with any relevant market information."
    table = sheet.table("balance", "Balance sheets", ref="Slides", note=note)
    current = balance_column(study, table.column("current", "Current bases"), _ASSETS, _LIABILITIES)
    # These two are present values of cash flows in both directions.
    valued = balance_column(
        study, table.column("qis3", "QIS3"), _ASSETS, _LIABILITIES, signed=("reinsurance", "provisions")
    )

    limits = sheet.table(
        "balance.limits", "Limit on the value of illiquid assets", prefix="balance", ref="Slides"
    )
    cost = limits.input("illiquid_cost", "Their historic cost, depreciated", AMOUNT)
    study.require(cost, because=valued["illiquid"])
    study.check(WITHIN_COST, at_most(valued["illiquid"], cost), at=valued["illiquid"], when=given(cost))
    study.check(NIL_VALUE, equals(valued["intangibles"], 0), at=valued["intangibles"])

    check_size(study, qis3.general, valued["assets"])
    check_proportion(study, current["assets"], valued["assets"])
    study.measure_size_by(valued["assets"])
    study.feature(table)
    return valued
