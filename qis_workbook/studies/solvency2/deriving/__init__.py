"""Which inputs of the Solvency II studies each derivation fills."""

from qis_workbook.studies.solvency2.deriving.investments import assets
from qis_workbook.studies.solvency2.deriving.investments.effects import asset_effects
from qis_workbook.studies.solvency2.deriving.investments.interest import curve_of_return
from qis_workbook.studies.solvency2.deriving.liabilities import (
    margin_method,
    provisions,
    requires_claims_expenses,
    risk_margins,
    segments,
)
from qis_workbook.studies.solvency2.deriving.measures import long_term_measures
from qis_workbook.studies.solvency2.deriving.natural_perils import catastrophe_losses, hazards
from qis_workbook.studies.solvency2.deriving.pooled import cash_flows, close, default_odds
from qis_workbook.studies.solvency2.deriving.projection import books, business, law_on
from qis_workbook.studies.solvency2.deriving.rates import (
    extrapolation,
    interest_scenario,
    keep_curve,
    revises_curves,
    shocks,
    takes_one_side,
    term_structure,
)
from qis_workbook.studies.solvency2.deriving.stresses import (
    after_calculating,
    after_deriving,
    following,
    restate,
)

__all__ = [
    "after_calculating",
    "after_deriving",
    "asset_effects",
    "assets",
    "books",
    "business",
    "cash_flows",
    "catastrophe_losses",
    "close",
    "curve_of_return",
    "default_odds",
    "extrapolation",
    "following",
    "hazards",
    "interest_scenario",
    "keep_curve",
    "law_on",
    "long_term_measures",
    "margin_method",
    "provisions",
    "requires_claims_expenses",
    "restate",
    "revises_curves",
    "risk_margins",
    "segments",
    "shocks",
    "takes_one_side",
    "term_structure",
]
