"""From spot rates to the inputs of a study's term-structure sheet."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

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


def read(request: Request, spots: TableSource, options: SheetOptions) -> Discounting:
    return read_curve(spots, options.currency or request.reporting.currency)


def fill(request: Request, curve: Discounting, options: SheetOptions) -> Derivation:
    if not (currency := options.currency or request.reporting.currency):
        raise UsageError("The currency of the curve is not known. Give it, or a return that has one.")
    curve.require_basic("The term-structure sheet")
    curve.require_date(request.reporting.date)
    request.reporting = request.reporting._replace(unit=None, currency=None)  # rates have neither
    years = np.arange(1, int(min(curve.longest, LONGEST_MATURITY)) + 1)
    rates = curve.spot(years.astype(float))
    by_year = dict(zip(years.tolist(), rates.tolist(), strict=True))
    request.fill("term_structure", TermStructure(currency, options.column, by_year))
    return request.derivation(pd.DataFrame({"maturity": years, "spot": rates}), curve.remarks)
