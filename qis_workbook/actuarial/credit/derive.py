"""The credit, spread, concentration and default inputs, from a row for each exposure."""

from qis_workbook.actuarial.credit.exposures import LAYOUT, Exposures
from qis_workbook.actuarial.options import CreditOptions
from qis_workbook.actuarial.tables.request import Request, total_of_assets
from qis_workbook.actuarial.tables.sources import TableSource
from qis_workbook.pipeline.closing import Derivation


def read(request: Request, exposures: TableSource, options: CreditOptions) -> Exposures:
    if request.target and request.has("assets") and not request.has("credit_risk"):
        request.target.refuse(
            f"{request.target.name} takes its credit risk from the whole asset list. Use `qis derive assets`."
        )
    steps = [(request, exposures, options), *request.further]
    return Exposures([own.read(table, LAYOUT) for own, table, _ in steps], total_of_assets(steps))


def fill(request: Request, listed: Exposures, options: CreditOptions) -> Derivation:
    request.fill("credit_risk", listed)
    if request.target and options.total_assets is not None and not listed.is_total_used:
        request.target.lacks("concentration risk, which the total of assets is for")
    return request.derivation(listed.workings(), listed.rows.notes)
