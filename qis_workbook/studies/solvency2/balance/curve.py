"""The basic risk-free rates, as EIOPA publishes them each month."""

from typing import NamedTuple

from qis_workbook.authoring import CURRENCY, RATE, Cell, Sheet, Table, counted
from qis_workbook.studies.common.term_structure import LONGEST_MATURITY

SPOT_RATE = RATE.shown_to(3)


class Curve(NamedTuple):
    table: Table
    currency: Cell
    rates: list[Cell]
    """Annually compounded spot rates for 1 to 100 years."""


def basic_curve(sheet: Sheet) -> Curve:
    note = "EIOPA's spot rates for the reporting date, without volatility adjustment."
    table = sheet.table("term_structure", "Basic risk-free rates", ref="Art. 43-48", note=note)
    return add_curve(table, "first", "Reporting currency")


def add_curve(table: Table, name: str, label: str) -> Curve:
    """Keys `term_structure.NAME.currency` and `term_structure.NAME.yN`."""
    column = table.column(name, label)
    currency = column.input("currency", "Currency", CURRENCY)
    maturities = range(1, LONGEST_MATURITY + 1)
    return Curve(table, currency, [column.input(f"y{n}", counted(n, "year"), SPOT_RATE) for n in maturities])
