"""IV.1 to IV.5: the technical provisions of a life or health risk group (¶79-84)."""

from qis_workbook.authoring import (
    AMOUNT,
    MONEY,
    SHARE,
    YEARS,
    Sheet,
    StudyBuilder,
    Table,
    at_most,
    given,
)
from qis_workbook.studies.common.blocks import gross_and_net, margin_over
from qis_workbook.studies.common.rules import PART_WITHIN_WHOLE, check_percentile
from qis_workbook.studies.qis2.provisions import RiskGroup, current_basis

_CURRENT_ITEMS = {
    "unearned": "Provision for unearned premiums",
    "life": "Life assurance provision",
    "claims": "Claims outstanding",
    "bonuses": "Provision for bonuses and rebates",
    "other": "Other technical provisions",
    "linked": "Provisions where the policyholder bears the investment risk",
}
_VALUATIONS = {"best": ("Best estimate", "§2.13-32"), "p75": ("75th percentile", "§2.38-39")}


def life_group(study: StudyBuilder, sheet: Sheet, name: str) -> RiskGroup:
    prefix = f"life.{name}"
    current = current_basis(study, sheet, prefix, _CURRENT_ITEMS, ref="¶80")
    provisions = _qis2_basis(study, sheet, prefix)

    margins = sheet.table(
        f"{prefix}.approaches", "Provisions with other risk margins", prefix=prefix, ref="§3"
    )
    gross_and_net(study, margins.row("cost_of_capital", "Benchmark cost of capital approach (SST)"), MONEY)
    gross_and_net(study, margins.row("own_approach", "Supplementary own approach"), MONEY)

    background = sheet.table(f"{prefix}.background", "Background information", prefix=prefix, ref="¶82")
    background.input("coverage", "Share of current provisions valued to the QIS2 specification", SHARE)
    background.input(
        "absorbing_share",
        "Share of discretionary bonuses that can cover general losses",
        SHARE,
        ref="§2.31, §4.4",
    )
    background.input(
        "hedgeable", "Market value of hedgeable risks in the best estimate", MONEY, ref="§2.5, §2.12"
    )
    background.input("half_deviation", "Half of the standard deviation", AMOUNT, ref="§2.40")
    background.input(
        "surrender_values", "Sum of current surrender values, contract by contract", AMOUNT, ref="§2.42"
    )
    background.input("duration", "Modified duration of the best estimate", YEARS, ref="Annex A")

    return RiskGroup(
        current=current,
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
    for side in ("gross", "net"):
        best, p75 = table.row("best")[side], table.row("p75")[side]
        discretionary.derived(side, "", margin_over(best, table.row("best_guaranteed")[side]))
        risk_margin.result(side, "", margin_over(p75, best))
        check_percentile(study, p75, best)
    return table
