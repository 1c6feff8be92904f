"""V.1: the absolute floors of the MCR, which depend on the type of undertaking."""

from qis_workbook.authoring import (
    YES_NO,
    Cell,
    Expr,
    General,
    Parameters,
    Rule,
    Severity,
    Sheet,
    StudyBuilder,
    Table,
    equals,
    given,
    nonzero,
    one_of,
    total,
    where,
)
from qis_workbook.studies.common.labels import NONLIFE_LINES
from qis_workbook.studies.qis5.charges import CORROBORATED
from qis_workbook.studies.qis5.life_provisions import of_kind
from qis_workbook.studies.qis5.segments import LIABILITY_LINES

FITS_BUSINESS = Rule(
    "consistency.mcr-floor",
    Severity.WARNING,
    "This answer sets the absolute floor of the MCR, and does not fit the rest of the return. Check it.",
)

_FLOORS = {
    "life": "Life insurer",
    "nonlife": "Non-life insurer",
    "liability": "Non-life insurer with liability, credit or suretyship classes",
    "reinsurer": "Reinsurer",
    "captive": "Captive reinsurer",
}


def absolute_floors(
    study: StudyBuilder, sheet: Sheet, p: Parameters, general: General, lines: Table, life: Table
) -> dict[str, Cell]:
    """The floors in the return's unit, each 0 for an undertaking that it does not apply to.

    `lines` has the linear MCR of each non-life line, and `life` the life provisions.
    """
    note = "While the first is blank, business in motor liability, liability or credit counts as yes."
    table = sheet.table("mcr.floors", "Absolute floors", prefix="mcr", status=CORROBORATED, note=note)
    classes = table.input(
        "liability_classes", "Authorised for liability, credit or suretyship classes?", YES_NO
    )
    captive = table.input("captive", "A captive reinsurer?", YES_NO)
    kind, euros = general.undertaking, p.series("mcr.floor_euros", _FLOORS)

    def floor(name: str, label: str, amount: Expr, *kinds: str) -> Cell:
        in_units = where(one_of(kind, *kinds), amount, 0) / general.euros_per_unit
        return table.derived(f"floor_{name}", f"Floor, {label}", in_units)

    writes_liability = total(lines.row(name)["linear"] for name in LIABILITY_LINES) > 0
    has_classes = equals(classes, "yes") | (~given(classes) & writes_liability)
    is_captive, is_reinsurer = equals(captive, "yes"), equals(kind, "reinsurer")
    detail = "The return shows liability or credit business."
    when = writes_liability & ~is_reinsurer
    study.check(FITS_BUSINESS, has_classes, at=classes, when=when, detail=detail)
    detail = "The floor for captives applies only if general.undertaking is 'reinsurer'."
    study.check(FITS_BUSINESS, is_reinsurer, at=captive, when=is_captive, detail=detail)
    _check_not_composite(study, kind, lines, life)

    nonlife = where(has_classes, euros["liability"], euros["nonlife"])
    reinsurer = where(is_captive, euros["captive"], euros["reinsurer"])
    return {
        "life": floor("life", "life", euros["life"], "life", "composite"),
        "nonlife": floor("nonlife", "non-life", nonlife, "nonlife", "health", "composite"),
        "reinsurer": floor("reinsurer", "reinsurer", reinsurer, "reinsurer"),
    }


def _check_not_composite(study: StudyBuilder, kind: Cell, lines: Table, life: Table) -> None:
    """Health business and annuities from claims prove nothing: either type of insurer may have them."""
    writes_nonlife = total(lines.row(name)["linear"] for name in NONLIFE_LINES) > 0
    writes_life = nonzero(of_kind(life, "with_profit", "gross") + of_kind(life, "linked", "gross"))
    for stated, writes_other, detail in (
        ("life", writes_nonlife, "The return shows non-life business, as a composite's does."),
        ("nonlife", writes_life, "The return shows with-profit or linked business, as a composite's does."),
    ):
        study.check(FITS_BUSINESS, ~writes_other, at=kind, when=equals(kind, stated), detail=detail)
