"""IV.6 to IV.16: a line's technical provisions on the QIS2 basis (¶91-95)."""

from dataclasses import dataclass

from qis_workbook.authoring import (
    AMOUNT,
    Cell,
    Line,
    Sheet,
    StudyBuilder,
    Table,
    at_most,
    expect_near,
    given,
    total,
    where,
)
from qis_workbook.studies.common.blocks import gross_and_net, margin_over
from qis_workbook.studies.common.rules import (
    NET_WITHIN_GROSS,
    STAND_IN,
    check_discounting,
    check_net_within_gross,
    check_percentile,
)
from qis_workbook.studies.qis2.provisions import RiskGroup, check_includes_best
from qis_workbook.studies.qis2.sheets import SIDES

_COLUMNS = {
    "gross": "Discounted, gross",
    "net": "Discounted, net",
    "gross_undiscounted": "Not discounted, gross",
    "net_undiscounted": "Not discounted, net",
}
_NOTE = (
    "Premium provisions are those for unearned premiums and for unexpired risks (¶92). Allow neither for "
    "diversification between lines (¶93) nor for the default of a reinsurer (¶94)."
)


@dataclass(frozen=True)
class Valuation:
    """One kind of provision. Each row has the cells `gross` and `net`, which are discounted."""

    best: Line
    p75: Line
    risk_margin: Line


def qis2_basis(study: StudyBuilder, sheet: Sheet, prefix: str, current: Table) -> tuple[RiskGroup, Valuation]:
    """The line's totals, and its claims provisions."""
    title = "Technical provisions on the QIS2 basis"
    table = sheet.table(f"{prefix}.qis2", title, prefix=prefix, ref="¶91", note=_NOTE)
    premium = _valuation(study, table, "premium", "Premium provisions")
    claims = _valuation(study, table, "claims", "Claims outstanding")
    for row in (premium.best, premium.p75, claims.best):
        check_net_within_gross(study, row["net"], row["gross"])
    _check_reserve_volumes(study, claims, current.row("claims")["gross"])
    _expect_claims(study, claims, current.row("claims"))

    totals = RiskGroup(
        current=current.row("total"),
        best=_sum(table.row("best", "Total, best estimate"), premium.best, claims.best),
        p75=_sum(table.row("p75", "Total, 75th percentile"), premium.p75, claims.p75),
        risk_margin=_sum(
            table.row("risk_margin", "Total, risk margin"), premium.risk_margin, claims.risk_margin
        ),
        cost_of_capital=table.row(
            "cost_of_capital", "Total with a cost of capital margin (optional)", ref="§3"
        ),
    )
    gross_and_net(study, totals.cost_of_capital)
    check_includes_best(study, totals.cost_of_capital, totals.best)
    return totals, claims


def _valuation(study: StudyBuilder, table: Table, kind: str, label: str) -> Valuation:
    best = table.row(f"{kind}.best", f"{label}, best estimate")
    p75 = table.row(f"{kind}.p75", f"{label}, 75th percentile")
    risk_margin = table.row(f"{kind}.risk_margin", f"  {label}, risk margin")
    for column, heading in _COLUMNS.items():
        expected, percentile = best.input(column, heading, AMOUNT), p75.input(column, heading, AMOUNT)
        risk_margin.derived(column, heading, margin_over(percentile, expected))
        check_percentile(study, percentile, expected)
    for row in (best, p75):
        check_net_within_gross(study, row["net_undiscounted"], row["gross_undiscounted"])
        for side in SIDES:
            check_discounting(study, row[side], row[f"{side}_undiscounted"])
    return Valuation(best, p75, risk_margin)


def _check_reserve_volumes(study: StudyBuilder, claims: Valuation, in_accounts: Cell) -> None:
    """Reserve risk takes the 75th percentile, and the best estimate in place of a blank one."""
    best, p75 = claims.best, claims.p75
    study.require(best["net"], because=[best["gross"], p75["gross"], in_accounts], unless=given(p75["net"]))
    detail = "The best estimate stands in for it."
    study.check(STAND_IN, given(p75["net"]), at=p75["net"], when=best["net"] > 0, detail=detail)
    has_own_gross = given(p75["gross"]) | ~given(best["gross"])
    study.check(NET_WITHIN_GROSS, at_most(p75["net"], p75["gross"]), at=p75["net"], when=has_own_gross)
    study.check(STAND_IN, has_own_gross, at=p75["gross"], when=p75["net"] > 0, detail=detail)


def _expect_claims(study: StudyBuilder, claims: Valuation, booked: Line) -> None:
    best, p75 = claims.best["net"], claims.p75["net"]
    expect_near(study, p75, best, limit="provisions.percentile", at=best, when=given(p75))
    valued, held = (where(given(booked["net"]), row["net"], row["gross"]) for row in (claims.best, booked))
    expect_near(
        study, valued, held, limit="provisions.claims", at=best, when=given(best) & (booked["gross"] > 0)
    )


def _sum(row: Line, *parts: Line) -> Line:
    for column, heading in _COLUMNS.items():
        row.result(column, heading, total(part[column] for part in parts))
    return row
