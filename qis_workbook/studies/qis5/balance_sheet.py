"""II.1: the balance sheet on three bases (V.1)."""

from collections.abc import Mapping

from qis_workbook.authoring import (
    AMOUNT,
    MONEY,
    Cell,
    General,
    Line,
    Rule,
    Severity,
    Sheet,
    StudyBuilder,
    agrees,
    given,
    nonzero,
    total,
)
from qis_workbook.studies.common.rules import BALANCES, STAND_IN, check_size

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
OTHER_LIABILITIES = {
    "reinsurer_deposits": "Cash deposits from reinsurers",
    "pensions": "Pension obligations",
    "deferred_tax_liabilities": "Deferred tax liabilities",
    "financial_liabilities": "Derivatives and other financial liabilities",
    "payables": "Payables",
    "subordinated": "Subordinated liabilities and member accounts, preference shares",
    "other_liabilities": "Other liabilities",
}

NOT_RECOGNISED = Rule(
    "consistency.valuation",
    Severity.WARNING,
    "This item has no value on the QIS5 basis. It is counted as entered, which misstates own funds.",
)
_WITHOUT_VALUE = ("goodwill", "acquisition_costs", "equalisation")


def balance_sheet(study: StudyBuilder, sheet: Sheet, general: General) -> dict[str, Line]:
    """Returns the column of each basis."""
    table = sheet.table("balance", "Balance sheet", ref="V.1")
    bases = {name: table.column(name, label) for name, label in BASES.items()}
    for basis in bases.values():
        assets = basis.result("assets", "Total assets", total(_items(basis, ASSETS)))
        provisions = basis.result("provisions", "Technical provisions", total(_items(basis, PROVISIONS)))
        others = total(_items(basis, OTHER_LIABILITIES))
        liabilities = basis.result("liabilities", "Total liabilities", provisions + others)
        excess = basis.result("net_assets", "Excess of assets over liabilities", assets - liabilities)
        equity = basis.input("equity", "Capital and reserves as reported, as a check", MONEY)
        study.check(BALANCES, agrees(equity, excess), at=equity, when=given(equity))
        check_size(study, general, assets)

    qis5 = bases["qis5"]
    for name in _WITHOUT_VALUE:
        study.check(NOT_RECOGNISED, ~nonzero(qis5[name]), at=qis5[name])
    for name in OTHER_LIABILITIES:
        detail = "The accounts show this liability. Left blank, it adds to own funds."
        when = (bases["accounting"][name] > 0) & nonzero(qis5["assets"])
        study.check(STAND_IN, given(qis5[name]), at=qis5[name], when=when, detail=detail)
    study.measure_size_by(qis5["assets"])
    study.feature(table)
    return bases


def _items(basis: Line, labels: Mapping[str, str]) -> list[Cell]:
    # A best estimate is negative where future premiums outweigh the benefits, and so is a share of it.
    return [
        basis.input(name, label, MONEY if name.startswith(("provisions.", "recoverables.")) else AMOUNT)
        for name, label in labels.items()
    ]
