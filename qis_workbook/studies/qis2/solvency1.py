"""II.3: the transitional MCR, from the Solvency I margins (¶16)."""

from dataclasses import dataclass

from qis_workbook.authoring import (
    AMOUNT,
    RATIO,
    Cell,
    Expr,
    Parameters,
    Sheet,
    Status,
    StudyBuilder,
    Table,
    at_most,
    expect_near,
    given,
    maximum,
    nonzero,
    sum_of_products,
    total,
    where,
)
from qis_workbook.studies.common.rules import NET_WITHIN_GROSS, check_net_within_gross
from qis_workbook.studies.qis2.context import Context

_AT_RISK = {
    "at_risk_long": "Capital at risk, gross: all but short term assurance",
    "at_risk_3_to_5": "Capital at risk, gross: term assurance of 3 to 5 years",
    "at_risk_under_3": "Capital at risk, gross: term assurance of up to 3 years",
}
_ITEMS = {
    "provisions_gross": "Mathematical provisions, not linked, gross",
    "provisions_net": "Mathematical provisions, not linked, net",
    "linked_with_risk": "Linked provisions where the insurer bears investment risk",
    "linked_fixed_expenses": "Other linked provisions, charges fixed for over 5 years",
    "linked_other_expenses": "Last year's expenses of the remaining linked business",
    **_AT_RISK,
    "at_risk_net": "Capital at risk, net: all three kinds",
    "supplementary_margin": "Margin for supplementary insurance",
}


@dataclass(frozen=True)
class Transitional:
    mcr: Cell
    life_margin: Cell
    nonlife_margin: Cell
    life_items: Table


def transitional_mcr(qis2: Context) -> Transitional:
    sheet, p = qis2.sheets.solvency1, qis2.p
    results = sheet.table("solvency1.results", "Transitional MCR", prefix="solvency1", ref="§7.3-12")
    items = _life_items(qis2.study, sheet)
    life = _life_margin(sheet, p, items)
    table = sheet.table("solvency1.nonlife", "Non-life insurance", prefix="solvency1", ref="¶16")
    nonlife = table.input("nonlife_margin", "Required solvency margin under Solvency I", AMOUNT)

    full = results.column("full", "Solvency I, not adjusted")
    adjusted = results.column("adjusted", "Transitional MCR")
    for name, label, margin in (("life", "Life insurance", life), ("nonlife", "Non-life insurance", nonlife)):
        adjusted.derived(name, label, p[f"solvency1.{name}_share"] * full.derived(name, label, margin))
    full.result("total", "Total", total(full.cells.values()))
    mcr = adjusted.result("total", "Total", total(adjusted.cells.values()), key="mcr.transitional")
    return Transitional(mcr, life, nonlife, items)


def _life_items(study: StudyBuilder, sheet: Sheet) -> Table:
    items = sheet.table("solvency1", "Life insurance: Solvency I items", ref="¶16")
    for name, label in _ITEMS.items():
        items.input(name, label, AMOUNT)
    check_net_within_gross(study, items["provisions_net"], items["provisions_gross"])
    net, gross = items["at_risk_net"], total(items[name] for name in _AT_RISK)
    study.check(NET_WITHIN_GROSS, at_most(net, gross), at=net, when=given(net))
    for kept, whole in ((net, gross), (items["provisions_net"], items["provisions_gross"])):
        expect_near(study, kept, whole, limit="solvency1.retained", when=given(kept))
    return items


def _life_margin(sheet: Sheet, p: Parameters, items: Table) -> Cell:
    table = sheet.table(
        "solvency1.life", "Life insurance: required margin", ref="¶16", status=Status.CORROBORATED
    )

    def after_reinsurance(name: str, label: str, margin: Expr, gross: Expr) -> Cell:
        before = table.derived(f"{name}_gross", f"Margin on {label}, before reinsurance", margin)
        net = items[f"{name}_net"]
        kept = maximum(p[f"solvency1.{name}_floor"], where(given(net) & nonzero(gross), net / gross, 1))
        share = table.derived(
            f"{name}_retention", f"  Retention ratio for {label}, not below its floor", kept, RATIO
        )
        return table.derived(f"{name}_net", f"Margin on {label}", before * share)

    provisions, at_risk = items["provisions_gross"], [items[name] for name in _AT_RISK]
    on_provisions = (
        p["solvency1.provisions_factor"] * (provisions + items["linked_with_risk"])
        + p["solvency1.linked_factor"] * items["linked_fixed_expenses"]
    )
    on_risk = sum_of_products(p.series("solvency1.at_risk_factor", _AT_RISK).values(), at_risk)
    on_expenses = p["solvency1.expenses_factor"] * items["linked_other_expenses"]
    parts = [
        after_reinsurance("provisions", "provisions", on_provisions, provisions),
        after_reinsurance("at_risk", "capital at risk", on_risk, total(at_risk)),
        table.derived("expenses", "Margin on linked expenses", on_expenses),
        items["supplementary_margin"],
    ]
    return table.result("margin", "Required margin, with supplementary insurance", total(parts))
