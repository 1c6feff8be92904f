"""A curve from a table of quotes, by the method and with the settings that the user chose."""

from dataclasses import dataclass
from typing import Literal, get_args

from qis_workbook.actuarial.curves import fitting
from qis_workbook.actuarial.curves.discounting import SpotRates
from qis_workbook.actuarial.curves.quotes import LONGEST_MATURITY, Quotes
from qis_workbook.actuarial.tables import arguments
from qis_workbook.actuarial.tables.arguments import Fraction
from qis_workbook.assumptions import Note
from qis_workbook.errors import UsageError

Method = Literal["constant-forward", "smith-wilson"]

_USUAL_UFR, _USUAL_ALPHA = 0.042, 0.1
"""Those of CEIOPS' worked examples of the method."""
_CONVERGENCE_PERIOD, _EARLIEST_CONVERGENCE = 40, 60


@dataclass(frozen=True)
class Fit:
    method: Method = "constant-forward"
    quotes: str | None = None
    coupons_per_year: int = 1
    deduction: float = 0.0
    ufr: Fraction | None = None
    alpha: float | str | None = None
    convergence_point: float | None = None

    def to(self, given: Quotes) -> tuple[SpotRates, float | None]:
        """The curve, and its alpha if it has one."""
        arguments.one_of(self.method, "The method", get_args(Method))
        if self.convergence_point is not None and not self._searches:
            raise UsageError("The convergence point is for the search for alpha. Add --alpha search.")
        instruments = _instruments(given, self.quotes, self.coupons_per_year, self.deduction)
        if self.method == "smith-wilson":
            if self.ufr is None:
                given.rows.notes.append(f"The ultimate forward rate is taken as {_USUAL_UFR:.1%}.")
            entered = _USUAL_UFR if self.ufr is None else self.ufr
            ufr = arguments.fraction(entered, "The ultimate forward rate", -0.02, 0.2)
            alpha = self._alpha(instruments, ufr, given.rows.notes)
            return fitting.smith_wilson(instruments, ufr, alpha), alpha
        if self.ufr is not None or self.alpha is not None:
            raise UsageError(
                "Only the method smith-wilson has an ultimate forward rate and an alpha. Choose it."
            )
        try:
            return fitting.constant_forward(instruments), None
        except fitting.UnpricedError as error:
            message = "No plausible forward rate leads from the shorter rates to this one. Check it and them."
            given.rows.fail(given.rows.frame.index[error.position], "rate", message)

    @property
    def _searches(self) -> bool:
        return str(self.alpha).lower() in ("search", "auto")

    def _alpha(self, instruments: list[fitting.Instrument], ufr: float, notes: list[Note]) -> float:
        if self.alpha is None:
            notes.append(f"Alpha is taken as {_USUAL_ALPHA}.")
            return _USUAL_ALPHA
        if not self._searches:
            return arguments.factor(self.alpha, "Alpha", 0.01, 2)
        last = float(instruments[-1].times[-1])
        point = max(last + _CONVERGENCE_PERIOD, _EARLIEST_CONVERGENCE)
        if self.convergence_point is not None:
            point = arguments.within(
                self.convergence_point, "The convergence point", last + 1, 2 * LONGEST_MATURITY
            )
        alpha = fitting.least_alpha(instruments, ufr, point)
        notes.append(
            f"Alpha is {alpha:.6f}, the lowest from 0.05 that brings the forward rate within 1bp of the "
            f"ultimate one at {point:g} years."
        )
        return alpha


def _instruments(
    given: Quotes, kind: str | None, coupons_per_year: int, deduction: float
) -> list[fitting.Instrument]:
    arguments.one_of(kind or "swap", "The kind of quotes", ("swap", "spot"))
    arguments.one_of(coupons_per_year, "The number of coupons a year", (1, 2, 4, 12))
    rows = given.rows
    if kind and given.kind and kind != given.kind:
        raise UsageError(f"{rows.name} heads its rates as {given.kind} rates, not {kind} rates. Mend one.")
    pairs = zip(rows.frame["maturity"], rows.frame["rate"] - deduction, strict=True)
    if (kind or given.kind) == "spot":
        if coupons_per_year != 1:
            raise UsageError("Spot rates have no coupons. Give them annually compounded.")
        return [fitting.zero_coupon_bond(maturity, rate) for maturity, rate in pairs]

    periods = rows.frame["maturity"] * coupons_per_year
    is_between = ((periods - periods.round()).abs() > 1e-3) | (periods < 0.5)
    rows.refuse(
        is_between | periods.round().mask(is_between).duplicated(),
        "maturity",
        f"A swap must end on a coupon date of its own, and there are {coupons_per_year} a year. "
        "Delete the row, or give the right --coupons-per-year.",
    )
    rows.settle()
    return [fitting.par_swap(maturity, rate, coupons_per_year) for maturity, rate in pairs]
