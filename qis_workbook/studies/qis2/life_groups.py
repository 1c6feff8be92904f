"""IV.1 to IV.5: the technical provisions of a life or health risk group (¶79-84)."""

from qis_workbook.authoring import (
    AMOUNT,
    MONEY,
    SHARE,
    YEARS,
    Cell,
    Sheet,
    StudyBuilder,
    Table,
    at_most,
    expect_near,
    given,
)
from qis_workbook.studies.common.blocks import gross_and_net, margin_over
from qis_workbook.studies.common.rules import PART_WITHIN_WHOLE, check_percentile
from qis_workbook.studies.qis2.context import Context
from qis_workbook.studies.qis2.current_basis import life_current_basis
from qis_workbook.studies.qis2.provisions import LifeGroup, check_includes_best
from qis_workbook.studies.qis2.sheets import SIDES

_VALUATIONS = {"best": ("Best estimate", "§2.13-32"), "p75": ("75th percentile", "§2.38-39")}


def life_group(qis2: Context, name: str) -> LifeGroup:
    study, sheet, prefix = qis2.study, qis2.sheets.life_groups[name], f"life.{name}"
    current = life_current_basis(study, sheet, prefix)
    provisions = _qis2_basis(study, sheet, prefix)

    margins = sheet.table(
        f"{prefix}.approaches", "Provisions with other risk margins", prefix=prefix, ref="§3"
    )
    gross_and_net(study, margins.row("cost_of_capital", "Benchmark cost of capital approach (SST)"), MONEY)
    check_includes_best(study, margins.row("cost_of_capital"), provisions.row("best"))
    gross_and_net(study, margins.row("own_approach", "Supplementary own approach"), MONEY)
    _background(sheet, prefix)
    _expect_near_accounts(study, name, provisions, current.row("total")["gross"])

    return LifeGroup(
        current=current.row("total"),
        best=provisions.row("best"),
        p75=provisions.row("p75"),
        risk_margin=provisions.row("risk_margin"),
        cost_of_capital=margins.row("cost_of_capital"),
        discretionary=provisions.row("discretionary"),
    )


def _qis2_basis(study: StudyBuilder, sheet: Sheet, prefix: str) -> Table:
    table = sheet.table(f"{prefix}.qis2", "Technical provisions on the QIS2 basis", prefix=prefix, ref="¶81")
    for name, (label, ref) in _VALUATIONS.items():
        whole = gross_and_net(study, table.row(name, f"{label}, with discretionary benefits", ref=ref), MONEY)
        part = gross_and_net(
            study, table.row(f"{name}_guaranteed", f"  {label} without profit sharing"), MONEY
        )
        for guaranteed, everything in zip(part, whole, strict=True):
            study.check(
                PART_WITHIN_WHOLE, at_most(guaranteed, everything), at=guaranteed, when=given(guaranteed)
            )

    discretionary = table.row("discretionary", "Discretionary benefits in the best estimate", ref="§2.28-31")
    risk_margin = table.row("risk_margin", "Risk margin: 75th percentile less best estimate")
    for side, heading in SIDES.items():
        best, p75 = table.row("best")[side], table.row("p75")[side]
        discretionary.derived(side, heading, margin_over(best, table.row("best_guaranteed")[side]))
        risk_margin.result(side, heading, margin_over(p75, best))
        check_percentile(study, p75, best)
    return table


def _expect_near_accounts(study: StudyBuilder, name: str, provisions: Table, booked: Cell) -> None:
    best, p75 = provisions.row("best")["gross"], provisions.row("p75")["gross"]
    # Future profits can take the best estimate of protection business to zero or below.
    kind = "protection" if name in ("other", "reinsurance") else "savings"
    expect_near(study, best, booked, limit=f"provisions.{kind}", when=booked > 0)
    expect_near(
        study,
        p75,
        best,
        limit="provisions.percentile",
        when=given(p75) & (booked > 0) & (best >= 0.4 * booked),
    )


def _background(sheet: Sheet, prefix: str) -> None:
    table = sheet.table(f"{prefix}.background", "Background information", prefix=prefix, ref="¶82")
    table.input("coverage", "Share of current provisions valued on the QIS2 basis", SHARE)
    table.input(
        "absorbing_share", "Share of future bonuses that can cover general losses", SHARE, ref="§2.31, §4.4"
    )
    table.input("hedgeable", "Market value of hedgeable risks in the best estimate", MONEY, ref="§2.5, §2.12")
    table.input("half_deviation", "Half of the standard deviation, for the risk margin", AMOUNT, ref="§2.40")
    table.input(
        "surrender_values", "Sum of current surrender values, contract by contract", AMOUNT, ref="§2.42"
    )
    table.input("duration", "Average duration, for the duration approach", YEARS, ref="Annex A")
