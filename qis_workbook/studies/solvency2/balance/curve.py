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
    adjusted: tuple[Cell, ...] = ()
    """The same with the volatility adjustment. They are blank where it is not used."""


def basic_curve(sheet: Sheet) -> Curve:
    note = (
        "EIOPA's spot rates for the reporting date. Fill in the second column only if the best estimates "
        "use the volatility adjustment: the liabilities on III.2 are then discounted with it."
    )
    table = sheet.table("term_structure", "Basic risk-free rates", ref="Art. 43-48", note=note)
    basic = add_curve(table, "first", "Reporting currency")
    column = table.column("adjusted", "With volatility adjustment")
    adjusted = (column.input(rate.row.code, "", SPOT_RATE, ref="Dir. 77d") for rate in basic.rates)
    return basic._replace(adjusted=tuple(adjusted))


def add_curve(table: Table, name: str, label: str) -> Curve:
    """Keys `term_structure.NAME.currency` and `term_structure.NAME.yN`."""
    column = table.column(name, label)
    currency = column.input("currency", "Currency", CURRENCY)
    maturities = range(1, LONGEST_MATURITY + 1)
    return Curve(table, currency, [column.input(f"y{n}", counted(n, "year"), SPOT_RATE) for n in maturities])
