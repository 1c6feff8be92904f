"""III.1: participations, and ring-fenced funds (SCR.11)."""

from qis_workbook.authoring import (
    AMOUNT,
    MONEY,
    TEXT,
    Line,
    Sheet,
    StudyBuilder,
    Table,
    agrees,
    at_most,
    maximum,
    nonzero,
)
from qis_workbook.studies.common.rules import PART_WITHIN_WHOLE, TOTALS_SHOULD_AGREE

EQUITY_CLASSES = {"global": "Global: listed in the EEA or OECD", "other": "Other"}

_NATURES = {
    "financial": "Financial and credit institutions: deducted from own funds",
    "excluded": "Outside the scope of group supervision: charged in full",
    "strategic_insurance": "Strategic, in insurers and reinsurers",
    "strategic_other": "Strategic, in other undertakings",
    "insurance": "Not strategic, in insurers and reinsurers",
    "other": "Not strategic, in other undertakings",
}
_MOST_FUNDS = 10


def participations(study: StudyBuilder, sheet: Sheet, balance: Line) -> Table:
    note = "Holdings of 20% or more. Leave them out of the equity exposures on IV.1."
    table = sheet.table("participations", "Value of participations", note=note)
    for name, label in _NATURES.items():
        row = table.row(name, label)
        listed, other = (row.input(kind, heading, AMOUNT) for kind, heading in EQUITY_CLASSES.items())
        row.derived("value", "Together", listed + other)
        if name.endswith("insurance"):
            row.input("scr", "Share of their SCRs, for information", AMOUNT)
    value = table.total_row(*EQUITY_CLASSES, "value")["value"]
    stated = balance["participations"]
    study.check(TOTALS_SHOULD_AGREE, agrees(value, stated), at=value, when=nonzero(balance["assets"]))
    return table


def ring_fenced_funds(study: StudyBuilder, sheet: Sheet) -> Line:
    """Returns the totals, among them `scr` and `restricted`."""
    note = "Leave these funds out of the risk sheets IV.1 to IV.13, but not out of the balance sheet."
    table = sheet.table("ring_fenced", "Ring-fenced funds", ref="SCR.11", note=note)
    advice = (
        "Enter the smallest funds in one row: those with a surplus over their SCR apart from those without."
    )
    for row in table.numbered_rows(_MOST_FUNDS, advice):
        row.input("name", "Name of the fund", TEXT)
        own_funds = row.input("own_funds", "Own funds within the fund", MONEY)
        shareholders = row.input("shareholders", "Of which the shareholders' share of profits", AMOUNT)
        scr = row.input("scr", "Notional SCR", AMOUNT)
        row.derived("restricted", "Surplus that does not count", maximum(0, own_funds - shareholders - scr))
        study.require(scr, because=own_funds)
        study.require(own_funds, because=scr)
        study.check(
            PART_WITHIN_WHOLE, at_most(shareholders, own_funds), at=shareholders, when=shareholders > 0
        )
    return table.total_row("own_funds", "shareholders", "scr", "restricted")
