"""II.10: operational risk (¶64-68)."""

from dataclasses import dataclass

from qis_workbook.authoring import AMOUNT, YES_NO, Cell, Line, Parameters, maximum
from qis_workbook.studies.qis2.context import RECALLED, Context, Module, internal_model
from qis_workbook.studies.qis2.sheets import SEGMENTS

_BUSINESS = {"life": "Life", "nonlife": "Non-life", "health": "Health"}
_QUESTIONS = 6


@dataclass(frozen=True)
class OperationalRisk(Module):
    premiums: Line
    provisions: Line


def operational_risk(qis2: Context) -> OperationalRisk:
    sheet = qis2.sheets.operational
    results = sheet.table("operational.results", "Operational risk", prefix="operational", status=RECALLED)
    table = sheet.table("operational", "Input information", ref="§5.190", status=RECALLED)
    premiums = table.column("premium", "Gross earned premiums")
    provisions = table.column("provisions", "Gross technical provisions")
    larger = maximum(_charge(premiums, qis2.p, "premium"), _charge(provisions, qis2.p, "provisions"))
    label = "SCR for operational risk: the larger of two charges"
    scr = results.result("scr", label, larger, ref="§5.191", key="scr.operational")

    questions = sheet.table("operational.answers", "The six questions on operational risk", ref="§A.20")
    for number in range(1, _QUESTIONS + 1):
        questions.input(f"a{number}", f"Question {number}", YES_NO)
    return OperationalRisk(scr, internal_model(results), premiums, provisions)


def _charge(column: Line, p: Parameters, measure: str) -> Cell:
    volume = {segment: column.input(segment, label, AMOUNT) for segment, label in SEGMENTS.items()}
    weighted = volume["life"] + p["operational.linked_weight"] * volume["linked"]
    life = column.derived("weighted_life", "Life, with linked business at its reduced weight", weighted)
    factor = p.series(f"operational.{measure}_factor", _BUSINESS)
    charge = (
        factor["life"] * life + factor["nonlife"] * volume["nonlife"] + factor["health"] * volume["health"]
    )
    return column.derived("charge", "Charge on this measure", charge, ref="§5.191")
