"""II.1: the balance sheet on three bases (V.1)."""

from collections.abc import Mapping

from qis_workbook.authoring import (
    AMOUNT,
    MONEY,
    Cell,
    Expr,
    General,
    Line,
    Rule,
    Severity,
    Sheet,
    StudyBuilder,
    agrees,
    any_given,
    given,
    nonzero,
    total,
    where,
)
from qis_workbook.studies.common.rules import BALANCES, TOTALS_SHOULD_AGREE, check_size, holds
from qis_workbook.studies.qis5.provisions import Provisions

BASES = {"accounting": "Current accounting", "solvency1": "Solvency I", "qis5": "QIS5"}
SEGMENTS = {
    "nonlife": "non-life, without health",
    "health_non_slt": "health, not similar to life",
    "health_slt": "health, similar to life",
    "life": "life, without health and linked business",
    "linked": "linked business",
}
ASSETS = {
    "goodwill": "Goodwill",
    "intangibles": "Other intangible assets",
    "own_property": "Property, plant and equipment for own use",
    "property": "Other property",
    "participations": "Participations",
    "listed_equities": "Equities, listed",
    "unlisted_equities": "Equities, unlisted",
    "government_bonds": "Bonds of governments and multilateral banks",
    "asset_backed": "Corporate bonds, asset-backed",
    "corporate_bonds": "Corporate bonds, other",
    "structured_notes": "Structured notes",
    "funds": "Investment funds",
    "futures": "Derivatives: futures",
    "calls": "Derivatives: call options",
    "puts": "Derivatives: put options",
    "swaps": "Derivatives: swaps",
    "forwards": "Derivatives: forwards",
    "deposits": "Long-term bank deposits",
    "other_investments": "Other investments",
    "linked_assets": "Assets held for linked funds",
    "cedant_deposits": "Cash deposits to cedants",
    "unsecured_loans": "Loans without collateral",
    "secured_loans": "Mortgages and other loans with collateral",
    "policy_loans": "Loans on policies",
    **{f"recoverables.{name}": f"Reinsurers' share: {label}" for name, label in SEGMENTS.items()},
    "other_recoverables": "Other reinsurance recoverables",
    "acquisition_costs": "Deferred acquisition costs",
    "receivables": "Receivables",
    "deferred_tax_assets": "Deferred tax assets",
    "cash": "Cash at banks and in hand",
    "other_assets": "Other assets",
}
PROVISIONS = {
    **{f"provisions.{name}": f"Gross provisions: {label}" for name, label in SEGMENTS.items()},
    "risk_margin": "Risk margin, not included above",
    "equalisation": "Equalisation and other technical provisions",
}
BONDS = ("government_bonds", "corporate_bonds", "asset_backed")
OTHER_LIABILITIES = {
    "reinsurer_deposits": "Cash deposits from reinsurers",
    "pensions": "Pension obligations",
    "deferred_tax_liabilities": "Deferred tax liabilities",
    "financial_liabilities": "Derivatives and other financial liabilities",
    "payables": "Payables",
    "subordinated": "Subordinated liabilities and member accounts, preference shares",
    "other_liabilities": "Other liabilities",
}
_ROWS = {
    **ASSETS,
    "calculated.recoverables": "Reinsurers' share from II.2 and II.3, while it and the provisions are blank",
    "assets": "Total assets",
    **PROVISIONS,
    "calculated.provisions": "Gross provisions from II.2 and II.3, while those above are blank",
    "calculated.risk_margin": "Risk margin from II.7, while that above is blank",
    "provisions": "Technical provisions",
    **OTHER_LIABILITIES,
    "liabilities": "Total liabilities",
    "net_assets": "Excess of assets over liabilities",
    "equity": "Capital and reserves as reported, as a check",
}

NOT_RECOGNISED = Rule(
    "consistency.valuation",
    Severity.ERROR,
    "This item has no value on the QIS5 basis, and would misstate own funds. Enter 0.",
)
_WITHOUT_VALUE = ("goodwill", "acquisition_costs", "equalisation")


def balance_sheet(
    study: StudyBuilder, sheet: Sheet, general: General, provisions: Provisions, risk_margin: Cell
) -> dict[str, Line]:
    """Returns the column of each basis."""
    note = "While the QIS5 provisions or risk margin are blank, those of II.2, II.3 and II.7 are used."
    table = sheet.table("balance", "Balance sheet", ref="V.1", note=note)
    for name, label in _ROWS.items():
        table.row(name, label)
    bases = {name: table.column(name, label) for name, label in BASES.items()}
    for name, basis in bases.items():
        held, technical, others = (
            total(_items(basis, part)) for part in (ASSETS, PROVISIONS, OTHER_LIABILITIES)
        )
        as_typed = held - technical - others
        if name == "qis5":
            recoverables, gross, margin = _calculated(study, basis, nonzero(held), provisions, risk_margin)
            held, technical = held + recoverables, technical + gross + margin
        assets = basis.result("assets", "", held)
        liabilities = basis.result("liabilities", "", basis.result("provisions", "", technical) + others)
        excess = basis.result("net_assets", "", assets - liabilities)
        _check_balances(study, basis.input("equity", "", MONEY), excess, as_typed)
        check_size(study, general, assets)

    qis5 = bases["qis5"]
    for name in _WITHOUT_VALUE:
        study.check(NOT_RECOGNISED, ~nonzero(qis5[name]), at=qis5[name])
    study.measure_size_by(qis5["assets"])
    study.feature(table)
    return bases


def _calculated(
    study: StudyBuilder, basis: Line, is_valued: Expr, provisions: Provisions, risk_margin: Cell
) -> list[Cell]:
    """The recoverables, provisions and risk margin that other sheets add where this one is silent."""
    recoverables, gross = (
        [basis[f"{name}.{part}"] for part in SEGMENTS] for name in ("recoverables", "provisions")
    )
    added = []
    for name, stated, calculated, is_stated in (
        # Provisions that stand here without recoverables may be net, so they get none added.
        ("recoverables", recoverables, provisions.recoverables, any_given(recoverables + gross)),
        ("provisions", gross, provisions.overall("gross"), any_given(gross)),
        ("risk_margin", [basis["risk_margin"]], risk_margin, given(basis["risk_margin"])),
    ):
        added.append(basis.derived(f"calculated.{name}", "", where(is_valued & ~is_stated, calculated, 0)))
        detail = (
            None if len(stated) == 1 else f"The {name} of all five segments are compared with II.2 and II.3."
        )
        study.check(
            TOTALS_SHOULD_AGREE,
            agrees(total(stated), calculated),
            at=stated[0],
            when=is_stated,
            detail=detail,
        )
    return added


def _check_balances(study: StudyBuilder, equity: Cell, excess: Cell, as_typed: Expr) -> None:
    """Capital that balances the typed items is no error, though it leaves out what other sheets add."""
    is_typed_excess = holds(agrees(equity, as_typed))
    study.check(BALANCES, agrees(equity, excess), at=equity, when=given(equity) & ~is_typed_excess)
    if equity.column.code == "qis5":
        detail = "It leaves out the provisions or the risk margin that are taken from other sheets."
        when = given(equity) & is_typed_excess
        study.check(TOTALS_SHOULD_AGREE, agrees(equity, excess), at=equity, when=when, detail=detail)


def _items(basis: Line, labels: Mapping[str, str]) -> list[Cell]:
    # A best estimate is negative where future premiums outweigh the benefits, and so is a share of it.
    return [
        basis.input(name, label, MONEY if name.startswith(("provisions.", "recoverables.")) else AMOUNT)
        for name, label in labels.items()
    ]
