"""III.7: what only the firm's own models can say of a shock: how hedges and liabilities move."""

from typing import NamedTuple

from qis_workbook.authoring import AMOUNT, MONEY, Cell, Expr, Sheet, StudyBuilder, Table, first_given, maximum
from qis_workbook.studies.solvency2.charges import Charge
from qis_workbook.studies.solvency2.context import Context, OwnFigure
from qis_workbook.studies.solvency2.market.rules import ask_reason, check_hedge, check_revalued_liabilities
from qis_workbook.studies.solvency2.market.template import scenario


def revaluation_table(sheet: Sheet) -> Table:
    note = (
        "Fill in a row only where liabilities move with the assets, or a hedge softens the fall. Leave out "
        "the risk margin. For equities, the assets are the ordinary ones. A short position in derivatives is "
        "negative, and counts only as far as it qualifies (Art. 209). An own model includes them."
    )
    table = sheet.table("market.own", "Equity, property and spread shocks", ref="Art. 83, 206", note=note)
    table.column("derivatives", "Derivatives: the holding that would lose as much")
    table.column("protection", "Credit protection: its gain under the shock")
    table.column("formula", "Assets after the shock, by formula")
    table.column("assets_after", "Assets after the shock, by the firm's own model")
    table.column("liabilities", "Liabilities that the shock moves, before it")
    table.column("liabilities_after", "The same after the shock, without cuts in bonuses")
    table.column("net_liabilities_after", "The same after the shock, with cuts in bonuses")
    return table


class Scenarios(NamedTuple):
    """Completes rows of the template, each with the firm's own figures from a row of the same name."""

    study: StudyBuilder
    context: Context
    template: Table
    own: Table

    def derivatives(self, name: str, label: str, shock: Cell, ref: str) -> Expr:
        """Their gain. It is entered as a holding, so that it follows the shock."""
        holding = self.own.row(name, label, ref=ref).input("derivatives", "", MONEY)
        check_hedge(self.study, self.context, shock * holding, holding)
        return -shock * holding

    def protection(self, name: str, label: str, ref: str) -> Expr:
        gain = self.own.row(name, label, ref=ref).input("protection", "", AMOUNT)
        check_hedge(self.study, self.context, gain, gain)
        return gain

    def assets_after(
        self, name: str, label: str, before: Cell, loss: Expr, ref: str, gain: Expr | None = None
    ) -> Expr:
        """The assets after a shock: by the firm's own model, or else by formula, with derivatives' `gain`."""
        row, unhedged = self.own.row(name, label, ref=ref), before - loss
        formula = row.derived("formula", "", unhedged if gain is None else unhedged + gain)
        own = row.input("assets_after", "", MONEY)
        figure = OwnFigure(before - own, before - formula, "market.own_loss", own, ask_reason(row))
        self.context.hedgeable.append(figure)
        after = first_given(own, otherwise=formula)
        row.derived("averted", "Loss that hedges avert", maximum(0, after - unhedged))
        return after

    def charge(
        self, name: str, label: str, ref: str, rise: Cell | None = None, *, may_gain: bool = False
    ) -> Charge:
        """The charge of a row that has its assets. `rise` adds to the liabilities after the shock."""
        own, row = self.own.row(name, label, ref=ref), self.template.row(name)
        before, after, net = (
            own.input(column, "", MONEY)
            for column in ("liabilities", "liabilities_after", "net_liabilities_after")
        )
        gross_used, net_used = first_given(after, otherwise=before), first_given(net, after, otherwise=before)
        if rise is not None:
            gross_used, net_used = gross_used + rise, net_used + rise
        charge = scenario(row, (before, gross_used, net_used), ref)
        check_revalued_liabilities(self.study, self.context, own, row, may_gain=may_gain)
        return charge

    def fall(
        self, name: str, label: str, loss: Expr, ref: str, rise: Cell | None = None, gain: Expr | None = None
    ) -> Charge:
        """The charge of a row that has its assets before the shock, which fall by `loss`."""
        row = self.template.row(name)
        after = self.assets_after(name, label, row["exposure"], loss, ref, gain)
        row.derived("assets_after", "", after, ref=ref)
        return self.charge(name, label, ref, rise)
