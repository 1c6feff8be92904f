"""Type 1 counterparty default: the list on IV.4, and the variance of its losses on IV.5 (SCR.6)."""

from collections.abc import Mapping
from functools import partial

from qis_workbook.authoring import (
    AMOUNT,
    MONEY,
    NUMBER,
    TEXT,
    Cell,
    Expr,
    Line,
    Parameters,
    Sheet,
    StudyBuilder,
    Table,
    choice,
    equals,
    exceeds,
    expect_listed_once,
    given,
    lookup,
    maximum,
    minimum,
    sqrt,
    sum_of_products,
    sum_of_squares,
    sum_where,
    total,
    where,
)
from qis_workbook.studies.common.blocks import sums_of_losses
from qis_workbook.studies.common.labels import RATINGS
from qis_workbook.studies.common.rules import USUAL_SIGN, check_has_amount, missed_by_default_risk
from qis_workbook.studies.qis5.charges import RECALLED
from qis_workbook.studies.qis5.sheets import Sheets

_SOLVENCY_BANDS = (200, 175, 150, 125, 100, 90, 80)
CLASSES = {
    **RATINGS,
    **{f"over{band}": f"Unrated insurer, over {band}% of its SCR" for band in _SOLVENCY_BANDS},
    "up_to80": "Unrated insurer, up to 80% of its SCR",
    "below_mcr": "Unrated insurer, below its MCR",
}
CLASS_OF = {
    **{name if name == "unrated" else name.upper(): name for name in RATINGS},
    "unrated bank": "bbb",
    **{f"solvency over {band}": f"over{band}" for band in _SOLVENCY_BANDS},
    "solvency up to 80": "up_to80",
    "below MCR": "below_mcr",
}
"""Each choice of rating, and the class whose probability of default it takes."""


_KINDS = {
    "reinsurance": "Reinsurance",
    "pledged": "Reinsurer with over 60% of its assets pledged",
    "derivative": "Derivative",
}
_MOST_COUNTERPARTIES = 40
_SQUARED = NUMBER.shown_to(0)
_COEFFICIENT = NUMBER.shown_to(7)


def type1_loss(study: StudyBuilder, sheets: Sheets, p: Parameters) -> Cell:
    listed = _counterparties(study, sheets.default, p)
    further = _further_sums(study, sheets.default)
    sheet = sheets.default_variance
    results = sheet.table("default.type1.result", "Type 1 loss", prefix="default.type1", ref="SCR.6")
    classes = _by_class(sheet, listed, further)

    exposed = results.derived("lgd", "ΣLGD", total(classes.down("y")))
    variance = results.derived("variance", "Variance V", _variance(sheet, p, classes), _SQUARED)
    deviation = results.derived("deviation", "Standard deviation √V", sqrt(variance))
    is_small = ~exceeds(deviation, p["default.small_deviation"] * exposed)
    multiple = where(is_small, p["default.low_multiple"], p["default.high_multiple"])
    q = results.derived("multiple", "Multiple q", multiple, NUMBER, status=RECALLED)
    return results.result("capped", "The smaller of ΣLGD and q × √V", minimum(exposed, q * deviation))


def _counterparties(study: StudyBuilder, sheet: Sheet, p: Parameters) -> Table:
    note = (
        "A row for each group of counterparties. 'pledged' is a reinsurer that pledged over 60% of its "
        "assets."
    )
    table = sheet.table("default.type1", "Type 1 exposures", ref="SCR.6", note=note)
    advice = "Enter the others by class, as ΣLGD and √(ΣLGD²), in the table below it. The result is the same."
    rates = p.series("default.loss_rate", _KINDS)
    for row in table.numbered_rows(_MOST_COUNTERPARTIES, advice):
        _counterparty(study, row, rates)
    expect_listed_once(study, table.down("name"), partial(missed_by_default_risk, "lgd"))
    return table


def _counterparty(study: StudyBuilder, row: Line, rates: Mapping[str, Cell]) -> None:
    name = row.input("name", "Name", TEXT)
    rating = row.input("rating", "Rating, or own funds in % of SCR", choice(*CLASS_OF))
    kind = row.input("kind", "Kind of contract", choice(*_KINDS))
    exposure = row.input("exposure", "Recoverables, or market value", MONEY)
    mitigation = row.input("mitigation", "Risk-mitigating effect on the SCR", AMOUNT)
    collateral = row.input("collateral", "Collateral", AMOUNT)
    cash = row.input("cash", "Cash and other LGD, lost in full", AMOUNT)
    lost = lookup(kind, rates, blank=1) * maximum(0, exposure + mitigation - collateral)
    lgd = row.derived("lgd", "LGD", lost + cash, status=RECALLED)
    row.derived("lgd_squared", "LGD²", lgd**2, _SQUARED)
    row.derived("unclassified", "LGD without a rating", where(given(rating), 0, lgd))
    study.require(rating, because=(exposure, mitigation, cash))
    study.require(kind, because=(exposure, mitigation, collateral))
    check_has_amount(study, exposure, cash, described_by=(name, rating))
    detail = "A reinsurer's debt to the undertaking is positive."
    study.check(USUAL_SIGN, exposure >= 0, at=exposure, when=~equals(kind, "derivative"), detail=detail)


def _further_sums(study: StudyBuilder, sheet: Sheet) -> Table:
    note = "These add to the list above: enter each counterparty in one of the two."
    table = sheet.table("default.type1.further", "Further type 1 exposures, by class", ref="SCR.6", note=note)
    for name, label in CLASSES.items():
        sums_of_losses(study, table.row(name, label))
    return table


def _by_class(sheet: Sheet, listed: Table, further: Table) -> Table:
    table = sheet.table("default.class", "By probability of default", ref="SCR.6")
    ratings, unclassified = listed.down("rating"), listed.down("unclassified")
    for name, label in CLASSES.items():
        choices = [text for text, class_name in CLASS_OF.items() if class_name == name]
        y = [sum_where(ratings, text, listed.down("lgd")) for text in choices]
        z = [sum_where(ratings, text, listed.down("lgd_squared")) for text in choices]
        if name == "unrated":
            y.append(total(unclassified))
            z.append(sum_of_squares(unclassified))
        row, sums = table.row(name, label), further.row(name)
        row.derived("y", "y = ΣLGD", total([*y, sums["lgd"]]))
        row.derived("z", "z = ΣLGD²", total([*z, sums["lgd_root"] ** 2]), _SQUARED)
    return table


def _variance(sheet: Sheet, p: Parameters, classes: Table) -> Expr:
    """V = Σ u y y + Σ v z."""
    gamma, prescribed = p["default.gamma"], p.series("default.probability", CLASSES)
    chances = {name: classes.row(name).derived("p", "Probability p", prescribed[name]) for name in CLASSES}
    covariances = sheet.table("default.u", "The coefficients u", ref="SCR.6")
    for name, pj in chances.items():
        column = covariances.column(name, CLASSES[name])
        for other, pk in chances.items():
            u = pj * (1 - pj) * pk * (1 - pk) / ((1 + gamma) * (pj + pk) - pj * pk)
            column.derived(other, CLASSES[other], u, _COEFFICIENT)
        row = classes.row(name)
        row.derived("v", "v", (1 + 2 * gamma) * pj * (1 - pj) / (2 + 2 * gamma - pj), _COEFFICIENT)
        row.derived("uy", "Σ u × y", sum_of_products(covariances.down(name), classes.down("y")))
    between = sum_of_products(classes.down("y"), classes.down("uy"))
    return between + sum_of_products(classes.down("v"), classes.down("z"))
