"""Projects one triangle by both methods, and says what speaks against the result."""

from dataclasses import dataclass
from datetime import date

import numpy as np
import pandas as pd

from qis_workbook.actuarial.reserves.cells import cells_of
from qis_workbook.actuarial.reserves.chain_ladder import bootstrap, development_factors, links, mack
from qis_workbook.actuarial.reserves.periods import month_name
from qis_workbook.actuarial.reserves.run_off import RunOff
from qis_workbook.actuarial.reserves.tails import Tail, tail_factors
from qis_workbook.actuarial.reserves.triangles import Triangle, triangle_of
from qis_workbook.actuarial.tables.rows import Rows
from qis_workbook.wording import counted

_SETTLED = 1.01
"""More development than this in the last year suggests a tail."""
_AGREEMENT = 0.1
_FIRST_DATED_MONTH = 1900 * 12


@dataclass(frozen=True)
class Projector:
    """What holds for every triangle of a table."""

    rows: Rows
    is_incremental: bool | None
    development: str | None
    today: date | None
    simulations: int
    needs_bootstrap: bool

    def project(self, name: str, part: pd.DataFrame, tail: Tail | None, seed: int) -> dict[str, RunOff]:
        rows = self.rows
        triangle = triangle_of(rows, name, *cells_of(rows, part, self.development), self.is_incremental)
        factors = development_factors(triangle.claims)
        if (factors <= 0).any():
            message = "Recoveries cancel all that was paid, so the chain ladder fails. Leave them out."
            rows.fail(part.index[0], "origin", message)
        later = tail_factors(tail, factors, triangle.months, name)
        if len(later):
            years = counted(int(np.ceil(len(later) * triangle.months / 12)), "year")
            rows.note(
                f"{name} has a tail factor of {later.prod():.6g}, paid in falling amounts over {years}."
            )
        elif tail is None and (last := factors[-12 // triangle.months :].prod()) > _SETTLED:
            rows.note(f"{name} still grows by {last - 1:.1%} in its last development year. Consider --tail.")
        self._note_basis(name, triangle)

        by_formula = mack(triangle, later)
        simulated = bootstrap(triangle, later, self.simulations, np.random.default_rng(seed))
        if not self._compare(name, by_formula, simulated) and self.needs_bootstrap:
            message = "The bootstrap breaks down on this triangle: its mean is far off. Use --method mack."
            rows.fail(part.index[0], "origin", message)
        return {"mack": by_formula, "bootstrap": simulated}

    def _note_basis(self, name: str, triangle: Triangle) -> None:
        if unseen := (~links(triangle.claims).any(axis=0)).sum():
            self.rows.note(f"{name} has no factor for {counted(unseen, 'development period')}, and takes 1.")
        today, end = self.today, triangle.end
        if today and end > _FIRST_DATED_MONTH and end != today.year * 12 + today.month:
            self.rows.note(
                f"{name} seems to end in {month_name(end)}, but the reporting date is {today}. "
                "Its latest diagonal is taken as what was paid by then."
            )

    def _compare(self, name: str, by_formula: RunOff, simulated: RunOff) -> bool:
        """Both rest on the chain ladder, so their means should be close."""
        reserve, error, totals = (
            by_formula.expected.sum(),
            by_formula.standard_error,
            simulated.payments.sum(1),
        )
        agree = bool(abs(totals.mean() - reserve) <= _AGREEMENT * abs(reserve))
        if reserve <= 0 or error is None:
            self.rows.note(
                f"{name} has no percentiles by Mack's method: they need a positive reserve and variance."
            )
        elif not agree or totals.std() > 2 * error + 1e-9 * reserve:
            self.rows.note(
                f"the methods disagree on {name}: {reserve:,.6g} ± {error:,.6g} by Mack, and "
                f"{totals.mean():,.6g} ± {totals.std():,.6g} by bootstrap, which recoveries can upset."
            )
        return agree
