"""V.6: what does not count in own funds: financial participations, and the surplus of ring-fenced funds."""

from collections.abc import Callable, Mapping
from typing import NamedTuple

from qis_workbook.authoring import (
    AMOUNT,
    MONEY,
    SHARE,
    TEXT,
    Cell,
    Expr,
    Line,
    Parameters,
    Rule,
    Severity,
    Sheet,
    Status,
    StudyBuilder,
    at_most,
    choice,
    equals,
    exceeds,
    expect_given,
    expect_listed_once,
    maximum,
    sum_of_products,
    sum_where,
    total,
    where,
)
from qis_workbook.studies.common.rules import PART_WITHIN_WHOLE
from qis_workbook.studies.solvency2.context import Context
from qis_workbook.studies.solvency2.law import Change, Law

NO_LONGER_APART = Rule(
    "consistency.matching-portfolio",
    Severity.WARNING,
    "From 2027 a matching portfolio has no notional SCR unless it is ring-fenced. This row is left out: "
    "count its risks in the remaining part.",
)

_MOST_FUNDS, _MOST_PARTICIPATIONS = 8, 6
_HOLDINGS = {
    "tier1_unrestricted": "Common equity tier 1",
    "tier1_restricted": "Additional tier 1",
    "tier2": "Tier 2 instruments",
}


class RingFenced(NamedTuple):
    notional_scrs: Mapping[str, Cell]
    """Of the `ring_fenced` funds and, while the law keeps them apart, the `matching` portfolios."""
    remaining_scr: Cell
    surplus: Cell


def ring_fenced_funds(study: StudyBuilder, sheet: Sheet, law: Law) -> RingFenced:
    note = (
        "All other sheets hold the whole undertaking. Work out each notional SCR in a workbook of its own. "
        "Enter 0 for a fund that is not material (Art. 81(2))."
    )
    table = sheet.table(
        "ring_fenced", "Ring-fenced funds", ref="Art. 81", status=Status.DOCUMENTED, note=note
    )
    is_apart = Change.MATCHING_PORTFOLIOS not in law
    advice = "Enter the smallest in one row: those with a surplus over their SCR apart from those without."
    for row in table.numbered_rows(_MOST_FUNDS, advice):
        row.input("name", "Name of the fund", TEXT)
        kind = row.input("kind", "Kind; ring-fenced if blank", choice("ring-fenced", "matching"))
        own_funds = row.input("own_funds", "Own funds within the fund", MONEY)
        transfers = row.input("shareholders", "Of which future transfers to shareholders", AMOUNT)
        scr = row.input("scr", "Notional SCR", AMOUNT)
        surplus, is_matching = maximum(0, own_funds - transfers - scr), equals(kind, "matching")
        row.derived(
            "restricted",
            "Surplus that does not count",
            surplus if is_apart else where(is_matching, 0, surplus),
        )
        study.require(scr, because=own_funds)
        study.require(own_funds, because=scr)
        study.check(PART_WITHIN_WHOLE, at_most(transfers, own_funds), at=transfers, when=transfers > 0)
        if not is_apart:
            study.check(NO_LONGER_APART, ~is_matching, at=kind)
    matching = sum_where(table.down("kind"), "matching", table.down("scr"))
    last = table.total_row("own_funds", "shareholders", "scr", "restricted")

    sums = sheet.table("ring_fenced.notional", "Notional SCRs", ref="Art. 217", status=Status.DOCUMENTED)
    scrs = {
        "ring_fenced": sums.derived(
            "ring_fenced", "Notional SCRs of ring-fenced funds", last["scr"] - matching
        )
    }
    if is_apart:
        scrs["matching"] = sums.derived("matching", "Notional SCRs of matching portfolios", matching)
    remaining = sums.input("remaining", "Notional SCR of the remaining part", AMOUNT)
    study.require(remaining, because=scrs.values())
    return RingFenced(scrs, remaining, last["restricted"])


def deducted_participations(
    study: StudyBuilder, sheet: Sheet, p: Parameters, unrestricted: Expr, context: Context
) -> dict[str, Expr]:
    """The deduction from each tier. `unrestricted` is tier 1 before it."""
    needs_permission = Change.PARTICIPATIONS in context.law
    exempt = "your supervisor permits you not to deduct" if needs_permission else "the group consolidates"
    note = (
        f"Participations in financial and credit institutions, but not strategic ones that {exempt} "
        "(Art. 68(3)). What is deducted bears no market risk: leave it out of part III."
    )
    table = sheet.table(
        "participations", "Financial participations", ref="Art. 68", status=Status.DOCUMENTED, note=note
    )
    test = sheet.table("participations.test", "Their threshold", ref="Art. 68", status=Status.DOCUMENTED)
    share = p["capital.participation_threshold"]
    threshold = test.derived("threshold", "Threshold", share * maximum(0, unrestricted))

    rows = table.numbered_rows(_MOST_PARTICIPATIONS, "Enter the smallest in one row, below the threshold.")
    for row in rows:
        row.input("name", "Name of the institution", TEXT)
        holdings = [row.input(tier, label, AMOUNT) for tier, label in _HOLDINGS.items()]
        value = row.derived("value", "Value", total(holdings))
        row.derived("small", "Value, if within the threshold", where(exceeds(value, threshold), 0, value))
    small = test.derived("small", "Those within it, together", total(table.down("small")))
    excess = test.derived(
        "excess", "Share of those that is deducted", maximum(0, small - threshold) / small, SHARE
    )
    for row in rows:
        row.derived("deducted", "Share deducted", where(exceeds(row["value"], threshold), 1, excess), SHARE)

    def undeducted(_: Line, of_name: Callable[[str], Expr]) -> Expr:
        return where(exceeds(of_name("value"), threshold), (1 - excess) * of_name("small"), 0)

    expect_listed_once(study, table.down("name"), undeducted)
    deductions = {tier: sum_of_products(table.down(tier), table.down("deducted")) for tier in _HOLDINGS}
    held = table.total_row(*_HOLDINGS, "value")["tier1_unrestricted"]
    detail = "The balance sheet shows less under holdings in related undertakings."
    study.check(PART_WITHIN_WHOLE, at_most(held, context.balance["participations"]), at=held, detail=detail)
    if needs_permission:
        label = "Strategic participations in such institutions that are not listed"
        answer = test.input("unlisted", label, choice("none", "permitted"), ref="Dir. 92(1a)")
        strategic = total(
            study.cell(f"market.equity.{name}.strategic.exposure") for name in ("type1", "type2")
        )
        why = "From 2027 one in a bank is deducted even if the group consolidates it, unless permitted."
        expect_given(study, answer, maximum(0, strategic - threshold), why)
    return deductions
