"""From spot rates to the inputs of a study's term-structure sheet."""

from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from qis_workbook.actuarial.curves.discounting import CurrencyCurve
from qis_workbook.actuarial.curves.quotes import Discounting, read_curve
from qis_workbook.actuarial.options import LONGEST_MATURITY, SheetOptions
from qis_workbook.actuarial.tables.request import Request
from qis_workbook.actuarial.tables.sources import TableSource
from qis_workbook.errors import UsageError
from qis_workbook.pipeline.closing import Derivation


@dataclass(frozen=True)
class TermStructure:
    currency: str
    column: str
    """Where the user wants it, on a sheet that has several."""
    spots: dict[int, float]
    """For each whole year that the curve reaches."""
    adjusted: dict[int, float] = field(default_factory=dict)
    """The same with the volatility adjustment, if that is used."""


def read(request: Request, spots: TableSource, options: SheetOptions) -> Discounting:
    return read_curve(spots, options.currency or request.reporting.currency)


def fill(request: Request, curve: Discounting, options: SheetOptions) -> Derivation:
    if not (currency := options.currency or request.reporting.currency):
        raise UsageError("The currency of the curve is not known. Give it, or a return that has one.")
    curve.require_basic("The term-structure sheet")
    curve.require_date(request.reporting.date)
    request.reporting = request.reporting._replace(unit=None, currency=None)  # rates have neither
    years = np.arange(1, int(min(curve.longest, LONGEST_MATURITY)) + 1)
    rates = request.varied(CurrencyCurve(curve.spot, currency))(years.astype(float))
    spots = TermStructure(currency, options.column, dict(zip(years.tolist(), rates.tolist(), strict=True)))
    if getattr(options, "volatility_adjustment", False):
        if request.target and not request.has("long_term_measures"):
            request.target.refuse(f"{request.target.name} has no volatility adjustment. Leave it out.")
        if (variation := request.so_far.variation).is_adjusted:
            adjusted = rates + variation.adjustment * curve.adjustment(years.astype(float))
            spots.adjusted.update(zip(years.tolist(), adjusted.tolist(), strict=True))
    request.fill("term_structure", spots)
    return request.derivation(lambda: pd.DataFrame({"maturity": years, "spot": rates}), curve.remarks)
