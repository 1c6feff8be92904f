"""The lines of the balance sheet, S.02.01, that the list of assets adds up to."""

import numpy as np

from qis_workbook.authoring import listed
from qis_workbook.authoring.deriving import Inputs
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
_NOT_IN_TEMPLATE = ("derivatives", "derivative_liabilities")


def balance_sheet(ledger: Ledger) -> Inputs:
    """Funds stand as they are held. Derivatives are replaced only if the list has any."""
    portfolio, target, values = ledger.portfolio, ledger.target, ledger.frame["booked"].to_numpy()
    is_equity, is_derivative = portfolio.of("equity"), portfolio.of("derivative")
    is_participation = portfolio.says("participation", "yes", "strategic") | portfolio.says(
        "strategic", "yes"
    )
    # An asset stands in the first line that it fits.
    lines = {
        "linked_assets": portfolio.says("linked", "yes"),
        "participations": is_participation & portfolio.of("equity", "fund"),
        "unlisted_equities": is_equity & portfolio.says("listing", "XL", "XT"),
        "individual_loans": portfolio.of("mortgage") & ~ledger.frame["has_issuer"].to_numpy(),
        "derivatives": is_derivative & (values > 0),
        "derivative_liabilities": is_derivative,
    }
    for name, kinds in _KINDS.items():
        lines[name] = lines.get(name, False) | portfolio.of(*kinds)
    sums = np.bincount(np.select(list(lines.values()), range(len(lines)), len(lines)), values, len(lines) + 1)
    found = dict(zip(lines, sums.tolist(), strict=False))
    found["derivative_liabilities"] *= -1
    if not (is_derivative & (values != 0)).any():
        found = {name: amount for name, amount in found.items() if name not in _NOT_IN_TEMPLATE}
    empty = [f"{_PREFIX}.{name}" for name, amount in found.items() if not amount]
    target.cleared += empty
    if gone := [key for key in empty if target.base.get(key)]:
        target.note(f"The return has {listed(gone)}, and the list has none. That is cleared.")
    return {f"{_PREFIX}.{name}": amount for name, amount in found.items() if amount}
