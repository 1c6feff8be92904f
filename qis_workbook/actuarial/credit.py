"""`derive_credit`."""

from qis_workbook.actuarial import arguments
from qis_workbook.actuarial.derivation import Derivation
from qis_workbook.actuarial.exposures import Exposures
from qis_workbook.actuarial.keys import keys_of
from qis_workbook.actuarial.rows import TableSource
from qis_workbook.api.study import StudyChoice
from qis_workbook.reader.spelling.values import LARGEST_NUMBER


def derive_credit(
    exposures: TableSource, study: StudyChoice | None = None, *, total_assets: float | None = None
) -> Derivation:
    """The credit, spread, concentration and default inputs, from a row for each exposure.

    `total_assets` is what QIS3 and QIS5 measure a concentration against; by default, a sum over the list.
    """
    if total_assets is not None:
        arguments.within(total_assets, "The total of assets", 0, LARGEST_NUMBER)
    keys, listed = keys_of(study), Exposures(exposures)
    inputs = keys.credit(listed, total_assets)
    return keys.derivation(inputs, listed.workings(), listed.rows.notes)
