"""From the list of assets to market risk, default risk and the balance sheet's investments."""

import re

import numpy as np

from qis_workbook.authoring import listed
from qis_workbook.authoring.deriving import Inputs, Portfolio, Target
from qis_workbook.studies.solvency2.deriving.investments.balance import balance_sheet
from qis_workbook.studies.solvency2.deriving.investments.classification import classify
from qis_workbook.studies.solvency2.deriving.investments.concentration import concentration_risk
from qis_workbook.studies.solvency2.deriving.investments.currency import currency_risk, denominate
from qis_workbook.studies.solvency2.deriving.investments.equity import equity_risk, property_risk
from qis_workbook.studies.solvency2.deriving.investments.hedges import Hedges
from qis_workbook.studies.solvency2.deriving.investments.interest import (
    interest_risk,
    record_spread_durations,
)
from qis_workbook.studies.solvency2.deriving.investments.ledger import Class, Ledger
from qis_workbook.studies.solvency2.deriving.investments.mitigation import record_mitigation
from qis_workbook.studies.solvency2.deriving.investments.spread import needs_duration, spread_risk
from qis_workbook.studies.solvency2.deriving.investments.type1 import type1_exposures
from qis_workbook.studies.solvency2.deriving.investments.type2 import type2_exposures

_OWN_FIGURES = re.compile(
    r"market\.(own\..*\.assets_after|interest\.(own\.assets|captive\.assets\..*)|concentration\.own_charge"
    r"|currency\.r\d+\.own_loss_.*|spread\.(simplified\.\w+|transitional)\.value)"
)


def assets(target: Target, portfolio: Portfolio) -> Inputs:
    if portfolio.currency is None:
        target.refuse("Currency risk needs the reporting currency. Give --base or --currency.")
    ledger = Ledger(target, portfolio)
    classify(ledger)
    denominate(ledger)
    record_spread_durations(ledger, needs_duration(ledger))
    portfolio.settle()
    is_coins = ledger.among(Class.COINS)
    ledger.record(is_coins, exposure=np.maximum(ledger.values[is_coins], 0), stress=0, charge=0)
    inputs = balance_sheet(ledger) | equity_risk(ledger) | property_risk(ledger) | spread_risk(ledger)
    hedges = Hedges(ledger)
    inputs |= concentration_risk(ledger, hedges.longs())
    inputs |= currency_risk(ledger, hedges) | interest_risk(ledger, hedges)
    inputs |= hedges.inputs()
    record_mitigation(ledger, hedges, inputs)
    inputs |= type1_exposures(ledger, hedges) | type2_exposures(ledger)
    if own := [key for key, value in target.base.items() if value and _OWN_FIGURES.fullmatch(key)]:
        target.note(f"Where they stay, the return's own figures override or add to these: {listed(own)}.")
    if not target.base:
        target.note("Without --base, counterparties and currencies take the last rows of their lists.")
    portfolio.explain = ledger.explainer()
    return inputs
