"""Equity and property risk (Art. 169, 174)."""

from typing import cast

import numpy as np

from qis_workbook.authoring.deriving import Inputs, Mask
from qis_workbook.studies.solvency2.deriving.investments.ledger import DURATION_BASED, EQUITIES, Class, Ledger

ADJUSTMENT = "market.equity.symmetric_adjustment"


def equity_risk(ledger: Ledger) -> Inputs:
    target, portfolio, inputs = ledger.target, ledger.portfolio, Inputs()
    if ADJUSTMENT not in target.base and ledger.among(*EQUITIES).any():
        target.note(f"Enter {ADJUSTMENT} in the return. The workings stress equities without it.")
    adjustment = {ADJUSTMENT: target.base.get(ADJUSTMENT)}
    reduced = {
        "duration_based": ledger.is_treated(DURATION_BASED),
        "strategic": _strategic(ledger),
        "long_term": portfolio.says("long_term", "yes"),
    }
    for each in EQUITIES:
        prefix, rest = f"market.equity.{each.name.lower()}", ledger.among(each)
        for holding, marked in reduced.items():
            if f"{prefix}.{holding}.exposure" in target.definition.cells:
                shock = target.parameter(f"market.equity.{holding}_shock")
                inputs |= _exposed(ledger, rest & marked, f"{prefix}.{holding}", shock)
                rest = rest & ~marked
        shock = target.evaluate(f"{prefix}.shock", adjustment).item()
        inputs |= _exposed(ledger, rest, f"{prefix}.ordinary", shock)
        if each is Class.TYPE2 and ledger.has_derivative.any():
            key, values = f"{prefix}.ordinary.exposure", np.maximum(ledger.values[ledger.has_derivative], 0)
            ledger.record(ledger.has_derivative, equity_charge=shock * values)
            inputs[key] = cast(float, inputs.get(key, 0)) + float(values.sum())
    return ledger.replace(inputs, "equities", *(f"market.equity.{each.name.lower()}." for each in EQUITIES))


def _strategic(ledger: Ledger) -> Mask:
    """A holding in a bank may have to be deducted (Art. 68), which costs more than any shock."""
    portfolio = ledger.portfolio
    is_held = ledger.among(*EQUITIES) & portfolio.says("participation", "yes", "strategic")
    if not any(key.startswith("participations.") for key in ledger.target.base):
        message = (
            "A participation in a bank may be deducted from own funds. Enter it on V.6 of the base return."
        )
        portfolio.refuse(is_held & portfolio.says("sector", "bank"), "participation", message)
    is_stated = portfolio.says("strategic", "yes") | portfolio.says("participation", "strategic")
    return is_stated | ledger.otherwise(
        is_held & ~is_stated & portfolio.says("strategic", ""),
        "Participations are taken not to be strategic (Art. 171).",
        "Say yes or no under strategic.",
    )


def property_risk(ledger: Ledger) -> Inputs:
    shock = ledger.target.parameter("market.property.shock")
    inputs = _exposed(ledger, ledger.among(Class.PROPERTY), "market.property", shock)
    return ledger.replace(inputs, "buildings", "market.property.")


def _exposed(ledger: Ledger, marked: Mask, key: str, shock: float) -> Inputs:
    if not marked.any():
        return {}
    exposures = ledger.exposures(marked)
    ledger.record(marked, key, exposure=exposures, stress=shock, charge=shock * exposures)
    return {f"{key}.exposure": max(float(exposures.sum()), 0.0)}
