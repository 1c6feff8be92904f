"""`derive_credit`."""

from typing import Unpack

from qis_workbook.actuarial.credit.exposures import LAYOUT, Exposures
from qis_workbook.actuarial.tables import arguments
from qis_workbook.actuarial.tables.derivation import Derivation
from qis_workbook.actuarial.tables.reporting import ReportingOptions
from qis_workbook.actuarial.tables.request import Request
from qis_workbook.actuarial.tables.rows import TableSource
from qis_workbook.api.study import StudyChoice
from qis_workbook.reader.spelling.values import LARGEST_NUMBER


def derive_credit(
    exposures: TableSource,
    study: StudyChoice | None = None,
    *,
    total_assets: float | None = None,
    **options: Unpack[ReportingOptions],
) -> Derivation:
    """The credit, spread, concentration and default inputs, from a row for each exposure.

    `total_assets` is what a concentration is measured against; by default, a sum over the list.
    """
    if total_assets is not None:
        arguments.within(total_assets, "The total of assets", 0, LARGEST_NUMBER)
    request = Request(study, options)
    if request.target and request.has("assets") and not request.has("credit_risk"):
        request.target.refuse(
            f"{request.target.name} takes its credit risk from the whole asset list. Use `qis derive assets`."
        )
    listed = Exposures(request.read(exposures, LAYOUT), total_assets)
    request.fill("credit_risk", listed)
    if request.target and total_assets is not None and not listed.is_total_used:
        request.target.lacks("concentration risk, which the total of assets is for")
    return request.derivation(listed.workings(), listed.rows.notes)
