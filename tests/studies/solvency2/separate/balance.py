"""Net assets: deferred taxes (Art. 15), and the transitional deduction (Article 308d of the Directive)."""

from .firm import LINES

ASSETS = """intangibles pension_surplus own_property property participations
    listed_equities unlisted_equities government_bonds corporate_bonds structured_notes asset_backed funds
    derivatives deposits other_investments linked_assets policy_loans individual_loans other_loans
    cedant_deposits insurance_receivables reinsurance_receivables trade_receivables own_shares called_up cash
    other_assets"""
DEBTS = """contingent_liabilities other_provisions pensions reinsurer_deposits
    derivative_liabilities bank_debts financial_liabilities insurance_payables reinsurance_payables
    trade_payables subordinated_other subordinated_own_funds other_liabilities"""
SEGMENTS = ("nonlife", "health_non_slt", "life", "health_slt", "linked")


def transitional(firm):
    """What exceeds the risk margin, by line, shared out as the project's page says."""
    beyond = firm.most("transitional", none=0, rest=firm("provisions.transitional") - _margin(firm))
    sizes = {}
    for line in LINES:
        row = f"provisions.line.{line}"
        sizes[line] = abs(sum(firm(f"{row}.{x}") - firm(f"{row}.{x}_ceded") for x in ("premium", "claims")))
    for line in firm.names("provisions.life"):
        row = f"provisions.life.{line}"
        sizes[f"life.{line}"] = abs(firm(f"{row}.best_estimate") - firm(f"{row}.ceded"))
    long_term = {line: size for line, size in sizes.items() if line not in LINES and "linked" not in line}
    keys = (key for key in firm.inputs if key.startswith("risk_margin.line") and "transitional" in key)
    stated = {key.removeprefix("risk_margin.line.").removesuffix(".transitional"): firm(key) for key in keys}
    parts = next(each for each in (stated, long_term, sizes) if sum(each.values()) > 0)
    return {line: beyond * part / sum(parts.values()) for line, part in parts.items()}


def _margin(firm):
    return max(firm.figures["risk_margin.total"], 0)


def _items(firm, basis):
    assets, debts = (sum(firm(f"balance.{basis}.{x}") for x in side.split()) for side in (ASSETS, DEBTS))
    return assets, debts


def untaxed_net_assets(firm):
    assets, debts = _items(firm, "solvency2")
    assets += firm.total("provisions.line", "premium_ceded", "claims_ceded")
    assets += firm.total("provisions.life", "ceded")
    debts += firm.total("provisions.line", "premium", "claims", "whole")
    debts += firm.total("provisions.life", "best_estimate", "whole") + firm.figures["risk_margin.total"]
    return assets - debts + firm("provisions.transitional")


def deferred_taxes(firm):
    """Liabilities less assets. A net asset is recognised only where the firm states it (Art. 15(3))."""
    (owed, due), (booked, booked_due) = (
        (f"balance.{basis}.deferred_tax_liabilities", f"balance.{basis}.deferred_tax_assets")
        for basis in ("solvency2", "accounting")
    )
    if firm.has(owed) or firm.has(due):
        return firm(owed) - firm(due)
    assets, debts = _items(firm, "accounting")
    assets += firm("balance.accounting.goodwill") + firm("balance.accounting.acquisition_costs")
    assets += sum(firm(f"balance.accounting.recoverables.{name}") for name in SEGMENTS)
    debts += sum(firm(f"balance.accounting.provisions.{name}") for name in SEGMENTS)
    debts += firm("balance.accounting.equalisation")
    revalued = untaxed_net_assets(firm) - (assets - debts) - firm("balance.taxes.exempt")
    on_it = firm("adjustment.tax_rate") * revalued if assets + firm(booked_due) else 0
    return firm.most("deferred taxes", asset=0, liability=firm(booked) - firm(booked_due) + on_it)
