"""III.7: what only the firm's own models can say of a shock: how hedges and liabilities move."""

from typing import NamedTuple

from qis_workbook.authoring import MONEY, Cell, Expr, Sheet, StudyBuilder, Table, first_given, maximum
from qis_workbook.studies.solvency2.charges import Charge
from qis_workbook.studies.solvency2.context import Context
from qis_workbook.studies.solvency2.market.rules import (
    ask_reason,
    check_own_figure,
    check_revalued_liabilities,
)
from qis_workbook.studies.solvency2.market.template import scenario


def revaluation_table(sheet: Sheet) -> Table:
    note = (
        "Fill in a row only where liabilities move with the assets, or a hedge softens the fall. Leave out "
        "the risk margin. For equities, the assets are the ordinary ones."
    )
    table = sheet.table("market.own", "Equity, property and spread shocks", ref="Art. 83, 206", note=note)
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

    def assets_after(self, name: str, label: str, before: Cell, loss: Expr, ref: str) -> Expr:
        """The assets after a shock: by the firm's own model, or else by formula."""
        row = self.own.row(name, label, ref=ref)
        formula = row.derived("formula", "", before - loss)
        own = row.input("assets_after", "", MONEY)
        check_own_figure(
            self.study, before - own, before - formula, "market.own_loss", at=own, reason=ask_reason(row)
        )
        row.derived("averted", "Loss that hedges avert", maximum(0, own - formula))
        return first_given(own, otherwise=formula)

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

    def fall(self, name: str, label: str, loss: Expr, ref: str, rise: Cell | None = None) -> Charge:
        """The charge of a row that has its assets before the shock, which fall by `loss`."""
        row = self.template.row(name)
        row.derived("assets_after", "", self.assets_after(name, label, row["exposure"], loss, ref), ref=ref)
        return self.charge(name, label, ref, rise)
