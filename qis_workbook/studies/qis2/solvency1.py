"""II.3: the transitional MCR, from the Solvency I margins (¶16)."""

from qis_workbook.authoring import (
    AMOUNT,
    RATIO,
    Cell,
    Expr,
    Parameters,
    Sheet,
    Status,
    StudyBuilder,
    at_most,
    given,
    maximum,
    nonzero,
    sum_of_products,
    total,
    where,
)
from qis_workbook.studies.common.rules import NET_WITHIN_GROSS, check_net_within_gross

_TERMS = {
    "at_risk_long": "Capital at risk, gross: other than short term assurance",
    "at_risk_3_to_5": "Capital at risk, gross: term assurance of 3 to 5 years",
    "at_risk_under_3": "Capital at risk, gross: term assurance of up to 3 years",
}


def transitional_mcr(study: StudyBuilder, sheet: Sheet, p: Parameters) -> Cell:
    results = sheet.table("solvency1.results", "Transitional MCR", prefix="solvency1", ref="§7.3-12")
    life = _life_margin(study, sheet, p)
    table = sheet.table("solvency1.nonlife", "Non-life insurance", prefix="solvency1", ref="¶16")
    nonlife = table.input("nonlife_margin", "Required solvency margin under Solvency I", AMOUNT)

    full, adjusted = (
        results.column("full", "Solvency I, not adjusted"),
        results.column("adjusted", "Transitional MCR"),
    )
    for name, label, margin in (("life", "Life insurance", life), ("nonlife", "Non-life insurance", nonlife)):
        adjusted.derived(name, label, p[f"solvency1.{name}_share"] * full.derived(name, label, margin))
    full.result("total", "Total", total(full.cells.values()))
    return adjusted.result("total", "Total", total(adjusted.cells.values()), key="mcr.transitional")


def _life_margin(study: StudyBuilder, sheet: Sheet, p: Parameters) -> Cell:
    items = sheet.table("solvency1", "Life insurance: Solvency I items", ref="¶16")
    gross = items.input("provisions_gross", "Mathematical provisions, gross, without linked business", AMOUNT)
    net = items.input("provisions_net", "The same, net of reinsurance", AMOUNT)
    with_risk = items.input(
        "linked_with_risk", "Linked provisions where the insurer bears an investment risk", AMOUNT
    )
    label = "Other linked provisions, with expense charges fixed for over 5 years"
    fixed_expenses = items.input("linked_fixed_expenses", label, AMOUNT)
    label = "Last year's administrative expenses of the remaining linked business"
    other_expenses = items.input("linked_other_expenses", label, AMOUNT)
    at_risk = [items.input(name, label, AMOUNT) for name, label in _TERMS.items()]
    at_risk_net = items.input("at_risk_net", "Capital at risk of all three kinds, net of reinsurance", AMOUNT)
    supplementary = items.input("supplementary_margin", "Margin for supplementary insurance", AMOUNT)
    check_net_within_gross(study, net, gross)
    study.check(
        NET_WITHIN_GROSS, at_most(at_risk_net, total(at_risk)), at=at_risk_net, when=given(at_risk_net)
    )

    table = sheet.table(
        "solvency1.life", "Life insurance: required margin", ref="¶16", status=Status.CORROBORATED
    )
    on_provisions = (
        p["solvency1.provisions_factor"] * (gross + with_risk) + p["solvency1.linked_factor"] * fixed_expenses
    )
    on_risk = sum_of_products(p.series("solvency1.at_risk_factor", _TERMS).values(), at_risk)
    results = []
    for name, label, amount, kept, floor in (
        ("provisions", "provisions", on_provisions, _retention(net, gross), p["solvency1.provisions_floor"]),
        (
            "at_risk",
            "capital at risk",
            on_risk,
            _retention(at_risk_net, total(at_risk)),
            p["solvency1.at_risk_floor"],
        ),
    ):
        before = table.derived(f"{name}_gross", f"Margin on {label}, before reinsurance", amount)
        share = table.derived(
            f"{name}_retention", "  Retention ratio, not below its floor", maximum(floor, kept), RATIO
        )
        results.append(table.derived(f"{name}_net", f"Margin on {label}", before * share))
    expenses = table.derived(
        "expenses", "Margin on linked expenses", p["solvency1.expenses_factor"] * other_expenses
    )
    return table.result(
        "margin", "Required margin, with supplementary insurance", total([*results, expenses, supplementary])
    )


def _retention(net: Cell, gross: Expr) -> Expr:
    return where(given(net) & nonzero(gross), net / gross, 1)
