"""What the risk modules may read, so that nothing is typed twice."""

from collections.abc import Mapping
from pathlib import Path
from typing import NamedTuple

from qis_workbook.authoring import (
    BLANK,
    Cell,
    Expr,
    General,
    Line,
    Parameters,
    Sheet,
    StudyBuilder,
    Table,
    any_of,
    given,
    nonzero,
    where,
)
from qis_workbook.studies.solvency2.balance.curve import Curve
from qis_workbook.studies.solvency2.law import Law


class OwnFigure(NamedTuple):
    """A loss by the firm's own model, and the formula's that it replaces."""

    own: Expr
    formula: Expr
    limit: str
    at: Cell
    reason: Cell
    when: Expr | None = None


class Context(NamedTuple):
    law: Law
    general: General
    """`undertaking`, `currency` and `euros_per_unit`."""
    is_captive: Expr
    answers: Mapping[str, Expr]
    """Whether each question on I.1 is answered yes: `other_kind`, `regions` and `ring_fenced`."""
    parameter_sheet: Sheet
    curve: Curve
    """The basic risk-free rates of the reporting currency."""
    balance: Line
    """The Solvency II values of S.02.01, by the names in balance/items.py. Most provisions, the deferred
    tax liabilities and their totals come later, since the risk margin rests on the modules."""
    taxes: Table
    """It has the `rate`."""
    last_scr: Cell
    """Given only in a quarter's return, which has no SCR of its own."""
    lines: Mapping[str, Line]
    """For each of `LINES` and `total`, the provisions `whole`, `premium`, `claims` and `gross`; the
    recoverables `premium_ceded`, `claims_ceded` and `ceded`; and `net_premium`, `net_claims` and `net`."""
    premiums: Mapping[str, Line]
    """For each of `LINES` and `total`: net `written_last`, `earned_last` and `earned_next`, and
    `gross_earned_last` and `gross_earned_next`."""
    life_lines: Mapping[str, Line]
    """For each of `LIFE_LINES` and `total`: `whole`, `best_estimate`, `gross`, `ceded`, `net` and
    `capital_at_risk`. The total, and lines that share profits, also have `discretionary`."""
    segments: Mapping[str, Line]
    """For each of `SEGMENTS` and `total`: `whole`, `best_estimate`, `gross`, `ceded`, `net`, and `volume`,
    which is zero only without such business."""
    hedgeable: list[OwnFigure]
    """Those that derivatives may explain. They are checked once the counterparties are known."""

    def parameters(self, study: StudyBuilder, folder: Path, sheet: Sheet | None = None) -> Parameters:
        """The parameters in a folder, as the law amends them."""
        return self.law.parameters(study, folder, sheet or self.parameter_sheet)

    def unless_quarter(self, part_of_scr: Expr) -> Expr:
        return where(given(self.last_scr), BLANK, part_of_scr)

    def has(self, *segments: str) -> Expr:
        """True if there are provisions, premiums or capital at risk in any of these `SEGMENTS`."""
        return any_of(nonzero(self.segments[segment]["volume"]) for segment in segments)
