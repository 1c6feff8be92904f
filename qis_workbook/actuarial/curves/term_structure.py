"""`derive_term_structure`."""

import datetime
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from qis_workbook.actuarial.curves.quotes import LONGEST_MATURITY, RateSource, read_curve
from qis_workbook.actuarial.tables import arguments
from qis_workbook.actuarial.tables.derivation import Derivation
from qis_workbook.actuarial.tables.request import Request
from qis_workbook.api.returns import Return
from qis_workbook.api.study import StudyChoice


@dataclass(frozen=True)
class TermStructure:
    currency: str
    column: str
    """Where the user wants it, on a sheet that has several."""
    spots: dict[int, float]
    """For each whole year that the curve reaches."""


def derive_term_structure(
    spots: RateSource,
    study: StudyChoice,
    *,
    currency: str,
    column: str = "first",
    base: Return | None = None,
    date: datetime.date | str | None = None,
) -> Derivation:
    """The inputs of a study's term-structure sheet, in its `first`, `second` or `third` column."""
    request, curve = Request(study, {"base": base, "date": date}), read_curve(spots, currency)
    curve.require_basic("The term-structure sheet")
    if curve.published and request.reporting.date not in (None, curve.published.date):
        request.notes.append(
            f"The rates are of {curve.published.date}, and the return is of {request.reporting.date}."
        )
    request.reporting = replace(request.reporting, unit=None, currency=None)  # rates have neither
    years = np.arange(1, int(min(curve.longest, LONGEST_MATURITY)) + 1)
    rates = curve.spot(years.astype(float))
    by_year = dict(zip(years.tolist(), rates.tolist(), strict=True))
    request.fill("term_structure", TermStructure(arguments.currency(currency), column, by_year))
    return request.derivation(pd.DataFrame({"maturity": years, "spot": rates}), curve.remarks)
