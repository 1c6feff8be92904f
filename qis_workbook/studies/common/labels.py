"""The modules, ratings and lines of business that QIS3 and QIS5 share."""

from qis_workbook.studies.common.segments import ACCOUNTING_LINES

MODULES = {
    "market": "Market risk",
    "default": "Counterparty default risk",
    "life": "Life underwriting risk",
    "health": "Health underwriting risk",
    "nonlife": "Non-life underwriting risk",
}
RATINGS = {
    "aaa": "AAA",
    "aa": "AA",
    "a": "A",
    "bbb": "BBB",
    "bb": "BB",
    "b": "B",
    "ccc": "CCC or lower",
    "unrated": "Unrated",
}
DIRECT_LINES = {
    name: label for name, label in ACCOUNTING_LINES.items() if name not in ("accident_health", "reinsurance")
}
NON_PROPORTIONAL_LINES = {
    "np_property": "Non-proportional property reinsurance",
    "np_casualty": "Non-proportional casualty reinsurance",
    "np_marine": "Non-proportional marine, aviation and transport reinsurance",
}
NONLIFE_LINES = DIRECT_LINES | NON_PROPORTIONAL_LINES
"""The twelve lines other than health, in the order of their correlation matrix."""
