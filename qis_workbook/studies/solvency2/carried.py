"""The figures that a conversion carries over, and that reject the return until its user has judged them."""

from typing import NamedTuple

from qis_workbook.authoring import (
    Question,
    Rule,
    Severity,
    Sheet,
    StudyBuilder,
    choice,
    equals,
    sum_of_squares,
)
from qis_workbook.studies.common.figures import Figures

UNJUDGED = Rule(
    "convert.open",
    Severity.ERROR,
    "These figures were worked out under other rules, and this study's would change them. Clear them, or "
    "answer here: renewed once you have worked them out again, or keep to use them as they are.",
)

_TABLE = "general.carried"
_ANSWERS = choice(Question.OPEN, Question.KEEP, "renewed")
_RECALIBRATED = (
    "windstorm.gu windstorm.is windstorm.ma windstorm.pl windstorm.sm earthquake.ro flood.be flood.cz "
    "flood.ro hail.* subsidence.fr"
)
"""The regions of both laws whose factor, zones or cover change. A test holds this to the parameters."""

INTEREST = "market.interest.own.*_up market.interest.own.*_down market.interest.r*_up market.interest.r*_down"
SECURITISATIONS = (
    "market.spread.*_sts.other.loss market.spread.*_other.other.loss market.own.spread.*_sts.*after "
    "market.own.spread.*_other.*after"
)
MITIGATION = "default.type1.*.mitigation default.type1.further.*.lgd* default.mitigation.overall"
CATASTROPHES = " ".join(f"nonlife.cat.{region}.specified_loss" for region in _RECALIBRATED.split())
VEHICLES = "nonlife.cat.motor.*_limit_vehicles"
MARGIN = "risk_margin.stated risk_margin.initial_scr risk_margin.projection.*.scr"
RING_FENCED = "ring_fenced.*.scr ring_fenced.notional.*"
TAXES = "adjustment.deferred_tax balance.solvency2.deferred_tax_*"
ADJUSTMENT = "market.equity.symmetric_adjustment"


class _Row(NamedTuple):
    label: str
    question: Question


def _row(
    name: str, label: str, figures: str, share: float, of: str = "", least: float = 0, may_rise: bool = False
) -> _Row:
    return _Row(label, Question(f"{_TABLE}.{name}", figures, share, of, least, may_rise))


# Each share is a rough one: it only tells whether the new rules could move the SCR or own funds materially.
_BETWEEN_LAWS = (
    _row("interest", "Values after the interest shocks", INTEREST, 0.05),
    # Within the narrower limits, both laws give the same adjustment.
    _row("equity", "A symmetric adjustment at its limit", ADJUSTMENT, 0.1, "market.equity.charge", 0.1),
    _row("securitisations", "Own losses on securitisations", SECURITISATIONS, 0.3),
    _row("mitigation", "Risk-mitigating effects and losses of counterparties", MITIGATION, 0.01),
    _row("catastrophes", "Specified losses of the recalibrated regions", CATASTROPHES, 0.3, may_rise=True),
    _row("vehicles", "Vehicles above and below the policy limit", VEHICLES, 0.1, "nonlife.cat.motor.net"),
    _row("risk_margin", "The risk margin, or the SCRs behind it", MARGIN, 0.2, "risk_margin.total"),
    _row("ring_fenced", "Notional SCRs of ring-fenced funds", RING_FENCED, 0.1),
    # What the risk margin falls by is taxed.
    _row("taxes", "Deferred taxes, and what they absorb", TAXES, 0.07, "risk_margin.total"),
)
BETWEEN_LAWS = tuple(row.question for row in _BETWEEN_LAWS)
OF_QIS5 = f"{_TABLE}.qis5"


def ask_about_carried(study: StudyBuilder, sheet: Sheet) -> None:
    note = (
        "A conversion sets to open each kind of figure that it carried over, though the new rules would "
        "change it. Answer renewed once you have worked those out again, or keep."
    )
    table = sheet.table(_TABLE, "Only after a conversion: figures of other rules", note=note)
    figures = Figures(study.sheets)
    for label, question in _BETWEEN_LAWS:
        answer = table.input(question.key.removeprefix(f"{_TABLE}."), label, _ANSWERS)
        cells = [cell for cell in figures.like(*question.figures.split()) if cell.is_typed_in]
        sheets = dict.fromkeys(cell.table.sheet.name.split()[0] for cell in cells)
        detail = f"They stand on {' and '.join(sheets)}."
        is_open = equals(answer, Question.OPEN)
        study.check(UNJUDGED, ~is_open, at=answer, when=sum_of_squares(cells) > 0, detail=detail)
    answer = table.input("qis5", "Best estimates, losses and tiers by the rules of QIS5", _ANSWERS)
    detail = "The conversion's findings list them, and so does the Index of its workbook."
    study.check(UNJUDGED, ~equals(answer, Question.OPEN), at=answer, detail=detail)
