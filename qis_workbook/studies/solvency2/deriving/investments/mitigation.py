"""What each derivative takes off market risk, which is lost if its counterparty fails (Art. 196)."""

import re
from typing import cast

import numpy as np
import pandas as pd

from qis_workbook.authoring.deriving import Floats, Inputs, Mask
from qis_workbook.studies.solvency2.deriving.investments.hedges import Hedges
from qis_workbook.studies.solvency2.deriving.investments.ledger import Ledger, Places

_MARKET = "market.total.charge"
_OWN_ASSETS = re.compile(r"market\.(own\..*\.assets_after|interest\.own\.assets.*|currency\..*\.own_.*)")
"""An own model's results would hide what the derivatives do."""


def record_mitigation(ledger: Ledger, hedges: Hedges, inputs: Inputs) -> None:
    """Give each its `risk_mitigation`, unless it has one. A netting set is taken out as a whole."""
    if not len(places := hedges.places):
        return
    effects = ledger.portfolio.numbers("risk_mitigation").copy()
    is_untyped = np.isnan(effects[places])
    gains = hedges.largest_gains * is_untyped * ~hedges.bears_spread_risk[places]
    if gains.any():
        sets = pd.factorize(ledger.netting_sets[places])[0]
        if (rises := _rises_without(ledger, hedges, inputs, sets, is_untyped)) is None:
            ledger.portfolio.assume(
                hedges.among_assets(gains > 0),
                "A hedge's risk-mitigating effect is the sum of its gains, the most that Art. 111 could "
                "give, as the return has no liabilities under interest rate risk yet.",
                "Give a base return that has them, or derive both in one recipe.",
            )
        else:
            whole = np.bincount(sets, gains)
            gains *= (rises / np.where(whole > 0, whole, 1))[sets]
    effects[places[is_untyped]] = gains[is_untyped]
    ledger.portfolio.columns["risk_mitigation"] = effects
    ledger.record(places, mitigation=effects[places])


def _rises_without(
    ledger: Ledger, hedges: Hedges, inputs: Inputs, sets: Places, taken: Mask
) -> Floats | None:
    """In market risk, for each set. `None` where the return is still without its liabilities."""
    target, cells = ledger.target, ledger.target.definition.cells
    unit, cleared = cast(float, target.base.get("general.unit") or 1), set(target.cleared)
    scale = (ledger.portfolio.unit or unit) / unit
    kept = {key: each for key, each in target.base.items() if not (key in cleared or _OWN_ASSETS.match(key))}
    scaled = {
        key: each * scale if isinstance(each, float) and cells[key].type.name == "money" else each
        for key, each in inputs.items()
    }
    sheet = target.calculate(kept | scaled)
    if not sheet["market.interest_up.liabilities"]:
        return None
    left = {key: (part.sum() - np.bincount(sets, part * taken)) * scale for key, part in hedges.parts.items()}
    return np.asarray(np.maximum(target.vary(_MARKET, sheet, left) - cast(float, sheet[_MARKET]), 0) / scale)
