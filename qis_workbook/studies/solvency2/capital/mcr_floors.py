"""V.3: the absolute floor of the MCR, which depends on the kind of undertaking (Dir. 129, Art. 253)."""

from qis_workbook.authoring import (
    AMOUNT,
    YES_NO,
    Cell,
    Expr,
    Parameters,
    Rule,
    Severity,
    Sheet,
    Status,
    StudyBuilder,
    any_of,
    equals,
    first_given,
    given,
    nonzero,
    one_of,
    total,
    where,
)
from qis_workbook.studies.solvency2.context import Context

FITS_BUSINESS = Rule(
    "consistency.absolute-floor",
    Severity.WARNING,
    "This entry sets the absolute floor of the MCR, and does not fit the rest of the return. Check it.",
)

_FLOORS = {
    "life": "Life insurer",
    "nonlife": "Non-life insurer",
    "liability": "Non-life insurer with any of the classes 10 to 15",
    "reinsurer": "Reinsurer",
    "captive": "Captive reinsurer",
}
_LIABILITY_LINES = ("motor_liability", "liability", "credit")
# Indexation and the exchange rate of 31 October (Dir. 299, 300) move a floor by far less than this.
_FARTHEST_FROM_LAW = 2


def absolute_floors(study: StudyBuilder, sheet: Sheet, p: Parameters, context: Context) -> dict[str, Cell]:
    """The floors `life`, `nonlife` and `reinsurer`, each 0 where it does not apply, and their `total`."""
    note = "While the first is blank, credit and any liability, also for ships or aircraft, count as yes."
    questions = sheet.table("mcr.questions", "Which floor applies", prefix="mcr", ref="Dir. 129", note=note)
    classes = questions.input(
        "liability_classes", "Covers liability, credit or suretyship (classes 10 to 15)?", YES_NO
    )
    minor = questions.input(
        "minor_activity",
        "A life, accident and sickness composite, with either side at most 10% of premiums?",
        YES_NO,
        ref="Art. 253",
    )
    kind, legal = context.general.undertaking, p.series("mcr.floor_euros", _FLOORS)
    signs = [study.cell(f"nonlife.cat.{risk}.liability") for risk in ("marine.vessel", "aviation")]
    for name in _LIABILITY_LINES:
        signs += [context.lines[name]["gross"], context.premiums[name]["earned_next"]]
    writes_liability = any_of(map(nonzero, signs))
    label = "The first answer, as used"
    has_classes = equals(questions.default(classes, where(writes_liability, "yes", "no"), label), "yes")

    note = (
        "Enter a floor of your own after an indexation, or where your supervisor has fixed it in your "
        "currency."
    )
    table = sheet.table("mcr.floors", "Absolute floor", ref="Dir. 129", status=Status.DOCUMENTED, note=note)

    def floor(name: str, label: str, amount: Expr, *kinds: str) -> Cell:
        row, applies = table.row(name, label), one_of(kind, *kinds)
        by_law = row.derived("by_law", "By law", where(applies, amount, 0))
        stated = row.input("stated", "Your own figure", AMOUNT)
        is_near = (stated <= _FARTHEST_FROM_LAW * by_law) & (by_law <= _FARTHEST_FROM_LAW * stated)
        detail = "It is over twice, or under half, the floor that the law gives this kind of undertaking."
        study.check(FITS_BUSINESS, is_near, at=stated, when=given(stated), detail=detail)
        return row.derived(
            "used",
            "As used",
            where(applies, first_given(stated, otherwise=by_law), 0),
            key=f"mcr.floor_{name}",
        )

    nonlife = where(has_classes, legal["liability"], legal["nonlife"])
    reinsurer = where(context.is_captive, legal["captive"], legal["reinsurer"])
    floors = {
        "life": floor("life", "Life", legal["life"], "life", "composite"),
        "nonlife": floor("nonlife", "Non-life", nonlife, "nonlife", "health", "composite"),
        "reinsurer": floor("reinsurer", "Reinsurer", reinsurer, "reinsurer"),
    }
    is_composite, is_minor = equals(kind, "composite"), equals(minor, "yes")
    whole = where(is_composite & is_minor, floors["life"], total(floors.values()))
    floors["total"] = table.row("total", "Absolute floor").result("used", "", whole)

    detail = "The return shows liability or credit business."
    study.check(
        FITS_BUSINESS,
        has_classes,
        at=classes,
        when=writes_liability & ~equals(kind, "reinsurer"),
        detail=detail,
    )
    detail = "It applies to a composite whose only non-life business is accident and sickness."
    study.check(FITS_BUSINESS, is_composite & ~context.has("nonlife"), at=minor, when=is_minor, detail=detail)
    _check_not_composite(study, kind, context)
    return floors


def _check_not_composite(study: StudyBuilder, kind: Cell, context: Context) -> None:
    """Health business and annuities from claims prove nothing: either kind of insurer may have them."""
    writes_life = any_of(
        nonzero(context.life_lines[name]["gross"]) for name in ("with_profit", "linked", "other")
    )
    for stated, writes_other, other in (
        (("life",), context.has("nonlife"), "non-life"),
        (("nonlife", "health"), writes_life, "life"),
    ):
        detail = f"The return also shows {other} business, as a composite's does."
        study.check(FITS_BUSINESS, ~writes_other, at=kind, when=one_of(kind, *stated), detail=detail)
