"""V.1: operational risk, S.26.06 (Art. 204)."""

from qis_workbook.authoring import (
    AMOUNT,
    MONEY,
    Cell,
    Expr,
    Parameters,
    Sheet,
    Status,
    StudyBuilder,
    Table,
    maximum,
    minimum,
    total,
)
from qis_workbook.studies.solvency2.context import Context
from qis_workbook.studies.solvency2.templates import code_table

_KINDS = {
    "unlinked": ("life, other than linked", ("life", "health_slt")),
    "linked": ("linked", ("linked",)),
    "nonlife": ("non-life", ("nonlife", "health_non_slt")),
}
_CODES = {
    **{f"reserved.{kind}": f"R01{n}0" for n, kind in enumerate(_KINDS)},
    "provisions": "R0130",
    **{f"last_year.{kind}": f"R02{n}0" for n, kind in enumerate(_KINDS)},
    **{f"year_before.{kind}": f"R02{n}0" for n, kind in enumerate(_KINDS, 3)},
    "premiums": "R0260",
    "uncapped": "R0300",
    "limit": "R0310",
    "capped": "R0320",
    "linked_expenses": "R0330",
    "charge": "R0340",
}


def operational_volumes(sheet: Sheet, context: Context) -> Table:
    note = "Gross of reinsurance. Last year's non-life premiums are those of II.2."
    table = sheet.table("operational.volumes", "Volumes", prefix="operational", ref="Art. 204", note=note)
    life = table.row("life", "Life, and health similar to life")
    linked = table.row("linked", "  Of which linked business")
    nonlife = table.row("nonlife", "Non-life, and health similar to non-life")
    for row in (life, linked):
        row.input("earned", "Premiums earned last year", AMOUNT)
    nonlife.derived("earned", "", context.premiums["total"]["gross_earned_last"])
    for row in (life, linked, nonlife):
        row.input("prior", "Premiums earned the year before", MONEY if row is nonlife else AMOUNT)
    linked.input("expenses", "Expenses incurred last year", AMOUNT)
    return table


def operational_risk(
    study: StudyBuilder, p: Parameters, volumes: Table, context: Context, basic: Cell
) -> Table:
    """Returns the template's table, which ends in `charge`."""
    table = volumes.sheet.table("operational", "Operational risk", ref="Art. 204", status=Status.DOCUMENTED)
    by_provisions = _by_provisions(table, p, context)
    by_premiums = _by_premiums(table, p, volumes)
    uncapped = table.derived("uncapped", "The higher of the two", maximum(by_provisions, by_premiums))
    limit = table.derived("limit", "Limit set by the basic SCR", p["operational.cap"] * basic)
    capped = table.derived("capped", "Within the limit", minimum(uncapped, limit))
    expenses = table.derived(
        "linked_expenses", "Expenses of linked business", volumes.row("linked")["expenses"]
    )
    table.result("charge", "Operational risk", capped + p["operational.expense_factor"] * expenses)
    code_table(study, table, "S.26.06", _CODES, "C0020")
    return table


def _by_provisions(table: Table, p: Parameters, context: Context) -> Cell:
    gross = {
        kind: total(
            context.balance[f"{part}.{name}"] for name in segments for part in ("whole", "best_estimate")
        )
        for kind, (_, segments) in _KINDS.items()
    }
    # Art. 204(4)(b) exempts linked insurance, but not linked reinsurance.
    accepted = context.life_lines["accepted_linked"]["gross"]
    gross |= {"unlinked": gross["unlinked"] + accepted, "linked": gross["linked"] - accepted}
    for kind, (label, _) in _KINDS.items():
        table.derived(f"reserved.{kind}", f"  Gross provisions without risk margin: {label}", gross[kind])
    return table.derived(
        "provisions",
        "Charge by provisions",
        p["operational.life_provision_factor"] * maximum(0, table["reserved.unlinked"])
        + p["operational.nonlife_provision_factor"] * maximum(0, table["reserved.nonlife"]),
    )


def _by_premiums(table: Table, p: Parameters, volumes: Table) -> Cell:
    for name, column, period in (
        ("last_year", "earned", "last year"),
        ("year_before", "prior", "the year before"),
    ):
        life, linked, nonlife = volumes.down(column)
        for (kind, (label, _)), amount in zip(_KINDS.items(), (life - linked, linked, nonlife), strict=True):
            table.derived(f"{name}.{kind}", f"  Gross premiums earned {period}: {label}", amount, MONEY)

    def with_growth(kind: str) -> Expr:
        earned, prior = table[f"last_year.{kind}"], table[f"year_before.{kind}"]
        return earned + maximum(0, earned - (1 + p["operational.free_growth"]) * prior)

    return table.derived(
        "premiums",
        "Charge by premiums",
        p["operational.life_premium_factor"] * with_growth("unlinked")
        + p["operational.nonlife_premium_factor"] * with_growth("nonlife"),
    )
