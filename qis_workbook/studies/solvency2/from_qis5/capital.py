"""The balance sheet and own funds."""

from math import isclose

from qis_workbook.studies.solvency2.balance.items import ASSETS, LIABILITIES, STATUTORY_ONLY
from qis_workbook.studies.solvency2.from_qis5.move import Move

_BASES = {"accounting": "accounting", "qis5": "solvency2"}
_RENAMED = {
    "derivatives": ("futures", "calls", "puts", "swaps", "forwards"),
    "other_loans": ("unsecured_loans", "secured_loans"),
    "insurance_receivables": ("receivables",),
    "reinsurance_receivables": ("other_recoverables",),
    "insurance_payables": ("payables",),
}
_CALCULATED = ("provisions.", "recoverables.")
_INSTRUMENTS = {
    "preference": "preference_shares",
    "members": "member_accounts",
    "subordinated": "subordinated",
}
_TIERS = {"tier1": "tier1_restricted", "tier2": "tier2", "tier3": "tier3"}
_ANCILLARY = {
    "share_capital.tier2": ("uncalled.tier2",),
    "letters_other.tier2": ("letters_of_credit.tier2",),
    "letters_other.tier3": ("letters_of_credit.tier3",),
    "other.tier3": ("other.tier3", "uncalled.tier3"),
}


def carry(move: Move) -> None:
    _balance_sheet(move)
    _instruments(move)
    for item in ("share_capital", "initial_fund", "share_premium", "surplus_funds", "other"):
        move.rename(f"capital.item.{item}.tier1_unrestricted", f"capital.item.{item}.tier1")
    # Solvency II keeps these two within the reconciliation reserve.
    move.used("capital.item.retained_earnings.*", "capital.item.other_reserves.*")
    for new, old in _ANCILLARY.items():
        move.rename(f"capital.ancillary.{new}", *(f"capital.ancillary.{each}" for each in old))
    for old_name, new_name in {"life": "life", "health": "life", "nonlife": "nonlife"}.items():
        move.used(f"capital.future_premiums.{old_name}.*")
        profit = move[f"capital.future_premiums.{old_name}.profit"]
        move.add(f"capital.reconciliation.future_profits.{new_name}", profit)
    if move.old["mcr.captive"] == "yes":
        move.inputs["general.captive"] = "yes"


def _balance_sheet(move: Move) -> None:
    for side in (ASSETS, LIABILITIES):
        for name in (item.name for item, _ in side.walk() if not item.parts):
            if name not in (*STATUTORY_ONLY, *_RENAMED) and not name.startswith(_CALCULATED):
                move.rename(f"balance.solvency2.{name}", *move.keys(f"balance.qis5.{name}"))
    for old, new in _BASES.items():
        for name, parts in _RENAMED.items():
            move.rename(f"balance.{new}.{name}", *(f"balance.{old}.{part}" for part in parts))
    # Solvency II takes them from the lines, so they are carried only if the lines have them.
    by_line = move["provisions.life.total.gross"] + move["provisions.line.total.gross"]
    if isclose(move["balance.qis5.provisions"], by_line + move["risk_margin.total"], rel_tol=0.005):
        move.used("balance.qis5.risk_margin", *(f"balance.qis5.{name}*" for name in _CALCULATED))


def _instruments(move: Move) -> None:
    """QIS5 shows all as liabilities. Preference shares and members' accounts now are within the excess."""
    amounts = dict.fromkeys(_INSTRUMENTS, 0.0)
    for old, new in _INSTRUMENTS.items():
        for old_tier, new_tier in _TIERS.items():
            amount = move.sum(f"capital.instrument.{old}.*.{old_tier}")
            move.add(f"capital.item.{new}.{new_tier}", amount)
            amounts[old] += amount
    for old, new in _BASES.items():
        debts = max(0.0, move[f"balance.{old}.subordinated"] - amounts["preference"] - amounts["members"])
        counted = min(debts, amounts["subordinated"])
        move.add(f"balance.{new}.subordinated_own_funds", counted)
        move.add(f"balance.{new}.subordinated_other", debts - counted)
