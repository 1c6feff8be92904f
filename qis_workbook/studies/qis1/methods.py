"""II.3: the descriptions that the specification asks for."""

from qis_workbook.authoring import Sheet
from qis_workbook.studies.common.descriptions import Questions, descriptions

_ALL_BUSINESS: Questions = {
    "discounting": ("How discount rates are interpolated or extrapolated", "¶43"),
    "risk_margin": ("Method for the risk margins", "¶49"),
    "difficulties": ("Difficulties in calculating the risk margins", "¶49"),
    "net_provisions": ("Method for the net provisions, and for any default of reinsurers", "¶46"),
    "reinsurance_allocation": (
        "Problems in allocating reinsurance to several lines, and their solution",
        "¶46",
    ),
}
_LIFE: Questions = {
    "correlations": ("Correlations assumed between risk groups, and why", "¶17"),
    "volatility": ("Volatility assumed for mortality, longevity and morbidity", "¶17"),
    "surrender": ("Approach to the surrender risk's part of the margins", "¶22"),
}
_NONLIFE: Questions = {
    "segmentation": ("If the lines are not the Directive's: how the segments were chosen", "¶7"),
    "segmentation_reason": ("Why those segments suit the business better", "¶7"),
    "data": ("Types and sources of data", "¶33"),
    "inflation": ("How the inflation of claims costs is allowed for", "¶33"),
    "large_claims": ("Expected impact of large claims, and whether they are analysed apart", "¶33"),
    "non_statistical": ("How any estimates were derived without statistical methods", "¶33"),
}


def methods(sheet: Sheet) -> None:
    descriptions(sheet.table("methods", "All business"), _ALL_BUSINESS)
    descriptions(sheet.table("methods.life", "Life"), _LIFE)
    descriptions(sheet.table("methods.nonlife", "Non-life"), _NONLIFE)
