"""III.1: the three balance sheets, and the detail of provisions and investments (¶69-76)."""

from dataclasses import dataclass

from qis_workbook.authoring import (
    AMOUNT,
    MONEY,
    General,
    Line,
    Sheet,
    StudyBuilder,
    Table,
    agrees,
    any_given,
    total,
)
from qis_workbook.studies.common.blocks import gross_and_net
from qis_workbook.studies.common.rules import (
    BALANCES,
    TOTALS_AGREE,
    TOTALS_SHOULD_AGREE,
    check_proportion,
    check_size,
)

BASES = {"current": "Current bases", "solvency1": "Solvency I", "qis2": "QIS2"}
SEGMENTS = {
    "life": "Life, without linked business",
    "linked": "Linked business",
    "health": "Health",
    "nonlife": "Non-life",
}

_REFERENCES = {"current": "¶71", "solvency1": "¶72", "qis2": "¶73"}
_ASSETS = {
    "investments": "Investments",
    "linked_investments": "Investments for policyholders who bear the investment risk",
    "reinsurance": "Reinsurance",
    "prepayments": "Prepayments and accrued income",
    "other_assets": "Other assets",
}
_LIABILITIES = {
    "provisions": "Technical provisions, gross of reinsurance",
    "linked_provisions": "Technical provisions for linked business, gross of reinsurance",
    "future_appropriations": "Fund for future appropriations",
    "other_liabilities": "Other liabilities",
}
_INVESTMENTS = {
    "property": "Land and buildings",
    "participations": "Affiliated undertakings and participating interests",
    "bonds": "Bonds",
    "equities": "Equities",
    "other": "Other",
}


@dataclass(frozen=True)
class BalanceSheets:
    bases: dict[str, Line]
    insurance: dict[str, Table]
    investments: Table


def balance_sheets(study: StudyBuilder, sheet: Sheet, general: General) -> BalanceSheets:
    table = sheet.table("balance", "Balance sheets", ref="¶69")
    bases = {
        basis: _balance_sheet(study, table.column(basis, label, ref=_REFERENCES[basis]))
        for basis, label in BASES.items()
    }
    insurance = {basis: _insurance_liabilities(study, sheet, basis, bases[basis]) for basis in BASES}

    note = "Report what funds hold under its own segment where that is known, and otherwise under Other."
    investments = sheet.table("investments", "Investments at market value", ref="¶75, §2.4", note=note)
    parts = [investments.input(name, label, AMOUNT) for name, label in _INVESTMENTS.items()]
    whole = investments.result("total", "Total, without linked business", total(parts))
    study.check(TOTALS_AGREE, agrees(whole, bases["qis2"]["investments"]), at=whole, when=any_given(parts))

    check_size(study, general, bases["qis2"]["assets"])
    for basis in ("current", "solvency1"):
        check_proportion(study, bases[basis]["assets"], bases["qis2"]["assets"])
    study.measure_size_by(bases["qis2"]["assets"])
    study.feature(table)
    return BalanceSheets(bases, insurance, investments)


def _balance_sheet(study: StudyBuilder, column: Line) -> Line:
    items = [column.input(name, label, AMOUNT) for name, label in _ASSETS.items()]
    assets = column.result("assets", "Total assets", total(items))
    capital = column.input("capital", "Capital and reserves", MONEY)
    liabilities = [column.input(name, label, AMOUNT) for name, label in _LIABILITIES.items()]
    funding = column.result(
        "capital_and_liabilities", "Total capital and liabilities", total([capital, *liabilities])
    )
    column.derived(
        "net_assets", "Net asset value: assets less liabilities", assets - total(liabilities), ref="¶20"
    )
    study.check(BALANCES, agrees(assets, funding), at=assets)
    return column


def _insurance_liabilities(study: StudyBuilder, sheet: Sheet, basis: str, balance: Line) -> Table:
    table = sheet.table(f"insurance.{basis}", f"Insurance liabilities: {BASES[basis]}", ref="¶74")
    for segment, label in SEGMENTS.items():
        gross_and_net(study, table.row(segment, label), AMOUNT)
    gross, net = table.down("gross"), table.down("net")
    totals = table.total_row("gross", "net")
    reported = balance["provisions"] + balance["linked_provisions"]
    study.check(TOTALS_AGREE, agrees(totals["gross"], reported), at=totals["gross"], when=any_given(gross))
    study.check(
        TOTALS_SHOULD_AGREE,
        agrees(totals["net"], totals["gross"] - balance["reinsurance"]),
        at=totals["net"],
        when=any_given(net),
        detail="Net provisions should be the gross ones less the asset Reinsurance.",
    )
    return table
