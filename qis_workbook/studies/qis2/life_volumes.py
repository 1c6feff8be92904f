"""II.6: the volume measures of life underwriting risk (¶48-49)."""

from qis_workbook.authoring import (
    AMOUNT,
    COUNT,
    SHARE,
    Cell,
    Line,
    Rule,
    Severity,
    StudyBuilder,
    any_given,
    at_least,
    expect_near,
    expect_within,
    given,
)
from qis_workbook.studies.common.rules import IN_PROPORTION, NOT_ZERO, STAND_IN
from qis_workbook.studies.qis2.context import Context

BIOMETRIC = {
    "mortality": "Mortality",
    "longevity": "Longevity",
    "morbidity": "Morbidity",
    "disability": "Disability",
}
RISKS = BIOMETRIC | {"lapse": "Lapse", "expense": "Expense"}
REFERENCES = {
    "mortality": "§5.81-91",
    "longevity": "§5.92-101",
    "morbidity": "§5.102-111",
    "disability": "§5.112-121",
    "lapse": "§5.122-126",
    "expense": "§5.127-131",
}

BENEFITS_COVER_RISK = Rule(
    "consistency.death-benefits",
    Severity.WARNING,
    "The death benefits are usually at least the capital at risk, which is what they add to the provisions.",
)

Volumes = dict[str, Line]

_PROBABILITY = SHARE.shown_to(3)
# Most of a portfolio may fall ill in a year, but not die or become disabled.
_RARE_EVENT = _PROBABILITY.usually_under(0.25)
_YEARS_OF_BENEFIT = 20


def life_volumes(qis2: Context) -> Volumes:
    study, sheet = qis2.study, qis2.sheets.life
    table = sheet.table("life.biometric", "Volume measures: biometric risks", prefix="life", ref="¶49")
    volumes = {name: table.column(name, label, ref=REFERENCES[name]) for name, label in BIOMETRIC.items()}
    for name, risk in volumes.items():
        _biometric_volumes(study, name, risk)
        _check_average(qis2, risk)
    _death_benefits(study, volumes["mortality"])
    _sickness_benefits(study, volumes["morbidity"])
    _sickness_benefits(study, volumes["disability"])

    lapse = sheet.table("life.lapse", "Volume measures: lapse risk", ref=REFERENCES["lapse"])
    lapse.input("provisions", "Technical provisions", AMOUNT)
    lapse.input("receivables", "Claims on policyholders and agents", AMOUNT)
    expense = sheet.table("life.expense", "Volume measure: expense risk", ref=REFERENCES["expense"])
    expense.input("fixed", "Annual fixed expenses", AMOUNT)
    return volumes | {"lapse": lapse, "expense": expense}


def _biometric_volumes(study: StudyBuilder, name: str, risk: Line) -> None:
    at_risk = risk.input("capital_at_risk", "Capital at risk; for longevity, the potential release", AMOUNT)
    label = "Average probability of the event in a year"
    probability = risk.input("probability", label, _PROBABILITY if name == "morbidity" else _RARE_EVENT)
    contracts = risk.input("contracts", "Number of contracts", COUNT)
    provisions = risk.input("provisions", "Technical provisions", AMOUNT)

    study.require(at_risk, because=contracts)
    for cell in (probability, contracts):
        study.require(cell, because=at_risk)
        study.check(NOT_ZERO, cell > 0, at=cell, when=given(cell) & (at_risk > 0))
    expect_within(study, probability, limit="life.probability", weight=at_risk, when=probability > 0)
    detail = "Without it the trend charge is 0. Enter 0 if there are no provisions."
    study.check(STAND_IN, given(provisions), at=provisions, when=at_risk > 0, detail=detail)


def _check_average(qis2: Context, risk: Line) -> None:
    at_risk = risk["capital_at_risk"]
    average = at_risk * qis2.general.euros_per_unit / risk["contracts"]
    expect_within(
        qis2.study,
        average,
        limit="life.average_contract",
        weight=at_risk,
        at=at_risk,
        when=average > 0,
        rule=IN_PROPORTION,
    )


def _death_benefits(study: StudyBuilder, risk: Line) -> None:
    at_risk = risk["capital_at_risk"]
    exposure = risk.input("cat_exposure", "Σ by policy of the larger of provision and death benefit", AMOUNT)
    study.require(exposure, because=at_risk)
    study.check(BENEFITS_COVER_RISK, at_least(exposure, at_risk), at=exposure, when=given(exposure))
    _check_benefits(study, exposure, risk)


def _sickness_benefits(study: StudyBuilder, risk: Line) -> None:
    lump_sums = risk.input("sum_assured", "Sums assured, where the benefit is a lump sum", AMOUNT)
    annuities = risk.input("annual_benefit", "Annual benefits, where the benefit is an annuity", AMOUNT)
    study.require(lump_sums, because=risk["capital_at_risk"], unless=given(annuities))
    _check_benefits(study, lump_sums, risk)
    _check_benefits(study, annuities, risk)
    benefits, is_due = lump_sums + _YEARS_OF_BENEFIT * annuities, any_given([lump_sums, annuities])
    expect_near(
        study, benefits, risk["capital_at_risk"], limit="life.least_benefits", when=is_due, rule=IN_PROPORTION
    )


def _check_benefits(study: StudyBuilder, benefits: Cell, risk: Line) -> None:
    at_risk, provisions = risk["capital_at_risk"], risk["provisions"]
    is_due = (at_risk > 0) & given(provisions)
    expect_near(
        study, benefits, at_risk + provisions, limit="life.most_benefits", when=is_due, rule=IN_PROPORTION
    )
