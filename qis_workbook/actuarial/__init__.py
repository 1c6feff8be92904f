"""From raw data to a study's inputs: curves, provisions, risk margins, exposures and reserves.

A table is a data frame or the path of a file. The names here are public; the modules are not.
"""

from qis_workbook.actuarial.credit import derive_credit
from qis_workbook.actuarial.curves import curve, derive_term_structure
from qis_workbook.actuarial.derivation import Derivation
from qis_workbook.actuarial.provisions import derive_provisions
from qis_workbook.actuarial.reserves import derive_reserves
from qis_workbook.actuarial.risk_margins import derive_risk_margin

__all__ = [
    "Derivation",
    "curve",
    "derive_credit",
    "derive_provisions",
    "derive_reserves",
    "derive_risk_margin",
    "derive_term_structure",
]
