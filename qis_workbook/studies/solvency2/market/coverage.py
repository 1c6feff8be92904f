"""Holds the exposures of market and default risk against the balance sheet. Each limit is our own.

Funds and linked assets are looked through, so they may add to any class; nothing takes from one.
"""

from collections.abc import Iterable

from qis_workbook.authoring import Cell, Expr, StudyBuilder, Table, expect_near, maximum, total, where
from qis_workbook.studies.common.rules import VOLUME_FITS_BALANCE_SHEET
from qis_workbook.studies.solvency2.context import Context
from qis_workbook.studies.solvency2.market.equity import TYPES
from qis_workbook.studies.solvency2.market.sheets import Sheets

_LOOKED_THROUGH = ("funds", "linked_assets", "other_investments", "structured_notes", "derivatives")
_RECEIVABLES = ("insurance_receivables", "trade_receivables")
_OTHER_CLAIMS = ("reinsurance_receivables", "cedant_deposits", "called_up", "other_assets")
_DEBTS = ("pensions", "reinsurer_deposits", "bank_debts", "financial_liabilities", "derivative_liabilities")


class _Reconciliation:
    def __init__(self, study: StudyBuilder, context: Context, table: Table) -> None:
        self._study, self._balance, self._table = study, context.balance, table

    def held(self, *names: str) -> Expr:
        return total(self._balance[name] for name in names)

    def row(
        self, name: str, label: str, entered: Iterable[Cell], least: Expr, most: Expr, slack: float
    ) -> None:
        row = self._table.row(name, label)
        low = row.derived("least", "By the balance sheet: at least", maximum(0, least))
        shown = row.derived("entered", "Entered", total(entered))
        high = row.derived("most", "By the balance sheet: at most", most)
        rule = VOLUME_FITS_BALANCE_SHEET
        why = "What the balance sheet shows bears this risk, and is missing from its sheet."
        expect_near(self._study, shown, low, 1 - slack, None, why, when=low > 0, rule=rule)
        why = "The balance sheet has no room for so much, even with its funds looked through."
        expect_near(self._study, shown, high, None, 1 + slack, why, rule=rule)


def check_coverage(study: StudyBuilder, context: Context, sheets: Sheets) -> None:
    cells = {cell.key: cell for sheet in vars(sheets).values() for table in sheet.tables for cell in table}
    note = "These figures only serve the checks. Participations deducted from own funds may explain a gap."
    table = sheets.market.table("market.coverage", "Exposures against the balance sheet", note=note)
    lines = _Reconciliation(study, context, table)
    held, row = lines.held, lines.row
    room = held(*_LOOKED_THROUGH)

    equities = [cells[f"market.equity.{name}.exposure"] for name in TYPES]
    direct = held("equities", "participations")
    row("equity", "Equities", equities, direct, direct + room + held("own_property", "other_assets"), 0.01)
    buildings = [cells["market.property.exposure"]]
    direct = held("property")
    row(
        "property",
        "Property",
        buildings,
        direct,
        direct + room + held("own_property", "participations"),
        0.01,
    )
    debt = [cells[f"market.spread.{name}.exposure"] for name in ("debt", "securitisations")]
    direct = held("government_bonds", "corporate_bonds", "asset_backed", "deposits")
    # The simplification leaves exempt governments out.
    exempt = where(cells["market.spread.simplified.total.value"] > 0, held("government_bonds"), 0)
    row("spread", "Bonds and loans", debt, direct - exempt, direct + room + held("loans"), 0.01)

    cash, further = cells["default.type1.total.cash"], cells["default.type1.further.total.lgd"]
    receivables = cells["default.type2.total.exposure"]
    loans = [cell for key, cell in cells.items() if key.endswith(".total.loans")]
    reinsured = cells["default.mitigation.listed"]
    # A row of further counterparties has only their LGD, which is half of a recoverable.
    row("cash", "Cash at bank", [cash], held("cash") - further, held("cash", *_OTHER_CLAIMS) + room, 0.02)
    set_off = held("reinsurer_deposits", "reinsurance_payables") + 2 * further
    most = maximum(0, held("recoverables")) + held("reinsurance_receivables")
    row("reinsurance", "Reinsurers", [reinsured], held("recoverables") - set_off, most, 0.05)
    most = held(*_RECEIVABLES, *_OTHER_CLAIMS, "loans")
    row("receivables", "Receivables", [receivables], held(*_RECEIVABLES), most, 0.02)

    invested = held("investments", "own_property", "loans") - held("derivatives")
    least = invested + held("cash", *_RECEIVABLES) - exempt - further
    everything = [*equities, *buildings, *debt, cash, receivables, *loans]
    row("all", "All but reinsurers", everything, least, held("assets") - held("recoverables"), 0.01)

    base = cells["market.concentration.exposure"]
    least = held("property", "equities", "bonds", "deposits") + 0.8 * held("funds")
    most = held("assets") - held("linked_assets", "recoverables", "intangibles", "deferred_tax_assets")
    row("concentration", "Base of concentration risk", [base], least, most, 0.02)
    _interest_and_currency(lines, context, cells)


def _interest_and_currency(lines: _Reconciliation, context: Context, cells: dict[str, Cell]) -> None:
    held, row, provisions = lines.held, lines.row, context.segments
    assets, liabilities = (cells[f"market.interest_up.{name}"] for name in ("exposure", "liabilities"))
    # A captive's simplification nets other debts off the assets.
    row(
        "interest_assets",
        "Assets that rates move",
        [assets],
        held("bonds") - held(*_DEBTS),
        held("assets"),
        0.03,
    )
    least = provisions["total"]["net"] - provisions["linked"]["net"] - provisions["total"]["whole"]
    debts = held(*_DEBTS, "subordinated_other", "subordinated_own_funds")
    most = total(maximum(0, line["gross"]) for name, line in provisions.items() if name != "total") + debts
    row("interest_liabilities", "Liabilities that rates move", [liabilities], least, most, 0.05)
    for name, label in (("exposure", "Assets"), ("liabilities", "Liabilities")):
        foreign = [cells[f"market.currency_{way}.{name}"] for way in ("up", "down")]
        row(f"currency_{name}", f"{label} in foreign currencies", foreign, total([]), held("assets"), 0.02)
