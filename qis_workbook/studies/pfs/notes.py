"""Notes: assumptions, comments and background questions (¶33-37)."""

from qis_workbook.authoring import PROSE, SHARE, Sheet
from qis_workbook.studies.common.descriptions import Questions, descriptions

_ASSUMPTIONS: Questions = {
    "mortality": ("Mortality or morbidity rates assumed for key products", "¶9, ¶33"),
    "discontinuance": ("Rates of discontinuance assumed at different durations", "¶10, ¶33"),
    "bonuses": ("Level of future bonuses assumed in the shock scenarios", "¶33"),
    "options": ("Nature and extent of policyholders' options, and how they are allowed for", "¶15, ¶33"),
    "option_method": ("Approach to valuing the options", "¶33"),
    "option_take_up": ("Take-up rates assumed for the options", "¶33"),
    "options_not_valued": ("Why options cannot be valued fully, if so", "¶33"),
    "option_values": ("Quantitative valuation of the options", "¶33"),
    "risk_margin": ("Method behind the risk margins reported on Liabilities", "¶5, ¶7"),
    "current_margins": ("Methods and assumptions for the risk margins in the current provisions", "¶33"),
    "comparison": ("Comments on the figures, and how they compare with the current provisions", "¶34"),
    "difficulties": ("Practical difficulties in compiling the figures", "¶2, ¶35"),
}
_SHARES = {
    "market_valued": "Share of the assets already reported at market value",
    "traded": "Share of the assets that is actively traded",
    "rated": "Share of the fixed-income portfolio that has a credit rating",
}


def notes(sheet: Sheet) -> None:
    descriptions(sheet.table("notes", "Assumptions and comments"), _ASSUMPTIONS)
    table = sheet.table("background", "Background questions, optional", ref="¶36-37")
    for name, label in _SHARES.items():
        table.input(name, label, SHARE)
    table.input("risk_margins", "Views on how appropriate risk margins might be determined", PROSE)
