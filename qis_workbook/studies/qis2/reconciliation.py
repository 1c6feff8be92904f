"""Technical provisions must be the same on the balance sheets, in their detail, and in the sheets IV.

A slip in one figure breaks several of these links, so each is tested only while those before it hold.
"""

from qis_workbook.authoring import Expr, StudyBuilder, agrees, any_given, nonzero, total
from qis_workbook.studies.common.rules import TOTALS_AGREE, TOTALS_SHOULD_AGREE, holds
from qis_workbook.studies.qis2.balance_sheets import BASES, BalanceSheets
from qis_workbook.studies.qis2.provisions import Provisions

# The QIS2 balance sheet may hold diversified or cost of capital provisions (¶78), so it only warns.
_SUMMARY = {"current": ("current", TOTALS_AGREE), "qis2": ("p75", TOTALS_SHOULD_AGREE)}


def reconcile_provisions(study: StudyBuilder, balance: BalanceSheets, provisions: Provisions) -> None:
    for basis in BASES:
        adds_up = _detail_against_balance_sheet(study, balance, basis)
        if basis in _SUMMARY:
            _detail_against_risk_groups(study, balance, provisions, basis, adds_up)
            _balance_sheet_against_summary(study, balance, provisions, basis)


def _detail_against_balance_sheet(study: StudyBuilder, balance: BalanceSheets, basis: str) -> dict[str, Expr]:
    """Returns whether the `gross` and the `net` detail add up to what the balance sheet shows."""
    sheet, table, is_balanced = balance.bases[basis], balance.insurance[basis], balance.is_balanced(basis)
    (*gross, gross_total), (*net, net_total) = table.down("gross"), table.down("net")
    on_sheet = sheet["provisions"] + sheet["linked_provisions"]
    gross_agrees, net_agrees = (
        agrees(gross_total, on_sheet),
        agrees(net_total, on_sheet - sheet["reinsurance"]),
    )

    detail = "The balance sheet's two items of technical provisions hold the same."
    study.check(
        TOTALS_AGREE, gross_agrees, at=gross_total, when=any_given(gross) & is_balanced, detail=detail
    )
    detail = "Net provisions should be the gross ones less the asset Reinsurance."
    is_comparable = any_given(net) & is_balanced & holds(gross_agrees)
    study.check(TOTALS_SHOULD_AGREE, net_agrees, at=net_total, when=is_comparable, detail=detail)
    return {"gross": holds(gross_agrees), "net": holds(net_agrees)}


def _detail_against_risk_groups(
    study: StudyBuilder, balance: BalanceSheets, provisions: Provisions, basis: str, adds_up: dict[str, Expr]
) -> None:
    (column, rule), table = _SUMMARY[basis], balance.insurance[basis]
    for side, side_rule in (("gross", rule), ("net", TOTALS_SHOULD_AGREE)):
        is_comparable = nonzero(provisions.whole[column]) & nonzero(table.row("total")[side]) & adds_up[side]
        for segment, groups in provisions.by_segment.items():
            cell, summed = table.row(segment)[side], total(group.by_column[column][side] for group in groups)
            is_due = is_comparable
            if basis == "qis2":
                # A segment that has best estimates alone has no percentiles to compare.
                has_percentiles = nonzero(summed)
                if side == "gross":
                    has_percentiles |= nonzero(total(group.p75["net"] for group in groups))
                is_due &= has_percentiles | ~nonzero(total(group.best[side] for group in groups))
            detail = "The sheets IV hold the same provisions by risk group."
            study.check(side_rule, agrees(cell, summed), at=cell, when=is_due, detail=detail)


def _balance_sheet_against_summary(
    study: StudyBuilder, balance: BalanceSheets, provisions: Provisions, basis: str
) -> None:
    """For a return that leaves the detail blank."""
    (column, rule), sheet = _SUMMARY[basis], balance.bases[basis]
    on_sheet, summed = sheet["provisions"] + sheet["linked_provisions"], provisions.whole[column]
    has_detail = nonzero(balance.insurance[basis].row("total")["gross"])
    is_comparable = nonzero(summed) & nonzero(on_sheet) & ~has_detail & balance.is_balanced(basis)
    detail = "III.2 sums the same provisions from the sheets IV."
    study.check(rule, agrees(on_sheet, summed), at=sheet["provisions"], when=is_comparable, detail=detail)
