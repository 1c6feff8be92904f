"""III.1: the three balance sheets, and the detail of provisions and investments (¶69-76)."""

from dataclasses import dataclass

from qis_workbook.authoring import (
    AMOUNT,
    MONEY,
    Comparison,
    Expr,
    Line,
    Sheet,
    StudyBuilder,
    Table,
    agrees,
    any_given,
    total,
    where,
)
from qis_workbook.studies.common.balance_sheet import balance_column
from qis_workbook.studies.common.blocks import gross_and_net
from qis_workbook.studies.common.rules import TOTALS_AGREE, check_proportion, check_size, holds
from qis_workbook.studies.qis2.context import Context
from qis_workbook.studies.qis2.sheets import SEGMENTS

BASES = {"current": "Current bases", "solvency1": "Solvency I", "qis2": "QIS2"}

_REFERENCES = {"current": "¶71", "solvency1": "¶72", "qis2": "¶73"}
_ASSETS = {
    "investments": "Investments",
    "linked_investments": "Investments for linked policies",
    "reinsurance": "Reinsurance",
    "prepayments": "Prepayments and accrued income",
    "other_assets": "Other assets",
}
_LIABILITIES = {
    "provisions": "Technical provisions, gross",
    "linked_provisions": "Technical provisions for linked policies, gross",
    "future_appropriations": "Fund for future appropriations",
    "other_liabilities": "Other liabilities",
}
# On the QIS2 basis these are present values of cash flows in both directions, so they may be negative.
_PRESENT_VALUES = ("reinsurance", "provisions")
_INVESTMENTS = {
    "property": "Land and buildings",
    "participations": "Affiliated undertakings and participating interests",
    "bonds": "Bonds",
    "equities": "Equities",
    "other": "Other",
}
_NOTE = (
    "Other assets include unpaid capital, intangibles and debtors. Other liabilities include subordinated "
    "debt, other provisions, reinsurers' deposits, creditors and accruals (¶71). Under Solvency I, capital "
    "and reserves are the available solvency margin (¶72)."
)


@dataclass(frozen=True)
class BalanceSheets:
    bases: dict[str, Line]
    insurance: dict[str, Table]
    investments: Table

    def is_balanced(self, basis: str) -> Expr:
        return holds(_balance(self.bases[basis]))

    def size(self) -> Expr:
        """A yardstick for other amounts: the QIS2 assets, or 0 while that balance sheet is at fault."""
        return where(self.is_balanced("qis2"), self.bases["qis2"]["assets"], 0)

    def investments_agree(self) -> Comparison:
        return agrees(self.investments["total"], self.bases["qis2"]["investments"])


def balance_sheets(qis2: Context) -> BalanceSheets:
    study, sheet = qis2.study, qis2.sheets.balance
    table = sheet.table("balance", "Balance sheets", ref="¶69", note=_NOTE)
    balance = BalanceSheets(
        bases={basis: _balance_sheet(study, table, basis) for basis in BASES},
        insurance={basis: _insurance_liabilities(study, sheet, basis) for basis in BASES},
        investments=_investments(sheet),
    )
    *parts, whole = balance.investments
    is_comparable = any_given(parts) & balance.is_balanced("qis2")
    study.check(TOTALS_AGREE, balance.investments_agree(), at=whole, when=is_comparable)

    assets = balance.bases["qis2"]["assets"]
    check_size(study, qis2.general, assets)
    for basis in ("current", "solvency1"):
        check_proportion(study, balance.bases[basis]["assets"], balance.size())
    study.measure_size_by(assets)
    study.feature(table)
    return balance


def _balance_sheet(study: StudyBuilder, table: Table, basis: str) -> Line:
    column = table.column(basis, BASES[basis], ref=_REFERENCES[basis])
    signed = _PRESENT_VALUES if basis == "qis2" else ()
    return balance_column(study, column, _ASSETS, _LIABILITIES, signed)


def _balance(column: Line) -> Comparison:
    return agrees(column["assets"], column["capital_and_liabilities"])


def _insurance_liabilities(study: StudyBuilder, sheet: Sheet, basis: str) -> Table:
    table = sheet.table(f"insurance.{basis}", f"Insurance liabilities: {BASES[basis]}", ref="¶74")
    for segment, label in SEGMENTS.items():
        may_be_negative = basis == "qis2" and segment != "nonlife"
        gross_and_net(study, table.row(segment, label), MONEY if may_be_negative else AMOUNT)
    table.total_row("gross", "net")
    return table


def _investments(sheet: Sheet) -> Table:
    note = (
        "Leave out the investments for linked policies. Split what funds hold by segment where that is "
        "known, and otherwise report it under Other."
    )
    table = sheet.table("investments", "Investments at market value", ref="¶75, §2.4", note=note)
    parts = [table.input(name, label, AMOUNT) for name, label in _INVESTMENTS.items()]
    table.result("total", "Total", total(parts))
    return table
