"""IV.11: operational risk (SCR.3)."""

from qis_workbook.authoring import (
    AMOUNT,
    MONEY,
    Cell,
    Expr,
    Line,
    Parameters,
    Sheet,
    StudyBuilder,
    at_most,
    maximum,
    minimum,
)
from qis_workbook.studies.common.rules import PART_WITHIN_WHOLE
from qis_workbook.studies.qis5.charges import CORROBORATED
from qis_workbook.studies.qis5.life_provisions import of_kind
from qis_workbook.studies.qis5.provisions import Provisions
from qis_workbook.studies.qis5.rules.within_sheets import overridable


def operational_risk(
    study: StudyBuilder, sheet: Sheet, p: Parameters, provisions: Provisions, basic: Cell
) -> Cell:
    results = sheet.table("operational", "Operational risk", ref="SCR.3", status=CORROBORATED)
    note = "All gross of reinsurance. While a provision is blank, that of II.2 or II.3 is used."
    table = sheet.table("operational.volumes", "Volumes", prefix="operational", ref="SCR.3", note=note)
    life, linked, nonlife = (
        _volumes(study, table.row(name, label), reported)
        for name, label, reported in (
            ("life", "Life, and health similar to life", provisions.life.row("total")["gross"]),
            ("linked", "  Of which linked business", of_kind(provisions.life, "linked", "gross")),
            ("nonlife", "Non-life, and other health", provisions.nonlife.row("total")["gross"]),
        )
    )
    expenses = linked.input("expenses", "Yearly expenses, without acquisition", AMOUNT)
    for name in ("earned", "prior"):
        study.check(PART_WITHIN_WHOLE, at_most(linked[name], life[name]), at=linked[name])

    by_premiums = results.derived("premiums", "By premiums", _premium_term(p, life, linked, nonlife))
    unlinked = maximum(0, life["provisions.used"] - linked["provisions.used"])
    by_provisions = results.derived(
        "provisions",
        "By provisions",
        p["operational.life_provision_factor"] * unlinked
        + p["operational.nonlife_provision_factor"] * maximum(0, nonlife["provisions.used"]),
    )
    cap = results.derived("limit", "Limit set by the basic SCR", p["operational.cap"] * basic)
    on_linked = results.derived(
        "expenses", "By the expenses of linked business", p["operational.expense_factor"] * expenses
    )
    return results.result(
        "charge", "Operational risk", minimum(cap, maximum(by_premiums, by_provisions)) + on_linked
    )


def _volumes(study: StudyBuilder, row: Line, reported: Expr) -> Line:
    earned = row.input("earned", "Premiums earned last year", AMOUNT)
    study.require(row.input("prior", "Premiums earned the year before", AMOUNT), because=earned)
    overridable(study, row, row.input("provisions", "Provisions, without risk margin", MONEY), reported)
    return row


def _premium_term(p: Parameters, life: Line, linked: Line, nonlife: Line) -> Expr:
    def with_growth(earned: Expr, prior: Expr) -> Expr:
        return earned + maximum(0, earned - (1 + p["operational.free_growth"]) * prior)

    unlinked = with_growth(life["earned"] - linked["earned"], life["prior"] - linked["prior"])
    short_term = with_growth(nonlife["earned"], nonlife["prior"])
    return (
        p["operational.life_premium_factor"] * unlinked + p["operational.nonlife_premium_factor"] * short_term
    )
