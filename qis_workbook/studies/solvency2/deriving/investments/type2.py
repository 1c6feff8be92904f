"""Type 2 exposures to default (Art. 191, 192, 202)."""

from functools import partial

import numpy as np

from qis_workbook.authoring.deriving import Floats, Inputs, Mask
from qis_workbook.studies.solvency2.deriving.investments.ledger import Class, Ledger, Places
from qis_workbook.studies.solvency2.law import Change


def type2_exposures(ledger: Ledger) -> Inputs:
    target, portfolio = ledger.target, ledger.portfolio
    is_mortgage, is_defaulted = ledger.among(Class.MORTGAGE), ledger.among(Class.DEFAULTED)
    message = (
        "Give the property's risk-adjusted value, or a defaulted loan's expected recoveries, as collateral."
    )
    portfolio.refuse((is_mortgage | is_defaulted) & ~portfolio.gives("collateral"), "collateral", message)
    portfolio.settle()
    inputs = _receivables(ledger, Class.RECEIVABLES, "other") | _receivables(ledger, Class.OVERDUE, "overdue")
    loans = np.maximum(ledger.values[is_mortgage], 0)
    cover, guarantees = (_given(ledger, is_mortgage, name) for name in ("collateral", "guarantee"))
    columns = {"loans": loans, "property": cover, "guarantee": np.minimum(guarantees, loans)}
    rows = _loans(ledger, is_mortgage, "mortgages", columns, "property", "other")
    inputs |= ledger.replace(rows, "retail mortgages", "default.mortgages.")
    if Change.DEFAULT_LOSSES in target.law:
        loans, cover = np.maximum(ledger.values[is_defaulted], 0), _given(ledger, is_defaulted, "collateral")
        columns = {"loans": loans, "recoverable": cover}
        rows = _loans(ledger, is_defaulted, "defaulted", columns, "recoverable", "defaulted")
        inputs |= ledger.replace(rows, "defaulted loans", "default.defaulted.")
    return inputs


def _given(ledger: Ledger, marked: Mask, column: str) -> Floats:
    return np.nan_to_num(ledger.portfolio.numbers(column)[marked])


def _receivables(ledger: Ledger, each: Class, factor: str) -> Inputs:
    """S.06.02 has none, so those of the return stay unless the list has some."""
    if not (marked := ledger.among(each)).any():
        return {}
    key, exposures = f"default.type2.{each.name.lower()}", ledger.exposures(marked)
    secured = np.clip(_given(ledger, marked, "collateral"), 0, np.maximum(exposures, 0))
    _record(ledger, marked, key, exposures, exposures - secured, factor)
    return {f"{key}.exposure": float(exposures.sum()), f"{key}.collateral": float(secured.sum())}


def _loans(
    ledger: Ledger, marked: Mask, table: str, columns: dict[str, Floats], cover: str, factor: str
) -> Inputs:
    """A row for the loans whose LGD is above its floor, and one for those at it. Both are then exact.

    The columns are those of the marked assets alone. With an endless `cover`, the sheet gives the floor.
    """
    inputs, lgd = Inputs(), partial(ledger.target.evaluate, f"default.{table}.r1.lgd", **columns)
    lgds = lgd()
    is_above = lgds > lgd(**{cover: np.inf})
    for number, group in enumerate(filter(np.any, (is_above, ~is_above)), 1):
        key = f"default.{table}.r{number}"
        _record(ledger, np.flatnonzero(marked)[group], key, columns["loans"][group], lgds[group], factor)
        inputs |= {f"{key}.{name}": float(amounts[group].sum()) for name, amounts in columns.items()}
    return inputs


def _record(
    ledger: Ledger, marked: Mask | Places, key: str, exposures: Floats, lgds: Floats, factor: str
) -> None:
    charges = ledger.target.parameter(f"default.{factor}_factor") * lgds
    stresses = np.divide(charges, exposures, np.zeros(len(charges)), where=exposures != 0)
    ledger.record(marked, key, exposure=exposures, lgd=lgds, stress=stresses, charge=charges)
