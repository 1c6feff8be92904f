"""From raw data to a study's inputs: curves, provisions, risk margins, exposures and reserves.

A table is a data frame or the path of a file. The names here are public; the modules are not.
"""

from qis_workbook.actuarial.assets.derive import derive_assets
from qis_workbook.actuarial.catastrophe.derive import derive_catastrophe
from qis_workbook.actuarial.credit.derive import derive_credit
from qis_workbook.actuarial.curves.building import curve
from qis_workbook.actuarial.curves.term_structure import derive_term_structure
from qis_workbook.actuarial.provisions.derive import derive_provisions
from qis_workbook.actuarial.provisions.derive_margin import derive_risk_margin
from qis_workbook.actuarial.recipes.running import read_recipe
from qis_workbook.actuarial.reserves.derive import derive_reserves
from qis_workbook.actuarial.tables.derivation import Derivation

__all__ = [
    "Derivation",
    "curve",
    "derive_assets",
    "derive_catastrophe",
    "derive_credit",
    "derive_provisions",
    "derive_reserves",
    "derive_risk_margin",
    "derive_term_structure",
    "read_recipe",
]
