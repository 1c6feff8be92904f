"""Equity and property risk (Art. 169, 174)."""

from qis_workbook.authoring.deriving import Inputs, Mask
from qis_workbook.studies.solvency2.deriving.investments.classification import DURATION_BASED
from qis_workbook.studies.solvency2.deriving.investments.ledger import EQUITIES, Class, Ledger

_ADJUSTMENT = "market.equity.symmetric_adjustment"


def equity_risk(ledger: Ledger) -> Inputs:
    target, portfolio, inputs = ledger.target, ledger.portfolio, Inputs()
    if _ADJUSTMENT not in target.base and ledger.among(*EQUITIES).any():
        target.note(f"Enter {_ADJUSTMENT} in the return. The workings stress equities without it.")
    adjustment = {_ADJUSTMENT: target.base.get(_ADJUSTMENT)}
    reduced = {
        "duration_based": ledger.is_treated(DURATION_BASED),
        "strategic": portfolio.says("strategic", "yes") | portfolio.says("participation", "strategic"),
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
    return ledger.replace(inputs, "equities", *(f"market.equity.{each.name.lower()}." for each in EQUITIES))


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
