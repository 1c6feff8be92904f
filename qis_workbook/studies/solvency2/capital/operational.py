"""V.1: operational risk, S.26.06 (Art. 204)."""

from collections.abc import Mapping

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
from qis_workbook.studies.solvency2.lines import SEGMENTS
from qis_workbook.studies.solvency2.templates import code_table

Volumes = Mapping[str, Expr]
"""For each of these kinds of business."""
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
    study: StudyBuilder,
    p: Parameters,
    volumes: Table,
    context: Context,
    basic: Cell,
    deducted: Mapping[str, Cell],
) -> Table:
    """Returns the template's table, which ends in `charge`."""
    table = volumes.sheet.table("operational", "Operational risk", ref="Art. 204", status=Status.DOCUMENTED)
    in_balance = {
        name: context.balance[f"whole.{name}"] + context.balance[f"best_estimate.{name}"] for name in SEGMENTS
    }
    accepted = context.life_lines["accepted_linked"]["gross"] - deducted["life.accepted_linked"]
    reserved = _shown(table, "reserved", "provisions without risk margin", _reserved(in_balance, accepted))
    by_provisions = table.derived("provisions", "Charge by provisions", _by_provisions(p, reserved))
    earned = _shown(table, "last_year", "premiums earned last year", _premiums(volumes, "earned"))
    prior = _shown(table, "year_before", "premiums earned the year before", _premiums(volumes, "prior"))
    by_premiums = table.derived("premiums", "Charge by premiums", _by_premiums(p, earned, prior))
    uncapped = table.derived("uncapped", "The higher of the two", maximum(by_provisions, by_premiums))
    limit = table.derived("limit", "Limit set by the basic SCR", p["operational.cap"] * basic)
    capped = table.derived("capped", "Within the limit", minimum(uncapped, limit))
    expenses = table.derived(
        "linked_expenses", "Expenses of linked business", volumes.row("linked")["expenses"]
    )
    table.result("charge", "Operational risk", capped + p["operational.expense_factor"] * expenses)
    code_table(study, table, "S.26.06", _CODES, "C0020")
    return table


def before_transitional(p: Parameters, volumes: Table, context: Context) -> dict[str, Expr]:
    """The two charges, for the risk margin, which ignores that measure (Q&A 2350)."""
    gross = {name: context.segments[name]["gross"] for name in SEGMENTS}
    reserved = _reserved(gross, context.life_lines["accepted_linked"]["gross"])
    earned, prior = _premiums(volumes, "earned"), _premiums(volumes, "prior")
    return {"provisions": _by_provisions(p, reserved), "premiums": _by_premiums(p, earned, prior)}


def _shown(table: Table, name: str, what: str, volumes: Volumes) -> Volumes:
    return {
        kind: table.derived(f"{name}.{kind}", f"  Gross {what}: {label}", volumes[kind], MONEY)
        for kind, (label, _) in _KINDS.items()
    }


def _reserved(segments: Mapping[str, Expr], accepted_linked: Expr) -> Volumes:
    gross = {kind: total(segments[name] for name in names) for kind, (_, names) in _KINDS.items()}
    # Art. 204(4)(b) exempts linked insurance, but not linked reinsurance.
    return gross | {
        "unlinked": gross["unlinked"] + accepted_linked,
        "linked": gross["linked"] - accepted_linked,
    }


def _premiums(volumes: Table, column: str) -> Volumes:
    life, linked, nonlife = volumes.down(column)
    return dict(zip(_KINDS, (life - linked, linked, nonlife), strict=True))


def _by_provisions(p: Parameters, reserved: Volumes) -> Expr:
    life, nonlife = (maximum(0, reserved[kind]) for kind in ("unlinked", "nonlife"))
    return p["operational.life_provision_factor"] * life + p["operational.nonlife_provision_factor"] * nonlife


def _by_premiums(p: Parameters, earned: Volumes, prior: Volumes) -> Expr:
    life, nonlife = (
        earned[kind] + maximum(0, earned[kind] - (1 + p["operational.free_growth"]) * prior[kind])
        for kind in ("unlinked", "nonlife")
    )
    return p["operational.life_premium_factor"] * life + p["operational.nonlife_premium_factor"] * nonlife
