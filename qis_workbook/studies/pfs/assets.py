"""Assets (¶16-17), and claims on reinsurers (¶31)."""

from qis_workbook.authoring import AMOUNT, MONEY, TEXT, YEARS, Line, Sheet, StudyBuilder, Table, choice
from qis_workbook.studies.pfs import rules

BANDS = {
    "aaa_aa": "AAA to AA-",
    "a": "A+ to A-",
    "bbb": "BBB+ to BBB-",
    "bb_b": "BB+ to B-",
    "below_b": "Below B-",
    "unrated": "Unrated",
}
FIXED_INCOME = {
    "government_bonds": "Government bonds",
    "corporate_bonds": "Corporate and other bonds",
    "loans": "Loans and mortgages",
}

_CLASSES = FIXED_INCOME | {
    "equity": "Equities",
    "real_estate": "Real estate",
    "cash": "Cash and deposits",
    "linked": "Investments for unit-linked policies",
    "other": "Other assets, without claims on reinsurers",
}
_REINSURERS = 20


def valued_assets(study: StudyBuilder, sheet: Sheet) -> Table:
    note = (
        "Report a derivative in the class of its underlying risk, and negative if it is a liability. Value "
        "an asset that is seldom traded at what a month of trying to sell it would have fetched, or else by "
        "a model."
    )
    table = sheet.table("assets", "Assets", note=note)
    for name, label in _CLASSES.items():
        row = table.row(name, label)
        current = row.input("current", "Current value", AMOUNT)
        market = row.input("market", "Market value, without derivatives", AMOUNT, ref="¶16")
        derivatives = row.input("derivatives", "Derivatives and off-balance sheet items", MONEY, ref="¶17")
        row.derived("value", "Market value in all", market + derivatives)
        if name in FIXED_INCOME:
            row.input("duration", "Modified duration", YEARS)
        study.require(market, because=current)
        study.require(current, because=market)
    table.total_row("current", "market", "derivatives", "value")
    return table


def claims_on_reinsurers(study: StudyBuilder, sheet: Sheet) -> Line:
    """Returns the totals."""
    note = "Value each claim on assumptions that are consistent with those for the liabilities."
    table = sheet.table("reinsurance", "Reinsurance contracts", note=note)
    for row in table.numbered_rows(_REINSURERS, "Combine the smallest contracts of the same rating."):
        name = row.input("name", "Reinsurer", TEXT)
        row.input("contract", "Type of contract and business covered", TEXT)
        row.input("rating", "External rating", choice(*BANDS.values()), ref="Annex B.3")
        current = row.input("current", "Current value", AMOUNT)
        value = row.input("value", "Market-consistent value", MONEY)
        study.require(name, because=[current, value])
        study.require(value, because=current)
        study.require(current, because=value)
        rules.expect_reinsurance(study, row)
    return table.total_row("current", "value")
