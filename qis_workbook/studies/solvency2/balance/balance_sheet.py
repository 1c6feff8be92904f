"""The balance sheet, S.02.01. It is closed only when the risk margin is known, which rests on its assets."""

from collections.abc import Mapping

from qis_workbook.authoring import AMOUNT, MONEY, Cell, Expr, Line, Sheet, StudyBuilder, Table, total
from qis_workbook.studies.solvency2.balance.items import ASSETS, LIABILITIES, STATUTORY_ONLY, Item
from qis_workbook.studies.solvency2.balance.taxes import deferred_tax_liabilities
from qis_workbook.studies.solvency2.templates import code_table

_FROM_SEGMENTS = {"recoverables": "ceded", "whole": "whole"}
_CLOSING = ("best_estimate", "risk_margin", "deferred_tax_liabilities")
_EXCESS = Item("R1000", "net_assets", "Excess of assets over liabilities")
_ROWS = [
    *(row for item in ASSETS.parts for row in item.walk()),
    (ASSETS, 0),
    *(row for item in LIABILITIES.parts for row in item.walk()),
    (LIABILITIES, 0),
    (_EXCESS, 0),
]


def open_balance_sheet(sheet: Sheet, segments: Mapping[str, Line]) -> Line:
    """Returns the column of Solvency II values, without the liabilities that rest on the risk margin."""
    note = (
        "Provisions and recoverables come from II.2 to II.4. Deferred taxes follow from the statutory values."
    )
    table = sheet.table("balance", "Balance sheet", ref="Art. 7-16", note=note)
    column = table.column("solvency2", "Solvency II value")
    for item, depth in _ROWS:
        table.row(item.name, "  " * depth + item.label)
        kind, _, segment = item.name.partition(".")
        if item.parts or item is _EXCESS or item.name in STATUTORY_ONLY or kind in _CLOSING:
            continue
        if kind in _FROM_SEGMENTS:
            column.derived(item.name, "", segments[segment][_FROM_SEGMENTS[kind]])
        else:
            column.input(item.name, "", AMOUNT)
    _add_up(column, ASSETS)
    return column


def close_balance_sheet(
    study: StudyBuilder, column: Line, provisions: Mapping[str, Expr], taxes: Table
) -> Line:
    """Adds the rows in `provisions`, the taxes and the totals. Returns the column of statutory values."""
    for name, amount in provisions.items():
        column.derived(name, "", amount)
    statutory = _statutory_items(column.table.column("accounting", "Statutory accounts value"))
    _add_up(statutory, ASSETS)
    _net_assets(statutory)
    debts = total(cell for item in LIABILITIES.parts for cell in _add_up(column, item))
    owed = deferred_tax_liabilities(study, taxes, column, statutory, debts)
    _net_assets(column)
    codes = {item.name: item.code for item, _ in _ROWS}
    code_table(study, column.table, "S.02.01", codes, {"solvency2": "C0010", "accounting": "C0020"})
    study.enter(owed, into=taxes["stated"])
    return statutory


def _net_assets(column: Line) -> None:
    _add_up(column, LIABILITIES)
    column.result(_EXCESS.name, "", column[ASSETS.name] - column[LIABILITIES.name])


def _statutory_items(column: Line) -> Line:
    """The accounts show each segment's provisions in one figure."""
    for item, _ in _ROWS:
        kind = item.name.partition(".")[0]
        if item.parts and item.parts[0].name.startswith("whole."):
            column.input(item.name, "", MONEY)
        elif not (item.parts or item is _EXCESS or kind in ("whole", "best_estimate", "risk_margin")):
            column.input(item.name, "", MONEY if kind == "recoverables" else AMOUNT)
    return column


def _add_up(column: Line, item: Item) -> list[Cell]:
    """The item's cell, added first if it is a total; none for an item that this basis lacks."""
    if item.parts and item.name not in column.cells:
        add = column.result if item in (ASSETS, LIABILITIES) else column.derived
        add(item.name, "", total(cell for part in item.parts for cell in _add_up(column, part)))
    return [column[item.name]] if item.name in column.cells else []
