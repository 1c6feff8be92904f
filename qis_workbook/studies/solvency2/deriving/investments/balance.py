"""The lines of the balance sheet, S.02.01, that the list of assets adds up to."""

from math import isclose
from typing import cast

import numpy as np

from qis_workbook.authoring import listed
from qis_workbook.authoring.deriving import Floats, Inputs, Mask
from qis_workbook.studies.solvency2.deriving.investments.ledger import Ledger

_PREFIX = "balance.solvency2"
_KINDS = {
    "own_property": ("own_property", "equipment"),
    "property": ("property",),
    "listed_equities": ("equity",),
    "government_bonds": ("government", "supranational", "regional", "foreign_government", "other_government"),
    "corporate_bonds": ("bond", "convertible", "common_covered_bond", "covered_bond"),
    "structured_notes": ("structured_note",),
    "asset_backed": ("securitisation",),
    "funds": ("fund",),
    "deposits": ("short_deposit", "deposit"),
    "other_investments": ("other",),
    "policy_loans": ("policy_loan",),
    "individual_loans": ("personal_loan", "residential_mortgage"),
    "other_loans": ("loan", "mortgage", "commercial_mortgage"),
    "cedant_deposits": ("cedant_deposit",),
    "cash": ("coins", "cash"),
}
_NOT_IN_TEMPLATE = (("derivatives", "derivative_liabilities"), ("bank_debts",))
"""These are replaced only if the list has any."""


def balance_sheet(ledger: Ledger) -> Inputs:
    """Funds stand as they are held. An overdraft is a debt, unless it is set off (EIOPA's Q&A 2180)."""
    portfolio, target, values = ledger.portfolio, ledger.target, ledger.portfolio.numbers("booked")
    is_equity, is_derivative = portfolio.of("equity"), portfolio.of("derivative")
    is_participation = portfolio.says("participation", "yes", "strategic") | portfolio.says(
        "strategic", "yes"
    )
    # An asset stands in the first line that it fits.
    lines = {
        "linked_assets": portfolio.says("linked", "yes"),
        "participations": is_participation & portfolio.of("equity", "fund"),
        "unlisted_equities": is_equity & portfolio.says("listing", "XL", "XT"),
        "individual_loans": portfolio.of("mortgage") & ~portfolio.marks("has_issuer"),
        "derivatives": is_derivative & (values > 0),
        "derivative_liabilities": is_derivative,
        "bank_debts": _is_overdrawn(ledger, values),
    }
    for name, kinds in _KINDS.items():
        lines[name] = lines.get(name, False) | portfolio.of(*kinds)
    sums = np.bincount(np.select(list(lines.values()), range(len(lines)), len(lines)), values, len(lines) + 1)
    found = dict(zip(lines, sums.tolist(), strict=False))
    found["derivative_liabilities"] *= -1
    found["bank_debts"] *= -1
    for names in _NOT_IN_TEMPLATE:
        if not any(found[name] for name in names):
            found = {name: amount for name, amount in found.items() if name not in names}
    _keep_other_debts(ledger, found.get("bank_debts", 0))
    empty = [f"{_PREFIX}.{name}" for name, amount in found.items() if not amount]
    target.cleared += empty
    if gone := [key for key in empty if target.base.get(key)]:
        target.note(f"The return has {listed(gone)}, and the list has none. That is cleared.")
    return {f"{_PREFIX}.{name}": amount for name, amount in found.items() if amount}


def _is_overdrawn(ledger: Ledger, booked: Floats) -> Mask:
    is_cash = ledger.portfolio.of("coins", "cash")
    if not (is_cash & (booked < 0)).any():
        return np.zeros(len(booked), bool)
    sets = ledger.netting_sets
    return is_cash & (np.bincount(sets, booked * is_cash) < 0)[sets]


def _keep_other_debts(ledger: Ledger, overdrafts: float) -> None:
    """A loan that the return has in the same line would be lost."""
    base, key = ledger.target.base, f"{_PREFIX}.bank_debts"
    typed = cast(float, base.get(key) or 0) * cast(float, base.get("general.unit") or 1)
    if overdrafts and typed and not isclose(typed, overdrafts * (ledger.portfolio.unit or 1)):
        ledger.target.refuse(
            f"The return has {key}, where the list's overdrafts belong too. Keep all debts to banks in one "
            "place: as negative cash in the list, or in the return."
        )
