"""Projects one triangle and says what speaks against the result."""

from dataclasses import dataclass, replace
from datetime import date

import numpy as np
import pandas as pd

from qis_workbook.actuarial.curves.discounting import Floats
from qis_workbook.actuarial.reserves.cells import LIST, cells_of
from qis_workbook.actuarial.reserves.chain_ladder import (
    Tail,
    bootstrap,
    completed,
    development_factors,
    links,
    mack,
    tail_factors,
)
from qis_workbook.actuarial.reserves.run_off import RunOff, by_period_to_come
from qis_workbook.actuarial.reserves.template import PRIOR
from qis_workbook.actuarial.reserves.triangles import Triangle, triangle_of
from qis_workbook.actuarial.tables.rows import Rows
from qis_workbook.wording import counted, listed

_SETTLED, _UNSETTLED = 1.01, 1.05
"""More development than the first in the last year suggests a tail. The second, in one period, shows one."""
_AGREEMENT = 0.1
_MOST_CELLS_COMPARED = 40 * 40
"""The bootstrap's time grows with the cells: a second for these, and half a minute for 200 by 200."""


@dataclass(frozen=True)
class Projector:
    """What holds for every triangle of a table."""

    rows: Rows
    is_incremental: bool | None
    development: str | None
    today: date | None
    simulations: int
    needs_bootstrap: bool
    is_prudent: bool
    """Whether a tail that is in doubt is taken: for a return, where no closing's ratio will weigh it."""

    def project(
        self, name: str, part: pd.DataFrame, tail: Tail | None, seed: int
    ) -> tuple[dict[str, RunOff], pd.DataFrame]:
        """The run-off by each method, and the cells of the past."""
        rows = self.rows
        is_prior = (part["origin"] == PRIOR) & (rows.layout is LIST) & bool(self.is_incremental)
        cells, length = cells_of(rows, part[~is_prior] if is_prior.any() else part, self.development)
        triangle = triangle_of(rows, name, cells, length, self.is_incremental, self.today)
        factors = development_factors(triangle.claims)
        later = self._tail(name, tail, factors, triangle.months)
        if fault := _fault(triangle, factors, later):
            rows.fail(part.index[0], "origin", fault)

        methods = self._by_method(name, triangle, later, seed)
        if self.needs_bootstrap and not _agree(methods["mack"], methods["bootstrap"]):
            message = "The bootstrap breaks down on this triangle: its mean is far off. Use --method mack."
            rows.fail(part.index[0], "origin", message)
        payments = np.diff(completed(triangle.claims, np.append(factors, later)), prepend=0)
        stand_ins = self._of_unpaid_origins(name, triangle, payments)
        unpaid = by_period_to_come(stand_ins[None], triangle.latest)
        if is_prior.any():
            unpaid = unpaid + self._of_older_origins(
                name, part.loc[is_prior, "amount"].sum(), unpaid.shape[1]
            )
        run_offs = {
            method: replace(each, payments=each.payments + unpaid) for method, each in methods.items()
        }
        return run_offs, triangle.cells(payments + stand_ins)

    def _tail(self, name: str, tail: Tail | None, factors: Floats, months: int) -> Floats:
        if tail is None and (last := factors[-12 // months :].prod()) > _SETTLED:
            is_needed = bool(factors[-1] > _UNSETTLED) or self.is_prudent
            growth = f"{name} still grows by {last - 1:.1%} in its last development year"
            remedy = "State its tail by --tail: a factor, 1 for none, or fit."
            assumed = self.rows.assume(
                f"{growth}, and gets {'a fitted' if is_needed else 'no'} tail.", remedy
            )
            doubted = assumed.in_doubt() if is_needed else assumed.left_open()
            tail = "fit" if is_needed != doubted.is_reversed() else None
        later = tail_factors(tail, factors, months, name)
        if len(later):
            years = counted(int(np.ceil(len(later) * months / 12)), "year")
            fact = f"{name} has a tail factor of {later.prod():.6g}, paid in falling amounts over {years}."
            self.rows.note(fact)
        return later

    def _of_unpaid_origins(self, name: str, triangle: Triangle, payments: Floats) -> Floats:
        """The chain ladder multiplies, so it gives nothing to an origin that has paid nothing so far."""
        is_unpaid = ~payments.any(axis=1)
        expected = np.outer(is_unpaid, payments[~is_unpaid].mean(axis=0).clip(min=0))
        if not by_period_to_come(expected[None], triangle.latest).any():
            return 0 * expected
        assumed = self.rows.assume(
            f"In {name}, an origin that has paid nothing so far will pay what the others do on average.",
            "If it has no claims to come, delete it.",
            listed(np.array(triangle.origins)[is_unpaid].tolist()),
        )
        return 0 * expected if assumed.is_reversed() else expected

    def _of_older_origins(self, name: str, last_year: float, years: int) -> Floats:
        """S.19.01 shows what the origins before its first paid last year, but not how they developed."""
        assumed = self.rows.assume(
            f"In {name}, the origins of the row Prior go on paying, each year half of the year before.",
            "Give a whole triangle; or delete that row, and give their cash flows or none.",
        )
        return np.asarray(
            0.5 ** np.arange(1, years + 1) * (0 if assumed.is_reversed() else max(last_year, 0))
        )

    def _by_method(self, name: str, triangle: Triangle, tail: Floats, seed: int) -> dict[str, RunOff]:
        by_formula = mack(triangle, tail)
        reserve, error = by_formula.expected.sum(), by_formula.standard_error
        if reserve <= 0 or error is None:
            self.rows.note(
                f"{name} has no percentiles by Mack's method: they need a positive reserve and variance."
            )
        if triangle.claims.size > _MOST_CELLS_COMPARED and not self.needs_bootstrap:
            self.rows.note(f"{name} is large, so the bootstrap is left out. --method bootstrap runs it.")
            return {"mack": by_formula}
        simulated = bootstrap(triangle, tail, self.simulations, np.random.default_rng(seed))
        totals = simulated.payments.sum(1)
        if (
            reserve > 0
            and error is not None
            and (not _agree(by_formula, simulated) or totals.std() > 2 * error + 1e-9 * reserve)
        ):
            self.rows.note(
                f"the methods disagree on {name}: {reserve:,.6g} ± {error:,.6g} by Mack, and "
                f"{totals.mean():,.6g} ± {totals.std():,.6g} by bootstrap, which recoveries can upset."
            )
        return {"mack": by_formula, "bootstrap": simulated}


def _agree(by_formula: RunOff, simulated: RunOff) -> bool:
    """Both rest on the chain ladder, so their means should be close."""
    reserve = by_formula.expected.sum()
    return bool(abs(simulated.expected.sum() - reserve) <= _AGREEMENT * abs(reserve))


def _fault(triangle: Triangle, factors: Floats, tail: Floats) -> str | None:
    """Why the chain ladder gives no reserve, or too little."""
    if (factors <= 0).any():
        return "Recoveries cancel all that was paid, so the chain ladder fails. Leave them out."
    is_paid = np.nan_to_num(triangle.claims) != 0
    paying = np.flatnonzero(is_paid.any(axis=0))
    if not links(triangle.claims)[:, paying[0] : paying[-1]].any(axis=0).all() or len(paying) < 2:
        return (
            "Some steps of development are seen in no origin, so they have no factor. Give the earlier "
            "diagonals too, at equal intervals back from the latest: each on 30 September, say."
        )
    if not len(tail) and (triangle.latest == len(factors)).all():
        return "All origins are fully developed, so nothing is left. Leave the future blank, or give --tail."
    return None
