"""The names that a study needs to say which of its cells each derivation fills.

The module that a study names with `StudyBuilder.derive_with` has any of the functions below. Each takes a
`Target` first. Only a derivation loads that module, so it may use pandas.

These return `Inputs`:

    term_structure(target, curve: TermStructure)            qis curve --term-structure
    extrapolation(target, curve: Smoothed)                  The settings of a curve of 2027
    provisions(target, valued: Provisions)                  qis derive provisions, qis derive reserves
    surrender_values(target, compared: Surrenders)          qis derive provisions
    interest_scenario(target, scenario: InterestScenario)   qis derive provisions
    risk_margins(target, margins: list[RiskMargin])         qis derive risk-margin
    credit_risk(target, listed: Exposures)                  qis derive credit
    assets(target, portfolio: Portfolio)                    qis derive assets
    catastrophe_losses(target, losses: CatastropheLosses)   qis derive catastrophe
    cash_flows(target, flows: CashFlows)                    A recipe, after all its provisions
    close(target, flows: CashFlows)                         A recipe, after all its steps

These tell a derivation what it must know beforehand:

    segments(target) -> list[Segment] | NamedGroups         Without it, any name will do
    shocks(target, curve: SpotRates) -> Shocks
    curve_of_return(target) -> dict[int, float]             The base return's spot rates, by year
    revises_curves(target) -> bool                          Whether a closing takes the curve of 2027
    keep_curve(target)                                      Is told of a curve that it then cannot redo
    illiquidity(target) -> Illiquidity
    margin_method(target) -> MarginMethod
    is_gross_only(target) -> bool                           Whether nothing is asked net of reinsurance
    takes_one_side(target) -> bool                          Whether an interest scenario may lack a side
    requires_claims_expenses(target) -> bool                Whether a triangle's must be stated
    default_odds(target, shares, is_final) -> float         The reinsurers' PD / (1 − PD)
    hazards(target) -> Hazards                              The perils, regions and zones

These let `qis stress` revalue a return. They take no `Target`:

    restate(restating: Restating)                           Revalues the inputs that are typed in
    revalued() -> tuple[str, ...]                           The shocks that it heeds, unless it heeds all
    following(portfolio) -> Following                       Which assets of a list follow which shock
    after_deriving(restating, inputs) -> Inputs             What follows a closing's derived inputs
    after_calculating(restating, figures) -> Inputs         What follows the result, such as deferred taxes
"""

from qis_workbook.actuarial.assets.cic import kind_of_code, tidy_code
from qis_workbook.actuarial.assets.derivatives import Derivatives, Move
from qis_workbook.actuarial.assets.payments import Payments
from qis_workbook.actuarial.assets.portfolio import Mask, Portfolio
from qis_workbook.actuarial.assets.reading import asset_codes
from qis_workbook.actuarial.catastrophe.hazards import CatastropheLosses, Hazard, Hazards, Zones
from qis_workbook.actuarial.counterparties.names import key_of
from qis_workbook.actuarial.credit.exposures import Exposures, means, sums
from qis_workbook.actuarial.curves.discounting import (
    FOR_EVER,
    Floats,
    Shocks,
    SpotRates,
    currency_of,
    remembering,
)
from qis_workbook.actuarial.curves.illiquidity import Illiquidity
from qis_workbook.actuarial.curves.smoothing import Smoothed
from qis_workbook.actuarial.curves.term_structure import TermStructure
from qis_workbook.actuarial.provisions.cost_of_capital import MarginMethod, RiskMargin
from qis_workbook.actuarial.provisions.interest import InterestScenario, Sensitivity
from qis_workbook.actuarial.provisions.pool import CashFlows
from qis_workbook.actuarial.provisions.streams import Stream, grouped, value_of
from qis_workbook.actuarial.provisions.surrenders import Surrenders
from qis_workbook.actuarial.provisions.valuation import Provisions
from qis_workbook.actuarial.tables.categories import has_code, is_among
from qis_workbook.actuarial.tables.named_groups import NamedGroups
from qis_workbook.actuarial.tables.segments import WHOLE, Segment
from qis_workbook.actuarial.tables.target import Inputs, Target
from qis_workbook.assumptions import Assumption
from qis_workbook.errors import UsageError
from qis_workbook.reader.spelling.choices import folded
from qis_workbook.reader.tables.categories import categorical
from qis_workbook.steering.holdings import Following
from qis_workbook.steering.restating import Figures, Restating

__all__ = [
    "FOR_EVER",
    "WHOLE",
    "Assumption",
    "CashFlows",
    "CatastropheLosses",
    "Derivatives",
    "Exposures",
    "Figures",
    "Floats",
    "Following",
    "Hazard",
    "Hazards",
    "Illiquidity",
    "Inputs",
    "InterestScenario",
    "MarginMethod",
    "Mask",
    "Move",
    "NamedGroups",
    "Payments",
    "Portfolio",
    "Provisions",
    "Restating",
    "RiskMargin",
    "Segment",
    "Sensitivity",
    "Shocks",
    "Smoothed",
    "SpotRates",
    "Stream",
    "Surrenders",
    "Target",
    "TermStructure",
    "UsageError",
    "Zones",
    "asset_codes",
    "categorical",
    "currency_of",
    "folded",
    "grouped",
    "has_code",
    "is_among",
    "key_of",
    "kind_of_code",
    "means",
    "remembering",
    "sums",
    "tidy_code",
    "value_of",
]
