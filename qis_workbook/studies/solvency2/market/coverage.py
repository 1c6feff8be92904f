"""Holds the exposures of market and default risk against the balance sheet.

Funds and linked assets are looked through, so they may add to any class; nothing takes from one.
"""

from qis_workbook.authoring import (
    Cell,
    Expr,
    StudyBuilder,
    equals,
    expect_given,
    expect_near,
    expect_within,
    maximum,
    minimum,
    total,
    where,
)
from qis_workbook.studies.common.rules import expect_fit
from qis_workbook.studies.solvency2.context import Context
from qis_workbook.studies.solvency2.market.equity import TYPES
from qis_workbook.studies.solvency2.market.sheets import Sheets

_LOOKED_THROUGH = ("funds", "linked_assets", "other_investments", "structured_notes", "derivatives")
_FIXED_INCOME = ("government_bonds", "corporate_bonds", "asset_backed", "deposits")
_RECEIVABLES = ("insurance_receivables", "trade_receivables")
_OTHER_CLAIMS = ("reinsurance_receivables", "cedant_deposits", "called_up", "other_assets")
_SUNDRY = ("pension_surplus", "other_assets")
_DEBTS = ("pensions", "reinsurer_deposits", "bank_debts", "financial_liabilities", "derivative_liabilities")


def check_coverage(study: StudyBuilder, context: Context, sheets: Sheets) -> None:
    coverage = _Coverage(study, context, sheets)
    coverage.holdings()
    coverage.interest()
    coverage.currencies()


