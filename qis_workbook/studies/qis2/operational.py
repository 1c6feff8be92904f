"""II.10: operational risk (¶64-68)."""

from qis_workbook.authoring import AMOUNT, YES_NO, Parameters, Sheet, StudyBuilder, given, maximum
from qis_workbook.studies.common.rules import STAND_IN
from qis_workbook.studies.qis2.balance_sheets import SEGMENTS
from qis_workbook.studies.qis2.modules import RECALLED, Module, internal_model

_MEASURES = {"premium": "Gross earned premiums", "provisions": "Gross technical provisions"}
_BUSINESS = {"life": "Life", "nonlife": "Non-life", "health": "Health"}
_QUESTIONS = 6


def operational_risk(study: StudyBuilder, sheet: Sheet, p: Parameters) -> Module:
    results = sheet.table("operational.results", "Operational risk", prefix="operational", status=RECALLED)
    table = sheet.table("operational", "Input information", ref="§5.190", status=RECALLED)
    for measure, heading in _MEASURES.items():
        column, factors = table.column(measure, heading), p.series(f"operational.{measure}_factor", _BUSINESS)
        volume = {segment: column.input(segment, label, AMOUNT) for segment, label in SEGMENTS.items()}
        weighted = volume["life"] + p["operational.linked_weight"] * volume["linked"]
        life = column.derived("weighted_life", "Life, with linked business at its reduced weight", weighted)
        charge = (
            factors["life"] * life
            + factors["nonlife"] * volume["nonlife"]
            + factors["health"] * volume["health"]
        )
        column.derived("charge", "Charge on this measure", charge, ref="§5.191")

    premiums, provisions = (table.column(measure) for measure in _MEASURES)
    larger = maximum(premiums["charge"], provisions["charge"])
    scr = results.result("scr", "SCR for operational risk", larger, ref="§5.191", key="scr.operational")
    for segment in SEGMENTS:
        for asked, other in ((premiums, provisions), (provisions, premiums)):
            detail = "The charge is the larger of two, and needs both measures (¶66)."
            study.check(
                STAND_IN, given(asked[segment]), at=asked[segment], when=other[segment] > 0, detail=detail
            )

    questions = sheet.table(
        "operational.answers", "Answers to the six questions on operational risk", ref="§A.20"
    )
    for number in range(1, _QUESTIONS + 1):
        questions.input(f"a{number}", f"Question {number}", YES_NO)
    return Module(
        scr, internal_model(results), volumes={segment: provisions[segment] for segment in SEGMENTS}
    )
