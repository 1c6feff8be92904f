"""The questions of S.26.01 on simplifications. Each sub-module holds its answer against its figures."""

from qis_workbook.authoring import SHARE, YES_NO, Rule, Severity, StudyBuilder, Table, choice, equals, one_of
from qis_workbook.studies.common.rules import STAND_IN
from qis_workbook.studies.solvency2.context import Context
from qis_workbook.studies.solvency2.market.sheets import Sheets
from qis_workbook.studies.solvency2.templates import code_table

FOR_CAPTIVES = Rule(
    "consistency.captive-simplification",
    Severity.ERROR,
    "Only a captive undertaking may use this simplification. See the general information.",
)

_FOR_CAPTIVES = {
    "captive_interest": ("R0020", "Captives: interest rate risk from durations", "Art. 103"),
    "captive_spread": ("R0030", "Captives: all bonds entered at step 3", "Art. 105"),
    "captive_concentration": ("R0040", "Captives: higher threshold of concentration", "Art. 106"),
}


def simplifications_used(study: StudyBuilder, context: Context, sheets: Sheets) -> Table:
    table = sheets.market.table("market.simplified", "Simplifications used", note="A blank means no.")
    label = "Spread risk: by step alone (Art. 104), or unrated bonds entered at step 3 (Art. 105a)"
    spread = table.input("spread", label, choice("no", "Art. 104", "Art. 105a", "both"), ref="Art. 104, 105a")
    label = "Concentration: unrated bonds counted at step 3"
    at_step3 = equals(table.input("concentration", label, YES_NO, ref="Art. 105a"), "yes")
    for name, (_, label, ref) in _FOR_CAPTIVES.items():
        answer = table.input(name, label, YES_NO, ref=ref)
        study.check(FOR_CAPTIVES, context.is_captive, at=answer, when=equals(answer, "yes"))
    codes = {"spread": "R0012", "concentration": "R0014"} | {n: c for n, (c, *_) in _FOR_CAPTIVES.items()}
    code_table(study, table, "S.26.01", codes, "C0010")
    sheets.simplifications.applies_when(
        one_of(spread, "Art. 104", "both") | at_step3 | equals(table["captive_interest"], "yes")
    )

    debt = sheets.simplifications.table("market.simplified.debt", "Concentration", ref="Art. 105a")
    share = debt.input("share", "Share of the debt portfolio that is counted at step 3", SHARE)
    study.check(STAND_IN, share > 0, at=share, when=at_step3)
    code_table(study, debt, "S.26.07", {"share": "R0300"}, "C0300")
    return table