class _Coverage:
    def __init__(self, study: StudyBuilder, context: Context, sheets: Sheets) -> None:
        self._study, self._context = study, context
        self._tables = {table.code: table for sheet in vars(sheets).values() for table in sheet.tables}
        self._cells = {cell.key: cell for table in self._tables.values() for cell in table}
        note = (
            "These figures only serve the checks. Participations deducted from own funds may explain a gap."
        )
        self._table = sheets.market.table("market.coverage", "Exposures against the balance sheet", note=note)
        self._room = self._held(*_LOOKED_THROUGH)
        self._derivatives = self._held("derivatives", "derivative_liabilities")

    def holdings(self) -> None:
        held, row, cells, room = self._held, self._row, self._cells, self._room
        equities = [cells[f"market.equity.{name}.exposure"] for name in TYPES]
        least = held("equities", "participations")
        row("equity", "Equities", equities, least, least + room + held("own_property", "other_assets"))
        expect_near(self._study, total(equities[1:]), held("unlisted_equities"), limit="coverage.unlisted")
        buildings, least = [cells["market.property.exposure"]], held("property")
        row("property", "Property", buildings, least, least + room + held("own_property", "participations"))
        debt = [cells[f"market.spread.{name}.exposure"] for name in ("debt", "securitisations")]
        # The simplification leaves exempt governments out.
        exempt = where(cells["market.spread.simplified.total.value"] > 0, held("government_bonds"), 0)
        least = held(*_FIXED_INCOME)
        row("spread", "Bonds and loans", debt, least - exempt, least + room + held("loans"))

        cash, further = cells["default.type1.total.cash"], cells["default.type1.further.total.lgd"]
        row(
            "cash",
            "Cash at bank",
            [cash],
            held("cash") - further,
            held("cash", *_OTHER_CLAIMS) + room,
            "claims",
        )
        # Of further names only the LGD is known, which is about half of a recoverable.
        least = held("recoverables") - held("reinsurer_deposits", "reinsurance_payables") - 2 * further
        most = maximum(0, held("recoverables")) + held("reinsurance_receivables")
        row("reinsurance", "Reinsurers", [cells["default.mitigation.listed"]], least, most, "reinsurers")
        loans = [cell for key, cell in cells.items() if key.endswith(".total.loans")]
        receivables = cells["default.type2.total.exposure"]
        most = held(*_RECEIVABLES, *_OTHER_CLAIMS) + maximum(0, held("loans") - total(loans))
        row("receivables", "Receivables", [receivables], held(*_RECEIVABLES), most, "claims")

        everything = [*equities, *buildings, *debt, cash, receivables, *loans]
        least = self._least_of(everything)
        row(
            "all",
            "All but reinsurers",
            everything,
            least - exempt - further,
            held("assets") - held("recoverables"),
            "assets",
        )

        # Cash and receivables within funds leave the base.
        least = held("property", "equities", "bonds", "deposits") + 0.8 * held("funds")
        most = held("assets") - held("linked_assets", "recoverables", "intangibles", "deferred_tax_assets")
        row(
            "concentration",
            "Base of concentration risk",
            [cells["market.concentration.exposure"]],
            least,
            most,
        )

    def interest(self) -> None:
        held, provisions = self._held, self._context.segments
        assets, liabilities = (
            self._cells[f"market.interest_up.{name}"] for name in ("exposure", "liabilities")
        )
        netted = where(equals(self._cells["market.simplified.captive_interest"], "yes"), held(*_DEBTS), 0)
        least = held(*_FIXED_INCOME, "individual_loans", "other_loans") - netted
        most = held("assets") - held(
            "equities", "property", "own_property", "intangibles", "deferred_tax_assets"
        )
        self._row("interest_assets", "Assets that rates move", [assets], least, most, "claims")
        least = provisions["total"]["net"] - provisions["linked"]["net"] - provisions["total"]["whole"]
        gross = total(maximum(0, line["gross"]) for name, line in provisions.items() if name != "total")
        most = gross + held(*_DEBTS, "subordinated_other", "subordinated_own_funds")
        self._row(
            "interest_liabilities", "Liabilities that rates move", [liabilities], least, most, "liabilities"
        )
        flows = self._tables["market.interest.flows"].down("assets")
        expect_within(self._study, flows, limit="interest.asset_flows", when=self._derivatives <= 0)

    def currencies(self) -> None:
        table = self._tables["market.currency"]
        for name, column in (("exposure", "assets"), ("liabilities", "liabilities")):
            foreign = [self._cells[f"market.currency_{way}.{name}"] for way in ("up", "down")]
            label = f"{column.capitalize()} in foreign currencies"
            self._row(f"foreign_{column}", label, foreign, None, self._held("assets"))
            expect_within(
                self._study, table.down(column), limit="market.currency_sides", when=self._derivatives <= 0
            )

    def _least_of(self, everything: list[Cell]) -> Expr:
        """Linked assets are left out with their liabilities, or looked through but for odds and ends."""

        def part(name: str, label: str, amount: Expr) -> Cell:
            return self._table.row(name, label).derived("least", "By the balance sheet: at least", amount)

        held, linked = self._held, self._held("linked_assets")
        assets = held("investments", "own_property", "loans", "cash", *_RECEIVABLES, *_SUNDRY)
        own = part("unlinked", "Assets at the firm's own risk", assets - held("derivatives"))
        equity = self._table.row("equity")
        beyond = minimum(linked, maximum(0, equity["entered"] - equity["most"] + linked))
        in_equities = part("linked_equities", "Linked assets among the equities", beyond)
        why = "Linked assets are among the equities, so their liabilities fall with them."
        moved = [self._cells[f"market.own.equity.type1.{name}"] for name in ("liabilities", "assets_after")]
        expect_given(self._study, moved, in_equities, why)
        is_beyond_own = total(everything) > own + held(*_OTHER_CLAIMS) + 0.25 * linked
        has_linked = is_beyond_own | (in_equities > 0.05 * linked)
        return own + part("linked", "Linked assets, if looked through", where(has_linked, 0.95 * linked, 0))

    def _held(self, *names: str) -> Expr:
        return total(self._context.balance[name] for name in names)

    def _row(
        self,
        name: str,
        label: str,
        entered: list[Cell],
        least: Expr | None,
        most: Expr,
        kind: str = "holdings",
    ) -> None:
        row = self._table.row(name, label)
        shown = row.derived("entered", "Entered", total(entered))
        if least is not None:
            low = row.derived("least", "By the balance sheet: at least", maximum(0, least))
            expect_fit(self._study, shown, low, limit=f"coverage.least_{kind}", when=low > 0)
        high = row.derived("most", "By the balance sheet: at most", most)
        expect_fit(self._study, shown, high, limit=f"coverage.most_{kind}")
