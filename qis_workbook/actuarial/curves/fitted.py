"""A curve from a table of quotes, by the method and with the settings that the user chose."""

from qis_workbook.actuarial.curves import fitting
from qis_workbook.actuarial.curves.discounting import SpotRates
from qis_workbook.actuarial.curves.quotes import Quotes
from qis_workbook.actuarial.options import CurveOptions
from qis_workbook.assumptions import Note
from qis_workbook.errors import UsageError

_USUAL_UFR, _USUAL_ALPHA = 0.042, 0.1
"""Those of CEIOPS' worked examples of the method."""
_CONVERGENCE_PERIOD, _EARLIEST_CONVERGENCE = 40, 60


def fitted_to(given: Quotes, options: CurveOptions) -> tuple[SpotRates, float | None]:
    """The curve, and its alpha if it has one."""
    instruments, notes = _instruments(given, options), given.rows.notes
    if options.method == "smith-wilson":
        if options.ufr is None:
            notes.append(f"The ultimate forward rate is taken as {_USUAL_UFR:.1%}.")
        ufr = _USUAL_UFR if options.ufr is None else options.ufr
        alpha = _alpha(instruments, ufr, options, notes)
        return fitting.smith_wilson(instruments, ufr, alpha), alpha
    try:
        return fitting.constant_forward(instruments), None
    except fitting.UnpricedError as error:
        message = "No plausible forward rate leads from the shorter rates to this one. Check it and them."
        given.rows.fail(given.rows.frame.index[error.position], "rate", message)


def _alpha(
    instruments: list[fitting.Instrument], ufr: float, options: CurveOptions, notes: list[Note]
) -> float:
    if options.alpha is None:
        notes.append(f"Alpha is taken as {_USUAL_ALPHA}.")
        return _USUAL_ALPHA
    if not isinstance(options.alpha, str):
        return options.alpha
    last = float(instruments[-1].times[-1])
    point = options.convergence_point or max(last + _CONVERGENCE_PERIOD, _EARLIEST_CONVERGENCE)
    if point < last + 1:
        raise UsageError(f"The convergence point is {point:g}. It must lie a year or more after {last:g}.")
    alpha = fitting.least_alpha(instruments, ufr, point)
    notes.append(
        f"Alpha is {alpha:.6f}, the lowest from 0.05 that brings the forward rate within 1bp of the "
        f"ultimate one at {point:g} years."
    )
    return alpha


def _instruments(given: Quotes, options: CurveOptions) -> list[fitting.Instrument]:
    rows, kind, coupons_per_year = given.rows, options.quotes, options.coupons_per_year
    if kind and given.kind and kind != given.kind:
        raise UsageError(f"{rows.name} heads its rates as {given.kind} rates, not {kind} rates. Mend one.")
    pairs = zip(rows.frame["maturity"], rows.frame["rate"] - options.credit_adjustment, strict=True)
    if not (kind := kind or given.kind):
        swaps = rows.assume("The rates are taken as par swap rates.", "Head their column swap, or spot.")
        kind = "spot" if swaps.is_reversed() else "swap"
    if kind == "spot":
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
